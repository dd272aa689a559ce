//! Turns any rings into simple polygons that later algorithms can rely on.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::boolean_ops::{buffer, difference};
use crate::distance::distance_to_segment;
use crate::polygon::Polygon;
use crate::ring::{Ring, edges};

/// Repaired corners lie on a grid with this many steps to the metre.
const GRID_STEPS_PER_M: f64 = 1e4;
/// A repaired corner is at least this far from every edge but its own two.
const CLEARANCE_M: f64 = 0.002;
/// Half the width of the notch that is cut where a polygon touches itself.
const NOTCH_RADIUS_M: f64 = 0.01;
/// For this many rounds, repair parts rings that touch only by cutting notches. Later rounds shrink
/// the polygons instead, which opens hairline gaps.
const NOTCHING_ROUNDS: usize = 3;
/// Repair gives up after this many rounds.
const MAX_ROUNDS: usize = 12;

/// The reason why rings could not be repaired. Its text follows the name of their owner.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize, thiserror::Error)]
#[non_exhaustive]
pub enum RepairError {
    /// The polygons have more corners than the caller allows.
    #[error("it has {count} corners, over the limit of {limit}")]
    TooManyCorners {
        /// The number of corners after the needless ones were dropped.
        count: usize,
        /// The greatest number of corners that the caller allows.
        limit: usize,
    },
    /// Rings still touched or crossed after the last round.
    #[error("its outline is too tangled to repair")]
    Tangled,
}

/// Returns simple polygons that cover what `rings` wind around, apart from notches of 2 cm. No
/// ring of the result touches itself or another, and no corner is straight, doubled or the tip of
/// a hairline. The rings must be in metres, and the result may have at most `max_corners` corners.
pub fn repair(rings: &[Ring], max_corners: usize) -> Result<Vec<Polygon>, RepairError> {
    let (mut rings, mut notches) = (rings.to_vec(), Vec::new());
    for round in 0..MAX_ROUNDS {
        let mut polygons = difference(&rings, &notches);
        let count = |polygons: &[Vec<Ring>]| polygons.iter().flatten().map(Vec::len).sum::<usize>();
        let before = count(&polygons);
        for polygon in &mut polygons {
            polygon.iter_mut().for_each(|ring| *ring = snap_and_thin(ring));
            if polygon[0].is_empty() {
                polygon.clear();
            }
            polygon.retain(|ring| !ring.is_empty());
        }
        polygons.retain(|polygon| !polygon.is_empty());
        let after = count(&polygons);
        if after > max_corners {
            return Err(RepairError::TooManyCorners { count: after, limit: max_corners });
        }
        rings = polygons.concat();
        notches = touching_corners(&rings).into_iter().map(notch).collect();
        // Dropping a corner can make edges cross, which the next round mends.
        if notches.is_empty() && after == before {
            return Ok(polygons.into_iter().map(|rings| Polygon { rings }).collect());
        }
        if round >= NOTCHING_ROUNDS && !notches.is_empty() {
            (rings, notches) = (buffer(&rings, -CLEARANCE_M), Vec::new());
        }
    }
    Err(RepairError::Tangled)
}

/// Returns a small diamond around `centre`, to be cut out where rings touch.
fn notch(centre: DVec2) -> Ring {
    let directions = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
    directions.map(|direction| centre + direction * NOTCH_RADIUS_M).to_vec()
}

/// Snaps a ring to the grid, drops the corners that hardly bend it, and starts it at its
/// lexicographically least corner. Returns an empty ring if fewer than three corners are left.
fn snap_and_thin(ring: &[DVec2]) -> Ring {
    // Adding 0 turns -0 into 0.
    let snap = |&at: &DVec2| (at * GRID_STEPS_PER_M).round() / GRID_STEPS_PER_M + 0.0;
    let mut ring: Ring = ring.iter().map(snap).collect();
    let is_flat = |a: DVec2, b: DVec2, c: DVec2| {
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        (b - a).perp_dot(c - a).abs() <= CLEARANCE_M * longest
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

/// Returns the corners that lie too near an edge other than their own two.
fn touching_corners(rings: &[Ring]) -> Vec<DVec2> {
    let all_edges: Vec<_> = rings.iter().flat_map(|ring| edges(ring)).collect();
    let edges_near = |at: DVec2| {
        all_edges.iter().filter(|&&edge| distance_to_segment(at, edge) < CLEARANCE_M).count()
    };
    rings.iter().flatten().copied().filter(|&at| edges_near(at) > 2).collect()
}
