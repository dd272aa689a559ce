//! The altitude, distance and silhouettes of a painting, from the DEM of its region and a few
//! control points. Jenny and Jenny name this as their method's missing part.

mod fit;
mod matching;
mod outliers;
mod process;
mod render;

use glam::DVec2;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::camera::locate;
use crate::style::painting::MAX_PIXELS;
use crate::{Error, Painting, Terrain};
use fit::{Fit, Tie};

const POINTS: [usize; 2] = [6, 300];
/// A camera that misses half of the points by more than this share of the width shows another place.
const HOPELESS: f64 = 0.08;

/// A place that can be told both in the painting and on the map.
#[derive(Clone, Debug)]
pub struct ControlPoint {
    /// What messages call it.
    pub name: String,
    /// x and y (or longitude and latitude) in the DEM's CRS.
    pub ground: [f64; 2],
    /// Pixels from the painting's left and upper edges.
    pub pixel: [f64; 2],
}

/// How well a control point fits. Distances are in the painting's pixels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Residual {
    /// As it was given.
    pub point: ControlPoint,
    /// Where the other points would put it.
    pub expected: [f64; 2],
    /// How far it lies from its ground under the camera alone.
    pub unbent: f64,
    /// The same once the terrain is bent.
    pub bent: f64,
    /// Whether the others contradict it, so that it is not used.
    pub is_outlier: bool,
}

impl Residual {
    /// How far it lies from where the other points would put it.
    pub fn left_out(&self) -> f64 {
        DVec2::from(self.expected).distance(self.point.pixel.into())
    }
}

/// A terrain as a painting shows it. The grids span the painting, and are NaN off the terrain.
#[non_exhaustive]
pub struct Registration {
    /// Metres.
    pub altitude: Array2<f32>,
    /// Metres along the direction of view, from the middle of the control points.
    pub depth: Array2<f32>,
    /// The near edges of what hides other ground.
    pub silhouettes: Array2<bool>,
    /// The direction of view, in degrees clockwise from north.
    pub azimuth: f64,
    /// One for each point, in their order.
    pub residuals: Vec<Residual>,
    /// How many spots of the painting's relief were found in the terrain, and used as further points.
    pub matches: usize,
    /// The depth of the farthest point or spot. The painter may have left out what lies behind it.
    pub(crate) farthest_depth: f32,
}

/// How far a terrain is fitted to a painting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fitting {
    /// Only a camera is fitted to the control points.
    Camera,
    /// The terrain is also bent to them, as smoothly as it can be.
    Points,
    /// Between the points it is also bent to the painting's light and shade, if that can be matched.
    #[default]
    Relief,
}

impl Registration {
    /// Fits `terrain` to a painting of it.
    pub fn new(
        terrain: &Terrain,
        painting: &Painting,
        points: &[ControlPoint],
        fitting: Fitting,
    ) -> Result<Self, Error> {
        let (shape, size) =
            (painting.shape(MAX_PIXELS)?, [painting.picture.ncols(), painting.picture.nrows()]);
        let (ties, width) = (ties(terrain, points, size)?, size[0] as f64);
        let (mut bent, mut used) = outliers::sift(&ties);
        let wild = ties.iter().zip(outliers::expected(&bent, &ties, &used));
        let wild = wild.filter(|(tie, expected)| tie.pixel.distance(*expected) > HOPELESS).count();
        if 2 * wild >= points.len() || !bent.is_upright() {
            return Err(Error::input(
                "no view of the DEM fits the control points",
                "check that they are of this region, that x comes from the map's easting or longitude, and that rows count down from the painting's upper edge",
            ));
        }
        let mut matches = 0;
        if fitting == Fitting::Relief
            && let Some(refined) = matching::refine(terrain, painting, &bent, &ties, &used)
        {
            (bent, used, matches) = refined;
        }
        let unbent = Fit::new(&outliers::chosen(&ties, &used), false);
        let expected = outliers::expected(&bent, &ties, &used);
        let residual = |(k, point): (usize, &ControlPoint)| {
            let [unbent, bent] =
                [&unbent, &bent].map(|fit| fit.project(&ties[k]).distance(ties[k].pixel) * width);
            let expected = (expected[k] * width + centre(size)).into();
            Residual { point: point.clone(), expected, unbent, bent, is_outlier: !used[k] }
        };
        let residuals = points.iter().enumerate().map(residual).collect();
        let fit = if fitting == Fitting::Camera { &unbent } else { &bent };
        let hits = render::render(terrain, fit, shape);
        let (altitude, depth) = (hits.map(|hit| hit.height), hits.map(|hit| hit.depth));
        let silhouettes = render::silhouettes(&depth, fit);
        Ok(Self {
            altitude,
            depth,
            silhouettes,
            azimuth: fit.azimuth(),
            residuals,
            matches,
            farthest_depth: fit.depths()[1] as f32,
        })
    }
}

fn centre(size: [usize; 2]) -> DVec2 {
    DVec2::from(size.map(|side| side as f64)) / 2.0
}

fn ties(terrain: &Terrain, points: &[ControlPoint], size: [usize; 2]) -> Result<Vec<Tie>, Error> {
    let [least, most] = POINTS;
    if !(least..=most).contains(&points.len()) {
        let remedy = format!(
            "give from {least} to {most}: about 20, on summits and in valleys all over the painting"
        );
        return Err(Error::input(format!("there are {} control points", points.len()), remedy));
    }
    let tie = |point: &ControlPoint| {
        let ground = locate(terrain, &format!("point `{}` at", point.name), point.ground)?;
        let pixel = DVec2::from(point.pixel) - centre(size);
        if !pixel.abs().cmple(centre(size) + 1.0).all() {
            let [width, height] = size;
            return Err(Error::input(
                format!(
                    "the point `{}` at {:?} lies outside the painting's {width}×{height} pixels",
                    point.name, point.pixel
                ),
                "count columns from its left edge and rows from its upper edge",
            ));
        }
        Ok(Tie {
            ground: ground.as_dvec2(),
            height: terrain.height_at(ground).into(),
            pixel: pixel / size[0] as f64,
            slack: 0.0,
        })
    };
    let ties: Vec<_> = points.iter().map(tie).collect::<Result<_, _>>()?;
    // The spread across the points' longest axis, from their covariance.
    let mean = ties.iter().map(|tie| tie.ground).sum::<DVec2>() / ties.len() as f64;
    let steps = || ties.iter().map(|tie| tie.ground - mean);
    let (all, oriented) = (
        steps().map(DVec2::length_squared).sum::<f64>(),
        steps().map(|step| step.rotate(step)).sum::<DVec2>(),
    );
    if oriented.length() >= 0.995 * all {
        return Err(Error::input(
            "the control points lie on one line",
            "add some in the foreground, at the back and at both sides",
        ));
    }
    Ok(ties)
}
