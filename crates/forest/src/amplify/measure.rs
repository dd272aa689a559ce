//! The figures by which a tree is inspected, and compared with others.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DVec2, DVec3, DVec4, Vec3};
use serde::{Deserialize, Serialize};

use crate::sticks::{Skeleton, hull};

/// The size of a tree, leaves included.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Measure {
    /// Above its foot.
    pub height: f64,
    /// Its crown's mean width in four directions.
    pub width: f64,
    /// The branches on its trunk.
    pub branches: usize,
    /// Those of all orders, and the trunk.
    pub sticks: usize,
    /// The farthest that it reaches out from its foot, and down from it.
    pub(crate) reach: f64,
    pub(crate) depth: f64,
}

impl Measure {
    pub(crate) fn of(skeleton: &Skeleton) -> Self {
        let branches = skeleton.sticks[1..].iter().filter(|stick| stick.parent == 0).count();
        Self::around(hull(&skeleton.sticks).into_iter(), branches, skeleton.sticks.len())
    }

    /// From its outermost points.
    pub(crate) fn around(
        points: impl Iterator<Item = DVec3>,
        branches: usize,
        sticks: usize,
    ) -> Self {
        let (mut low, mut high, mut heights, mut reach) =
            (DVec4::ZERO, DVec4::ZERO, DVec2::ZERO, 0.0_f64);
        for DVec3 { x, y, z } in points {
            let across = DVec4::new(x, y, (x + y) * FRAC_1_SQRT_2, (x - y) * FRAC_1_SQRT_2);
            (low, high, heights) =
                (low.min(across), high.max(across), heights.max(DVec2::new(z, -z)));
            reach = reach.max(x * x + y * y);
        }
        // A bare pole, or a plant that lies flat, still has some room.
        let (width, height) = ((high - low).element_sum() / 4.0, heights.x);
        let least = 0.02 * width.max(height).max(heights.y).max(1e-3);
        Self {
            height: height.max(least),
            width: width.max(least),
            branches,
            sticks,
            reach: reach.sqrt().max(least),
            depth: heights.y,
        }
    }

    pub(crate) fn scaled(self, scale: f64) -> Self {
        let [height, width, reach, depth] =
            [self.height, self.width, self.reach, self.depth].map(|it| it * scale);
        Self { height, width, reach, depth, ..self }
    }

    /// It takes a point to the crown's radii across, and to the tree's heights upward.
    pub(crate) fn normaliser(&self) -> Vec3 {
        DVec3::new(self.width / 2.0, self.width / 2.0, self.height).as_vec3().recip()
    }
}
