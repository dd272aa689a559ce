//! The fixed-point units of the distance between branches, and the options in those units.

use super::options::Options;

/// The number of rotations about a branch's axis that are tried. A SIMD vector has as many 16-bit
/// lanes.
pub const ROTATIONS: usize = 16;
/// The fixed-point value of the distance 1, which is the greatest between two branches.
pub const ONE: u32 = 1 << 14;
/// The number of joints that a stick is resampled to, by its depth in the branch.
pub const JOINTS: [usize; 3] = [6, 3, 2];
/// The most children that a resampled joint keeps. They are the largest of the sticks that start
/// near it.
pub const MAX_CHILDREN: usize = 2;
/// A joint's position is quantised to this many steps in the size of its branch.
pub const STEPS_PER_LENGTH: f64 = 100.0;
/// The least value of the option `delta`, the distance within which two joints match, as a share of
/// their branches' size.
const MIN_DELTA: f64 = 0.05;

/// The parameters of the distance between branches, as the integers that the kernels work with.
pub struct Metric {
    /// The share of the distance between two branches that comes from how they fill space, from 0
    /// to [`ONE`]. The rest comes from matching their joints.
    pub spatial_weight: u32,
    /// The distance from which branches are never clustered together, where [`ONE`] is 1.
    pub d_max: u32,
    /// Two joints match below this squared distance, whose unit of length is a hundredth of a
    /// branch's size.
    pub delta_squared: u32,
    /// The share of two matched joints' weight, in 65,536ths, that each unit of their squared
    /// distance costs. About all of it is lost at `delta_squared`.
    pub falloff: u32,
    /// The weight of a joint on a branch's main stick, on its children and on theirs. The weights
    /// are scaled so that the sum for the fullest possible branch fits 16 bits.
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

    /// Returns the entry that a `DistanceTable` has for two branches at `d_max` or beyond. The
    /// entries of nearer pairs are less.
    pub fn far_entry(&self) -> u32 {
        self.d_max * ROTATIONS as u32
    }
}
