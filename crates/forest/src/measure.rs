//! The dimensions by which a tree is checked, and compared with others.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DVec2, DVec3, DVec4, Vec3};
use serde::{Deserialize, Serialize};

use crate::skeleton::Skeleton;
use crate::sticks::hull;

/// A tree's height, width and reach are each at least this share of its largest dimension. A bare
/// pole, or a plant that lies flat, therefore still takes up room.
const MIN_DIMENSION_SHARE: f64 = 0.02;
/// A tree's largest dimension is taken to be at least this.
const MIN_SIZE_M: f64 = 1e-3;

/// The dimensions of a tree with its leaves, and the number of its branches.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Measure {
    /// The height above the foot of the trunk, in metres.
    pub height: f64,
    /// The mean of the crown's widths in four directions, in metres.
    pub width: f64,
    /// The number of branches that grow from the trunk.
    pub branches: usize,
    /// The number of branches of all orders, and the trunk.
    pub sticks: usize,
    /// The greatest horizontal distance from the foot, in metres.
    pub(crate) reach: f64,
    /// How far the tree hangs below its foot, in metres.
    pub(crate) depth: f64,
}

impl Measure {
    pub(crate) fn of(skeleton: &Skeleton) -> Self {
        let branches = skeleton.sticks[1..].iter().filter(|stick| stick.parent == 0).count();
        Self::from_hull(hull(&skeleton.sticks).into_iter(), branches, skeleton.sticks.len())
    }

    /// Measures a tree by its outermost points, which are relative to its foot.
    pub(crate) fn from_hull(
        points: impl Iterator<Item = DVec3>,
        branches: usize,
        sticks: usize,
    ) -> Self {
        let (mut low, mut high) = (DVec4::ZERO, DVec4::ZERO);
        let (mut up_and_down, mut reach_squared) = (DVec2::ZERO, 0.0_f64);
        for DVec3 { x, y, z } in points {
            let across = DVec4::new(x, y, (x + y) * FRAC_1_SQRT_2, (x - y) * FRAC_1_SQRT_2);
            (low, high) = (low.min(across), high.max(across));
            up_and_down = up_and_down.max(DVec2::new(z, -z));
            reach_squared = reach_squared.max(x * x + y * y);
        }
        let width = (high - low).element_sum() / 4.0;
        let [height, depth] = up_and_down.to_array();
        let least = MIN_DIMENSION_SHARE * width.max(height).max(depth).max(MIN_SIZE_M);
        Self {
            height: height.max(least),
            width: width.max(least),
            branches,
            sticks,
            reach: reach_squared.sqrt().max(least),
            depth,
        }
    }

    pub(crate) fn scaled(self, scale: f64) -> Self {
        let [height, width, reach, depth] =
            [self.height, self.width, self.reach, self.depth].map(|length| length * scale);
        Self { height, width, reach, depth, ..self }
    }

    /// Returns the factors that normalise a point: x and y to radii of the crown, and z to heights
    /// of the tree.
    pub(crate) fn normaliser(&self) -> Vec3 {
        DVec3::new(self.width / 2.0, self.width / 2.0, self.height).as_vec3().recip()
    }
}
