//! Indexed triangles.

use glam::{DVec3, Vec2, Vec3};
use serde::{Deserialize, Serialize};

/// The size of one vertex on the GPU: a position, a normal and a UV in 32-bit floats.
const VERTEX_BYTES: usize = 32;

/// Triangles that share vertices, anticlockwise when seen from the front.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Geometry {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) normals: Vec<Vec3>,
    pub(crate) uvs: Vec<Vec2>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// For each vertex, the index of the object that it came from. This is empty unless objects
    /// were batched into the geometry.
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

    /// Returns the corners of each triangle.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|corners| corners.map(|corner| self.positions[corner as usize]))
    }

    /// Returns whether the geometry has no triangle.
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// Returns the total area of the triangles, in square metres.
    pub fn area(&self) -> f64 {
        self.triangles().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    }

    /// Returns the GPU memory that the vertices and indices take, with 32-bit floats.
    pub fn gpu_bytes(&self) -> usize {
        VERTEX_BYTES * self.positions.len() + 3 * self.index_bytes() * self.triangles.len()
    }

    /// Returns the size of one index, 2 or 4 bytes. A 16-bit index cannot be 65,535, which GPUs
    /// reserve for restarting strips.
    pub(crate) fn index_bytes(&self) -> usize {
        if self.positions.len() <= usize::from(u16::MAX) { 2 } else { 4 }
    }
}
