//! Derives a whole subtree at random, led by the detections in its scope. Every tree of the
//! language has some probability, so every jump can be reversed.

use std::sync::{Arc, RwLock};

use rustc_hash::FxHashMap;
use terrane_base::random::Stream;

use super::distributions::{Cells, Hinted, below, log_sum, unit};
use super::{Evidence, candidates};
use crate::grammar::{Cell, Grid, Limits, Node, Rect, Rule, Scope, distinct_sizes, middle};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Wall,
    Candidate,
    AnyGrid,
    Split(usize),
    Mirror,
    Repeat,
}

/// Trees stay finite, since a node has fewer than one child on average.
const KINDS: [(Kind, f64); 7] = [
    (Kind::Wall, 0.06),
    (Kind::Candidate, 0.58),
    (Kind::AnyGrid, 0.02),
    (Kind::Split(0), 0.12),
    (Kind::Split(1), 0.14),
    (Kind::Mirror, 0.04),
    (Kind::Repeat, 0.04),
];

pub struct Proposer<'a> {
    evidence: &'a Evidence,
    pub limits: &'a Limits,
    detections: Vec<Rect>,
    /// By the detections that they are for.
    candidates: RwLock<FxHashMap<Vec<Rect>, Arc<[Grid]>>>,
}

fn log_share(kind: Kind) -> f64 {
    KINDS.iter().filter(|entry| entry.0 == kind).map(|entry| entry.1).sum::<f64>().log2()
}

fn plain(range: [i32; 2]) -> Hinted {
    Hinted { range, hints: Vec::new() }
}

impl<'a> Proposer<'a> {
    pub fn new(evidence: &'a Evidence, detections: Vec<Rect>, limits: &'a Limits) -> Self {
        Self { evidence, limits, detections, candidates: Default::default() }
    }

    /// Those whose middle lies in `rect`.
    pub fn detections(&self, rect: Rect) -> impl Iterator<Item = &Rect> + Clone {
        self.detections.iter().filter(move |found| {
            middle(found).iter().zip(rect).all(|(at, [low, high])| (low..high).contains(at))
        })
    }

    pub fn candidates(&self, scope: &Scope) -> Arc<[Grid]> {
        let inside: Vec<_> = self.detections(scope.rect).copied().collect();
        if let Some(known) = self.candidates.read().expect("no holder panics").get(&inside) {
            return known.clone();
        }
        let grids: Arc<[Grid]> = candidates::grids(&inside, self.evidence, self.limits).into();
        self.candidates.write().expect("no holder panics").insert(inside, grids.clone());
        grids
    }

    /// Most often in a gap between detections, or just past one of them.
    pub fn splits(&self, scope: &Scope, axis: usize) -> Hinted {
        let mut spans: Vec<_> = self.detections(scope.rect).map(|rect| rect[axis]).collect();
        spans.sort_unstable();
        let (mut hints, mut reach) = (Vec::new(), spans.first().map_or(0, |span| span[1]));
        for &[low, high] in &spans {
            hints.extend((low > reach).then_some((low + reach) / 2));
            reach = reach.max(high);
        }
        if hints.is_empty() {
            hints.extend(spans.iter().map(|span| span[1] + 2 * self.limits.margin));
        }
        Hinted { range: scope.rect[axis], hints }
    }

    /// The middles of the detections across.
    fn columns(&self, scope: &Scope) -> Vec<i32> {
        let mut columns: Vec<_> = self.detections(scope.rect).map(|rect| middle(rect)[0]).collect();
        columns.sort_unstable();
        columns
    }

    fn axes(&self, scope: &Scope) -> Hinted {
        let columns = self.columns(scope);
        let hints = columns.iter().zip(columns.iter().rev()).take(3).map(|(a, b)| (a + b) / 2);
        Hinted { range: scope.rect[0], hints: hints.collect() }
    }

    fn halves(&self, scope: &Scope, axis: i32) -> Hinted {
        let near = self.splits(scope, 0).hints.into_iter().rev().filter(|&at| at < axis).take(2);
        Hinted {
            range: [0, axis - scope.rect[0][0]],
            hints: near.map(|at| axis - at).chain([0]).collect(),
        }
    }

    fn counts(&self) -> Hinted {
        Hinted { range: [2, self.limits.copies as i32], hints: vec![2, 2, 3, 3, 4, 5, 6] }
    }

    fn pitches(&self, scope: &Scope, count: i32) -> Hinted {
        let columns = self.columns(scope);
        let shift = columns.len() / count as usize;
        let mut gaps: Vec<_> = columns.iter().zip(&columns[shift..]).map(|(a, b)| b - a).collect();
        gaps.sort_unstable();
        Hinted {
            range: [1, scope.rect[0][1] - scope.rect[0][0]],
            hints: gaps.get(gaps.len() / 2).copied().into_iter().collect(),
        }
    }

    fn starts(&self, scope: &Scope) -> Hinted {
        let first =
            self.detections(scope.rect).map(|rect| rect[0][0] - 5 * self.limits.margin).min();
        Hinted {
            range: scope.rect[0],
            hints: first.map(|at| at.max(scope.rect[0][0])).into_iter().collect(),
        }
    }

    /// `None` stands for a tree outside the language.
    pub fn draw(&self, scope: &Scope, random: &mut Stream) -> Option<Node> {
        let mut rest = unit(random);
        let (kind, _) = KINDS.into_iter().find(|(_, share)| {
            rest -= share;
            rest < 0.0
        })?;
        let rule = match kind {
            Kind::Wall => Rule::Wall,
            Kind::Candidate => {
                let grids = self.candidates(scope);
                grids.get(below(random, grids.len())).cloned().map_or(Rule::Wall, Rule::Grid)
            }
            Kind::AnyGrid => Rule::Grid(self.draw_grid(scope, random)),
            Kind::Split(axis) => Rule::Split { axis, at: self.splits(scope, axis).draw(random) },
            Kind::Mirror => {
                let axis = self.axes(scope).draw(random);
                Rule::Mirror { axis, half: self.halves(scope, axis).draw(random) }
            }
            Kind::Repeat => {
                let count = self.counts().draw(random);
                Rule::Repeat {
                    start: self.starts(scope).draw(random),
                    pitch: self.pitches(scope, count).draw(random),
                    count,
                }
            }
        };
        let child = |index| self.draw(&rule.scope(scope, index, self.limits)?, random);
        Some(Node { children: (0..rule.arity()).map(child).collect::<Option<_>>()?, rule })
    }

    /// log₂ of the probability that [`draw`](Self::draw) gives `node`.
    pub fn log_probability(&self, node: &Node, scope: &Scope) -> f64 {
        let own = match node.rule {
            Rule::Wall => {
                let no_candidate = f64::from(self.candidates(scope).is_empty()).log2();
                log_sum(log_share(Kind::Wall), log_share(Kind::Candidate) + no_candidate)
            }
            Rule::Grid(ref grid) => {
                let grids = self.candidates(scope);
                let share = f64::from(grids.contains(grid)) / grids.len().max(1) as f64;
                log_sum(
                    log_share(Kind::Candidate) + share.log2(),
                    log_share(Kind::AnyGrid) + self.log_grid(grid, scope),
                )
            }
            Rule::Split { axis, at } => {
                log_share(Kind::Split(axis)) + self.splits(scope, axis).log_probability(at)
            }
            Rule::Mirror { axis, half } => {
                log_share(Kind::Mirror)
                    + self.axes(scope).log_probability(axis)
                    + self.halves(scope, axis).log_probability(half)
            }
            Rule::Repeat { start, pitch, count } => {
                log_share(Kind::Repeat)
                    + self.counts().log_probability(count)
                    + self.starts(scope).log_probability(start)
                    + self.pitches(scope, count).log_probability(pitch)
            }
        };
        let child = |(index, child)| {
            node.rule
                .scope(scope, index, self.limits)
                .map_or(f64::NEG_INFINITY, |scope| self.log_probability(child, &scope))
        };
        own + node.children.iter().enumerate().map(child).sum::<f64>()
    }

    /// Each further line comes by the toss of a coin, anywhere.
    fn draw_grid(&self, scope: &Scope, random: &mut Stream) -> Grid {
        let lines = scope.rect.map(|range| {
            let mut lines = vec![plain(range).draw(random)];
            while random.chance(0.5) {
                lines.push(plain(range).draw(random));
            }
            lines.sort_unstable();
            lines
        });
        let mut cells: Vec<Cell> = Vec::new();
        for _ in 0..lines[0].len() * lines[1].len() {
            let known = distinct_sizes(cells.iter().copied());
            cells.push(Cells { known, limits: self.limits }.draw(random));
        }
        Grid { lines, cells }
    }

    fn log_grid(&self, grid: &Grid, scope: &Scope) -> f64 {
        // Lines may have been drawn in any order.
        let lines = grid.lines.iter().zip(scope.rect).flat_map(|(lines, range)| {
            (1..).zip(lines).map(move |(number, &at)| {
                f64::from(number).log2() - 1.0 + plain(range).log_probability(at)
            })
        });
        let mut odds = Cells { known: Vec::new(), limits: self.limits };
        let cells = grid.cells.iter().map(|&cell| {
            let own = odds.log_probability(cell);
            odds.known =
                distinct_sizes(odds.known.iter().map(|&size| Cell::Opening(size)).chain([cell]));
            own
        });
        lines.chain(cells).sum()
    }
}
