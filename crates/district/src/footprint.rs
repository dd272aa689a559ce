//! Turns a footprint, as a file gives it, into simple polygons on the millimetre grid.

use glam::DVec2;
use terrane_geometry::{Polygon, Ring};
use terrane_shape::{Footprint, FootprintFlaw};

use crate::ground::Site;
use crate::millimetres::snap;
use crate::reason::Reason;

/// A corner of a footprint that is sharper than this is the tip of a spike, and is removed.
const SPIKE_ANGLE_DEG: f64 = 2.0;
/// A corner of a footprint that is sharper than this is removed as a spike if it is also narrower
/// than `THIN_SPIKE_WIDTH_M`.
const THIN_SPIKE_ANGLE_DEG: f64 = 10.0;
/// A sharp corner of a footprint counts as thin if it is narrower than this at the end of its
/// shorter edge. A thin corner is removed as a spike up to `THIN_SPIKE_ANGLE_DEG`.
const THIN_SPIKE_WIDTH_M: f64 = 0.3;
/// Spikes are not cut from a ring with this many corners or fewer.
const MIN_CORNERS: usize = 4;
/// A polygon of a footprint that is smaller than this is a leftover of the repair, and is dropped
/// unless it is the largest.
const MIN_POLYGON_AREA_M2: f64 = 0.5;

/// A footprint that can be built on.
pub struct CleanFootprint {
    pub site: Site,
    /// The repairs that the footprint needed.
    pub repairs: Vec<Reason>,
}

/// Removes spikes from `polygons`, repairs their rings, and snaps them to the millimetre grid. The
/// site has the resulting polygons from the largest to the smallest.
pub fn clean(polygons: &[Vec<Vec<[f64; 2]>>]) -> Result<CleanFootprint, FootprintFlaw> {
    let mut polygons = polygons.to_vec();
    let had_spikes = polygons.iter_mut().flatten().fold(false, |any, ring| cut_spikes(ring) | any);
    let repaired = Footprint::from_polygons(&polygons)?;
    let snapped = |ring: &Ring| ring.iter().copied().map(snap).collect();
    let lot = |rings: &Vec<Ring>| Polygon { rings: rings.iter().map(snapped).collect() };
    let mut lots: Vec<_> = repaired.polygons().iter().map(lot).collect();
    lots.sort_by(|a, b| b.area().total_cmp(&a.area()));
    lots.truncate(lots.partition_point(|lot| lot.area() >= MIN_POLYGON_AREA_M2).max(1));
    let repairs = [
        had_spikes.then_some(Reason::SpikeRemoved),
        repaired.was_repaired().then_some(Reason::OutlineRepaired),
    ];
    Ok(CleanFootprint {
        site: Site { origin: repaired.origin(), lots },
        repairs: repairs.into_iter().flatten().collect(),
    })
}

/// Removes the repeated corners and the spikes of a ring, and returns whether it had spikes.
fn cut_spikes(ring: &mut Vec<[f64; 2]>) -> bool {
    ring.dedup();
    ring.truncate(ring.len() - usize::from(ring.len() > 1 && ring.first() == ring.last()));
    let mut was_cut = false;
    while ring.len() > MIN_CORNERS
        && let Some(tip) = (0..ring.len()).find(|&index| is_spike(ring, index))
    {
        ring.remove(tip);
        ring.dedup();
        was_cut = true;
    }
    was_cut
}

/// Returns whether the corner `index` of a ring is the tip of a spike.
fn is_spike(ring: &[[f64; 2]], index: usize) -> bool {
    let corner = |step: usize| DVec2::from(ring[(index + step) % ring.len()]);
    let [back, ahead] = [corner(ring.len() - 1), corner(1)].map(|at| at - corner(0));
    let angle = back.perp_dot(ahead).abs().atan2(back.dot(ahead));
    let width = back.length().min(ahead.length()) * angle;
    let limit = if width < THIN_SPIKE_WIDTH_M { THIN_SPIKE_ANGLE_DEG } else { SPIKE_ANGLE_DEG };
    angle.to_degrees() < limit && back.length() * ahead.length() > 0.0
}
