//! Unions, intersections, differences and buffers of regions, through `i_overlay`.
//!
//! A region is a list of rings, and holds the points that they wind around.

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::style::{LineJoin, OutlineStyle};

use crate::ring::Ring;

/// When a region is grown or shrunk, corners that are sharper than this are blunted, not mitred.
const MIN_MITRE_ANGLE_RAD: f64 = 0.7;

fn to_arrays(rings: &[Ring]) -> Vec<Vec<[f64; 2]>> {
    rings.iter().map(|ring| ring.iter().map(DVec2::to_array).collect()).collect()
}

fn from_arrays(polygons: Vec<Vec<Vec<[f64; 2]>>>) -> Vec<Vec<Ring>> {
    let ring = |ring: Vec<[f64; 2]>| ring.into_iter().map(DVec2::from).collect();
    polygons.into_iter().map(|rings| rings.into_iter().map(ring).collect()).collect()
}

/// Combines two regions by `rule`. Returns polygons, each as its outer ring and then its holes.
fn overlay(subject: &[Ring], other: &[Ring], rule: OverlayRule) -> Vec<Vec<Ring>> {
    if subject.iter().all(|ring| ring.len() < 3) {
        return Vec::new();
    }
    from_arrays(to_arrays(subject).overlay_as::<i64>(&to_arrays(other), rule, FillRule::NonZero))
}

/// Returns the polygons of a region, with its overlaps merged and its crossings resolved.
fn dissolve(region: &[Ring]) -> Vec<Vec<Ring>> {
    overlay(region, &[], OverlayRule::Subject)
}

/// Returns the polygons that lie in `region` and not in `other`.
pub(crate) fn difference(region: &[Ring], other: &[Ring]) -> Vec<Vec<Ring>> {
    overlay(region, other, OverlayRule::Difference)
}

/// Returns the rings around the points that both `region` and `other` wind around.
pub fn intersection(region: &[Ring], other: &[Ring]) -> Vec<Ring> {
    overlay(region, other, OverlayRule::Intersect).concat()
}

/// Returns the rings around what lies in the first of `rings` and in none of the others. The
/// given rings may run either way and cross themselves, as those of a vector file may.
pub fn enclosed(rings: &[Ring]) -> Vec<Ring> {
    let Some((outer, holes)) = rings.split_first() else { return Vec::new() };
    let fill = |ring| dissolve(std::slice::from_ref(ring)).concat();
    let holes: Vec<_> = holes.iter().flat_map(fill).collect();
    difference(&fill(outer), &holes).concat()
}

/// Returns a region grown by `distance` with mitred corners, or shrunk if `distance` is negative.
/// Nearly straight corners come back as tiny bevels.
pub(crate) fn buffer(region: &[Ring], distance: f64) -> Vec<Ring> {
    let style = OutlineStyle::new(distance).line_join(LineJoin::Miter(MIN_MITRE_ANGLE_RAD));
    let polygons: Vec<_> = dissolve(region).iter().map(|rings| to_arrays(rings)).collect();
    from_arrays(polygons.outline_as::<i64>(&style)).concat()
}
