//! From a graph as it was written down to sound plants.

mod connect;
mod fill;

use glam::{DQuat, DVec3};

use crate::plant::Card;
use crate::{Error, Graph, Plant};

/// Well past any coordinate on Earth in millimetres, and far from overflow.
const MAX_NUMBER: f64 = 1e11;

/// What a format leaves open about how its segments connect.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wiring {
    /// Segments have no direction, and joints at one position are one joint.
    pub undirected: bool,
    /// Pieces that stand apart are plants of their own.
    pub many_plants: bool,
    /// A link across a gap is a fault of the scan, where the author did not ask for it.
    pub scanned: bool,
}

impl Wiring {
    /// Of bare points and edges.
    pub const SKELETON: Self = Self { undirected: true, many_plants: true, scanned: false };
}

/// A kind of fault.
#[derive(Clone, Copy)]
pub(crate) enum Fault {
    Gap,
    Root,
    Stray,
    Loop,
    Radius,
    Level,
    LeafJoint,
    LeafSize,
}

impl Fault {
    pub const ALL: [Self; 8] = [
        Self::Gap,
        Self::Root,
        Self::Stray,
        Self::Loop,
        Self::Radius,
        Self::Level,
        Self::LeafJoint,
        Self::LeafSize,
    ];

    pub fn repair(self) -> &'static str {
        match self {
            Self::Gap => "gaps between a segment and its parent were bridged",
            Self::Root => "extra roots were joined to the nearest wood",
            Self::Stray => "joints that no segment reaches were left out",
            Self::Loop => "loops were opened at a thin segment",
            Self::Radius => "zero or missing radii were estimated",
            Self::Level => "missing branch orders were derived from the wood that forks carry",
            Self::LeafJoint => "leaves on no known joint were given to the nearest",
            Self::LeafSize => "leaves without a size were left out",
        }
    }
}

/// The count of each [`Fault`].
#[derive(Default)]
pub(crate) struct Repairs(pub [usize; Fault::ALL.len()]);

impl Repairs {
    fn add(&mut self, fault: Fault, count: usize) {
        self.0[fault as usize] += count;
    }
}

/// Returns at least one plant, and only one unless `wiring` allows many.
pub(crate) fn repair(
    graph: Graph,
    wiring: Wiring,
    repairs: &mut Repairs,
) -> Result<Vec<Plant>, Error> {
    check(&graph)?;
    let connect::Trees { trees, places } = connect::connect(&graph, wiring, repairs);
    // Cylinders that join up leave their own starts unused.
    repairs.add(
        Fault::Stray,
        places.iter().filter(|place| place.is_none() && !wiring.scanned).count(),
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
    if plants.is_empty() || plants.iter().any(|plant| plant.segments() == 0 || plant.size() < 1e-6)
    {
        return Err(Error::input("it has no segment of any length", "remove it, or give it wood"));
    }
    for plant in &mut plants {
        repairs.add(Fault::Radius, fill::radii(plant));
        repairs.add(Fault::Level, fill::levels(plant));
        repairs.add(Fault::Gap, if wiring.scanned { fill::gaps(plant) } else { 0 });
    }
    hang_leaves(&graph, &places, &mut plants, repairs)?;
    Ok(plants)
}

fn check(graph: &Graph) -> Result<(), Error> {
    let sound = |values: &[f64]| values.iter().all(|value| value.abs() < MAX_NUMBER);
    let fault = |cause: String| Err(Error::input(cause, "correct the number, or remove the plant"));
    if let Some(at) = graph.joints.iter().chain([&graph.position]).find(|at| !sound(*at)) {
        return fault(format!("{at:?} is not a position"));
    }
    for (index, segment) in graph.segments.iter().enumerate() {
        let (joint, count) = (segment.from.max(segment.to), graph.joints.len());
        if joint as usize >= count {
            return fault(format!(
                "segment {index} names joint {joint}, but there are {count}, counted from 0"
            ));
        }
        let mut radii = [segment.radius, segment.end_radius].into_iter().flatten();
        if let Some(radius) = radii.find(|&radius| radius >= MAX_NUMBER) {
            return fault(format!("{radius:e} is not a radius"));
        }
    }
    let unsound = graph.leaves.iter().position(|leaf| {
        !(sound(&leaf.position.unwrap_or_default()) && sound(&leaf.rotation.unwrap_or_default()))
            || leaf.size >= MAX_NUMBER
    });
    unsound.map_or(Ok(()), |index| fault(format!("leaf {index} has a number out of range")))
}

fn hang_leaves(
    graph: &Graph,
    places: &[Option<(usize, usize)>],
    plants: &mut [Plant],
    repairs: &mut Repairs,
) -> Result<(), Error> {
    let mut index = None;
    for (number, leaf) in graph.leaves.iter().enumerate() {
        if leaf.size <= 0.0 || leaf.size.is_nan() {
            repairs.add(Fault::LeafSize, 1);
            continue;
        }
        let given = leaf.position.map(|at| DVec3::from(at) + DVec3::from(graph.position));
        let (plant, joint) = match (places.get(leaf.joint as usize).copied().flatten(), given) {
            (Some(place), _) => place,
            (None, Some(at)) => {
                repairs.add(Fault::LeafJoint, 1);
                let trees = plants.iter().map(|plant| &plant.joints[..]);
                index.get_or_insert_with(|| connect::Index::of(trees)).nearest(at).1
            }
            (None, None) => {
                let cause =
                    format!("leaf {number} is on joint {}, which no segment has", leaf.joint);
                return Err(Error::input(cause, "joints are counted from 0"));
            }
        };
        let plant = &mut plants[plant];
        let position = given.unwrap_or(plant.joints[joint].position);
        let rotation = leaf.rotation.map(DQuat::from_array).filter(|turn| turn.length() > 1e-6);
        let card = match rotation {
            // Normalising twice would change the last digits of a file that is read and written.
            Some(rotation) if (rotation.length() - 1.0).abs() < 1e-12 => {
                Card { position, rotation, size: leaf.size }
            }
            Some(rotation) => Card { position, rotation: rotation.normalize(), size: leaf.size },
            None => Card::slanting(position, plant.step(joint), number, leaf.size),
        };
        plant.leaves.push((joint, card));
    }
    Ok(())
}
