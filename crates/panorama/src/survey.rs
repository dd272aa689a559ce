//! The altitude, distance and silhouettes of a painting, from the DEM of its region and a few
//! control points. Jenny and Jenny name this as their method's missing part.

mod fit;
mod process;
mod render;

use glam::DVec2;
use ndarray::Array2;

use crate::camera::locate;
use crate::{Error, Terrain};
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
pub struct Survey {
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
}

impl Survey {
    /// Fits a camera to the points of a painting of this width and height, and then, if `bend`,
    /// the smoothest deformation of the terrain that explains the rest.
    pub fn new(
        terrain: &Terrain,
        points: &[ControlPoint],
        size: [usize; 2],
        bend: bool,
    ) -> Result<Self, Error> {
        let ties = ties(terrain, points, size)?;
        let width = size[0] as f64;
        let (bent, used) = Fit::robust(&ties);
        let inliers: Vec<_> =
            ties.iter().zip(&used).filter(|pair| *pair.1).map(|pair| *pair.0).collect();
        let unbent = Fit::new(&inliers, false);
        let mut left_out = bent.left_out().into_iter();
        let residual = |((point, tie), &used): ((&ControlPoint, &Tie), &bool)| {
            let expected = if used {
                left_out.next().map_or(tie.pixel, |miss| tie.pixel - miss.0)
            } else {
                bent.project(tie)
            };
            let [unbent, bent] =
                [&unbent, &bent].map(|fit| fit.project(tie).distance(tie.pixel) * width);
            let expected = (expected * width + centre(size)).into();
            Residual { point: point.clone(), expected, unbent, bent, is_outlier: !used }
        };
        let residuals: Vec<_> = points.iter().zip(&ties).zip(&used).map(residual).collect();
        let wild =
            residuals.iter().filter(|residual| residual.left_out() > HOPELESS * width).count();
        if 2 * wild >= points.len() || !bent.is_upright() {
            return Err(Error::input(
                "no view of the DEM fits the control points",
                "check that they are of this region, that x comes from the map's easting or longitude, and that rows count down from the painting's upper edge",
            ));
        }
        let fit = if bend { &bent } else { &unbent };
        let (altitude, depth, silhouettes) = render::render(terrain, fit, size);
        Ok(Self { altitude, depth, silhouettes, azimuth: fit.azimuth(), residuals })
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
