//! Cuts plants into the pieces that are instanced.

use std::ops::Range;

use super::frame::Frame;
use crate::skeleton::Skeleton;
use crate::sticks::{Areas, Stick};

/// When the longest branch that stays one piece is set from a plant's size, that size is raised by
/// this many times the mean size of the leaves, since leaves hide a branch's form.
const LEAF_SIZES_ADDED: f64 = 40.0;

/// The unit of instancing. It is either a whole branch, or a limb: the main stick of a branch that
/// was split.
pub struct Piece<'a> {
    /// The index of the plant that the piece belongs to.
    pub plant: usize,
    pub skeleton: &'a Skeleton,
    /// The piece's sticks in the skeleton.
    pub range: Range<usize>,
    pub frame: Frame,
    /// The piece's size, divided by the length above which branches of its plant are split.
    pub relative_size: f64,
}

/// The properties that two pieces must share before one may replace the other.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub struct PieceClass {
    is_limb: bool,
    has_leaves: bool,
    /// The whole binary logarithm of the normalised piece's mean leaf area; for a limb or a bare
    /// piece, that of its mean girth. This keeps a stub from being scaled up to a twig, which would
    /// be too thick or bear a giant leaf.
    detail_octave: i32,
}

impl Piece<'_> {
    pub fn sticks(&self) -> &[Stick] {
        &self.skeleton.sticks[self.range.clone()]
    }

    pub fn class(&self) -> PieceClass {
        let (sticks, areas) = (self.sticks(), self.areas());
        let leaves: usize = sticks.iter().map(|stick| stick.leaves.len()).sum();
        let is_limb = sticks[0].end > self.range.end;
        let detail = match leaves > 0 && !is_limb {
            true => areas.leaves / leaves as f64 / self.frame.scale.powi(2),
            false => areas.bark / sticks.iter().map(Stick::length).sum::<f64>() / self.frame.scale,
        };
        PieceClass { is_limb, has_leaves: leaves > 0, detail_octave: detail.log2().floor() as i32 }
    }

    /// Returns the areas of the bark and the leaves of all the piece's sticks.
    pub fn areas(&self) -> Areas {
        self.sticks().iter().map(Stick::areas).fold(Areas::default(), |sum, own| sum + own)
    }
}

/// Cuts all of a skeleton but its trunk into pieces, and returns them with parents before children.
/// A branch that reaches farther than `piece_size` times the plant's size gives a limb, and its
/// children are tried in turn.
pub fn split(plant: usize, skeleton: &Skeleton, piece_size: f64) -> Vec<Piece<'_>> {
    let leaves = || skeleton.sticks.iter().flat_map(|stick| &stick.leaves);
    let leaf_size = leaves().map(|card| card.size).sum::<f64>() / leaves().count().max(1) as f64;
    let max_reach = piece_size * (skeleton.size + LEAF_SIZES_ADDED * leaf_size);
    let (mut pieces, mut first) = (Vec::new(), 1);
    while let Some(stick) = skeleton.sticks.get(first) {
        let mut rings = skeleton.sticks[first..stick.end].iter().flat_map(|stick| &stick.rings);
        let is_large = rings.any(|ring| ring.position.distance(stick.base()) > max_reach);
        let range = first..if is_large { first + 1 } else { stick.end };
        let frame = Frame::of(&skeleton.sticks[range.clone()]);
        first = range.end;
        pieces.push(Piece {
            plant,
            skeleton,
            range,
            frame,
            relative_size: frame.scale / max_reach,
        });
    }
    pieces
}
