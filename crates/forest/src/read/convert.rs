//! Converts graphs to metres with Z up, and checks that the result is plausible.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::path::Path;

use glam::{DQuat, DVec3};

use super::options::ReadOptions;
use super::parsed::ParsedFile;
use crate::bounds::bounds;
use crate::graph::Graph;
use crate::plant::Plant;
use crate::units::{Unit, Up};
use crate::warning::Warning;

/// The sizes of a plant that pass without a warning.
const PLAUSIBLE_SIZES_M: Range<f64> = 0.1..130.0;
/// The least ratio of a plant's size to its greatest radius that passes without a warning.
const MIN_SIZE_PER_RADIUS: f64 = 3.0;
/// The greatest ratio of a plant's size to its greatest radius that passes without a warning.
const MAX_SIZE_PER_RADIUS: f64 = 2000.0;
/// An axis can be a plant's up axis only if the cosine between it and the mean offset of the joints
/// from the first one exceeds this.
const MIN_GROWTH_COSINE: f64 = 0.85;
/// An axis can be a plant's up axis only if the plant reaches below its first joint by less than
/// this share of its height above it.
const MAX_DEPTH_SHARE: f64 = 0.03;

/// What a format says about its up axis.
#[derive(Clone, Copy)]
pub struct UpConvention {
    /// The axis that most files of the format have up.
    pub usual: Up,
    /// Whether files with the other axis are common, so that the plants' shape may decide.
    pub may_vary: bool,
}

/// Converts all graphs of the file at `path` to metres with Z up. What the file states comes first,
/// then the options, and then the format's convention. If the plants' shape contradicts that
/// convention, it warns, and follows the shape where the format's up axis may vary.
pub fn to_metres_and_z_up(
    parsed: &mut ParsedFile,
    convention: UpConvention,
    path: &Path,
    options: &ReadOptions,
) {
    let usual = convention.usual;
    let other = if usual == Up::Y { Up::Z } else { Up::Y };
    let votes = |up| parsed.graphs.iter().flatten().filter(|graph| grows_along(graph, up)).count();
    let given = parsed.up.or(options.up);
    let mut up = given.unwrap_or(usual);
    if given.is_none() && 2 * votes(other) > parsed.graphs.len() && votes(usual) < votes(other) {
        if convention.may_vary {
            up = other;
            parsed.warnings.push(Warning::UpAxisGuessed { file: path.into(), up });
        } else {
            parsed.warnings.push(Warning::LiesOnItsSide { file: path.into() });
        }
    }
    let metres = parsed.units.or(options.units).map_or(1.0, Unit::metres);
    for graph in parsed.graphs.iter_mut().flatten() {
        scale(graph, metres, metres);
        if up == Up::Y {
            points(graph).for_each(|point| *point = [point[0], 0.0 - point[2], point[1]]);
            for rotation in graph.leaves.iter_mut().flat_map(|leaf| &mut leaf.rotation) {
                *rotation =
                    (DQuat::from_rotation_x(FRAC_PI_2) * DQuat::from_array(*rotation)).into();
            }
        }
    }
}

/// Multiplies a graph's positions and leaf sizes by `lengths`, and its radii by `radii`.
pub fn scale(graph: &mut Graph, lengths: f64, radii: f64) {
    points(graph).flatten().for_each(|value| *value *= lengths);
    graph.leaves.iter_mut().for_each(|leaf| leaf.size *= lengths);
    for segment in &mut graph.segments {
        segment.radius.iter_mut().chain(&mut segment.end_radius).for_each(|value| *value *= radii);
    }
}

/// Lists the positions of a graph's joints and leaves, and its offset.
fn points(graph: &mut Graph) -> impl Iterator<Item = &mut [f64; 3]> {
    let leaves = graph.leaves.iter_mut().flat_map(|leaf| &mut leaf.position);
    graph.joints.iter_mut().chain(leaves).chain([&mut graph.position])
}

/// Tells whether the graph's first joint lies at the bottom along this axis, with the joints that
/// it leads to above it.
fn grows_along(graph: &Graph, up: Up) -> bool {
    let Some(&foot) = graph.joints.first() else { return false };
    let mut reached = vec![false; graph.joints.len()];
    reached[0] = true;
    // One pass will do, since most files list segments from the foot up.
    for ends in graph.segments.iter().map(|segment| [segment.from as usize, segment.to as usize]) {
        if let Ok([from, to]) = reached.get_disjoint_mut(ends) {
            (*from, *to) = (*from || *to, *from || *to);
        }
    }
    let axis = if up == Up::Y { DVec3::Y } else { DVec3::Z };
    let joints = graph.joints.iter().zip(reached).filter(|(_, reached)| *reached);
    let offsets: Vec<_> =
        joints.map(|(&joint, _)| DVec3::from(joint) - DVec3::from(foot)).collect();
    let [low, high] = bounds(offsets.iter().copied()).map(|corner| corner.dot(axis));
    offsets.iter().sum::<DVec3>().normalize_or_zero().dot(axis) > MIN_GROWTH_COSINE
        && -low < MAX_DEPTH_SHARE * high
}

/// Returns a warning if the size or the radius of a file's largest plant suggests another unit.
pub fn check_sizes(plants: &[Plant], path: &Path) -> Option<Warning> {
    let plant = plants.iter().max_by(|a, b| a.size().total_cmp(&b.size()))?;
    let size_m = plant.size();
    let radius_m = plant.joints.iter().map(|joint| joint.radii[0]).fold(0.0, f64::max);
    if !PLAUSIBLE_SIZES_M.contains(&size_m) {
        Some(Warning::ImplausibleSize { file: path.into(), size_m })
    } else if !(size_m / MAX_SIZE_PER_RADIUS..size_m / MIN_SIZE_PER_RADIUS).contains(&radius_m) {
        Some(Warning::ImplausibleRadius { file: path.into(), radius_m, size_m })
    } else {
        None
    }
}
