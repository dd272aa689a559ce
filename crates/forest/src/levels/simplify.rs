//! Simplifies a whole tree to fewer twigs and leaves, which are made larger so that the crown keeps
//! its area. This follows Cook, Halstead, Planck and Ryu, "Stochastic simplification of aggregate
//! detail" (2007).

use std::f64::consts::TAU;

use glam::DVec3;

use crate::bounds::bounds;
use crate::mesh::Mesher;
use crate::plant::LeafCard;
use crate::stand::Module;
use crate::sticks::{Frustum, Stick, simplify_rings};

// Simplified meshes.
/// A simplified tree keeps at least this many sticks, if it has them.
const MIN_STICKS: usize = 12;
/// A simplified tree keeps at least this many leaves, if it has them.
const MIN_LEAVES: usize = 60;
/// A simplified tree's mesh may stray farther from the wood than the full one, by a factor of this
/// divided by the share of detail that is kept.
const COARSENESS_FACTOR: f64 = 2.5;
/// A simplified tree's step of quantisation grows by the factor on its mesh's tolerance, divided by
/// this.
const PRECISION_DIVISOR: f64 = 4.0;
/// Leaves in a tuft hide each other, and one card in their place does not. The card for n leaves
/// therefore has not n times their area, but n to this power.
const TUFT_EXPONENT: f64 = 0.86;
/// Twigs are thickened to at most the trunk's radius divided by this.
const MAX_TWIG_RADIUS_DIVISOR: f64 = 3.0;
/// The steps of bisection that find the radius to which a simplified tree's twigs are thickened, so
/// that it keeps its area of bark.
const BISECTION_STEPS: usize = 16;

// The stems that are drawn with an impostor.
/// The most limbs of a bare tree that stay a mesh beside its impostor. A leafy tree keeps none,
/// since its leaves hide them.
const MAX_BARE_LIMBS: usize = 6;
/// To stay a mesh beside the impostor, a limb must be thicker than the trunk's radius divided by
/// this.
const MIN_LIMB_RADIUS_DIVISOR: f64 = 5.0;
/// The factor on the tolerance of the trunk's mesh, where a leafy tree is drawn as an impostor.
const LEAFY_STEM_COARSENESS: f64 = 16.0;
/// The factor on the tolerance of the mesh of trunk and limbs, where a bare tree is drawn as an
/// impostor.
const BARE_STEM_COARSENESS: f64 = 8.0;
/// The factor on the step of quantisation for the trunk and limbs that are drawn with an impostor.
const STEM_PRECISION_FACTOR: f64 = 2.0;

/// A whole tree, split into the wood that stays a mesh and the crown that becomes an impostor.
pub struct SplitTree {
    /// The trunk and the thickest limbs, coarsely and without leaves.
    pub stems: Module,
    /// All leaves, and all wood that is not in `stems`.
    pub crown: Module,
}

/// Keeps about `share` of a whole tree's sticks and leaves. The thinnest wood is thickened, and
/// leaves are merged into larger cards.
pub fn simplify(mut module: Module, share: f64) -> Module {
    let mut cards: Vec<_> =
        module.sticks.iter_mut().flat_map(|stick| std::mem::take(&mut stick.leaves)).collect();
    let count = ((cards.len() as f64 * share) as usize).max(MIN_LEAVES).min(cards.len());
    let mut tufts = Vec::new();
    merge_into_tufts(&mut cards, count, &mut tufts);

    // A stick is hardly ever thicker than its parent, so those that stay are still connected.
    let (coarseness, mut sticks) = (COARSENESS_FACTOR / share, module.sticks);
    let bark: f64 = sticks.iter().map(|stick| stick.areas().bark).sum();
    sort_largest_first(&mut sticks[1..]);
    sticks.truncate(((sticks.len() as f64 * share) as usize).max(MIN_STICKS));
    for stick in &mut sticks {
        stick.rings = simplify_rings(&stick.rings, module.mesher.tolerance * coarseness);
    }
    thicken(&mut sticks, bark);
    sticks[0].leaves = tufts;
    Module {
        sticks,
        mesher: Mesher { coarseness, ..module.mesher },
        precision: module.precision * coarseness / PRECISION_DIVISOR,
    }
}

/// Tells whether a tree's leaves have more area than its bark.
pub fn is_leafy(tree: &Module) -> bool {
    tree.sticks.iter().map(Stick::areas).map(|areas| areas.leaves - areas.bark).sum::<f64>() > 0.0
}

/// Splits a whole tree into its stems, which are the trunk and a bare tree's thickest limbs, and
/// its crown. The stems are kept out of an impostor, because on its cards a trunk would come and go
/// with the angle of view.
pub fn split_off_stems(mut tree: Module, is_leafy: bool) -> SplitTree {
    let (max_limbs, coarseness) =
        if is_leafy { (0, LEAFY_STEM_COARSENESS) } else { (MAX_BARE_LIMBS, BARE_STEM_COARSENESS) };
    sort_largest_first(&mut tree.sticks[1..]);
    let min_radius = tree.sticks[0].rings[0].radius / MIN_LIMB_RADIUS_DIVISOR;
    let limbs = tree.sticks[1..].iter().take(max_limbs);
    let count = 1 + limbs.take_while(|stick| stick.rings[0].radius > min_radius).count();
    // A stem's rings move out of the crown, and its leaves stay there.
    let take_wood = |stick: &mut Stick| Stick {
        rings: simplify_rings(
            &std::mem::take(&mut stick.rings),
            tree.mesher.tolerance * coarseness,
        ),
        leaves: Vec::new(),
        ..*stick
    };
    let stems = Module {
        sticks: tree.sticks[..count].iter_mut().map(take_wood).collect(),
        mesher: Mesher { coarseness, ..tree.mesher },
        precision: STEM_PRECISION_FACTOR * tree.precision,
    };
    SplitTree { stems, crown: tree }
}

/// Sorts sticks by their radius at the base times their area of bark, in falling order.
fn sort_largest_first(sticks: &mut [Stick]) {
    sticks.sort_by_cached_key(|stick| {
        std::cmp::Reverse((stick.rings[0].radius * stick.areas().bark).to_bits())
    });
}

/// Splits `cards` recursively across the longest side of their bounding box into `count` tufts, and
/// adds one card for each to `tufts`.
fn merge_into_tufts(cards: &mut [LeafCard], count: usize, tufts: &mut Vec<LeafCard>) {
    if count > 1 {
        let [low, high] = bounds(cards.iter().map(LeafCard::centre));
        let (axis, half) = ((high - low).max_position(), cards.len() * (count / 2) / count);
        cards.select_nth_unstable_by(half, |a, b| a.centre()[axis].total_cmp(&b.centre()[axis]));
        let (first, second) = cards.split_at_mut(half);
        merge_into_tufts(first, count / 2, tufts);
        return merge_into_tufts(second, count - count / 2, tufts);
    }
    let number = cards.len() as f64;
    let centre = cards.iter().map(LeafCard::centre).sum::<DVec3>() / number;
    let size =
        (cards.iter().map(LeafCard::area).sum::<f64>() * number.powf(TUFT_EXPONENT - 1.0)).sqrt();
    let central = cards.iter().min_by_key(|card| card.centre().distance_squared(centre).to_bits());
    tufts.extend(central.map(|&LeafCard { rotation, .. }| LeafCard {
        position: centre - rotation * DVec3::Y * size / 2.0,
        rotation,
        size,
    }));
}

/// Raises the thinnest rings to one least radius, which is chosen so that all the sticks' bark has
/// the area `bark`.
fn thicken(sticks: &mut [Stick], bark: f64) {
    let area = |least: f64| {
        let area = |Frustum { start, end, length }| {
            TAU * start.radius.max(least).midpoint(end.radius.max(least)) * length
        };
        sticks.iter().flat_map(Stick::frustums).map(area).sum::<f64>()
    };
    let (mut low, mut high) = (0.0, sticks[0].rings[0].radius / MAX_TWIG_RADIUS_DIVISOR);
    for _ in 0..BISECTION_STEPS {
        let middle = f64::midpoint(low, high);
        if area(middle) < bark {
            low = middle;
        } else {
            high = middle;
        }
    }
    for ring in sticks.iter_mut().flat_map(|stick| &mut stick.rings) {
        ring.radius = ring.radius.max(low);
    }
}
