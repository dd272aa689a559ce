//! The ground on which a derivation starts.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat3, DVec2};
use terrane_compute::random::hash;

use crate::face::Face;
use crate::plan::{self, Ring, edges};
use crate::scope::Scope;
use crate::{Error, limits};

/// The corners that are read of one footprint, before repair.
const MOST_CORNERS: usize = 10_000;
/// A repair that changes the area by a greater share is worth a warning.
const NOTABLE: f64 = 0.005;

/// A narrower footprint is taken for a house in a row, whose front is a narrow end.
const ROW_HOUSE: f64 = 8.0;

/// Sound polygons, and the values that go with them.
#[derive(Clone, Debug)]
pub struct Footprint {
    origin: DVec2,
    parts: Vec<Vec<Ring>>,
    repaired: bool,
    pub(crate) attributes: Vec<(String, f64)>,
}

impl Footprint {
    /// From polygons in metres, each an outer ring and its holes, running either way. Rings that
    /// cross or touch are parted, and corners that bend an edge by under 2 mm are dropped.
    /// `attributes` stand in for the parameters of their names.
    pub fn new(
        polygons: &[Vec<Vec<[f64; 2]>>],
        attributes: &[(String, f64)],
    ) -> Result<Self, Error> {
        let refuse =
            |cause: &str| Error::new(cause, "correct or simplify the footprint, and check its CRS");
        let corners: Vec<_> =
            polygons.iter().flatten().flatten().map(|&at| DVec2::from(at)).collect();
        let origin = corners.iter().copied().reduce(DVec2::min).unwrap_or_default().floor();
        if corners.len() > MOST_CORNERS {
            return Err(refuse(&format!("it has over {MOST_CORNERS} points")));
        }
        if !corners.iter().all(|at| at.distance(origin) < limits::REACH) {
            return Err(refuse(&format!(
                "it is over {} m wide, or a corner is no number",
                limits::REACH
            )));
        }
        let (mut rings, mut stated) = (Vec::new(), 0.0);
        for polygon in polygons {
            let shift =
                |ring: &Vec<[f64; 2]>| ring.iter().map(|&at| DVec2::from(at) - origin).collect();
            let polygon: Vec<Ring> = polygon.iter().map(shift).collect();
            let areas = polygon.iter().map(|ring| plan::area(ring).abs());
            stated += areas.reduce(|outer, hole| outer - hole).unwrap_or_default();
            rings.extend(plan::enclosed(&polygon));
        }
        let parts = plan::repair(&rings).map_err(|cause| refuse(&cause))?;
        if parts.is_empty() {
            return Err(refuse("it has no area"));
        }
        let area: f64 = parts.iter().flatten().map(|ring| plan::area(ring)).sum();
        let repaired = (area - stated).abs() > NOTABLE * area;
        Ok(Self { origin, parts, repaired, attributes: attributes.to_vec() })
    }

    /// What the points of its building are measured from, in whole metres.
    pub fn origin(&self) -> DVec2 {
        self.origin
    }

    /// Each an anticlockwise ring and its clockwise holes, from the [origin](Self::origin).
    pub fn polygons(&self) -> &[Vec<Vec<DVec2>>] {
        &self.parts
    }

    /// Whether rings crossed or overlapped, so that repair changed its area.
    pub fn was_repaired(&self) -> bool {
        self.repaired
    }

    /// Each polygon as a face, with its scope and a number that stands for its corners.
    /// The scope is square to the longest edge, with its front as near south as may be.
    pub(crate) fn lots(&self) -> impl Iterator<Item = (Face, Scope, u32)> {
        self.parts.iter().map(|rings| {
            let face = Face::level(rings, 0.0);
            let ways = edges(&rings[0]).map(|[a, b]| b - a);
            let longest = ways.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or(DVec2::X);
            let turned = |angle: f64, step: f64| {
                let least = angle - (angle / step).round() * step;
                Scope::around(DMat3::from_rotation_z(least), face.corners())
            };
            let mut scope = turned(longest.to_angle(), FRAC_PI_2);
            if scope.size.y < scope.size.x.min(ROW_HOUSE) {
                scope = turned(scope.axes.y_axis.truncate().to_angle(), PI);
            }
            let millimetres =
                rings.iter().flatten().map(|at| ((at + self.origin) * 1e3).round().as_i64vec2());
            let identity = millimetres
                .fold(0_u32, |sum, at| sum.wrapping_add(hash(hash(1, at.x as u32), at.y as u32)));
            (face, scope, identity)
        })
    }
}
