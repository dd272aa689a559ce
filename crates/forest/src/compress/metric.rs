//! The fixed-point units of the distance between branches, and the options in those units.

use super::options::Options;

/// The number of rotations about a branch's axis that are tried. A SIMD vector has as many 16-bit
/// lanes.
pub const ROTATIONS: usize = 16;
/// The distance 1 in fixed point.
pub const ONE: u32 = 1 << 14;
/// The number of joints that a stick is resampled to, by its depth in the branch.
pub const JOINTS: [usize; 3] = [6, 3, 2];
/// The most children that a resampled joint keeps. They are the largest of the sticks that start
/// near it.
pub const MAX_CHILDREN: usize = 2;
/// The number of steps of a joint's position in one normalised length.
pub const STEPS_PER_LENGTH: f64 = 100.0;
/// The least δ, in normalised lengths.
const MIN_DELTA: f64 = 0.05;

/// The parameters of the distance, as the integers that the kernels work with.
pub struct Metric {
    /// The share of the distance that comes from the density fields, where [`ONE`] is all.
    pub spatial_weight: u32,
    /// The distance from which branches are never clustered together, where [`ONE`] is 1.
    pub d_max: u32,
    /// The squared distance, in steps, below which two joints match.
    pub delta_squared: u32,
    /// The share of a match's weight, in 65,536ths, that each unit of squared distance costs.
    pub falloff: u32,
    /// The weight of a joint at each depth, scaled so that the fullest branch's sum fits 16 bits.
    pub level_weights: [f64; 3],
}

impl Metric {
    pub fn new(options: &Options) -> Self {
        let delta_squared = (options.delta.clamp(MIN_DELTA, 1.0) * STEPS_PER_LENGTH).powi(2) as u32;
        let weights = options.level_weights.map(|weight| weight.max(0.0));
        let fullest = JOINTS.iter().zip(weights).rev().fold(0.0, |below, (&joints, weight)| {
            joints as f64 * (weight + MAX_CHILDREN as f64 * below)
        });
        let fixed_point = |value: f64| (value.clamp(0.0, 1.0) * f64::from(ONE)).round() as u32;
        Self {
            spatial_weight: fixed_point(options.spatial_weight),
            d_max: fixed_point(options.d_max),
            delta_squared,
            falloff: 65535 / delta_squared,
            level_weights: weights.map(|weight| weight * 65535.0 / fullest.max(f64::MIN_POSITIVE)),
        }
    }

    /// Returns the table entry of a pair at `d_max` or beyond. The entries of nearer pairs are
    /// less.
    pub fn far_entry(&self) -> u32 {
        self.d_max * ROTATIONS as u32
    }
}
