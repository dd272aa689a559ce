//! Polygons in the plane: their repair, offsets and intersections.

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::style::{LineJoin, OutlineStyle};

use crate::limits;

/// Repaired corners lie on a grid of so many steps to the metre.
const GRID: f64 = 1e4;
/// A repaired corner is at least so far from all edges but its own.
const CLEARANCE: f64 = 0.002;
/// Half the gap that is cut where a polygon touches itself.
const NICK: f64 = 0.01;
/// The rounds of repair that only cut, and all. The later ones also shrink, which opens hairlines.
const ROUNDS: [usize; 2] = [3, 12];
/// An offset blunts corners that are sharper, in radians.
const SHARPEST_MITRE: f64 = 0.7;

/// A closed line with the inside on its left: anticlockwise, or clockwise around a hole.
pub type Ring = Vec<DVec2>;

/// Each corner with the next.
pub fn edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 2]> + Clone {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

/// Negative for a hole.
pub fn area(ring: &[DVec2]) -> f64 {
    edges(ring).map(|[a, b]| (a - ring[0]).perp_dot(b - ring[0])).sum::<f64>() / 2.0
}

/// Whether a point is within a ring, whichever way that runs.
pub fn contains(ring: &[DVec2], at: DVec2) -> bool {
    let crosses = |[a, b]: &[DVec2; 2]| {
        (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    edges(ring).filter(crosses).count() % 2 == 1
}

/// From the nearest point between two ends.
pub fn distance_to_edge(at: DVec2, [a, b]: [DVec2; 2]) -> f64 {
    let share = (at - a).dot(b - a) / (b - a).length_squared().max(f64::MIN_POSITIVE);
    at.distance(a.lerp(b, share.clamp(0.0, 1.0)))
}

fn arrays(rings: &[Ring]) -> Vec<Vec<[f64; 2]>> {
    rings.iter().map(|ring| ring.iter().map(DVec2::to_array).collect()).collect()
}

fn vectors(polygons: Vec<Vec<Vec<[f64; 2]>>>) -> Vec<Vec<Ring>> {
    let ring = |ring: Vec<[f64; 2]>| ring.into_iter().map(DVec2::from).collect();
    polygons.into_iter().map(|rings| rings.into_iter().map(ring).collect()).collect()
}

fn overlay(subject: &[Ring], other: &[Ring], rule: OverlayRule) -> Vec<Vec<Ring>> {
    if subject.iter().all(|ring| ring.len() < 3) {
        return Vec::new();
    }
    vectors(arrays(subject).overlay_as::<i64>(&arrays(other), rule, FillRule::NonZero))
}

pub fn intersection(rings: &[Ring], other: Ring) -> Vec<Ring> {
    overlay(rings, &[other], OverlayRule::Intersect).concat()
}

/// Grown by `distance` with mitred corners, or shrunk if that is negative.
pub fn offset(rings: &[Ring], distance: f64) -> Vec<Ring> {
    let grown = grow(rings, distance);
    // Nearly straight corners come back as tiny bevels.
    repair(&grown).map_or(grown, |polygons| polygons.concat())
}

fn grow(rings: &[Ring], distance: f64) -> Vec<Ring> {
    let style = OutlineStyle::new(distance).line_join(LineJoin::Miter(SHARPEST_MITRE));
    let polygons: Vec<_> =
        overlay(rings, &[], OverlayRule::Subject).iter().map(|rings| arrays(rings)).collect();
    vectors(polygons.outline_as::<i64>(&style)).concat()
}

/// What lies in a polygon's first ring and in none of its others, whichever way they run.
pub fn enclosed(polygon: &[Ring]) -> Vec<Ring> {
    let Some((outer, holes)) = polygon.split_first() else { return Vec::new() };
    let fill = |ring| overlay(std::slice::from_ref(ring), &[], OverlayRule::Subject).concat();
    let holes: Vec<_> = holes.iter().flat_map(fill).collect();
    overlay(&fill(outer), &holes, OverlayRule::Difference).concat()
}

/// Simple polygons that cover what `rings` wind around, but for small cuts. No ring touches
/// another or itself, and no corner is straight, doubled or the tip of a hairline.
pub fn repair(rings: &[Ring]) -> Result<Vec<Vec<Ring>>, String> {
    let (mut rings, mut nicks) = (rings.to_vec(), Vec::new());
    for round in 0..ROUNDS[1] {
        let mut polygons = overlay(&rings, &nicks, OverlayRule::Difference);
        let count = |polygons: &[Vec<Ring>]| polygons.iter().flatten().map(Vec::len).sum::<usize>();
        let before = count(&polygons);
        for polygon in &mut polygons {
            polygon.iter_mut().for_each(|ring| *ring = thin(ring));
            if polygon[0].is_empty() {
                polygon.clear();
            }
            polygon.retain(|ring| !ring.is_empty());
        }
        polygons.retain(|polygon| !polygon.is_empty());
        let after = count(&polygons);
        if after > limits::CORNERS {
            return Err(format!("it has {after} corners, over the limit of {}", limits::CORNERS));
        }
        rings = polygons.concat();
        nicks = touches(&rings).into_iter().map(nick).collect();
        // Dropping a corner can make edges cross, which the next round mends.
        if nicks.is_empty() && after == before {
            return Ok(polygons);
        }
        if round >= ROUNDS[0] && !nicks.is_empty() {
            (rings, nicks) = (grow(&rings, -CLEARANCE), Vec::new());
        }
    }
    Err("its outline is too tangled to repair".into())
}

fn nick(at: DVec2) -> Ring {
    [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|way| at + way * NICK).to_vec()
}

/// On the grid, from its lowest corner, and without those that hardly bend it. Empty if nothing
/// is left.
fn thin(ring: &[DVec2]) -> Ring {
    let mut ring: Ring = ring.iter().map(|&at| (at * GRID).round() / GRID + 0.0).collect();
    let is_flat = |a: DVec2, b: DVec2, c: DVec2| {
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        (b - a).perp_dot(c - a).abs() <= CLEARANCE * longest
    };
    loop {
        let key = |index: &usize| ring[*index].to_array();
        let order = |a: &usize, b: &usize| key(a).partial_cmp(&key(b)).expect("they are finite");
        let Some(first) = (0..ring.len()).min_by(order).filter(|_| ring.len() >= 3) else {
            return Vec::new();
        };
        ring.rotate_left(first);
        let mut kept = Ring::new();
        for (index, &at) in ring.iter().enumerate() {
            let before = *kept.last().unwrap_or(&ring[ring.len() - 1]);
            let after = *ring.get(index + 1).or(kept.first()).unwrap_or(&at);
            kept.extend((!is_flat(before, at, after)).then_some(at));
        }
        if kept.len() == ring.len() {
            return kept;
        }
        ring = kept;
    }
}

/// The corners that lie too near an edge that is not their own.
fn touches(rings: &[Ring]) -> Vec<DVec2> {
    let all: Vec<_> = rings.iter().flat_map(|ring| edges(ring)).collect();
    let near = |at: DVec2| all.iter().filter(move |&&edge| distance_to_edge(at, edge) < CLEARANCE);
    rings.iter().flatten().copied().filter(|&at| near(at).count() > 2).collect()
}
