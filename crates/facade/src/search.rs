//! Reversible-jump Markov chain Monte Carlo over derivation trees. At the temperature T a chain
//! samples trees in proportion to 2^(−L/T), where L is the description length. All parameters
//! are whole numbers, so jumps need no Jacobian.

mod candidates;
mod distributions;
mod grid_moves;
mod proposal;
mod summed;

use rayon::prelude::*;
use terrane_base::random::Stream;

use crate::grammar::{Limits, Node, Rect, Rule, Scope};
use distributions::{below, nudge};
use proposal::Proposer;
pub use summed::Evidence;

/// Jumping away from a finely tuned subtree is improbable to reverse, and is accepted only when
/// it is this cold. So chains start at the posterior itself, and end far below.
const TEMPERATURES: [f64; 2] = [1.0, 0.01];

/// How deep a start is split, and at how many places a split is tried.
const GREEDY_DEPTH: usize = 3;
const GREEDY_SPLITS: usize = 16;

pub struct Search<'a> {
    pub evidence: &'a Evidence,
    pub limits: &'a Limits,
    proposer: Proposer<'a>,
}

pub struct Chain<'a> {
    search: &'a Search<'a>,
    random: Stream,
    pub tree: Node,
    /// Less that of a blank wall's data.
    pub bits: f64,
}

/// How long the search runs.
#[derive(Clone, Copy)]
pub struct Effort {
    pub chains: u32,
    pub steps: u32,
}

impl Effort {
    pub const DEFAULT: Self = Self { chains: 4, steps: 400 };
}

/// The best derivation that is found. `seeds` are rectangles where openings may be.
pub fn best(evidence: &Evidence, seeds: &[Rect], effort: Effort, seed: u32) -> Node {
    let limits = Limits::default();
    let detections = evidence.detections(seeds, &limits);
    let steps = effort.steps as usize * (detections.len() + 4);
    Search::new(evidence, detections, &limits).anneal(effort.chains, steps, seed)
}

impl<'a> Search<'a> {
    /// `detections` steer the proposals, and do not change what is sampled.
    pub fn new(evidence: &'a Evidence, detections: Vec<Rect>, limits: &'a Limits) -> Self {
        Self { evidence, limits, proposer: Proposer::new(evidence, detections, limits) }
    }

    /// The bits of a subtree, less those that its openings save. `None` outside the language.
    pub fn bits(&self, node: &Node, scope: &Scope) -> Option<f64> {
        let mut saved = 0.0;
        node.visit(scope, self.limits, &mut |rect, scope| {
            saved += scope.places(rect).map(|place| self.evidence.within(place)).sum::<f64>();
        })?;
        Some(node.complexity() - saved)
    }

    /// The best tree that any chain meets while it cools.
    pub fn anneal(&self, chains: u32, steps: usize, seed: u32) -> Node {
        let whole = Scope::whole(self.evidence.size);
        let starts =
            [self.greedy(&whole, GREEDY_DEPTH).1, self.greedy(&whole, 0).1, Node::leaf(Rule::Wall)];
        let run = |number: u32| {
            let start = starts[[0, 1, 0, 2][number as usize % 4]].clone();
            let mut chain = self.chain(start, Stream::new(seed, number));
            let mut best = (chain.bits, chain.tree.clone());
            let [hot, cold] = TEMPERATURES;
            for step in 0..steps {
                chain.step(hot * (cold / hot).powf(step as f64 / steps as f64));
                if chain.bits < best.0 - 1e-6 {
                    best = (chain.bits, chain.tree.clone());
                }
            }
            best
        };
        let results: Vec<_> = (0..chains.max(1)).into_par_iter().map(run).collect();
        results.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a chain").1
    }

    /// `tree` must be in the language.
    pub fn chain(&self, tree: Node, random: Stream) -> Chain<'_> {
        let bits =
            self.bits(&tree, &Scope::whole(self.evidence.size)).expect("it is in the language");
        Chain { search: self, random, bits, tree }
    }

    /// A tree for chains to start from, with its bits: the best candidate grid, or a split that
    /// does better. On each axis, only the split whose halves make the best grids is followed.
    fn greedy(&self, scope: &Scope, depth: usize) -> (f64, Node) {
        let least = |a: &(f64, Node), b: &(f64, Node)| a.0.total_cmp(&b.0);
        let split = |rule: Rule, depth: usize| {
            let half = |child| Some(self.greedy(&rule.scope(scope, child, self.limits)?, depth).1);
            let node = Node { children: vec![half(0)?, half(1)?], rule };
            Some((self.bits(&node, scope)?, node))
        };
        let splits = (0..2).filter(|_| depth > 0).filter_map(|axis| {
            let hints = self.proposer.splits(scope, axis).hints;
            let some = hints.iter().step_by(hints.len() / GREEDY_SPLITS + 1);
            let best = some.filter_map(|&at| split(Rule::Split { axis, at }, 0)).min_by(least)?;
            split(best.1.rule, depth - 1)
        });
        let grids = self.proposer.candidates(scope);
        let leaves =
            [Rule::Wall].into_iter().chain(grids.iter().cloned().map(Rule::Grid)).map(Node::leaf);
        let leaves = leaves.filter_map(|node| Some((self.bits(&node, scope)?, node)));
        leaves.chain(splits).min_by(least).expect("a wall always fits")
    }

    /// A subtree to put in the place of `node`, and log₂ of the probability of proposing the way
    /// back over that of the way there. A move and its reverse are chosen equally often.
    fn propose(&self, node: &Node, scope: &Scope, random: &mut Stream) -> Option<(Node, f64)> {
        let proposer = &self.proposer;
        match (below(random, 100), &node.rule) {
            (0..8, _) => {
                let fresh = proposer.draw(scope, random)?;
                let ratio =
                    proposer.log_probability(node, scope) - proposer.log_probability(&fresh, scope);
                Some((fresh, ratio))
            }
            // Grafting splits a scope, keeps the node on one side, and derives the other.
            (8..12, _) => {
                let (axis, kept) = (below(random, 2), below(random, 2));
                let rule = Rule::Split { axis, at: proposer.splits(scope, axis).draw(random) };
                let mut children =
                    vec![proposer.draw(&rule.scope(scope, 1 - kept, self.limits)?, random)?];
                children.insert(kept, node.clone());
                let split = Node { rule, children };
                let ratio = -self.log_graft(&split, kept, scope)?;
                Some((split, ratio))
            }
            (12..16, Rule::Split { .. }) => {
                let kept = below(random, 2);
                Some((node.children[kept].clone(), self.log_graft(node, kept, scope)?))
            }
            (12..16, _) | (_, Rule::Wall) => None,
            (_, Rule::Grid(grid)) => {
                let (grid, ratio) = grid_moves::propose(grid, scope, proposer, random)?;
                Some((Node::leaf(Rule::Grid(grid)), ratio))
            }
            (_, rule) => {
                let (mut rule, step, first) = (rule.clone(), nudge(random), random.chance(0.5));
                match &mut rule {
                    Rule::Split { at, .. } => *at += step,
                    Rule::Repeat { start, pitch, .. } => *if first { start } else { pitch } += step,
                    Rule::Mirror { axis, half } => *if first { axis } else { half } += step,
                    Rule::Wall | Rule::Grid(_) => {}
                }
                (rule.arity() == node.children.len())
                    .then(|| (Node { rule, children: node.children.clone() }, 0.0))
            }
        }
    }

    /// log₂ of the probability of grafting `split` onto one of its children, over that of pruning
    /// it back.
    fn log_graft(&self, split: &Node, kept: usize, scope: &Scope) -> Option<f64> {
        let Rule::Split { axis, at } = split.rule else { return None };
        let other = split.rule.scope(scope, 1 - kept, self.limits)?;
        let derived = self.proposer.log_probability(&split.children[1 - kept], &other);
        Some(self.proposer.splits(scope, axis).log_probability(at) + derived - 1.0)
    }
}

impl Chain<'_> {
    /// Proposes a change at one node, and accepts it by the Metropolis-Hastings rule.
    pub fn step(&mut self, temperature: f64) -> Option<()> {
        let Self { search, random, tree, bits } = self;
        let count = tree.count();
        let (mut node, mut scope, mut index) =
            (tree, Scope::whole(search.evidence.size), below(random, count));
        while index > 0 {
            let first = node.children[0].count();
            let child = usize::from(index > first);
            index -= 1 + child * first;
            scope = node.rule.scope(&scope, child, search.limits)?;
            node = &mut node.children[child];
        }
        let (fresh, ratio) = search.propose(node, &scope, random)?;
        let change = search.bits(&fresh, &scope)? - search.bits(node, &scope)?;
        let choice = (count as f64 / (count + fresh.count() - node.count()) as f64).log2();
        if f64::from(random.between(0.0, 1.0)) < (ratio + choice - change / temperature).exp2() {
            (*node, *bits) = (fresh, *bits + change);
        }
        Some(())
    }
}
