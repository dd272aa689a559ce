//! Reversible-jump Markov chain Monte Carlo (rjMCMC) over derivation trees.
//!
//! At the temperature T a chain samples trees in proportion to 2^(−L/T), where L is the description
//! length. All parameters are whole numbers, so jumps need no Jacobian. *Detections* are likely
//! openings; they steer the proposals, but do not change the distribution that is sampled.

mod candidates;
mod distributions;
mod grid_moves;
mod proposal;
mod summed;

use terrane_base::parallel;
use terrane_base::random::Stream;

use crate::grammar::{Limits, Node, Rule, Scope};
use crate::length::Rect;
use distributions::{index_below, symmetric_step};
use proposal::{Proposal, Proposer};
pub use summed::SummedEvidence;

/// A chain's first temperature, at which it samples the posterior itself. It then cools to
/// `END_TEMPERATURE`, because a jump away from a finely tuned subtree is improbable to reverse, and
/// is accepted only when the chain is that cold.
const START_TEMPERATURE: f64 = 1.0;
const END_TEMPERATURE: f64 = 0.01;
/// A chain's steps are counted as if the facade had this many more likely openings, so that a blank
/// wall gets some steps too.
const EXTRA_DETECTIONS: usize = 4;
/// A tree is a chain's new best only if it saves more than this, which is above rounding noise.
const MIN_GAIN_BITS: f64 = 1e-6;

/// How many levels of splits the greedily built tree may have that chains start from. Each split is
/// tried at no more than `GREEDY_SPLITS` places on each axis.
const GREEDY_DEPTH: usize = 3;
const GREEDY_SPLITS: usize = 16;

/// A move is chosen by a number below 100. Numbers below this derive a subtree anew, further ones
/// below `GRAFT_BELOW` graft a split, and further ones below `PRUNE_BELOW` prune one. The rest
/// change parameters. Grafting and pruning reverse each other, and must be equally likely.
const REDERIVE_BELOW: usize = 8;
const GRAFT_BELOW: usize = 12;
const PRUNE_BELOW: usize = 16;

/// How long the search runs.
#[derive(Clone, Copy)]
pub struct SearchEffort {
    /// The number of independent chains.
    pub chains: u32,
    /// The steps that each chain takes for each likely opening that is detected in the evidence.
    pub steps_per_detection: u32,
}

impl SearchEffort {
    /// The effort that is used unless a person asks for another.
    pub const DEFAULT: Self = Self { chains: 4, steps_per_detection: 400 };
}

/// The evidence, limits and proposal distribution that all chains of one facade share.
pub struct Search<'a> {
    evidence: &'a SummedEvidence,
    limits: &'a Limits,
    proposer: Proposer<'a>,
}

/// A tree with its description length.
#[derive(Clone)]
pub struct ScoredTree {
    pub tree: Node,
    /// The tree's description length, less the constant bits that the evidence would cost on a
    /// blank wall. It may thus be negative.
    pub bits: f64,
}

/// One Markov chain.
pub struct Chain<'a> {
    search: &'a Search<'a>,
    random: Stream,
    pub state: ScoredTree,
}

/// Searches for the derivation with the least description length, within the default [`Limits`].
/// `hints` are rectangles where openings may be. The result depends on `seed`, and not on the number
/// of threads.
pub fn best_derivation(
    evidence: &SummedEvidence,
    hints: &[Rect],
    effort: SearchEffort,
    seed: u32,
) -> Node {
    let limits = Limits::default();
    let detections = evidence.detections(hints, &limits);
    let steps = effort.steps_per_detection as usize * (detections.len() + EXTRA_DETECTIONS);
    Search::new(evidence, detections, &limits).anneal(effort.chains, steps, seed)
}

/// Returns the first of the trees with the fewest bits.
fn shortest(trees: impl Iterator<Item = ScoredTree>) -> Option<ScoredTree> {
    trees.min_by(|a, b| a.bits.total_cmp(&b.bits))
}

impl<'a> Search<'a> {
    /// Prepares a search. `detections` are likely openings, which steer its proposals.
    pub fn new(evidence: &'a SummedEvidence, detections: Vec<Rect>, limits: &'a Limits) -> Self {
        Self { evidence, limits, proposer: Proposer::new(evidence, detections, limits) }
    }

    /// Returns the bits that it takes to write down a subtree in `scope`, less the bits that its
    /// openings save in all their copies. Returns `None` if the subtree is not valid under the
    /// search's limits.
    pub fn bits(&self, node: &Node, scope: &Scope) -> Option<f64> {
        let mut saved = 0.0;
        node.visit(scope, self.limits, &mut |rect, scope| {
            saved += scope.copies_of(rect).map(|copy| self.evidence.saved_by(copy)).sum::<f64>();
        })?;
        Some(node.complexity() - saved)
    }

    fn scored(&self, tree: Node, scope: &Scope) -> Option<ScoredTree> {
        Some(ScoredTree { bits: self.bits(&tree, scope)?, tree })
    }

    /// Cools so many chains in parallel for so many steps, and returns the best tree that any meets.
    pub fn anneal(&self, chains: u32, steps: usize, seed: u32) -> Node {
        let whole = Scope::whole(self.evidence.size_cm);
        let (split, grid) = (self.greedy(&whole, GREEDY_DEPTH).tree, self.greedy(&whole, 0).tree);
        let starts = [&split, &grid, &split, &Node::leaf(Rule::Wall)];
        let run = |number: u32| {
            let start = starts[number as usize % starts.len()].clone();
            let mut chain = self.chain(start, Stream::new(seed, number));
            let mut best = chain.state.clone();
            for step in 0..steps {
                let progress = step as f64 / steps as f64;
                chain
                    .step(START_TEMPERATURE * (END_TEMPERATURE / START_TEMPERATURE).powf(progress));
                if chain.state.bits < best.bits - MIN_GAIN_BITS {
                    best = chain.state.clone();
                }
            }
            best
        };
        let results = parallel::map(0..chains.max(1), run);
        shortest(results.into_iter()).expect("there is a chain").tree
    }

    /// Starts a chain at `tree`. Panics unless that tree is valid under the search's limits.
    pub fn chain(&self, tree: Node, random: Stream) -> Chain<'_> {
        let state = self.scored(tree, &Scope::whole(self.evidence.size_cm));
        Chain { search: self, random, state: state.expect("the tree is in the language") }
    }

    /// Returns a tree for chains to start from: the best candidate grid, or a split up to `depth`
    /// levels deep that does better. On each axis, only the split whose halves make the best grids is
    /// followed further.
    fn greedy(&self, scope: &Scope, depth: usize) -> ScoredTree {
        let split = |rule: Rule, depth: usize| {
            let half = |child| {
                Some(self.greedy(&rule.child_scope(scope, child, self.limits)?, depth).tree)
            };
            self.scored(Node { children: vec![half(0)?, half(1)?], rule }, scope)
        };
        let splits = (0..2).filter(|_| depth > 0).filter_map(|axis| {
            let hints = self.proposer.split_positions(scope, axis).hints;
            let some = hints.iter().step_by(hints.len() / GREEDY_SPLITS + 1);
            let best = shortest(some.filter_map(|&at| split(Rule::Split { axis, at }, 0)))?;
            split(best.tree.rule, depth - 1)
        });
        let grids = self.proposer.candidates(scope);
        let rules = [Rule::Wall].into_iter().chain(grids.iter().cloned().map(Rule::Grid));
        let leaves = rules.filter_map(|rule| self.scored(Node::leaf(rule), scope));
        shortest(leaves.chain(splits)).expect("a wall always fits")
    }

    /// Draws a subtree to put in the place of `node`. Returns `None` if the move that was drawn does
    /// not apply to it.
    fn propose(&self, node: &Node, scope: &Scope, random: &mut Stream) -> Option<Proposal<Node>> {
        let proposer = &self.proposer;
        match (index_below(random, 100), &node.rule) {
            (0..REDERIVE_BELOW, _) => {
                let state = proposer.draw(scope, random)?;
                let log_ratio =
                    proposer.log_probability(node, scope) - proposer.log_probability(&state, scope);
                Some(Proposal { state, log_ratio })
            }
            // Grafting splits the scope, keeps the node on one side, and derives the other side.
            (REDERIVE_BELOW..GRAFT_BELOW, _) => {
                let (axis, kept) = (index_below(random, 2), index_below(random, 2));
                let at = proposer.split_positions(scope, axis).draw(random);
                let rule = Rule::Split { axis, at };
                let other = rule.child_scope(scope, 1 - kept, self.limits)?;
                let mut children = vec![proposer.draw(&other, random)?];
                children.insert(kept, node.clone());
                let state = Node { rule, children };
                Some(Proposal { log_ratio: -self.log_graft(&state, kept, scope)?, state })
            }
            // Pruning replaces a split with one of its children.
            (GRAFT_BELOW..PRUNE_BELOW, Rule::Split { .. }) => {
                let kept = index_below(random, 2);
                let log_ratio = self.log_graft(node, kept, scope)?;
                Some(Proposal { state: node.children[kept].clone(), log_ratio })
            }
            (GRAFT_BELOW..PRUNE_BELOW, _) | (_, Rule::Wall) => None,
            (_, Rule::Grid(grid)) => {
                let Proposal { state, log_ratio } =
                    grid_moves::propose(grid, scope, proposer, random)?;
                Some(Proposal { state: Node::leaf(Rule::Grid(state)), log_ratio })
            }
            (_, rule) => {
                let (mut rule, step, first) =
                    (rule.clone(), symmetric_step(random), random.chance(0.5));
                match &mut rule {
                    Rule::Split { at, .. } => *at += step,
                    Rule::Repeat { start, pitch, .. } => *if first { start } else { pitch } += step,
                    Rule::Mirror { axis, half } => *if first { axis } else { half } += step,
                    Rule::Wall | Rule::Grid(_) => {}
                }
                (rule.arity() == node.children.len()).then(|| Proposal {
                    state: Node { rule, children: node.children.clone() },
                    log_ratio: 0.0,
                })
            }
        }
    }

    /// Returns log₂ of the probability of grafting `split` onto its child `kept`, over that of pruning
    /// it back to that child.
    fn log_graft(&self, split: &Node, kept: usize, scope: &Scope) -> Option<f64> {
        let Rule::Split { axis, at } = split.rule else { return None };
        let other = split.rule.child_scope(scope, 1 - kept, self.limits)?;
        let derived = self.proposer.log_probability(&split.children[1 - kept], &other);
        // Grafting also chooses one of two axes, which costs one bit.
        Some(self.proposer.split_positions(scope, axis).log_probability(at) + derived - 1.0)
    }
}

impl Chain<'_> {
    /// Proposes a change at a random node, and accepts or rejects it by the Metropolis-Hastings
    /// rule. Returns `None`, and changes nothing, if the proposal does not apply or makes the tree
    /// invalid.
    pub fn step(&mut self, temperature: f64) -> Option<()> {
        let Self { search, random, state: ScoredTree { tree, bits } } = self;
        let count = tree.count();
        let (mut node, mut scope, mut index) =
            (tree, Scope::whole(search.evidence.size_cm), index_below(random, count));
        while index > 0 {
            let first = node.children[0].count();
            let child = usize::from(index > first);
            index -= 1 + child * first;
            scope = node.rule.child_scope(&scope, child, search.limits)?;
            node = &mut node.children[child];
        }
        let Proposal { state: proposed, log_ratio } = search.propose(node, &scope, random)?;
        let change = search.bits(&proposed, &scope)? - search.bits(node, &scope)?;
        // The way back must pick this node from a tree of another size.
        let log_choice = (count as f64 / (count + proposed.count() - node.count()) as f64).log2();
        let acceptance = (log_ratio + log_choice - change / temperature).exp2();
        if f64::from(random.between(0.0, 1.0)) < acceptance {
            (*node, *bits) = (proposed, *bits + change);
        }
        Some(())
    }
}
