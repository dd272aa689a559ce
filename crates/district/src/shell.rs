//! The closed shell of a building: a solid in whole millimetres, whose faces say what they are.

use glam::{DVec3, IVec3};
use serde::{Deserialize, Serialize};
use terrane_facade::Class;
use terrane_geometry::{Face, Solid, edges};

use crate::millimetres::metres;

/// The meaning of a face, as in CityGML's semantic surfaces. `wall` is the index of the face that
/// an opening is cut into.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Surface {
    Ground,
    Roof,
    Wall,
    /// One of the four sides of an opening's recess.
    Reveal {
        wall: usize,
    },
    /// The glass or the door leaf at the back of a recess. Its corners start at the lower left.
    Opening {
        wall: usize,
        class: Class,
        inferred: bool,
    },
}

/// A flat polygon of a shell.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct ShellFace {
    pub surface: Surface,
    /// A ring that runs anticlockwise when seen from outside, followed by its holes. Corners are
    /// in millimetres from the model's origin.
    pub rings: Vec<Vec<IVec3>>,
}

/// The faces that enclose the part of a building on one polygon of its footprint, its lot.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Shell {
    /// The first faces are the walls on the lot's edges, in the order of those edges. The ring of
    /// each of them starts with its base, from left to right.
    pub faces: Vec<ShellFace>,
}

impl ShellFace {
    /// Returns the polygon in metres, with its normal.
    pub fn in_metres(&self) -> Face {
        let ring = &self.rings[0];
        let fan = edges(ring).map(|ends| ends.map(|at| (at - ring[0]).as_dvec3()));
        let normal: DVec3 = fan.map(|[a, b]| a.cross(b)).sum();
        // Rounding must not tilt a wall, or its vertical edges would not be seen as straight.
        let normal = if self.surface == Surface::Wall { normal.with_z(0.0) } else { normal };
        let ring = |ring: &Vec<IVec3>| ring.iter().copied().map(metres).collect();
        Face { rings: self.rings.iter().map(ring).collect(), normal: normal.normalize_or_zero() }
    }
}

impl Shell {
    /// Returns the shell's geometry in metres from the model's origin.
    pub fn to_solid(&self) -> Solid {
        Solid { faces: self.faces.iter().map(ShellFace::in_metres).collect() }
    }

    /// Returns whether the shell is closed, faces outwards and does not cut itself.
    pub fn is_valid(&self) -> bool {
        self.to_solid().validate().is_ok()
    }

    /// Returns the height of the shell's base, in metres.
    pub fn ground(&self) -> f64 {
        metres(self.faces[0].rings[0][0]).z
    }

    /// Returns the corners of the outer ring of every face.
    pub fn corners(&self) -> impl Iterator<Item = IVec3> {
        self.faces.iter().flat_map(|face| &face.rings[0]).copied()
    }
}
