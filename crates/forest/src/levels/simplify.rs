//! Fewer twigs and leaves, made larger so that the crown keeps its area, after Cook, Halstead,
//! Planck and Ryu, "Stochastic simplification of aggregate detail" (2007).

use std::f64::consts::TAU;

use glam::DVec3;

use crate::mesh::Mesher;
use crate::plant::{Card, bounds};
use crate::stand::Module;
use crate::sticks::{self, Stick};

/// A tree keeps at least so many sticks and leaves.
const LEAST: [usize; 2] = [12, 60];
/// The most limbs in a bare tree's frame.
const LIMBS: usize = 6;
/// Leaves in a tuft hide each other, and one card in their place does not. So for `n` of them it
/// has not `n` times their area, but `n` to this power.
const TUFT: f64 = 0.86;

/// Keeps about `share` of a whole tree's sticks and leaves.
pub fn simplify(mut module: Module, share: f64) -> Module {
    let mut cards: Vec<_> =
        module.sticks.iter_mut().flat_map(|stick| std::mem::take(&mut stick.leaves)).collect();
    let (mut leaves, count) =
        (Vec::new(), ((cards.len() as f64 * share) as usize).max(LEAST[1]).min(cards.len()));
    gather(&mut cards, count, &mut leaves);

    // A stick is never thicker than its parent, or hardly, so those that stay hang together.
    let (coarseness, mut sticks) = (2.5 / share, module.sticks);
    let bark: f64 = sticks.iter().map(|stick| stick.areas()[0]).sum();
    stoutest_first(&mut sticks[1..]);
    sticks.truncate(((sticks.len() as f64 * share) as usize).max(LEAST[0]));
    for stick in &mut sticks {
        stick.rings = sticks::simplify(&stick.rings, module.mesher.tolerance * coarseness);
    }
    thicken(&mut sticks, bark);
    sticks[0].leaves = leaves;
    Module {
        sticks,
        mesher: Mesher { coarseness, ..module.mesher },
        precision: module.precision * coarseness / 4.0,
    }
}

/// Whether it has more leaf than bark.
pub fn is_leafy(tree: &Module) -> bool {
    tree.sticks.iter().map(Stick::areas).map(|[bark, leaves]| leaves - bark).sum::<f64>() > 0.0
}

/// Parts a whole tree into a coarse frame of its trunk and thickest limbs, and all the rest. On
/// cards, a trunk would come and go with the angle.
pub fn part(mut crown: Module, is_leafy: bool) -> [Module; 2] {
    // Leaves hide the limbs.
    let (limbs, coarseness) = if is_leafy { (0, 16.0) } else { (LIMBS, 8.0) };
    stoutest_first(&mut crown.sticks[1..]);
    let thick = crown.sticks[0].rings[0].radius / 5.0;
    let limbs = crown.sticks[1..].iter().take(limbs);
    let count = 1 + limbs.take_while(|stick| stick.rings[0].radius > thick).count();
    let bare = |stick: &mut Stick| Stick {
        rings: sticks::simplify(
            &std::mem::take(&mut stick.rings),
            crown.mesher.tolerance * coarseness,
        ),
        leaves: Vec::new(),
        ..*stick
    };
    let sticks = crown.sticks[..count].iter_mut().map(bare).collect();
    [
        Module {
            sticks,
            mesher: Mesher { coarseness, ..crown.mesher },
            precision: 2.0 * crown.precision,
        },
        crown,
    ]
}

fn stoutest_first(sticks: &mut [Stick]) {
    sticks.sort_by_cached_key(|stick| {
        std::cmp::Reverse((stick.rings[0].radius * stick.areas()[0]).to_bits())
    });
}

/// Halves the cards across their longest side until there are `count` tufts, and makes each a card.
fn gather(cards: &mut [Card], count: usize, tufts: &mut Vec<Card>) {
    if count > 1 {
        let [low, high] = bounds(cards.iter().map(Card::middle));
        let (axis, half) = ((high - low).max_position(), cards.len() * (count / 2) / count);
        cards.select_nth_unstable_by(half, |a, b| a.middle()[axis].total_cmp(&b.middle()[axis]));
        let (first, second) = cards.split_at_mut(half);
        gather(first, count / 2, tufts);
        return gather(second, count - count / 2, tufts);
    }
    let number = cards.len() as f64;
    let middle = cards.iter().map(Card::middle).sum::<DVec3>() / number;
    let size = (cards.iter().map(|card| card.size * card.size).sum::<f64>()
        * number.powf(TUFT - 1.0))
    .sqrt();
    let central = cards.iter().min_by_key(|card| card.middle().distance_squared(middle).to_bits());
    tufts.extend(central.map(|&Card { rotation, .. }| Card {
        position: middle - rotation * DVec3::Y * size / 2.0,
        rotation,
        size,
    }));
}

/// Gives the thinnest wood one least radius, such that all has an area of `bark`.
fn thicken(sticks: &mut [Stick], bark: f64) {
    let area = |least: f64| {
        let segments = sticks.iter().flat_map(Stick::segments);
        segments
            .map(|(a, b, length)| TAU * a.radius.max(least).midpoint(b.radius.max(least)) * length)
            .sum::<f64>()
    };
    let (mut low, mut high) = (0.0, sticks[0].rings[0].radius / 3.0);
    for _ in 0..16 {
        let middle = f64::midpoint(low, high);
        *(if area(middle) < bark { &mut low } else { &mut high }) = middle;
    }
    sticks
        .iter_mut()
        .flat_map(|stick| &mut stick.rings)
        .for_each(|ring| ring.radius = ring.radius.max(low));
}
