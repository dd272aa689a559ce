//! Turns a plant's joints into sticks.

use crate::plant::{AttachedLeaf, LeafCard, Plant};
use crate::sticks::{Ring, Stick, simplify_rings};

/// A mesh may stray from its plant by this times the square root of the plant's size in metres.
/// That is 5 mm on a tree of 20 m, and 1 mm on a sapling of 1 m.
const TOLERANCE_FACTOR: f64 = 1.1e-3;
/// The least radius of a ring, as a share of the plant's size.
const MIN_RADIUS_SHARE: f64 = 1e-6;
/// Within a stick, the two ends of a link (a segment without wood) become one ring if they are
/// nearer than this many of the stick's radii.
const MAX_MERGED_LINK_RADII: f64 = 2.0;
/// A stick's first ring is moved onto its parent's axis if it is within this many of the parent's
/// radii, and within half its own first segment's length. Otherwise a segment is added to bridge
/// the gap.
const MAX_SNAP_RADII: f64 = 1.5;

/// A plant as sticks, around the foot of its trunk.
pub struct Skeleton {
    /// The sticks in depth-first order, so that every branch is a range. The first is the trunk.
    pub sticks: Vec<Stick>,
    /// The longest side of the plant's bounding box, in metres.
    pub size: f64,
    /// How far the sticks and their mesh may stray from the plant, in metres.
    pub tolerance: f64,
}

impl Skeleton {
    /// Chains the plant's segments into sticks. At a fork, a stick goes on into the child of its
    /// own branch order that carries the most wood.
    pub fn new(plant: &Plant) -> Self {
        let (joints, size) = (&plant.joints, plant.size());
        let next =
            plant.main_children(|child| joints[child].level == joints[joints[child].parent].level);
        let mut side_children = vec![Vec::new(); joints.len()];
        // A link is as thick as the wood that it leads to.
        let mut radii: Vec<_> = joints.iter().map(|joint| joint.radii).collect();
        for (index, joint) in joints.iter().enumerate().skip(1).rev() {
            side_children[joint.parent]
                .extend((next[joint.parent] != Some(index)).then_some(index));
            if !joints[joint.parent].wood {
                radii[joint.parent] = [radii[joint.parent][0].max(radii[index][0]); 2];
            }
        }

        let mut skeleton =
            Self { sticks: Vec::new(), size, tolerance: size.sqrt() * TOLERANCE_FACTOR };
        let (mut stick_of_joint, mut pending) = (vec![0; joints.len()], vec![(0, 0)]);
        while let Some((first_joint, parent)) = pending.pop() {
            let (index, mut rings) = (skeleton.sticks.len(), Vec::<Ring>::new());
            for joint in std::iter::successors(Some(first_joint), |&joint| next[joint]) {
                stick_of_joint[joint] = index;
                pending.extend(side_children[joint].iter().map(|&side| (side, index)));
                let ring = |joint: usize, radius: f64| Ring {
                    position: joints[joint].position - plant.base(),
                    radius: radius.max(size * MIN_RADIUS_SHARE),
                };
                let start = ring(joints[joint].parent, radii[joint][0]);
                append_segment(&mut rings, start, ring(joint, radii[joint][1]), joints[joint].wood);
            }
            if index > 0 {
                attach(&mut rings, &skeleton.sticks[parent]);
            }
            let rings = simplify_rings(&rings, skeleton.tolerance);
            skeleton.sticks.push(Stick { parent, end: index + 1, rings, leaves: Vec::new() });
        }
        for index in (1..skeleton.sticks.len()).rev() {
            let Stick { parent, end, .. } = skeleton.sticks[index];
            skeleton.sticks[parent].end = skeleton.sticks[parent].end.max(end);
        }
        for &AttachedLeaf { joint, card } in &plant.leaves {
            let position = card.position - plant.base();
            skeleton.sticks[stick_of_joint[joint]].leaves.push(LeafCard { position, ..card });
        }
        skeleton
    }
}

/// Extends a stick's rings by the segment from `start` to `end`, which is wood or else a link.
fn append_segment(rings: &mut Vec<Ring>, start: Ring, end: Ring, is_wood: bool) {
    match rings.last_mut() {
        None if is_wood => rings.push(start),
        Some(last) if is_wood => last.radius = (last.radius + start.radius) / 2.0,
        // Fitted cylinders overlap or miss each other slightly, and would zigzag.
        Some(last)
            if last.position.distance(end.position) < MAX_MERGED_LINK_RADII * last.radius =>
        {
            last.position = last.position.midpoint(end.position);
            return;
        }
        _ => {}
    }
    rings.push(end);
}

/// Makes a stick's rings start on its parent's axis, by moving the first ring or by adding one.
fn attach(rings: &mut Vec<Ring>, parent: &Stick) {
    let (first, foot) = (rings[0], parent.nearest(rings[0].position).ring);
    let gap = foot.position.distance(first.position);
    let first_length = rings.get(1).map_or(0.0, |second| second.position.distance(first.position));
    if gap < MAX_SNAP_RADII * foot.radius && gap < first_length / 2.0 {
        rings[0].position = foot.position;
    } else {
        rings.insert(0, Ring { position: foot.position, ..first });
    }
}
