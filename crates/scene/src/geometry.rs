//! Indexed triangles.

use glam::{DVec3, Vec2, Vec3};
use serde::{Deserialize, Serialize};

/// Triangles that share vertices, anticlockwise when seen from the front.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Geometry {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) normals: Vec<Vec3>,
    pub(crate) uvs: Vec<Vec2>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// If objects were batched into it: the index of each vertex's.
    pub(crate) features: Vec<u32>,
}

impl Geometry {
    /// Adds a vertex and returns its index. `normal` has unit length; `uv` is (0, 0) at the
    /// texture's upper left.
    pub fn vertex(&mut self, position: DVec3, normal: Vec3, uv: Vec2) -> u32 {
        self.positions.push(position);
        self.normals.push(normal);
        self.uvs.push(uv);
        self.positions.len() as u32 - 1
    }

    /// Adds a triangle of vertices that were added before.
    pub fn triangle(&mut self, corners: [u32; 3]) {
        assert!(corners.iter().all(|&corner| (corner as usize) < self.positions.len()));
        self.triangles.push(corners);
    }

    /// The corners of each triangle.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|corners| corners.map(|corner| self.positions[corner as usize]))
    }

    /// Whether it has no triangle.
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// In square metres.
    pub fn area(&self) -> f64 {
        self.triangles().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    }

    /// The GPU memory that it takes with 32-bit floats.
    pub fn gpu_bytes(&self) -> usize {
        32 * self.positions.len() + 3 * self.index_bytes() * self.triangles.len()
    }

    /// The index 65,535 is reserved, to restart strips.
    pub(crate) fn index_bytes(&self) -> usize {
        if self.positions.len() <= usize::from(u16::MAX) { 2 } else { 4 }
    }
}
