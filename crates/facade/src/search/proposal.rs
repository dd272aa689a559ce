//! Derives a whole subtree at random, guided by the detections in its scope. Every tree of the
//! language has some probability, so every jump can be reversed.

use std::sync::{Arc, RwLock};

use rustc_hash::FxHashMap;
use terrane_base::random::Stream;

use super::candidates;
use super::distributions::{CellDistribution, HintedRange, index_below, log_sum, uniform};
use super::summed::SummedEvidence;
use crate::grammar::{Cell, Grid, Limits, Node, Rule, Scope, distinct_sizes};
use crate::length::Rect;

/// Proposals favour an axis of symmetry midway between each of this many outermost pairs of likely
/// openings.
const MIRROR_HINTS: usize = 3;
/// Proposals favour a symmetry's middle part that ends in one of this many gaps between likely
/// openings, the nearest on the left of the axis.
const MIDDLE_HINTS: usize = 2;
/// The numbers of copies that proposals favour for a repeat. The commoner ones are listed twice.
const COUNT_HINTS: [i32; 7] = [2, 2, 3, 3, 4, 5, 6];
/// Proposals favour a repeat that starts this many times `Limits::margin_cm` left of the first
/// likely opening.
const START_MARGINS: i32 = 5;

/// A state that a chain may move to.
pub struct Proposal<T> {
    pub state: T,
    /// log₂ of the probability of proposing the way back, over that of proposing this state.
    pub log_ratio: f64,
}

/// The kind of rule that is drawn for a node, before its parameters are.
#[derive(Clone, Copy, PartialEq)]
enum RuleKind {
    Wall,
    /// One of the grids that were fitted to the likely openings in the node's scope.
    Candidate,
    /// A grid that is drawn at random.
    AnyGrid,
    /// A split on this axis.
    Split(usize),
    Mirror,
    Repeat,
}

/// The share of draws that give each kind of rule. Trees stay finite, since a node has fewer than
/// one child on average.
const RULE_SHARES: [(RuleKind, f64); 7] = [
    (RuleKind::Wall, 0.06),
    (RuleKind::Candidate, 0.58),
    (RuleKind::AnyGrid, 0.02),
    (RuleKind::Split(0), 0.12),
    (RuleKind::Split(1), 0.14),
    (RuleKind::Mirror, 0.04),
    (RuleKind::Repeat, 0.04),
];

/// The distribution that subtrees are proposed from.
pub struct Proposer<'a> {
    evidence: &'a SummedEvidence,
    pub limits: &'a Limits,
    detections: Vec<Rect>,
    /// A cache of candidate grids, whose key is the list of likely openings that they were fitted
    /// to.
    candidates: RwLock<FxHashMap<Vec<Rect>, Arc<[Grid]>>>,
}

/// Returns log₂ of the probability that a kind of rule is drawn.
fn log_share(kind: RuleKind) -> f64 {
    RULE_SHARES
        .iter()
        .filter(|(other, _)| *other == kind)
        .map(|(_, share)| share)
        .sum::<f64>()
        .log2()
}

/// Returns the uniform distribution over a range.
fn unhinted(range: [i32; 2]) -> HintedRange {
    HintedRange { range, hints: Vec::new() }
}

impl<'a> Proposer<'a> {
    pub fn new(evidence: &'a SummedEvidence, detections: Vec<Rect>, limits: &'a Limits) -> Self {
        Self { evidence, limits, detections, candidates: Default::default() }
    }

    /// Returns the detections, which are likely openings, whose middles lie in `rect`.
    pub fn detections_in(&self, rect: Rect) -> impl Iterator<Item = &Rect> + Clone {
        self.detections.iter().filter(move |found| {
            found
                .middle()
                .iter()
                .zip(rect.to_array())
                .all(|(at, [low, high])| (low..high).contains(at))
        })
    }

    /// Returns the candidate grids for the detections in a scope, and fits them the first time.
    pub fn candidates(&self, scope: &Scope) -> Arc<[Grid]> {
        let inside: Vec<_> = self.detections_in(scope.rect).copied().collect();
        if let Some(cached) = self.candidates.read().expect("no holder panics").get(&inside) {
            return cached.clone();
        }
        let grids: Arc<[Grid]> = candidates::grids(&inside, self.evidence, self.limits).into();
        self.candidates.write().expect("no holder panics").insert(inside, grids.clone());
        grids
    }

    /// Returns the distribution of a split's position. It favours the gaps between detections, or
    /// if there are none, the places just past each detection.
    pub fn split_positions(&self, scope: &Scope, axis: usize) -> HintedRange {
        let mut spans: Vec<_> =
            self.detections_in(scope.rect).map(|rect| rect[axis].to_array()).collect();
        spans.sort_unstable();
        let (mut hints, mut reach) = (Vec::new(), spans.first().map_or(0, |span| span[1]));
        for &[low, high] in &spans {
            hints.extend((low > reach).then_some((low + reach) / 2));
            reach = reach.max(high);
        }
        if hints.is_empty() {
            hints.extend(spans.iter().map(|[_, end]| end + 2 * self.limits.margin_cm));
        }
        HintedRange { range: scope.rect[axis].to_array(), hints }
    }

    /// Returns the x of the middle of each detection in a scope, in rising order.
    fn detection_middles(&self, scope: &Scope) -> Vec<i32> {
        let mut columns: Vec<_> =
            self.detections_in(scope.rect).map(|rect| rect.x.middle()).collect();
        columns.sort_unstable();
        columns
    }

    /// Returns the distribution of an axis of symmetry.
    fn mirror_axes(&self, scope: &Scope) -> HintedRange {
        let columns = self.detection_middles(scope);
        let hints =
            columns.iter().zip(columns.iter().rev()).take(MIRROR_HINTS).map(|(a, b)| (a + b) / 2);
        HintedRange { range: scope.rect.x.to_array(), hints: hints.collect() }
    }

    /// Returns the distribution of half the width of a symmetry's unmirrored middle part, for an
    /// axis of symmetry at the x `axis`.
    fn middle_halves(&self, scope: &Scope, axis: i32) -> HintedRange {
        let near = self
            .split_positions(scope, 0)
            .hints
            .into_iter()
            .rev()
            .filter(|&at| at < axis)
            .take(MIDDLE_HINTS);
        HintedRange {
            range: [0, axis - scope.rect.x.start],
            hints: near.map(|at| axis - at).chain([0]).collect(),
        }
    }

    fn repeat_counts(&self) -> HintedRange {
        HintedRange { range: [2, self.limits.max_copies as i32], hints: COUNT_HINTS.into() }
    }

    /// Returns the distribution of the pitch of `count` copies. It favours the median distance from
    /// a detection to the one that would be its next copy.
    fn repeat_pitches(&self, scope: &Scope, count: i32) -> HintedRange {
        let columns = self.detection_middles(scope);
        let shift = columns.len() / count as usize;
        let mut gaps: Vec<_> = columns.iter().zip(&columns[shift..]).map(|(a, b)| b - a).collect();
        gaps.sort_unstable();
        HintedRange {
            range: [1, scope.rect.x.len()],
            hints: gaps.get(gaps.len() / 2).copied().into_iter().collect(),
        }
    }

    fn repeat_starts(&self, scope: &Scope) -> HintedRange {
        let first = self
            .detections_in(scope.rect)
            .map(|rect| rect.x.start - START_MARGINS * self.limits.margin_cm)
            .min();
        HintedRange {
            range: scope.rect.x.to_array(),
            hints: first.map(|at| at.max(scope.rect.x.start)).into_iter().collect(),
        }
    }

    /// Draws a subtree for a scope. Returns `None` if a rule that was drawn does not fit its scope.
    pub fn draw(&self, scope: &Scope, random: &mut Stream) -> Option<Node> {
        let mut rest = uniform(random);
        let (kind, _) = RULE_SHARES.into_iter().find(|(_, share)| {
            rest -= share;
            rest < 0.0
        })?;
        let rule = match kind {
            RuleKind::Wall => Rule::Wall,
            RuleKind::Candidate => {
                let grids = self.candidates(scope);
                grids.get(index_below(random, grids.len())).cloned().map_or(Rule::Wall, Rule::Grid)
            }
            RuleKind::AnyGrid => Rule::Grid(self.draw_grid(scope, random)),
            RuleKind::Split(axis) => {
                Rule::Split { axis, at: self.split_positions(scope, axis).draw(random) }
            }
            RuleKind::Mirror => {
                let axis = self.mirror_axes(scope).draw(random);
                Rule::Mirror { axis, half: self.middle_halves(scope, axis).draw(random) }
            }
            RuleKind::Repeat => {
                let count = self.repeat_counts().draw(random);
                Rule::Repeat {
                    start: self.repeat_starts(scope).draw(random),
                    pitch: self.repeat_pitches(scope, count).draw(random),
                    count,
                }
            }
        };
        let child = |index| self.draw(&rule.child_scope(scope, index, self.limits)?, random);
        Some(Node { children: (0..rule.arity()).map(child).collect::<Option<_>>()?, rule })
    }

    /// Returns log₂ of the probability that [`draw`](Self::draw) gives `node`.
    pub fn log_probability(&self, node: &Node, scope: &Scope) -> f64 {
        let own = match node.rule {
            Rule::Wall => {
                let no_candidate = f64::from(self.candidates(scope).is_empty()).log2();
                log_sum(log_share(RuleKind::Wall), log_share(RuleKind::Candidate) + no_candidate)
            }
            Rule::Grid(ref grid) => {
                let grids = self.candidates(scope);
                let share = f64::from(grids.contains(grid)) / grids.len().max(1) as f64;
                log_sum(
                    log_share(RuleKind::Candidate) + share.log2(),
                    log_share(RuleKind::AnyGrid) + self.log_grid(grid, scope),
                )
            }
            Rule::Split { axis, at } => {
                log_share(RuleKind::Split(axis))
                    + self.split_positions(scope, axis).log_probability(at)
            }
            Rule::Mirror { axis, half } => {
                log_share(RuleKind::Mirror)
                    + self.mirror_axes(scope).log_probability(axis)
                    + self.middle_halves(scope, axis).log_probability(half)
            }
            Rule::Repeat { start, pitch, count } => {
                log_share(RuleKind::Repeat)
                    + self.repeat_counts().log_probability(count)
                    + self.repeat_starts(scope).log_probability(start)
                    + self.repeat_pitches(scope, count).log_probability(pitch)
            }
        };
        let child = |(index, child)| {
            node.rule
                .child_scope(scope, index, self.limits)
                .map_or(f64::NEG_INFINITY, |scope| self.log_probability(child, &scope))
        };
        own + node.children.iter().enumerate().map(child).sum::<f64>()
    }

    /// Draws a grid with lines anywhere. After each line, the toss of a coin decides whether
    /// another follows.
    fn draw_grid(&self, scope: &Scope, random: &mut Stream) -> Grid {
        let lines = scope.rect.to_array().map(|range| {
            let mut lines = vec![unhinted(range).draw(random)];
            while random.chance(0.5) {
                lines.push(unhinted(range).draw(random));
            }
            lines.sort_unstable();
            lines
        });
        let mut cells: Vec<Cell> = Vec::new();
        for _ in 0..lines[0].len() * lines[1].len() {
            let known_sizes = distinct_sizes(cells.iter().copied());
            cells.push(CellDistribution { known_sizes, limits: self.limits }.draw(random));
        }
        Grid { lines, cells }
    }

    /// Returns log₂ of the probability that [`draw_grid`](Self::draw_grid) gives `grid`.
    fn log_grid(&self, grid: &Grid, scope: &Scope) -> f64 {
        // Each line costs one toss of the coin, and the lines may have been drawn in any order.
        let lines = grid.lines.iter().zip(scope.rect.to_array()).flat_map(|(lines, range)| {
            (1..).zip(lines).map(move |(number, &at)| {
                f64::from(number).log2() - 1.0 + unhinted(range).log_probability(at)
            })
        });
        let mut distribution = CellDistribution { known_sizes: Vec::new(), limits: self.limits };
        let cells = grid.cells.iter().map(|&cell| {
            let own = distribution.log_probability(cell);
            distribution.known_sizes = distinct_sizes(
                distribution.known_sizes.iter().map(|&size| Cell::Opening(size)).chain([cell]),
            );
            own
        });
        lines.chain(cells).sum()
    }
}
