//! A wall's edge against the sky, and against the ground.

use serde::{Deserialize, Serialize};

/// Lines from left to right, in metres from the facade's lower left corner.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Outline {
    /// Gabled or stepped as it may be.
    pub top: Vec<[f64; 2]>,
    /// Below all of the wall that was seen.
    pub ground: Vec<[f64; 2]>,
}

fn height(line: &[[f64; 2]], x: f64) -> f64 {
    let after = line.partition_point(|point| point[0] < x).clamp(1, line.len() - 1);
    let ([x0, y0], [x1, y1]) = (line[after - 1], line[after]);
    y0 + (y1 - y0) * ((x - x0) / (x1 - x0)).clamp(0.0, 1.0)
}

impl Outline {
    pub fn width(&self) -> f64 {
        self.top[self.top.len() - 1][0]
    }

    pub fn top_at(&self, x: f64) -> f64 {
        height(&self.top, x)
    }

    pub fn ground_at(&self, x: f64) -> f64 {
        height(&self.ground, x)
    }

    pub fn area(&self) -> f64 {
        self.top.array_windows().map(|[a, b]| (b[0] - a[0]) * a[1].midpoint(b[1])).sum()
    }

    /// Anticlockwise from the lower left corner. The bottom is level.
    pub fn polygon(&self) -> Vec<[f64; 2]> {
        // A gable may come down to the ground.
        let top = self.top.iter().rev().copied().filter(|at| at[1] > 0.0);
        [[0.0, 0.0], [self.width(), 0.0]].into_iter().chain(top).collect()
    }
}
