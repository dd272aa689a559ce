//! The closed shell of a building, in millimetres.

use glam::{DVec3, IVec3};
use serde::{Deserialize, Serialize};
use terrane_city::Class;
use terrane_shape::geometry::{self, edges};

/// What a face is. `wall` is the index of the face that it is cut into.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Surface {
    Ground,
    Roof,
    Wall,
    /// A side of an opening.
    Reveal {
        wall: usize,
    },
    /// The glass or the leaf. Its corners start at the lower left.
    Opening {
        wall: usize,
        class: Class,
        inferred: bool,
    },
}

/// A flat polygon: a ring that is anticlockwise from outside, and its holes.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Face {
    pub surface: Surface,
    pub rings: Vec<Vec<IVec3>>,
}

/// Its first faces are the walls on its lot's sides, in their order. Each of those starts with
/// its foot, from left to right.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Solid {
    pub faces: Vec<Face>,
}

pub fn millimetres(metres: f64) -> i32 {
    (metres * 1e3).round() as i32
}

pub fn metres(at: IVec3) -> DVec3 {
    at.as_dvec3() / 1e3
}

impl Face {
    pub fn in_metres(&self) -> geometry::Face {
        let ring = &self.rings[0];
        let spokes = edges(ring).map(|ends| ends.map(|at| (at - ring[0]).as_dvec3()));
        let twice: DVec3 = spokes.map(|[a, b]| a.cross(b)).sum();
        // Rounding must not tilt a wall, or its upright edges would not be seen as straight.
        let normal = if self.surface == Surface::Wall { twice.with_z(0.0) } else { twice };
        let ring = |ring: &Vec<IVec3>| ring.iter().copied().map(metres).collect();
        geometry::Face {
            rings: self.rings.iter().map(ring).collect(),
            normal: normal.normalize_or_zero(),
        }
    }
}

impl Solid {
    pub fn triangles(&self) -> Vec<[DVec3; 3]> {
        self.faces.iter().flat_map(|face| face.in_metres().triangles()).collect()
    }

    pub fn is_sound(&self) -> bool {
        terrane_shape::check_solid(&self.triangles()).is_ok()
    }

    pub fn corners(&self) -> impl Iterator<Item = IVec3> {
        self.faces.iter().flat_map(|face| &face.rings[0]).copied()
    }
}
