//! Finds the exact minimum of a chain MRF whose labels are spans, by min-sum belief propagation.
//!
//! The paper fixes the number of nodes, and gives the spare ones zero size. Here all nodes have the
//! same energies and each starts after the one before. One message for each span therefore serves
//! every place in the chain, and the chain may have any number of nodes.

use std::ops::RangeInclusive;

use crate::region::Span;

/// How one span of a chain follows another.
#[derive(Clone, Copy, Debug)]
pub enum Spacing {
    /// Each span starts where the last one ended, and together they fill the whole length.
    Abutting,
    /// There are gaps between the spans, and there may be no span at all.
    Apart {
        /// The narrowest gap between two neighbouring spans, in the unit of the chain's length.
        min_gap: usize,
        /// Across a gap this wide or wider, the pairwise energy is `far_energy`.
        far_gap: usize,
        far_energy: f32,
    },
}

/// The sequences of spans along a line, such as floors or windows, that a chain MRF chooses among.
#[derive(Clone, Debug)]
pub struct Chain {
    /// All spans lie between 0 and this.
    pub length: usize,
    /// The lengths that a span may have, which must be above zero.
    pub sizes: RangeInclusive<usize>,
    pub spacing: Spacing,
}

/// The sequence of spans, in order, that minimises a chain MRF, and its energy.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub energy: f32,
    pub spans: Vec<Span>,
}

/// The least energy of some set of partial chains, and a span by which to trace the best of them.
#[derive(Clone, Copy)]
struct Message {
    energy: f32,
    span: Option<Span>,
}

impl Message {
    /// The message that no sequence of spans is possible, whose energy is infinite.
    const IMPOSSIBLE: Self = Self { energy: f32::INFINITY, span: None };
    /// The message of the chain that has no span.
    const EMPTY_CHAIN: Self = Self { energy: 0.0, span: None };

    /// Returns the message with the lower energy, or `self` if they are equal.
    #[inline]
    fn min(self, other: Self) -> Self {
        if other.energy < self.energy { other } else { self }
    }
}

impl Chain {
    /// Makes a chain whose spans only have to keep `min_gap` apart, with no energy between them.
    pub fn independent(length: usize, sizes: RangeInclusive<usize>, min_gap: usize) -> Self {
        Self { length, sizes, spacing: Spacing::Apart { min_gap, far_gap: 0, far_energy: 0.0 } }
    }

    /// Returns the sequence with the least energy. That is the sum of `unary` over its spans and of
    /// `pairwise`, which must not be negative, over neighbouring spans. The energy is infinite if
    /// abutting spans cannot fill the length.
    pub fn solve(
        &self,
        unary: impl Fn(Span) -> f32,
        pairwise: impl Fn(Span, Span) -> f32,
    ) -> Solution {
        let (smallest, largest) = (*self.sizes.start(), (*self.sizes.end()).min(self.length));
        let count = (largest + 1).saturating_sub(smallest);
        let index = |span: Span| span.end * count + span.len() - smallest;
        let ending_at =
            |end: usize| (smallest..=largest.min(end)).map(move |n| Span::new(end - n, end));
        // For each span, the best chain that ends in it. Its `span` is the one before.
        let mut messages = vec![Message::IMPOSSIBLE; (self.length + 1) * count];
        // For each place, the best chain that ends there, and the best that ends there or earlier.
        // Their `span` is the chain's last.
        let mut best_at = vec![Message::IMPOSSIBLE; self.length + 1];
        let mut best_by = best_at.clone();
        for end in 1..=self.length {
            for span in ending_at(end) {
                let own = unary(span);
                if own == f32::INFINITY {
                    continue;
                }
                let (mut best, gaps) = match self.spacing {
                    Spacing::Abutting if span.start == 0 => (Message::EMPTY_CHAIN, 0..1),
                    Spacing::Abutting => (Message::IMPOSSIBLE, 0..1),
                    Spacing::Apart { min_gap, far_gap, far_energy } => {
                        let far_end = span.start.checked_sub(min_gap.max(far_gap));
                        let far = far_end.map_or(Message::IMPOSSIBLE, |end| best_by[end]);
                        let far = Message { energy: far.energy + far_energy, ..far };
                        (Message::EMPTY_CHAIN.min(far), min_gap..far_gap)
                    }
                };
                for before in gaps.map_while(|gap| span.start.checked_sub(gap)) {
                    // Pairwise energies are not negative, so none can make up for a worse start.
                    if best_at[before].energy >= best.energy {
                        continue;
                    }
                    for other in ending_at(before) {
                        let energy = messages[index(other)].energy;
                        if energy < best.energy {
                            let energy = energy + pairwise(other, span);
                            best = best.min(Message { energy, span: Some(other) });
                        }
                    }
                }
                let energy = best.energy + own;
                messages[index(span)] = Message { energy, span: best.span };
                best_at[end] = best_at[end].min(Message { energy, span: Some(span) });
            }
            best_by[end] = best_by[end - 1].min(best_at[end]);
        }
        let Message { energy, span: last } = match self.spacing {
            Spacing::Abutting => best_at[self.length],
            Spacing::Apart { .. } => Message::EMPTY_CHAIN.min(best_by[self.length]),
        };
        let mut spans: Vec<_> =
            std::iter::successors(last, |&span| messages[index(span)].span).collect();
        spans.reverse();
        Solution { energy, spans }
    }
}
