//! The ground plan on which a derivation starts.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat3, DVec2};
use serde::{Deserialize, Serialize};
use terrane_base::random::hash;
use terrane_geometry::{Face, RepairError, Ring, edges, enclosed, repair, signed_area};

use crate::error::Error;
use crate::limits::{MAX_CORNERS, MAX_REACH_M};
use crate::scope::Scope;

/// The most points that one footprint may have before repair.
const MAX_POINTS: usize = 10_000;
/// A repair is reported if it changes the area by more than this share.
const NOTABLE_REPAIR_SHARE: f64 = 0.005;
/// A footprint that is narrower than this is taken for a terraced house, whose front is a narrow
/// end.
const ROW_HOUSE_WIDTH_M: f64 = 8.0;
const MILLIMETRES_PER_M: f64 = 1e3;

/// The reason why polygons cannot be used as a footprint. Its text follows the footprint's name.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize, thiserror::Error)]
#[non_exhaustive]
pub enum FootprintFlaw {
    /// The polygons have too many points to be repaired.
    #[error("it has over {MAX_POINTS} points")]
    TooManyPoints,
    /// A corner is very far from the others, or is not a finite number.
    #[error("it is over {MAX_REACH_M} m wide, or a corner is no number")]
    OutOfRange,
    /// The rings could not be turned into simple polygons.
    #[error(transparent)]
    Unrepairable(#[from] RepairError),
    /// The rings enclose nothing.
    #[error("it has no area")]
    NoArea,
}

/// A building's ground plan as simple polygons, with the attributes that set its parameters.
#[derive(Clone, Debug)]
pub struct Footprint {
    origin: DVec2,
    polygons: Vec<Vec<Ring>>,
    repaired: bool,
    pub(crate) attributes: Vec<(String, f64)>,
}

/// One polygon of a footprint, as the first shape of a derivation.
pub(crate) struct Lot {
    pub face: Face,
    pub scope: Scope,
    /// A hash of the corners in map coordinates, which does not depend on their order. It gives
    /// each lot its own random choices.
    pub hash: u32,
}

impl Footprint {
    /// Makes a footprint from polygons in metres. Each polygon is an outer ring followed by its
    /// holes, and the rings may run either way. Rings that cross or touch are separated, and
    /// corners that bend an edge by under 2 mm are dropped. Each of `attributes` sets the
    /// grammar's parameter of the same name.
    pub fn new(
        polygons: &[Vec<Vec<[f64; 2]>>],
        attributes: &[(String, f64)],
    ) -> Result<Self, Error> {
        let footprint = Self::from_polygons(polygons).map_err(|flaw| {
            Error::new(flaw.to_string(), "correct or simplify the footprint, and check its CRS")
        })?;
        Ok(Self { attributes: attributes.to_vec(), ..footprint })
    }

    /// Makes a footprint as [`new`](Self::new) does, but without attributes, and returns a failure
    /// as a value that a program can match on.
    pub fn from_polygons(polygons: &[Vec<Vec<[f64; 2]>>]) -> Result<Self, FootprintFlaw> {
        let corners: Vec<_> =
            polygons.iter().flatten().flatten().map(|&at| DVec2::from(at)).collect();
        let origin = corners.iter().copied().reduce(DVec2::min).unwrap_or_default().floor();
        if corners.len() > MAX_POINTS {
            return Err(FootprintFlaw::TooManyPoints);
        }
        if !corners.iter().all(|at| at.distance(origin) < MAX_REACH_M) {
            return Err(FootprintFlaw::OutOfRange);
        }
        let (mut rings, mut given_area) = (Vec::new(), 0.0);
        for polygon in polygons {
            let shift =
                |ring: &Vec<[f64; 2]>| ring.iter().map(|&at| DVec2::from(at) - origin).collect();
            let polygon: Vec<Ring> = polygon.iter().map(shift).collect();
            let areas = polygon.iter().map(|ring| signed_area(ring).abs());
            given_area += areas.reduce(|outer, hole| outer - hole).unwrap_or_default();
            rings.extend(enclosed(&polygon));
        }
        let polygons: Vec<_> =
            repair(&rings, MAX_CORNERS)?.into_iter().map(|polygon| polygon.rings).collect();
        if polygons.is_empty() {
            return Err(FootprintFlaw::NoArea);
        }
        let area: f64 = polygons.iter().flatten().map(|ring| signed_area(ring)).sum();
        let repaired = (area - given_area).abs() > NOTABLE_REPAIR_SHARE * area;
        Ok(Self { origin, polygons, repaired, attributes: Vec::new() })
    }

    /// Returns the map position, in whole metres, from which the footprint's polygons and its
    /// building's points are measured.
    pub fn origin(&self) -> DVec2 {
        self.origin
    }

    /// Returns the repaired polygons, measured from the [origin](Self::origin). Each is an
    /// anticlockwise ring followed by its clockwise holes.
    pub fn polygons(&self) -> &[Vec<Vec<DVec2>>] {
        &self.polygons
    }

    /// Returns whether rings crossed or overlapped, so that repairing them changed the area by more
    /// than 0.5%.
    pub fn was_repaired(&self) -> bool {
        self.repaired
    }

    /// Returns a lot for each polygon. Its scope is aligned with the polygon's longest edge, and
    /// has its front as near to south as that allows, except that a narrow lot has its front at one
    /// of its ends, as a terraced house does.
    pub(crate) fn lots(&self) -> impl Iterator<Item = Lot> {
        self.polygons.iter().map(|rings| {
            let face = Face::level(rings, 0.0);
            let sides = edges(&rings[0]).map(|[a, b]| b - a);
            let longest = sides.max_by(|a, b| a.length().total_cmp(&b.length()));
            let turned = |angle: f64, step: f64| {
                let least = angle - (angle / step).round() * step;
                Scope::around(DMat3::from_rotation_z(least), face.corners())
            };
            let mut scope = turned(longest.unwrap_or(DVec2::X).to_angle(), FRAC_PI_2);
            if scope.size.y < scope.size.x.min(ROW_HOUSE_WIDTH_M) {
                scope = turned(scope.axes.y_axis.truncate().to_angle(), PI);
            }
            let corner_hashes = rings.iter().flatten().map(|at| {
                let at = ((at + self.origin) * MILLIMETRES_PER_M).round().as_i64vec2();
                hash(hash(1, at.x as u32), at.y as u32)
            });
            Lot { face, scope, hash: corner_hashes.fold(0, u32::wrapping_add) }
        })
    }
}
