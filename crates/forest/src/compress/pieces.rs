//! Cuts plants into the pieces that are instanced.

use std::ops::Range;

use super::frame::Frame;
use crate::sticks::{Skeleton, Stick};

/// Leaves hide a branch's form, so a plant counts as larger by this many of its leaves.
const LEAF_COVER: f64 = 40.0;

/// A whole branch, or a limb: the main stick of a branch that was split.
pub struct Piece<'a> {
    pub plant: usize,
    pub skeleton: &'a Skeleton,
    pub range: Range<usize>,
    pub frame: Frame,
    /// Over the reach at which branches of its plant are split.
    pub size: f64,
}

/// Pieces of different sorts never stand for each other.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub struct Sort {
    limb: bool,
    leafy: bool,
    /// When normalised, the octave of its mean leaf's area, or else of its mean girth. Without
    /// it a stub scaled up to a twig becomes a club, or bears a giant leaf.
    gauge: i32,
}

impl Piece<'_> {
    pub fn sticks(&self) -> &[Stick] {
        &self.skeleton.sticks[self.range.clone()]
    }

    pub fn sort(&self) -> Sort {
        let (sticks, [bark, foliage]) = (self.sticks(), self.areas());
        let leaves: usize = sticks.iter().map(|stick| stick.leaves.len()).sum();
        let limb = sticks[0].end > self.range.end;
        let gauge = match leaves > 0 && !limb {
            true => foliage / leaves as f64 / self.frame.scale.powi(2),
            false => bark / sticks.iter().map(Stick::length).sum::<f64>() / self.frame.scale,
        };
        Sort { limb, leafy: leaves > 0, gauge: gauge.log2().floor() as i32 }
    }

    /// The areas of its bark and of its leaves.
    pub fn areas(&self) -> [f64; 2] {
        self.sticks().iter().map(Stick::areas).fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
    }
}

/// All but the trunk, parents first.
pub fn split(plant: usize, skeleton: &Skeleton, piece_size: f64) -> Vec<Piece<'_>> {
    let leaves = || skeleton.sticks.iter().flat_map(|stick| &stick.leaves);
    let leaf_size = leaves().map(|card| card.size).sum::<f64>() / leaves().count().max(1) as f64;
    let reach = piece_size * (skeleton.size + LEAF_COVER * leaf_size);
    let (mut pieces, mut first) = (Vec::new(), 1);
    while let Some(stick) = skeleton.sticks.get(first) {
        let mut rings = skeleton.sticks[first..stick.end].iter().flat_map(|stick| &stick.rings);
        let large = rings.any(|ring| ring.position.distance(stick.base()) > reach);
        let range = first..if large { first + 1 } else { stick.end };
        let frame = Frame::of(&skeleton.sticks[range.clone()]);
        first = range.end;
        pieces.push(Piece { plant, skeleton, range, frame, size: frame.scale / reach });
    }
    pieces
}
