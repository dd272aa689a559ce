//! A wall's edge against the sky and against the ground.

use serde::{Deserialize, Serialize};

/// Two polylines that each run from a facade's left end to its right, in metres from its lower left
/// corner.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Outline {
    /// The top of the wall, which may be gabled or stepped.
    pub top: Vec<[f64; 2]>,
    /// The line of the ground, which lies below all of the wall that was seen.
    pub ground: Vec<[f64; 2]>,
}

/// Interpolates a polyline at `x`. Beyond its ends, it keeps the height of the nearer end.
fn height_at(line: &[[f64; 2]], x: f64) -> f64 {
    let after = line.partition_point(|point| point[0] < x).clamp(1, line.len() - 1);
    let ([x0, y0], [x1, y1]) = (line[after - 1], line[after]);
    y0 + (y1 - y0) * ((x - x0) / (x1 - x0)).clamp(0.0, 1.0)
}

impl Outline {
    /// Returns the wall's width in metres.
    pub fn width(&self) -> f64 {
        self.top[self.top.len() - 1][0]
    }

    /// Returns the height of the top at `x` metres from the left end.
    pub fn top_at(&self, x: f64) -> f64 {
        height_at(&self.top, x)
    }

    /// Returns the height of the ground at `x` metres from the left end.
    pub fn ground_at(&self, x: f64) -> f64 {
        height_at(&self.ground, x)
    }

    /// Returns the area between the top and the level of the lower left corner, in square metres.
    pub fn area(&self) -> f64 {
        self.top.array_windows().map(|[a, b]| (b[0] - a[0]) * a[1].midpoint(b[1])).sum()
    }

    /// Returns the wall as a polygon with a level bottom, anticlockwise from the lower left corner.
    pub fn polygon(&self) -> Vec<[f64; 2]> {
        // A gable may come down to the ground.
        let top = self.top.iter().rev().copied().filter(|at| at[1] > 0.0);
        [[0.0, 0.0], [self.width(), 0.0]].into_iter().chain(top).collect()
    }
}
