//! The distances between all pairs of some branches.

use std::f64::consts::TAU;

use super::metric::ROTATIONS;

/// The distance and the best rotation of every pair of some branches.
pub struct DistanceTable {
    /// The number of branches.
    pub count: usize,
    /// The entry of a pair at or beyond `d_max`, the distance from which two branches never share a
    /// cluster.
    pub far_entry: u32,
    /// The upper triangle, row by row. An entry is a pair's distance times [`ROTATIONS`], plus the
    /// number of its best rotation.
    pub entries: Vec<u32>,
}

impl DistanceTable {
    fn entry(&self, a: usize, b: usize) -> u32 {
        let (row, column) = (a.min(b), a.max(b));
        if a == b { 0 } else { self.entries[row_start(self.count, row) + column - row - 1] }
    }

    /// Returns the distance between two branches, where `ONE` is 1. It is capped at `d_max`.
    pub fn distance(&self, a: usize, b: usize) -> u32 {
        self.entry(a, b) / ROTATIONS as u32
    }

    /// Returns the angle about the axis, in radians, that best lays branch `b` on branch `a`.
    pub fn twist(&self, a: usize, b: usize) -> f64 {
        let angle = f64::from(self.entry(a, b) % ROTATIONS as u32) * TAU / ROTATIONS as f64;
        if a <= b { angle } else { -angle }
    }
}

/// Returns the index of a row's first entry in the upper triangle for `count` branches.
pub fn row_start(count: usize, row: usize) -> usize {
    row * (2 * count - row - 1) / 2
}
