//! The exact minimum of a chain MRF whose labels are spans, by min-sum belief propagation.
//!
//! The paper fixes the number of nodes, and parks the spare ones at zero size. All nodes have the
//! same potentials and each starts after the last, so one message for each label serves every
//! place in the chain, and the chain may have any length.

use std::ops::RangeInclusive;

use crate::sums::Span;

/// How one node follows another.
#[derive(Clone, Copy, Debug)]
pub enum Spacing {
    /// They fill the whole length.
    Abutting,
    /// There may be none. Gaps are at least `least`. Across one of `reach` or more the
    /// pairwise potential is `far`.
    Apart { least: usize, reach: usize, far: f32 },
}

/// The labels: all spans of these sizes, which are above zero, from 0 to `length`.
#[derive(Clone, Debug)]
pub struct Chain {
    pub length: usize,
    pub sizes: RangeInclusive<usize>,
    pub spacing: Spacing,
}

/// The least energy of a chain that ends in some label, and the label before that one.
type Message = (f32, Option<Span>);

impl Chain {
    /// Spans that only have to keep `gap` apart.
    pub fn loose(length: usize, sizes: RangeInclusive<usize>, gap: usize) -> Self {
        Self { length, sizes, spacing: Spacing::Apart { least: gap, reach: 0, far: 0.0 } }
    }

    /// The least energy, and its spans in order. `pair` must not be negative. The energy is
    /// infinite if abutting spans cannot fill the length.
    pub fn solve(
        &self,
        single: impl Fn(Span) -> f32,
        pair: impl Fn(Span, Span) -> f32,
    ) -> (f32, Vec<Span>) {
        const NONE: Message = (f32::INFINITY, None);
        let (smallest, largest) = (*self.sizes.start(), (*self.sizes.end()).min(self.length));
        let count = (largest + 1).saturating_sub(smallest);
        let index = |span: Span| span.end * count + span.len() - smallest;
        let ending_at =
            |end: usize| (smallest..=largest.min(end)).map(move |n| Span::new(end - n, end));
        let lesser = |a: Message, b: Message| if b.0 < a.0 { b } else { a };
        let mut messages = vec![NONE; (self.length + 1) * count];
        // The best chain that ends at each place, and the best that ends there or before.
        let (mut at, mut by) = (vec![NONE; self.length + 1], vec![NONE; self.length + 1]);
        for end in 1..=self.length {
            for span in ending_at(end) {
                let own = single(span);
                if own == f32::INFINITY {
                    continue;
                }
                let (mut best, gaps) = match self.spacing {
                    Spacing::Abutting => (if span.start == 0 { (0.0, None) } else { NONE }, 0..1),
                    Spacing::Apart { least, reach, far } => {
                        let distant = span.start.checked_sub(least.max(reach));
                        let (energy, last) = distant.map_or(NONE, |end| by[end]);
                        (lesser((0.0, None), (energy + far, last)), least..reach)
                    }
                };
                for before in gaps.map_while(|gap| span.start.checked_sub(gap)) {
                    // No pairwise potential can make up for a worse start.
                    if at[before].0 >= best.0 {
                        continue;
                    }
                    for other in ending_at(before) {
                        let energy = messages[index(other)].0;
                        if energy < best.0 {
                            best = lesser(best, (energy + pair(other, span), Some(other)));
                        }
                    }
                }
                messages[index(span)] = (best.0 + own, best.1);
                at[end] = lesser(at[end], (best.0 + own, Some(span)));
            }
            by[end] = lesser(by[end - 1], at[end]);
        }
        let (energy, last) = match self.spacing {
            Spacing::Abutting => at[self.length],
            Spacing::Apart { .. } => lesser((0.0, None), by[self.length]),
        };
        let mut spans: Vec<_> =
            std::iter::successors(last, |&span| messages[index(span)].1).collect();
        spans.reverse();
        (energy, spans)
    }
}
