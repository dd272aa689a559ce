//! Projects points, lines and areas into a view, and removes the parts that ridges hide.
//!
//! Sizes in the picture are given in *map units*. The caller says how many pixels a unit has, so
//! that the tolerances grow with the width of the lines that it draws.

use glam::Vec2;
use terrane_geo::Feature;
use terrane_geometry::simplify;
use terrane_raster::filter::{bilinear, lerp};

use super::View;
use super::march::horizon_rows;
use crate::Terrain;
use crate::polyline::{interior_point, length, smooth};

/// A line stays visible until it is this many map units (pixels at the default picture size) below
/// the ridge in front of it.
const LINE_SLACK_UNITS: f32 = 1.5;
/// A point stays visible until it is this many map units (pixels at the default picture size) below
/// the ridge in front of it.
const POINT_SLACK_UNITS: f32 = 6.0;
/// Of a partly hidden line, a visible piece shorter than this is dropped, and a shorter hidden
/// piece is bridged. The length is in map units (pixels at the default picture size).
const MIN_PIECE_UNITS: f32 = 7.0;
/// A simplified line stays within this many map units (pixels at the default picture size) of the
/// exact one.
const SIMPLIFY_TOLERANCE_UNITS: f32 = 0.35;
/// A line is averaged over this many samples to each side, which removes the jitter that the
/// ground's small forms give it.
const SMOOTHING_RADIUS_SAMPLES: usize = 3;
/// One segment of a line is sampled at most this many times.
const MAX_SAMPLES_PER_SEGMENT: f32 = 50_000.0;
/// A slope does not hide what lies on it, so the ground within at least this many of the relief's
/// cells in front of a sample is ignored.
const OWN_SLOPE_CELLS: f32 = 3.0;
/// In the test of what hides a point of a feature, the ground nearer to the camera than this share
/// of the point's distance always counts.
const MIN_OCCLUDING_SHARE: f32 = 0.01;
/// A summit's position is seldom exact, so the highest ground is searched within this many half
/// cells of the DEM.
const SUMMIT_SEARCH_HALF_CELLS: i32 = 4;
/// The pixels in a map unit, the unit of the tolerances of visibility, for [`View::locate`]. It is
/// so small that a point just behind a ridge counts as hidden.
const LOCATE_UNIT_PX: f32 = 0.1;

/// How a feature rests on the terrain.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Support {
    /// The feature lies on the ground.
    Ground,
    /// The feature lies on the ground, and each of its points moves to the highest ground nearby.
    Summit,
    /// The feature's lines hang straight from corner to corner.
    Cable,
}

/// The visible parts of a feature, in pixels from the picture's upper left corner.
#[derive(Default)]
pub(crate) struct Draped {
    /// The visible pieces of the feature's lines or outlines.
    pub lines: Vec<Vec<Vec2>>,
    /// The feature's visible points, or a point inside its area.
    pub points: Vec<Vec2>,
    /// The visible ends of the feature's lines, if they are cables.
    pub cable_ends: Vec<Vec2>,
}

/// A point of a feature, projected into the picture.
#[derive(Clone, Copy)]
struct Sample {
    /// The position in camera coordinates (metres right of and ahead of the camera).
    at: Vec2,
    pixel: Vec2,
    /// The row that is tested against the ridges in front. For a cable it is the row of the cable
    /// or of the ground beneath, whichever is higher.
    top_row: f32,
    /// Whether the sample lies on the ground that the camera draws.
    in_extent: bool,
    /// Whether the sample lies on the ground that the camera draws, and no ridge hides it.
    /// [`mark_visible`] sets this.
    is_visible: bool,
}

/// One point or one line of a feature, as samples.
struct SampledPart {
    is_point: bool,
    samples: Vec<Sample>,
}

/// Projects `features`, whose coordinates are cells of the terrain's DEM, into `view`. A map unit
/// has `unit_px` pixels. Returns the visible parts of each feature, in the same order.
pub(crate) fn drape(
    view: &View,
    terrain: &Terrain,
    features: &[(&Feature, Support)],
    unit_px: f32,
) -> Vec<Draped> {
    let mut sampled: Vec<_> = features
        .iter()
        .map(|&(feature, support)| sample_feature(view, terrain, feature, support))
        .collect();
    mark_visible(view, &mut sampled, unit_px);
    let picture_size = Vec2::from(view.size().map(|side| side as f32));
    let drape_one = |(&(_, support), parts): (&(&Feature, Support), Vec<SampledPart>)| {
        visible_parts(&parts, support, picture_size, unit_px)
    };
    features.iter().zip(sampled).map(drape_one).collect()
}

impl View {
    /// Projects `points` into the picture. They are x and y (or longitude and latitude) in the CRS
    /// of the DEM, and `terrain` must be the one that the view was rendered from.
    ///
    /// Returns each point's pixels from the picture's left and upper edges, or `None` if the point
    /// is out of view or behind a ridge.
    pub fn locate(&self, terrain: &Terrain, points: &[[f64; 2]]) -> Vec<Option<[f32; 2]>> {
        let feature = |&point: &[f64; 2]| Feature {
            parts: vec![vec![terrain.dem().cells(point)]],
            ..Feature::default()
        };
        let features: Vec<_> = points.iter().map(feature).collect();
        let on_ground: Vec<_> = features.iter().map(|it| (it, Support::Ground)).collect();
        let draped = drape(self, terrain, &on_ground, LOCATE_UNIT_PX);
        draped.iter().map(|draped| draped.points.first().map(Vec2::to_array)).collect()
    }
}

/// Samples each part of a feature. An area gets one more part: a point inside it, for its name.
fn sample_feature(
    view: &View,
    terrain: &Terrain,
    feature: &Feature,
    support: Support,
) -> Vec<SampledPart> {
    let in_metres = |part: &Vec<[f64; 2]>| -> Vec<Vec2> {
        part.iter().map(|&cells| terrain.cells_to_terrain(cells)).collect()
    };
    let parts: Vec<_> = feature.parts.iter().map(in_metres).collect();
    let inside = feature.is_area.then(|| vec![interior_point(&parts)]);
    let sample_part = |part: &Vec<Vec2>| match part[..] {
        [point] => {
            let point =
                if support == Support::Summit { summit_near(terrain, point) } else { point };
            SampledPart { is_point: true, samples: vec![sample_point(view, point)] }
        }
        _ => SampledPart { is_point: false, samples: sample_line(view, part, support) },
    };
    parts.iter().chain(&inside).map(sample_part).collect()
}

/// Projects the ground at a `point` in terrain coordinates (metres east and south).
fn sample_point(View { camera, relief, shape, .. }: &View, point: Vec2) -> Sample {
    let at = camera.terrain_to_camera()(camera.peak_warps.shown_point(point));
    let cell = relief.cell_at(at);
    let pixel = camera.project(at, bilinear(&relief.heights, cell.x, cell.y), *shape);
    let in_extent =
        (camera.near..camera.far).contains(&at.y) && at.x.abs() < camera.tan_half_fov * at.y;
    Sample { at, pixel, top_row: pixel.y, in_extent, is_visible: false }
}

/// Returns the highest ground near `point`, both in terrain coordinates (metres east and south).
/// The point itself wins a tie.
fn summit_near(terrain: &Terrain, point: Vec2) -> Vec2 {
    let steps = || -SUMMIT_SEARCH_HALF_CELLS..=SUMMIT_SEARCH_HALF_CELLS;
    let offsets = steps().flat_map(|y| steps().map(move |x| Vec2::new(x as f32, y as f32)));
    let around = offsets.map(|half_cells| point + half_cells / 2.0 * terrain.cell_size());
    let height = |point: &Vec2| terrain.height_at(*point);
    around.chain([point]).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(point)
}

/// Samples the line through `corners`, in terrain coordinates (metres east and south), about once
/// for each relief cell.
fn sample_line(view: &View, corners: &[Vec2], support: Support) -> Vec<Sample> {
    let (camera, mut samples) = (&view.camera, Vec::new());
    // These tell whether a sample is too near, too far, too far right and too far left.
    let outcodes = |Sample { at, .. }: Sample| {
        let half_width = camera.tan_half_fov * at.y;
        [at.y < camera.near, at.y > camera.far, at.x > half_width, -at.x > half_width]
    };
    for &[from, to] in corners.array_windows() {
        let [start, end] = [from, to].map(|corner| sample_point(view, corner));
        let [start_out, end_out] = [start, end].map(outcodes);
        let misses_view = (0..4).any(|side| start_out[side] && end_out[side]);
        let steps = if misses_view {
            1.0
        } else {
            (from.distance(to) / view.relief.cell).ceil().clamp(1.0, MAX_SAMPLES_PER_SEGMENT)
        };
        // The projection holds only between the near and the far edge, so a cable with an end
        // beyond them follows the ground.
        let is_straight = support == Support::Cable
            && !(start_out[0] || start_out[1] || end_out[0] || end_out[1]);
        samples.extend((0..steps as usize).map(|step| {
            let t = step as f32 / steps;
            let mut sample = sample_point(view, from.lerp(to, t));
            if is_straight {
                let perspective_t = t * end.at.y / lerp(start.at.y, end.at.y, t);
                sample.pixel = start.pixel.lerp(end.pixel, perspective_t);
                sample.top_row = sample.top_row.min(sample.pixel.y);
            }
            sample
        }));
    }
    samples.extend(corners.last().map(|&corner| sample_point(view, corner)));
    // One sample outside the extent is enough to separate two pieces.
    samples.dedup_by(|a, b| !a.in_extent && !b.in_extent);
    samples
}

/// Sets [`Sample::is_visible`] in the parts of all `features`.
fn mark_visible(view: &View, features: &mut [Vec<SampledPart>], unit_px: f32) {
    let View { camera, relief, shape, .. } = view;
    let ignored_m = (OWN_SLOPE_CELLS * relief.cell).max(camera.silhouette_jump());
    let samples = features.iter().flatten().flat_map(|part| &part.samples);
    let pulled_forward: Vec<_> = samples
        .filter(|sample| sample.in_extent)
        .map(|Sample { at, .. }| *at * (1.0 - ignored_m / at.y).max(MIN_OCCLUDING_SHARE))
        .collect();
    let mut horizons = horizon_rows(relief, camera, *shape, &pulled_forward).into_iter();
    for part in features.iter_mut().flatten() {
        let slack = unit_px * if part.is_point { POINT_SLACK_UNITS } else { LINE_SLACK_UNITS };
        for sample in part.samples.iter_mut().filter(|sample| sample.in_extent) {
            sample.is_visible = horizons.next().is_some_and(|row| sample.top_row < row + slack);
        }
    }
}

/// Collects the points and the simplified pieces of lines that are visible within the picture.
fn visible_parts(
    parts: &[SampledPart],
    support: Support,
    picture_size: Vec2,
    unit_px: f32,
) -> Draped {
    let in_picture =
        |pixel: &Vec2| pixel.cmpge(Vec2::ZERO).all() && pixel.cmplt(picture_size).all();
    let mut draped = Draped::default();
    for SampledPart { is_point, samples } in parts {
        let ends = [samples.first(), samples.last()].into_iter().flatten();
        let ends = ends.filter(|end| end.is_visible).map(|end| end.pixel).filter(in_picture);
        if *is_point {
            draped.points.extend(ends.take(1));
            continue;
        }
        if support == Support::Cable {
            draped.cable_ends.extend(ends);
        }
        for piece in visible_pieces(samples, MIN_PIECE_UNITS * unit_px) {
            if piece.iter().any(in_picture) {
                let smoothed = smooth(&piece, SMOOTHING_RADIUS_SAMPLES);
                draped.lines.push(simplify(&smoothed, SIMPLIFY_TOLERANCE_UNITS * unit_px));
            }
        }
    }
    draped
}

/// Splits a line's `samples` into the runs of pixels that are visible. Gaps shorter than
/// `min_length` pixels are bridged, and pieces shorter than that are dropped.
fn visible_pieces(samples: &[Sample], min_length: f32) -> Vec<Vec<Vec2>> {
    let (mut pieces, mut after_short_gap) = (Vec::<Vec<Vec2>>::new(), false);
    for run in samples.chunk_by(|a, b| a.is_visible == b.is_visible) {
        let pixels: Vec<_> = run.iter().map(|sample| sample.pixel).collect();
        if !run[0].is_visible {
            after_short_gap =
                run.iter().all(|sample| sample.in_extent) && length(&pixels) < min_length;
            continue;
        }
        match pieces.last_mut() {
            Some(last)
                if after_short_gap && last[last.len() - 1].distance(pixels[0]) < min_length =>
            {
                last.extend(pixels)
            }
            _ => pieces.push(pixels),
        }
    }
    // A line that is wholly visible is kept, however short it is.
    let is_whole = samples.iter().all(|sample| sample.is_visible);
    pieces.retain(|piece| piece.len() > 1 && (is_whole || length(piece) >= min_length));
    pieces
}
