//! The distance between branches: the least, over the rotations of one about its axis, of
//! a · spatial + (1 − a) · (1 − structural). `reference.rs` spells it out. It is all in integers,
//! so every kernel gives the same words.

pub mod cpu;
#[cfg(any(test, feature = "bench"))]
pub mod reference;
pub mod vulkan;

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use terrane_compute::{Device, Error};

use super::Options;
use super::signature::{CHILDREN, JOINTS, Joint, Signature, UNIT};

/// As many as a vector has 16-bit lanes.
pub const ROTATIONS: usize = 16;
/// The distance 1.
pub const ONE: u32 = 1 << 14;
/// The 256ths of a match that a step of thickness costs.
const THICKNESS_COST: u32 = 12;

/// sin²(angle / 2) in 65,536ths, for each 256th of a turn.
static HAVERSINE: LazyLock<[u16; 256]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        let half = step.min(256 - step) as f64 * PI / 256.0;
        (half.sin().powi(2) * 65535.0).round() as u16
    })
});

/// The options in the kernels' units.
pub struct Metric {
    /// Of [`ONE`].
    pub spatial_weight: u32,
    pub limit: u32,
    /// δ².
    pub reach: u32,
    /// The 65,536ths of a match that a unit of squared distance costs.
    pub falloff: u32,
    /// Scaled so that the fullest branch's sum fits 16 bits.
    pub level_weights: [f64; 3],
}

impl Metric {
    pub fn new(options: &Options) -> Self {
        let reach = (options.delta.clamp(0.05, 1.0) * UNIT).powi(2) as u32;
        let weights = options.level_weights.map(|weight| weight.max(0.0));
        let fullest = JOINTS.iter().zip(weights).rev().fold(0.0, |below, (&joints, weight)| {
            joints as f64 * (weight + CHILDREN as f64 * below)
        });
        let share = |value: f64| (value.clamp(0.0, 1.0) * f64::from(ONE)).round() as u32;
        Self {
            spatial_weight: share(options.spatial_weight),
            limit: share(options.d_max),
            reach,
            falloff: 65535 / reach,
            level_weights: weights.map(|weight| weight * 65535.0 / fullest.max(f64::MIN_POSITIVE)),
        }
    }

    /// The word of a pair at `d_max` or beyond. Other words are less: their distance times
    /// [`ROTATIONS`], plus their best rotation.
    pub fn far(&self) -> u32 {
        self.limit * ROTATIONS as u32
    }
}

/// Turns a pair's difference of fields and its matched weight into a distance.
struct Blend {
    spatial: u32,
    structural: u32,
    weight: u32,
}

impl Blend {
    #[inline(always)]
    fn new(a: &Signature, b: &Signature, metric: &Metric) -> Self {
        let weight = a.weights.iter().chain(&b.weights).sum::<u32>();
        Self {
            spatial: (metric.spatial_weight << 16) / (a.mass + b.mass).max(1),
            structural: ((ONE - metric.spatial_weight) << 16) / weight.max(1),
            weight,
        }
    }

    #[inline(always)]
    fn distance(&self, difference: u32, matched: u32) -> u32 {
        (difference * self.spatial + (self.weight - 2 * matched) * self.structural) >> 16
    }
}

/// What no rotation changes of two joints: the least squared distance between them, the most
/// that turning adds to it, and what they weigh as a pair.
#[inline(always)]
fn compare(a: &Joint, b: &Joint) -> [u32; 3] {
    let gap = |a: u8, b: u8| u32::from(a.abs_diff(b));
    let (weight, unlikeness) = (
        u32::from(a.weight.min(b.weight)),
        (gap(a.thickness, b.thickness) * THICKNESS_COST).min(255),
    );
    [
        gap(a.along, b.along).pow(2) + gap(a.out, b.out).pow(2),
        4 * u32::from(a.out) * u32::from(b.out),
        weight - ((weight * unlikeness) >> 8),
    ]
}

/// The words of all pairs, row by row of the upper triangle.
pub struct Table {
    pub count: usize,
    pub far: u32,
    pub words: Vec<u32>,
}

impl Table {
    fn word(&self, a: usize, b: usize) -> u32 {
        let (row, column) = (a.min(b), a.max(b));
        if a == b { 0 } else { self.words[row_start(self.count, row) + column - row - 1] }
    }

    /// Of [`ONE`], and at most `d_max`.
    pub fn distance(&self, a: usize, b: usize) -> u32 {
        self.word(a, b) / ROTATIONS as u32
    }

    /// The radians that lay `b` on `a`.
    pub fn turn(&self, a: usize, b: usize) -> f64 {
        let turn = f64::from(self.word(a, b) % ROTATIONS as u32) * TAU / ROTATIONS as f64;
        if a <= b { turn } else { -turn }
    }
}

fn row_start(count: usize, row: usize) -> usize {
    row * (2 * count - row - 1) / 2
}

pub enum Kernel<'a> {
    Cpu,
    Vulkan(&'a terrane_compute::Gpu, vulkan::Comparer<'a>),
}

impl<'a> Kernel<'a> {
    pub fn new(device: &'a Device) -> Result<Self, Error> {
        match device {
            Device::Cpu => Ok(Self::Cpu),
            Device::Vulkan(gpu) => Ok(gpu
                .attempt(|| vulkan::Comparer::new(gpu))?
                .map_or(Self::Cpu, |it| Self::Vulkan(gpu, it))),
        }
    }

    pub fn table(&self, branches: &[&Signature], metric: &Metric) -> Result<Table, Error> {
        let words = match self {
            Self::Cpu => None,
            Self::Vulkan(gpu, comparer) => gpu.attempt(|| comparer.words(branches, metric))?,
        };
        let words = words.unwrap_or_else(|| cpu::words(branches, metric));
        Ok(Table { count: branches.len(), far: metric.far(), words })
    }
}
