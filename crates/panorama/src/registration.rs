//! Registers a terrain to a painting of it, from a few control points. That gives the painting the
//! altitude, distance and silhouettes which Jenny and Jenny name as their method's missing part.
//!
//! A position in the painting is given in *painting coordinates*: widths of the painting from its
//! centre, to the right and down.

mod gaussian_process;
mod matching;
mod model;
mod outliers;
mod projection;
mod render;
mod shading;
mod tie_point;
mod window;

use glam::DVec2;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::style::painting::MAX_PIXELS;
use crate::{Error, Painting, Terrain};
use model::Bend;
use outliers::{Inliers, predict_from_others, select};
use projection::Projection;
use tie_point::{TiePoint, painting_centre};

/// The fewest control points that are accepted.
const MIN_POINTS: usize = 6;
/// The most control points that are accepted.
const MAX_POINTS: usize = 300;
/// If half of the control points lie farther than this share of the painting's width from where the
/// others put them, the painting is taken to show another place, and the fit fails.
const MAX_MEDIAN_MISS_SHARE: f64 = 0.08;
/// Points count as collinear if the difference of their two principal variances is at least this
/// share of the sum.
const COLLINEAR_ANISOTROPY: f64 = 0.995;
/// A control point may lie this far outside the painting.
const EDGE_TOLERANCE_PX: f64 = 1.0;

/// A place that can be identified both in a painting and on the map.
#[derive(Clone, Debug)]
pub struct ControlPoint {
    /// The name that messages give the point.
    pub name: String,
    /// The position on the map, as x and y (or longitude and latitude) in the DEM's CRS.
    pub ground: [f64; 2],
    /// The position in the painting, in pixels from its left and upper edges.
    pub pixel: [f64; 2],
}

/// How well a control point fits a [`Registration`]. All numbers are in the painting's pixels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Residual {
    /// The control point as it was given.
    pub point: ControlPoint,
    /// The column and row at which the other points would put this one.
    pub expected: [f64; 2],
    /// The distance from the point's pixel to where the fitted camera alone shows its ground.
    pub unbent: f64,
    /// The distance from the point's pixel to where its ground appears once the terrain is bent.
    pub bent: f64,
    /// Whether the other points contradict this one, so that it is not used.
    pub is_outlier: bool,
}

impl Residual {
    /// Returns the leave-one-out error: the distance in pixels from the point to where the other
    /// points would put it.
    pub fn left_out(&self) -> f64 {
        DVec2::from(self.expected).distance(self.point.pixel.into())
    }
}

/// A terrain as a painting shows it.
///
/// The grids are indexed `[row, column]` and span the painting, at a lower resolution if the
/// painting is large. Their numbers are NaN where the painting shows none of the terrain.
#[non_exhaustive]
pub struct Registration {
    /// The height of the ground, in metres.
    pub altitude: Array2<f32>,
    /// The metres along the direction of view, from the centroid of the control points.
    pub depth: Array2<f32>,
    /// Whether each cell is on the near side of an edge that hides other ground.
    pub silhouettes: Array2<bool>,
    /// The direction of view, in degrees clockwise from north.
    pub azimuth: f64,
    /// The residual of each control point, in the order of the points.
    pub residuals: Vec<Residual>,
    /// The number of spots of the terrain's relief that were found in the painting, and used as
    /// further points.
    pub matches: usize,
    /// The metres along the direction of view from the control points' centroid to the farthest
    /// point that the fit uses. The painter may have left out the ground behind it.
    pub(crate) farthest_depth: f32,
}

/// How closely a terrain is fitted to a painting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fitting {
    /// Only a camera is fitted to the control points.
    Camera,
    /// The terrain is also bent to meet the control points, as smoothly as it can be.
    Points,
    /// Between the points, the terrain is also bent to meet the painting's light and shade, if
    /// those can be matched.
    #[default]
    Relief,
}

impl Registration {
    /// Fits `terrain` to a `painting` of it. Points that the others contradict are not used, and
    /// their residuals say so.
    ///
    /// Fails unless there are 6 to 300 `points` that lie inside both the DEM and the painting, are
    /// not all on one line, and fit some view of the terrain.
    pub fn new(
        terrain: &Terrain,
        painting: &Painting,
        points: &[ControlPoint],
        fitting: Fitting,
    ) -> Result<Self, Error> {
        let shape = painting.shape(MAX_PIXELS)?;
        let size = [painting.picture.ncols(), painting.picture.nrows()];
        let ties = tie_points(terrain, points, size)?;
        let (mut inliers, mut matches) = (outliers::find_inliers(&ties), 0);
        check_fit(&inliers, &ties)?;
        if fitting == Fitting::Relief
            && let Some(refined) = matching::refine(terrain, painting, &inliers, &ties)
        {
            (inliers, matches) = (refined.inliers, refined.matches);
        }

        let (Inliers { projection: bent, is_used }, width) = (&inliers, size[0] as f64);
        let unbent = Projection::fit(&select(&ties, is_used), Bend::None);
        let expected = predict_from_others(&inliers, &ties);
        let residual = |(k, point): (usize, &ControlPoint)| {
            let miss = |it: &Projection| it.project_tie(&ties[k]).distance(ties[k].pixel) * width;
            Residual {
                point: point.clone(),
                expected: (expected[k] * width + painting_centre(size)).into(),
                unbent: miss(&unbent),
                bent: miss(bent),
                is_outlier: !is_used[k],
            }
        };
        let residuals = points.iter().enumerate().map(residual).collect();
        let projection = if fitting == Fitting::Camera { &unbent } else { bent };
        let hits = render::render(terrain, projection, shape);
        let depth = hits.map(|hit| hit.depth);
        Ok(Self {
            altitude: hits.map(|hit| hit.height),
            silhouettes: render::silhouettes(&depth, projection),
            depth,
            azimuth: projection.azimuth(),
            residuals,
            matches,
            farthest_depth: projection.depth_range().farthest as f32,
        })
    }
}

/// Fails if the fitted projection misses most of the `ties`, or is mirrored or upside down.
fn check_fit(inliers: &Inliers, ties: &[TiePoint]) -> Result<(), Error> {
    let expected = ties.iter().zip(predict_from_others(inliers, ties));
    let far_off = expected.filter(|(tie, at)| tie.pixel.distance(*at) > MAX_MEDIAN_MISS_SHARE);
    if 2 * far_off.count() >= ties.len() || !inliers.projection.is_upright() {
        return Err(Error::input(
            "no view of the DEM fits the control points",
            "check that they are of this region, that x comes from the map's easting or longitude, and that rows count down from the painting's upper edge",
        ));
    }
    Ok(())
}

/// Checks the control `points` of a painting with this width and height. Converts their ground to
/// metres east and south, and their pixels to widths of the painting from its centre.
fn tie_points(
    terrain: &Terrain,
    points: &[ControlPoint],
    size: [usize; 2],
) -> Result<Vec<TiePoint>, Error> {
    if !(MIN_POINTS..=MAX_POINTS).contains(&points.len()) {
        let remedy = format!(
            "give from {MIN_POINTS} to {MAX_POINTS}: about 20, on summits and in valleys all over the painting"
        );
        return Err(Error::input(format!("there are {} control points", points.len()), remedy));
    }
    let ties = points.iter().map(|point| tie_point(terrain, point, size));
    let ties: Vec<_> = ties.collect::<Result<_, _>>()?;
    if are_collinear(&ties) {
        return Err(Error::input(
            "the control points lie on one line",
            "add some in the foreground, at the back and at both sides",
        ));
    }
    Ok(ties)
}

fn tie_point(terrain: &Terrain, point: &ControlPoint, size: [usize; 2]) -> Result<TiePoint, Error> {
    let ground = terrain.locate(&format!("point `{}` at", point.name), point.ground)?;
    let ([width, height], centre) = (size, painting_centre(size));
    let offset = DVec2::from(point.pixel) - centre;
    if !offset.abs().cmple(centre + EDGE_TOLERANCE_PX).all() {
        return Err(Error::input(
            format!(
                "the point `{}` at {:?} lies outside the painting's {width}×{height} pixels",
                point.name, point.pixel
            ),
            "count columns from its left edge and rows from its upper edge",
        ));
    }
    Ok(TiePoint {
        ground: ground.as_dvec2(),
        height: terrain.height_at(ground).into(),
        pixel: offset / width as f64,
        extra_sigma: 0.0,
    })
}

/// Tells whether `ties` lie nearly on one line on the ground.
fn are_collinear(ties: &[TiePoint]) -> bool {
    let centroid = ties.iter().map(|tie| tie.ground).sum::<DVec2>() / ties.len() as f64;
    let offsets = || ties.iter().map(|tie| tie.ground - centroid);
    let variance_sum: f64 = offsets().map(DVec2::length_squared).sum();
    // When the offsets are squared as complex numbers, opposite ones add up and perpendicular ones
    // cancel.
    let variance_difference = offsets().map(|it| it.rotate(it)).sum::<DVec2>().length();
    variance_difference >= COLLINEAR_ANISOTROPY * variance_sum
}
