//! Chooses the camera parameters that the options leave open, so that the land fills the frame.

use ndarray::Array2;
use terrane_base::Warn;
use terrane_raster::filter::{lerp, quantiles};

use super::extent::{ExtentSearch, GroundExtent, highest_scoring};
use super::options::{CameraOptions, DEFAULT_FOV_DEG};
use super::peaks::PeakWarps;
use super::{Camera, rise_per_depth};
use crate::terrain::Surface;
use crate::{Error, Terrain, Warning};

/// The directions of view that are tried. Of two with equal scores, the earlier one wins.
const TRIED_AZIMUTHS_DEG: [f32; 8] = [0.0, 90.0, 180.0, 270.0, 45.0, 135.0, 225.0, 315.0];
/// Unless a pitch is given, the ground to show is searched for at each of these downward angles.
const TRIED_PITCHES_DEG: [f32; 4] = [26.0, 30.0, 36.0, 44.0];
/// By default, the drawn ground starts at most this share of the way from the target to the camera.
const MAX_FOREGROUND_SHARE: f32 = 0.6;
/// The drawn ground is at most this many times as long as the camera's distance, which keeps its
/// near edge in front of the camera.
pub(super) const MAX_LENGTH_PER_DISTANCE: f32 = 1.9;
/// A default view that shows less than this share of the DEM's land gets a warning.
const NARROW_VIEW_SHARE: f32 = 0.15;

/// The ground in view is sampled on a grid with this many rows and columns.
const SAMPLES: usize = 160;
/// Slopes are measured over the view's width divided by this, which is a few pixels of a typical
/// picture.
const SLOPE_STEPS_PER_WIDTH: f32 = 400.0;
/// The default exaggeration of heights brings this quantile of the slopes in view to
/// [`STEEP_SLOPE`], unless another limit holds it lower.
const STEEP_QUANTILE: f32 = 0.95;
/// The rise over run at which steep slopes are shown by default.
const STEEP_SLOPE: f32 = 1.55;
/// The quantiles of height that stand for the valleys, the median and the summits.
const HEIGHT_QUANTILES: [f32; 3] = [0.01, 0.5, 0.999];
/// The default exaggeration keeps the rise from valleys to summits below this share of the land's
/// height in the picture, but is never less than 1.
const MAX_RELIEF_SHARE: f32 = 0.36;
/// For the limit on the default exaggeration, the land counts as at most this many half widths of
/// the picture high, so that a tall picture does not get taller mountains.
const MAX_LAND_HALF_WIDTHS: f32 = 1.1;
/// The default factor by which heights are exaggerated is at most this.
const MAX_DEFAULT_EXAGGERATION: f32 = 6.0;

/// In framing a picture, its share of sky is measured from this quantile of the skyline's heights.
const SKYLINE_QUANTILE: f32 = 0.9;
/// The highest summit may rise through this share of the band of sky at the top of the picture.
const SUMMIT_IN_SKY_SHARE: f32 = 0.67;
/// The range in which the default pitch is searched.
const PITCH_RANGE_DEG: [f32; 2] = [6.0, 75.0];
/// The number of bisections in the search for the default pitch.
const PITCH_BISECTIONS: usize = 12;

/// Returns the camera that `options` describe, for a picture whose height over width is `aspect`.
/// Fails if the target or a peak lies outside the DEM.
pub(crate) fn frame_terrain(
    terrain: &Terrain,
    options: &CameraOptions,
    aspect: f32,
    warnings: &mut dyn Warn<Warning>,
) -> Result<Camera, Error> {
    let target = options.target.map(|target| terrain.locate("target", target)).transpose()?;
    let bend = options.bend as f32;
    let half_tangent = |fov: f64| (fov / 2.0).to_radians().tan() as f32;
    let tan_half_fov = half_tangent(options.fov);
    // A narrower view is framed like the default one, so that it zooms in.
    let framed_tan_half_fov = half_tangent(options.fov.max(DEFAULT_FOV_DEG));
    let land_aspect = aspect * (1.0 - options.sky as f32);

    let pitches = options.pitch.map_or(TRIED_PITCHES_DEG.to_vec(), |pitch| vec![pitch as f32]);
    let depth_ratio_at = |pitch: f32| {
        (land_aspect / rise_per_depth(pitch, bend)).min(MAX_FOREGROUND_SHARE / framed_tan_half_fov)
    };
    let depth_ratios: Vec<f32> = pitches.into_iter().map(depth_ratio_at).collect();
    let azimuths =
        options.azimuth.map_or(TRIED_AZIMUTHS_DEG.to_vec(), |azimuth| vec![azimuth as f32]);
    let best_towards = |azimuth: f32| {
        ExtentSearch::new(terrain, azimuth).best(&depth_ratios, framed_tan_half_fov, target)
    };
    let GroundExtent { azimuth, centre, width, depth_ratio, .. } =
        highest_scoring(azimuths.into_iter().map(best_towards));

    let distance =
        options.distance.map_or(width / (2.0 * framed_tan_half_fov), |distance| distance as f32);
    let length = options.length.map_or(depth_ratio * 2.0 * distance * tan_half_fov, |length| {
        (length as f32).min(MAX_LENGTH_PER_DISTANCE * distance)
    });
    let land_cells = terrain.surface.iter().filter(|&&surface| surface == Surface::Land).count();
    let share =
        width * width * depth_ratio / (land_cells as f32 * terrain.cell_size().element_product());
    if share < NARROW_VIEW_SHARE && target.is_none() && options.distance.is_none() {
        warnings.warn(Warning::NarrowView { share });
    }

    let mut camera = Camera {
        azimuth: azimuth.rem_euclid(360.0),
        pitch: 0.0,
        target: options.target.unwrap_or(terrain.to_crs(centre)),
        distance,
        exaggeration: 1.0,
        centre: centre.into(),
        near: distance - length / 2.0,
        far: distance + length / 2.0,
        tan_half_fov,
        base_height: 0.0,
        bottom: 0.0,
        bend,
        curve: options.curve as f32,
        far_exaggeration: options.far_exaggeration as f32,
        peak_warps: PeakWarps::default(),
    };
    let peak_warps = PeakWarps::new(terrain, &options.peaks)?;
    fit_vertically(&mut camera, terrain, options, land_aspect);
    if !peak_warps.is_empty() {
        // An enlarged peak must fit in the frame without flattening the rest, so the second fit
        // keeps the exaggeration of the first.
        let options =
            CameraOptions { exaggeration: Some(camera.exaggeration.into()), ..options.clone() };
        camera.peak_warps = peak_warps;
        fit_vertically(&mut camera, terrain, &options, land_aspect);
    }
    Ok(camera)
}

/// Sets the camera's exaggeration, base height, pitch and lower edge, so that the land is
/// `land_aspect` times as high in the picture as the picture is wide. An exaggeration or a pitch in
/// `options` is kept.
pub(super) fn fit_vertically(
    camera: &mut Camera,
    terrain: &Terrain,
    options: &CameraOptions,
    land_aspect: f32,
) {
    // The range of elevation that the land must fill.
    let land_span = 2.0 * camera.tan_half_fov * land_aspect;
    let step = camera.width_at_target() / SLOPE_STEPS_PER_WIDTH;
    let heights = sample_heights(camera, terrain, 0.0);
    let heights_beside = sample_heights(camera, terrain, step);
    let [low, median, high] =
        quantiles(heights.iter().copied(), HEIGHT_QUANTILES).expect("there are samples");
    let rises = heights.iter().zip(&heights_beside).map(|(here, beside)| (beside - here).abs());
    let [steep_rise] =
        quantiles(rises.filter(|rise| *rise > 0.0), [STEEP_QUANTILE]).unwrap_or([0.0]);
    let by_slope = STEEP_SLOPE * step / steep_rise;
    let by_relief = MAX_RELIEF_SHARE
        * land_span.min(camera.tan_half_fov * MAX_LAND_HALF_WIDTHS)
        * camera.distance
        / (high - low);
    let default_exaggeration = by_slope.min(by_relief).clamp(1.0, MAX_DEFAULT_EXAGGERATION);
    camera.exaggeration = options.exaggeration.map_or(default_exaggeration, |given| given as f32);
    camera.base_height = median;

    let summit_room = SUMMIT_IN_SKY_SHARE * land_span * (options.sky / (1.0 - options.sky)) as f32;
    let [mut flat, mut steep] = options.pitch.map_or(PITCH_RANGE_DEG, |pitch| [pitch as f32; 2]);
    for _ in 0..PITCH_BISECTIONS {
        camera.pitch = (flat + steep) / 2.0;
        let [bottom, top] = land_elevations(camera, &heights, summit_room);
        if top - bottom < land_span {
            flat = camera.pitch
        } else {
            steep = camera.pitch
        }
        camera.bottom = bottom.max(top - land_span);
    }
}

/// Maps the index of a sample row or column to the range from 0 to 1.
fn sample_share(index: usize) -> f32 {
    index as f32 / (SAMPLES - 1) as f32
}

/// Returns the distance of a row of samples ahead of the camera, in metres.
fn sample_distance(camera: &Camera, row: usize) -> f32 {
    lerp(camera.near, camera.far, sample_share(row))
}

/// Samples the heights in view, with the peaks enlarged. Row 0 is the near edge, and each column
/// follows one line of sight. All samples are moved `shift` metres to the right.
fn sample_heights(camera: &Camera, terrain: &Terrain, shift: f32) -> Array2<f32> {
    let warps = &camera.peak_warps;
    Array2::from_shape_fn((SAMPLES, SAMPLES), |(row, column)| {
        let along = sample_distance(camera, row);
        let across = (2.0 * sample_share(column) - 1.0) * camera.tan_half_fov * along + shift;
        let point = camera.camera_to_terrain(across, along);
        warps.shown_height(point, terrain.height_at(warps.true_point(point)))
    })
}

/// Returns the elevations (vertical positions in the picture, in focal lengths) at which the land
/// starts and ends, given the result of [`sample_heights`].
///
/// The land starts at the highest point of its near edge, so that no cut face shows. It ends near
/// the top of the skyline, and at most `summit_room` below the highest summit.
fn land_elevations(camera: &Camera, heights: &Array2<f32>, summit_room: f32) -> [f32; 2] {
    let elevation =
        |row: usize, height: f32| camera.elevation(height, sample_distance(camera, row));
    let skyline = heights.columns().into_iter().map(|column| {
        let elevations = column.iter().enumerate().map(|(row, &height)| elevation(row, height));
        elevations.fold(f32::MIN, f32::max)
    });
    let [typical, summit] = quantiles(skyline, [SKYLINE_QUANTILE, 1.0]).expect("there are samples");
    let near_edge = heights.row(0).into_iter().map(|&height| elevation(0, height));
    [near_edge.fold(f32::MIN, f32::max), typical.max(summit - summit_room)]
}
