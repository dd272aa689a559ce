//! The corners of a wavefront, and the roof planes along which its edges move.

use glam::{DVec2, DVec3};

/// Two edges count as parallel if their unit normals are closer together than this.
const PARALLEL_TOLERANCE: f64 = 1e-10;

/// The slope that an edge of the wavefront sweeps as it rises. It may be vertical.
#[derive(Clone, Copy)]
pub struct Slope {
    /// The edge's horizontal unit normal, which points into the polygon.
    pub inwards: DVec2,
    /// How far the edge moves inwards for each metre that it rises.
    pub run: f64,
}

impl Slope {
    /// Returns the unit normal that points out of the roof.
    pub fn normal(self) -> DVec3 {
        (-self.inwards).extend(self.run).normalize()
    }

    /// Returns how far the corner between two slopes' edges moves for each metre of rise.
    pub fn corner_velocity(self, other: Self) -> DVec2 {
        // Working with the sum and the difference stays exact for nearly straight corners.
        let (sum, difference) = (self.inwards + other.inwards, self.inwards - other.inwards);
        let ahead = sum * (self.run + other.run) / sum.length_squared();
        if self.run == other.run {
            return ahead;
        }
        ahead + difference * (self.run - other.run) / difference.length_squared()
    }

    /// Returns whether the edge of `other` is parallel to this one's and moves faster.
    pub fn is_overtaken_by(self, other: Self) -> bool {
        self.run < other.run && self.inwards.distance(other.inwards) < PARALLEL_TOLERANCE
    }
}

/// A corner of the wavefront. Its index also stands for the edge that leaves it.
#[derive(Clone, Copy)]
pub struct Corner {
    pub at: DVec2,
    /// How far the corner moves for each metre of rise.
    pub velocity: DVec2,
    /// The index of the face, and of the slope, that the corner's edge sweeps.
    pub face: usize,
    /// The index of the next corner, at which the edge that leaves this one ends.
    pub next: usize,
    /// The node of the skeleton at which the corner started.
    pub node: usize,
}
