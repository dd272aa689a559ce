//! The solid, as the faces that bound it.

use crate::face::Face;
use crate::triangle::{Triangle, volume};
use crate::validation::{Flaw, check_solid};

/// A polyhedron in boundary representation.
#[derive(Clone, Debug, Default)]
pub struct Solid {
    /// The faces that bound the solid, with their normals pointing out.
    pub faces: Vec<Face>,
}

impl Solid {
    /// Triangulates every face, without adding corners.
    pub fn triangles(&self) -> Vec<Triangle> {
        self.faces.iter().flat_map(Face::triangles).collect()
    }

    /// Returns the volume that the faces enclose.
    pub fn volume(&self) -> f64 {
        volume(&self.triangles())
    }

    /// Checks that the faces form a closed surface that faces out and does not cut itself.
    pub fn validate(&self) -> Result<(), Flaw> {
        check_solid(&self.triangles())
    }
}
