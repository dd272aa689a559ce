//! Units and the up axis.

use std::f64::consts::FRAC_PI_2;

use glam::{DQuat, DVec3};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Format, Parsed, ReadOptions};
use crate::plant::bounds;
use crate::{Graph, Plant};

/// The heights that pass without a warning, in metres.
const LIKELY_SIZES: std::ops::Range<f64> = 0.1..130.0;

/// A unit of length.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unit {
    /// Metres.
    M,
    /// Decimetres.
    Dm,
    /// Centimetres.
    Cm,
    /// Millimetres.
    Mm,
    /// Feet.
    Ft,
    /// Inches.
    In,
}

impl Unit {
    const ALL: [(Self, &str, f64); 6] = [
        (Self::M, "m", 1.0),
        (Self::Dm, "dm", 0.1),
        (Self::Cm, "cm", 0.01),
        (Self::Mm, "mm", 0.001),
        (Self::Ft, "ft", 0.3048),
        (Self::In, "in", 0.0254),
    ];

    pub(super) fn named(symbol: &str) -> Option<Self> {
        Self::ALL.iter().find(|unit| unit.1 == symbol).map(|unit| unit.0)
    }

    pub(super) fn symbol(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub(super) fn metres(self) -> f64 {
        Self::ALL[self as usize].2
    }
}

/// The axis that points up in a file.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Up {
    /// As in most engines.
    Y,
    /// As in scans.
    Z,
}

pub fn to_metres_and_z_up(parsed: &mut Parsed, format: Format, options: &ReadOptions) {
    let usual = if matches!(format, Format::Obj | Format::Nodes) { Up::Y } else { Up::Z };
    let other = if usual == Up::Y { Up::Z } else { Up::Y };
    let votes = |up| parsed.graphs.iter().flatten().filter(|graph| grows_along(graph, up)).count();
    let given = parsed.up.or(options.up);
    let mut up = given.unwrap_or(usual);
    if given.is_none() && 2 * votes(other) > parsed.graphs.len() && votes(usual) < votes(other) {
        // These formats have no fixed axis.
        if matches!(format, Format::Obj | Format::Nodes | Format::Ply) {
            up = other;
            parsed.warnings.push(format!("{up:?} was taken as up, from the shape; `up` sets it"));
        } else {
            parsed.warnings.push("it seems to lie on its side; if Y is up, set `up` to `y`".into());
        }
    }
    let metres = parsed.units.or(options.units).map_or(1.0, Unit::metres);
    for graph in parsed.graphs.iter_mut().flatten() {
        scale(graph, metres, metres);
        if up == Up::Y {
            points(graph).for_each(|at| *at = [at[0], 0.0 - at[2], at[1]]);
            for rotation in graph.leaves.iter_mut().flat_map(|leaf| &mut leaf.rotation) {
                *rotation =
                    (DQuat::from_rotation_x(FRAC_PI_2) * DQuat::from_array(*rotation)).into();
            }
        }
    }
}

pub fn scale(graph: &mut Graph, lengths: f64, radii: f64) {
    points(graph).flatten().for_each(|value| *value *= lengths);
    graph.leaves.iter_mut().for_each(|leaf| leaf.size *= lengths);
    for segment in &mut graph.segments {
        segment.radius.iter_mut().chain(&mut segment.end_radius).for_each(|value| *value *= radii);
    }
}

fn points(graph: &mut Graph) -> impl Iterator<Item = &mut [f64; 3]> {
    let leaves = graph.leaves.iter_mut().flat_map(|leaf| &mut leaf.position);
    graph.joints.iter_mut().chain(leaves).chain([&mut graph.position])
}

/// Whether the first joint lies at the bottom along this axis, with what it leads to above it.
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
    let offsets: Vec<_> = joints.map(|(&at, _)| DVec3::from(at) - DVec3::from(foot)).collect();
    let [low, high] = bounds(offsets.iter().copied()).map(|corner| corner.dot(axis));
    offsets.iter().sum::<DVec3>().normalize_or_zero().dot(axis) > 0.85 && -low < 0.03 * high
}

/// Warns of sizes that suggest another unit.
pub fn doubts(plants: &[Plant]) -> Option<String> {
    let plant = plants.iter().max_by(|a, b| a.size().total_cmp(&b.size()))?;
    let size = plant.size();
    let radius = plant.joints.iter().map(|joint| joint.radii[0]).fold(0.0, f64::max);
    if !LIKELY_SIZES.contains(&size) {
        Some(format!(
            "a size of {size:.2} m is implausible for a plant; if the file is not in metres, set `units`"
        ))
    } else {
        (!(size / 2000.0..size / 3.0).contains(&radius)).then(|| {
            format!(
                "a greatest radius of {radius:.4} m is implausible for a plant of {size:.2} m; are radii and positions in the same unit?"
            )
        })
    }
}
