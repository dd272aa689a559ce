//! The wall raster: a wall's images of depth, tone and label.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec2};
use ndarray::{Array2, ArrayView1, Zip, s};
use rustc_hash::FxHashMap;
use terrane_facade::internal::Outline;
use terrane_geo::Cloud;
use terrane_raster::clusters::Clusters;

use crate::distance::{dilate, nearest_marks};
use crate::labels::{Label, OffWallPoints, classify_holes, close_recesses};
use crate::outline;
use crate::strip::{Sample, Strip};
use crate::surfels::Surfel;

// The depths at which points count as one thing or another.

/// Sills and pilasters stand out up to this far, and count as wall.
const MAX_TRIM_M: f32 = 0.15;
/// Glass and doors lie up to this far behind the wall.
const MAX_RECESS_M: f32 = 0.9;
/// A point is recessed if it lies behind the wall by more than this many times the surface's noise,
/// `Strip::tolerance_m`.
const RECESS_TOLERANCES: f32 = 2.0;
/// Surfels this far in front of a wall, such as those of trees and lorries, may hide it.
const OCCLUDER_DEPTHS_M: Range<f32> = 1.0..15.0;
/// Surfels at these depths, which are negative behind the wall, were seen through a window.
const INTERIOR_DEPTHS_M: Range<f32> = -5.0..-1.0;
/// The room behind a wall was scanned too if more than one in this many of the wall's pixels also
/// hold a recessed point.
const SCANNED_INSIDE_ONE_IN: usize = 4;

// The clustering of depths, which are measured in the strip's tolerances.

const DEPTH_CLUSTERS: usize = 9;
/// Before k-means, depths are clamped to this many times `Strip::tolerance_m` either way, so that
/// the clusters are spent near the wall's surface.
const DEPTH_CLAMP: f32 = 2.5;
/// A cluster of depths is a recess if its centre is below this, in multiples of
/// `Strip::tolerance_m`. Negative depths lie behind the wall.
const RECESS_CENTRE: f32 = -1.2;
/// A cluster of depths is plain wall if its centre lies between this and `MAX_WALL_CENTRE`, in
/// multiples of `Strip::tolerance_m`. Other clusters are trim, unless they are recesses.
const MIN_WALL_CENTRE: f32 = -0.7;
const MAX_WALL_CENTRE: f32 = 1.6;

// The sizes of pixels, holes and bars.

/// The least side of a wall raster's pixel. From this up to `MAX_PIXEL_CM`, a pixel is as wide as
/// the points are apart.
const MIN_PIXEL_CM: i32 = 6;
const MAX_PIXEL_CM: i32 = 10;
/// A gap between points is a hole only if it has room for a circle whose radius is this many point
/// spacings, and at least [`MIN_HOLE_RADIUS_M`].
const HOLE_RADIUS_SPACINGS: f32 = 1.3;
const MIN_HOLE_RADIUS_M: f32 = 0.13;
/// A hole stops short of the points around it by this many spacings.
const HOLE_INSET_SPACINGS: f32 = 0.4;
/// Half the width of the widest bar of a frame or grille. In a sparse scan it is
/// [`BAR_RADIUS_SPACINGS`] point spacings instead.
const BAR_RADIUS_M: f32 = 0.09;
const BAR_RADIUS_SPACINGS: f32 = 0.7;

// The edges of a wall.

/// Rows at a raster's bottom and columns at its two ends are cropped until one holds this length of
/// wall.
const MIN_LINE_M: f64 = 1.0;
/// A recess this near either end of a wall is the building's side wall, and is relabelled as trim.
const FLANK_MARGIN_M: f64 = 0.3;
/// A recess this near a wall's top is the roof, and is relabelled as trim.
const ROOF_MARGIN_M: f64 = 0.5;

// What a wall needs to show windows.

const MAX_SPACING_M: f32 = 0.36;
/// A wall can show windows only if more than one in this many of the pixels within its outline are
/// plain wall.
const PLAIN_WALL_ONE_IN: usize = 7;

/// A wall's images, which share one grid of square pixels. Their first row is the lowest.
pub struct WallRaster {
    /// The lower left corner, seen from outside, in the cloud's metres.
    pub origin: DVec3,
    /// The unit vector to the right, in plan.
    pub along: DVec2,
    /// The side of a pixel.
    pub pixel_cm: i32,
    pub outline: Outline,
    pub labels: Array2<Label>,
    /// Each pixel's distance in front of the wall's surface in metres, or NaN in a hole.
    pub depths: Array2<f32>,
    /// Each pixel's colour, or its intensity as grey, from 0 to 1; NaN where it is unknown.
    pub tones: Option<Array2<[f32; 3]>>,
    /// Whether the tones are colours, and not intensities.
    pub has_colour: bool,
    /// The points on the wall's surface, in metres from `origin` to the right and up.
    pub points: Vec<Vec2>,
    /// The typical distance between neighbouring points on the wall.
    pub spacing_m: f32,
}

/// A part of a wall raster, and where it was cut from.
pub struct Cropped {
    pub raster: WallRaster,
    first_row: usize,
    first_column: usize,
}

/// Estimates the distance between neighbouring points from their count in the squares that hold
/// any. Returns `None` if there are no points.
fn point_spacing(points: &[Vec2]) -> Option<f32> {
    /// The side of the squares in which points are counted, as a multiple of a first estimate of
    /// their spacing. It is clamped to `MIN_SIDE_M` and `MAX_SIDE_M`.
    const SIDE_SPACINGS: f32 = 5.0;
    const MIN_SIDE_M: f32 = 0.4;
    const MAX_SIDE_M: f32 = 2.0;
    /// The quantile, in tenths, of the squares' point counts that the spacing is taken from. It is
    /// above the median, because squares at the edges of the wall and its windows are only partly
    /// filled.
    const QUANTILE_TENTHS: usize = 6;
    let by_squares = |side: f32| {
        let mut counts = FxHashMap::<_, u32>::default();
        points.iter().for_each(|at| *counts.entry((*at / side).as_ivec2()).or_default() += 1);
        let mut counts: Vec<_> = counts.into_values().collect();
        counts.sort_unstable();
        Some(side / (*counts.get(counts.len() * QUANTILE_TENTHS / 10)? as f32).sqrt())
    };
    by_squares((SIDE_SPACINGS * by_squares(1.0)?).clamp(MIN_SIDE_M, MAX_SIDE_M))
}

/// The grid of square pixels that the points around a wall are drawn into.
#[derive(Clone, Copy)]
struct PixelGrid {
    /// The lower left corner, in the strip's metres.
    corner: Vec2,
    pixel_m: f32,
    /// The rows and columns.
    shape: (usize, usize),
}

impl PixelGrid {
    /// Returns the row and column of a place on the strip. They may lie outside the grid.
    fn cell(&self, at: Vec2) -> [usize; 2] {
        let cell = ((at - self.corner) / self.pixel_m).floor().as_ivec2();
        [cell.y as usize, cell.x as usize]
    }
}

/// Draws the points of a strip, and the surfels `near` it, into pixels. Returns the sample that
/// stands for each pixel, if any does, and the pixels that have points well off the wall.
fn draw_points<'a>(
    strip: &'a Strip,
    near: &[&Surfel],
    grid: PixelGrid,
) -> (Array2<Option<&'a Sample>>, OffWallPoints) {
    // Each pixel keeps the sample nearest the surface among those on it, and among the recessed.
    let mut layers = [(); 2].map(|()| Array2::<Option<&Sample>>::from_elem(grid.shape, None));
    let [mut close_in_front, mut far_in_front, mut far_behind] =
        [(); 3].map(|()| Array2::from_elem(grid.shape, false));
    let mark = |mask: &mut Array2<bool>, at: Vec2| {
        mask.get_mut(grid.cell(at)).into_iter().for_each(|marked| *marked = true);
    };
    for sample in &strip.samples {
        let is_recessed = sample.depth < -RECESS_TOLERANCES * strip.tolerance_m;
        if sample.depth >= MAX_TRIM_M.max(strip.tolerance_m) {
            mark(&mut close_in_front, sample.at);
        } else if sample.depth < -MAX_RECESS_M {
            mark(&mut far_behind, sample.at);
        } else if let Some(best) = layers[usize::from(is_recessed)]
            .get_mut(grid.cell(sample.at))
            .filter(|best| best.is_none_or(|best| sample.depth.abs() < best.depth.abs()))
        {
            *best = Some(sample);
        }
    }
    for surfel in near {
        let (at, depth) = strip.project(surfel.position);
        if OCCLUDER_DEPTHS_M.contains(&depth) {
            mark(&mut far_in_front, at);
        } else if INTERIOR_DEPTHS_M.contains(&depth) {
            mark(&mut far_behind, at);
        }
    }

    // Where the laser got past the surface there is no wall, whatever grille or frame it also met.
    // That does not hold if the room behind was scanned too.
    let [on, recessed] = &layers;
    let count = |test: fn(bool, bool) -> bool| {
        on.iter().zip(recessed).filter(|(a, b)| test(a.is_some(), b.is_some())).count()
    };
    let is_scanned_inside = SCANNED_INSIDE_ONE_IN * count(|a, b| a && b) > count(|a, _| a);
    let samples = Zip::from(on).and(recessed).map_collect(|&on, &recessed| {
        if is_scanned_inside { on.or(recessed) } else { recessed.or(on) }
    });
    (samples, OffWallPoints { close_in_front, far_in_front, far_behind })
}

/// Gives each empty pixel the sample of the nearest full one, except in holes.
fn fill_between_points<'a>(
    samples: &Array2<Option<&'a Sample>>,
    spacing_m: f32,
    pixel_m: f32,
) -> Array2<Option<&'a Sample>> {
    let nearest = nearest_marks(samples.dim(), |y, x| samples[[y, x]].is_some());
    let radius = (HOLE_RADIUS_SPACINGS * spacing_m).max(MIN_HOLE_RADIUS_M) / pixel_m;
    let holes = dilate(
        &nearest.mapv(|mark| mark.squared_distance > radius * radius),
        radius - HOLE_INSET_SPACINGS * spacing_m.max(pixel_m) / pixel_m,
    );
    Array2::from_shape_fn(samples.dim(), |at| {
        samples[nearest[at].cell.map(usize::from)].filter(|_| !holes[at])
    })
}

/// Clusters the depths by k-means, and labels each pixel by its cluster's centre. Holes become
/// [`Label::SeeThrough`].
fn label_depths(depths: &Array2<f32>, tolerance_m: f32, seed: u32) -> Array2<Label> {
    let scaled = |depth: f32| [(depth / tolerance_m).clamp(-DEPTH_CLAMP, DEPTH_CLAMP)];
    let known: Vec<_> =
        depths.iter().filter(|depth| !depth.is_nan()).map(|&depth| scaled(depth)).collect();
    let clusters = Clusters::fit(&known, DEPTH_CLUSTERS, seed);
    depths.mapv(|depth| match clusters.0[clusters.of(scaled(depth))][0] {
        _ if depth.is_nan() => Label::SeeThrough,
        ..RECESS_CENTRE => Label::Recess,
        ..MIN_WALL_CENTRE | MAX_WALL_CENTRE.. => Label::Trim,
        _ => Label::Wall,
    })
}

impl WallRaster {
    /// Rasterises the points around a wall, whose depths in `strip` must be positive outside. The
    /// surfels `near` the wall tell windows from shadows in the scan. Returns `None` if the strip
    /// holds no solid wall.
    pub fn new(strip: &Strip, near: &[&Surfel], cloud: &Cloud, seed: u32) -> Option<Self> {
        let on_wall = |sample: &&Sample| {
            (-strip.tolerance_m..MAX_TRIM_M.max(strip.tolerance_m)).contains(&sample.depth)
        };
        let points: Vec<_> = strip.samples.iter().filter(on_wall).map(|sample| sample.at).collect();
        let spacing_m = point_spacing(&points)?;
        let pixel_cm = ((100.0 * spacing_m).round() as i32).clamp(MIN_PIXEL_CM, MAX_PIXEL_CM);
        let pixel_m = pixel_cm as f32 / 100.0;
        let [low, high] = [Vec2::min, Vec2::max]
            .map(|pick| points.iter().copied().reduce(pick).unwrap_or_default());
        let size = ((high - low) / pixel_m).as_uvec2() + 1;
        let (rows, columns) = (size.y as usize, size.x as usize);
        (rows.max(columns) <= u16::MAX.into()).then_some(())?;

        let grid = PixelGrid { corner: low, pixel_m, shape: (rows, columns) };
        let (samples, off_wall) = draw_points(strip, near, grid);
        let samples = fill_between_points(&samples, spacing_m, pixel_m);
        let depths = samples.mapv(|sample| sample.map_or(f32::NAN, |sample| sample.depth));
        let mut labels = label_depths(&depths, strip.tolerance_m, seed);
        close_recesses(&mut labels, BAR_RADIUS_M.max(BAR_RADIUS_SPACINGS * spacing_m) / pixel_m);
        let tones = point_tones(cloud, &strip.thinned).map(|tone| {
            samples
                .mapv(|sample| sample.map_or([f32::NAN; 3], |sample| tone(sample.point as usize)))
        });

        let uncropped = Self {
            origin: strip.corner + (strip.along * f64::from(low.x)).extend(low.y.into()),
            along: strip.along,
            pixel_cm,
            outline: Outline { top: Vec::new(), ground: Vec::new() },
            tones,
            has_colour: !cloud.colours.is_empty(),
            labels,
            depths,
            points: points.iter().map(|at| at - low).collect(),
            spacing_m,
        };
        let Cropped { mut raster, first_row, first_column } = uncropped.crop(0..columns)?;
        let off_wall = off_wall.cropped([first_row, first_column], raster.labels.dim());
        classify_holes(&mut raster.labels, &off_wall, pixel_m, spacing_m / pixel_m);
        Some(raster)
    }

    /// Returns the number of pixels whose label passes `test`.
    pub fn count(&self, test: impl Fn(Label) -> bool) -> usize {
        self.labels.iter().filter(|&&label| test(label)).count()
    }

    /// Returns whether the points are dense and flat enough to show windows. An aircraft sees walls
    /// too sparsely, and a tree in front of a wall is hardly a surface.
    pub fn can_show_windows(&self) -> bool {
        self.spacing_m < MAX_SPACING_M
            && PLAIN_WALL_ONE_IN * self.count(|label| label == Label::Wall)
                > self.count(|label| label != Label::Outside)
    }

    /// Returns the side of a pixel.
    pub fn pixel_m(&self) -> f64 {
        f64::from(self.pixel_cm) / 100.0
    }

    /// Crops the raster to the solid wall within `columns`, and traces that wall's outline. Returns
    /// `None` if the columns hold no solid wall.
    pub fn crop(&self, columns: Range<usize>) -> Option<Cropped> {
        let (wall, pixel) =
            (self.labels.mapv(|label| matches!(label, Label::Wall | Label::Trim)), self.pixel_m());
        let is_solid = |line: ArrayView1<bool>| {
            line.iter().filter(|&&on| on).count() as f64 * pixel >= MIN_LINE_M
        };
        // Trim at an end is a downpipe, or the neighbouring house.
        let plain = self.labels.mapv(|label| label == Label::Wall);
        let mut solid = columns.filter(|&x| is_solid(plain.column(x)));
        let columns = solid.next()?..solid.next_back()? + 1;
        let first_row =
            (0..wall.nrows()).find(|&y| is_solid(wall.slice(s![y, columns.clone()])))?;
        let filled: Vec<_> =
            columns.filter(|&x| wall.slice(s![first_row.., x]).iter().any(|&on| on)).collect();
        let columns = *filled.first()?..filled.last()? + 1;
        (columns.len() > 1).then_some(())?;
        let outline =
            outline::trace(&wall.slice(s![first_row.., columns.clone()]).to_owned(), pixel);
        let height = outline.top.iter().map(|&[_, y]| y).fold(0.0, f64::max);
        let rows = first_row..wall.nrows().min(first_row + (height / pixel).ceil() as usize);
        let window = s![rows, columns.clone()];

        let mut labels = self.labels.slice(window).to_owned();
        relabel_edges(&mut labels, &outline, pixel);
        let shift = DVec2::new(columns.start as f64, first_row as f64) * pixel;
        let size = Vec2::new(outline.width() as f32, height as f32);
        let points = self
            .points
            .iter()
            .map(|at| at - shift.as_vec2())
            .filter(|at| (at.cmpge(Vec2::ZERO) & at.cmplt(size)).all());
        let raster = Self {
            origin: self.origin + (self.along * shift.x).extend(shift.y),
            labels,
            depths: self.depths.slice(window).to_owned(),
            tones: self.tones.as_ref().map(|tones| tones.slice(window).to_owned()),
            points: points.collect(),
            outline,
            ..*self
        };
        Some(Cropped { raster, first_row, first_column: columns.start })
    }
}

/// Labels the pixels beyond the outline as outside, and the recesses along its sides and top as trim.
fn relabel_edges(labels: &mut Array2<Label>, outline: &Outline, pixel_m: f64) {
    let middle = |index: usize| (index as f64 + 0.5) * pixel_m;
    for (index, mut column) in labels.columns_mut().into_iter().enumerate() {
        let x = middle(index);
        let (ground, top) = (outline.ground_at(x), outline.top_at(x));
        let at_end = x.min(outline.width() - x) < FLANK_MARGIN_M;
        for (row, label) in column.iter_mut().enumerate() {
            if !(ground..top).contains(&middle(row)) {
                *label = Label::Outside;
            } else if *label == Label::Recess && (at_end || middle(row) > top - ROOF_MARGIN_M) {
                *label = Label::Trim;
            }
        }
    }
}

/// Returns a function from a point's index to its tone: its colour, or else its intensity stretched
/// over the range of `samples`. Returns `None` if the cloud has no colours and no varying intensities.
fn point_tones<'a>(
    cloud: &'a Cloud,
    samples: &[Sample],
) -> Option<impl Fn(usize) -> [f32; 3] + use<'a>> {
    /// The percentiles of intensity that become black and white.
    const STRETCH_PERCENT: [usize; 2] = [2, 98];
    let mut values: Vec<_> = samples
        .iter()
        .filter_map(|sample| cloud.intensities.get(sample.point as usize).copied())
        .collect();
    values.sort_unstable_by(f32::total_cmp);
    let [low, high] = STRETCH_PERCENT
        .map(|percent| values.get(values.len() * percent / 100).copied().unwrap_or(0.0));
    (high > low || !cloud.colours.is_empty()).then_some(move |point: usize| {
        match cloud.colours.get(point) {
            Some(colour) => colour.map(|value| f32::from(value) / 255.0),
            None => [((cloud.intensities[point] - low) / (high - low)).clamp(0.0, 1.0); 3],
        }
    })
}
