//! The terms of the distance that the kernels share.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::compress::metric::{Metric, ONE};
use crate::compress::signature::{PackedJoint, Signature};

/// The share of two matched joints' weight, in 256ths, that each step of difference in their
/// thickness costs. Sixteen steps double a radius.
pub const THICKNESS_COST: u32 = 12;

/// The value of sin²(angle / 2) in 65,536ths, for each 256th of a turn.
pub static HAVERSINE: LazyLock<[u16; 256]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        let half = step.min(256 - step) as f64 * PI / 256.0;
        (half.sin().powi(2) * 65535.0).round() as u16
    })
});

/// The factors that combine two branches' difference in density (the spatial term) and their
/// unmatched joints (the structural term) into one distance.
pub struct Blend {
    /// The factor on the difference of the density fields, in 65,536ths.
    spatial: u32,
    /// The factor on the weight of the unmatched joints, in 65,536ths.
    structural: u32,
    /// The weight of all joints of both branches.
    weight: u32,
}

impl Blend {
    #[inline(always)]
    pub fn new(a: &Signature, b: &Signature, metric: &Metric) -> Self {
        let weight = a.weights.iter().chain(&b.weights).sum::<u32>();
        Self {
            spatial: (metric.spatial_weight << 16) / (a.mass + b.mass).max(1),
            structural: ((ONE - metric.spatial_weight) << 16) / weight.max(1),
            weight,
        }
    }

    /// Returns the distance between two branches, where `ONE` is 1, given the sum of the absolute
    /// differences of their density fields and the weight of their matched pairs of joints.
    #[inline(always)]
    pub fn distance(&self, difference: u32, matched: u32) -> u32 {
        (difference * self.spatial + (self.weight - 2 * matched) * self.structural) >> 16
    }
}

/// The terms for matching two joints that do not depend on the rotation. At a rotation that leaves
/// the angle θ between them, their squared distance is `min_squared + swing · haversine(θ)`.
#[derive(Clone, Copy)]
pub struct JointPair {
    /// The squared distance between the joints when they are at the same angle about the axis. Its
    /// unit of length is a hundredth of a branch's size.
    pub min_squared: u32,
    /// What is added to the squared distance when the joints are on opposite sides of the axis.
    pub swing: u32,
    /// The weight of the lighter joint, less the cost of their difference in thickness.
    pub weight: u32,
}

impl JointPair {
    #[inline(always)]
    pub fn new(a: &PackedJoint, b: &PackedJoint) -> Self {
        let gap = |a: u8, b: u8| u32::from(a.abs_diff(b));
        let lighter = u32::from(a.weight.min(b.weight));
        let thickness_cost = (gap(a.thickness, b.thickness) * THICKNESS_COST).min(255);
        Self {
            min_squared: gap(a.axial, b.axial).pow(2) + gap(a.radial, b.radial).pow(2),
            swing: 4 * u32::from(a.radial) * u32::from(b.radial),
            weight: lighter - ((lighter * thickness_cost) >> 8),
        }
    }
}
