//! Turns a graph as it was written down into connected plants, and counts the repairs that this
//! takes.

mod connect;
mod connectivity;
mod fill;

use glam::{DQuat, DVec3};

use crate::error::Error;
use crate::fault::{Fault, FaultCounts};
use crate::graph::Graph;
use crate::plant::{AttachedLeaf, LeafCard, Plant};
use connect::{JointId, JointIndex, RootedTrees};
pub(crate) use connectivity::Connectivity;

/// A plant graph with a number of this magnitude or more is refused. The limit is well past any
/// coordinate on Earth in millimetres, and far from overflow.
const MAX_MAGNITUDE: f64 = 1e11;
/// A plant that is smaller than this is refused.
const MIN_PLANT_SIZE_M: f64 = 1e-6;
/// A leaf's quaternion is ignored if it is no longer than this.
const MIN_QUATERNION_LENGTH: f64 = 1e-6;
/// A leaf's quaternion counts as normalised if its length is this near to 1.
const UNIT_LENGTH_TOLERANCE: f64 = 1e-12;

impl Plant {
    /// Makes a plant from a graph, with the repairs that [`read`](crate::read()) makes. It fails if
    /// the graph has no wood, or has a number that is out of range.
    pub fn new(graph: Graph) -> Result<Self, Error> {
        let mut plants = repair(graph, Connectivity::default(), &mut FaultCounts::default())?;
        Ok(plants.swap_remove(0))
    }
}

/// Connects a graph, estimates its missing radii and orders, and attaches its leaves. Returns at
/// least one plant, and only one unless `connectivity` allows many. The repairs are added to
/// `repairs`.
pub(crate) fn repair(
    graph: Graph,
    connectivity: Connectivity,
    repairs: &mut FaultCounts,
) -> Result<Vec<Plant>, Error> {
    check_numbers(&graph)?;
    let RootedTrees { trees, places } = connect::connect(&graph, connectivity, repairs);
    // A scanned cylinder that starts at its parent's end leaves its own first joint unused, which
    // is no fault.
    repairs.add(
        Fault::StrayJoint,
        places.iter().filter(|place| place.is_none() && !connectivity.scanned).count(),
    );
    let count = trees.len();
    let mut plants: Vec<_> = (1..)
        .zip(trees)
        .map(|(number, joints)| Plant {
            name: if count > 1 { format!("{} {number}", graph.name) } else { graph.name.clone() },
            kind: graph.kind.clone(),
            crossed_leaves: graph.crossed_leaves,
            joints,
            leaves: Vec::new(),
        })
        .collect();
    if plants.is_empty()
        || plants.iter().any(|plant| plant.segments() == 0 || plant.size() < MIN_PLANT_SIZE_M)
    {
        return Err(Error::input("it has no segment of any length", "remove it, or give it wood"));
    }
    for plant in &mut plants {
        repairs.add(Fault::MissingRadius, fill::radii(plant));
        repairs.add(Fault::MissingLevel, fill::levels(plant));
        repairs.add(Fault::Gap, if connectivity.scanned { fill::count_gaps(plant) } else { 0 });
    }
    attach_leaves(&graph, &places, &mut plants, repairs)?;
    Ok(plants)
}

/// Refuses a graph that has a position, radius or leaf out of range, or a segment to a joint that
/// it lacks.
fn check_numbers(graph: &Graph) -> Result<(), Error> {
    let in_range = |values: &[f64]| values.iter().all(|value| value.abs() < MAX_MAGNITUDE);
    let fault = |cause: String| Err(Error::input(cause, "correct the number, or remove the plant"));
    if let Some(position) =
        graph.joints.iter().chain([&graph.position]).find(|position| !in_range(*position))
    {
        return fault(format!("{position:?} is not a position"));
    }
    for (index, segment) in graph.segments.iter().enumerate() {
        let (joint, count) = (segment.from.max(segment.to), graph.joints.len());
        if joint as usize >= count {
            return fault(format!(
                "segment {index} names joint {joint}, but there are {count}, counted from 0"
            ));
        }
        let mut radii = [segment.radius, segment.end_radius].into_iter().flatten();
        if let Some(radius) = radii.find(|&radius| radius >= MAX_MAGNITUDE) {
            return fault(format!("{radius:e} is not a radius"));
        }
    }
    let bad_leaf = graph.leaves.iter().position(|leaf| {
        !(in_range(&leaf.position.unwrap_or_default())
            && in_range(&leaf.rotation.unwrap_or_default()))
            || leaf.size >= MAX_MAGNITUDE
    });
    bad_leaf.map_or(Ok(()), |index| fault(format!("leaf {index} has a number out of range")))
}

/// Adds the graph's leaves to `plants`. `places` says which joint of which plant each joint of the
/// graph became.
fn attach_leaves(
    graph: &Graph,
    places: &[Option<JointId>],
    plants: &mut [Plant],
    repairs: &mut FaultCounts,
) -> Result<(), Error> {
    let mut index = None;
    for (number, leaf) in graph.leaves.iter().enumerate() {
        if leaf.size <= 0.0 || leaf.size.is_nan() {
            repairs.add(Fault::LeafWithoutSize, 1);
            continue;
        }
        let given =
            leaf.position.map(|position| DVec3::from(position) + DVec3::from(graph.position));
        let JointId { tree, joint } =
            match (places.get(leaf.joint as usize).copied().flatten(), given) {
                (Some(place), _) => place,
                (None, Some(position)) => {
                    repairs.add(Fault::LeafWithoutJoint, 1);
                    let trees = plants.iter().map(|plant| &plant.joints[..]);
                    index.get_or_insert_with(|| JointIndex::of(trees)).nearest(position).id
                }
                (None, None) => {
                    let cause =
                        format!("leaf {number} is on joint {}, which no segment has", leaf.joint);
                    return Err(Error::input(cause, "joints are counted from 0"));
                }
            };
        let plant = &mut plants[tree];
        let position = given.unwrap_or(plant.joints[joint].position);
        let rotation = leaf
            .rotation
            .map(DQuat::from_array)
            .filter(|rotation| rotation.length() > MIN_QUATERNION_LENGTH);
        let card = match rotation {
            // Normalising twice would change the last digits of a file that is read and written.
            Some(rotation) if (rotation.length() - 1.0).abs() < UNIT_LENGTH_TOLERANCE => {
                LeafCard { position, rotation, size: leaf.size }
            }
            Some(rotation) => {
                LeafCard { position, rotation: rotation.normalize(), size: leaf.size }
            }
            None => LeafCard::in_spiral(position, plant.segment_vector(joint), number, leaf.size),
        };
        plant.leaves.push(AttachedLeaf { joint, card });
    }
    Ok(())
}
