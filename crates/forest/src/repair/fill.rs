//! Estimates the radii and branch orders that a connected plant still lacks, and finds its gaps.

use terrane_geometry::nearest_on_segment;

use crate::plant::{Joint, Plant};

/// The level of a segment whose file states no branch order.
pub const UNKNOWN_LEVEL: u32 = u32::MAX;
/// The radius of a trunk as a share of its plant's size, where no radius is known.
const TRUNK_RADIUS_SHARE: f64 = 1.0 / 90.0;
/// In the pipe model, a radius grows by this power of the length of the wood that it carries.
const PIPE_EXPONENT: f64 = 0.45;
/// When a missing radius is estimated from the length of wood that a segment carries, that length
/// is at least this share of the plant's size.
const MIN_CARRIED_SHARE: f64 = 1e-3;
/// A segment whose end radius is given as zero tapers to its start radius divided by this.
const TAPER_DIVISOR: f64 = 4.0;
/// A link, the woodless segment that ties a scanned cylinder to its parent, may end outside the
/// parent's bark by this share of the plant's size, and not count as a gap.
const GAP_TOLERANCE_SHARE: f64 = 5e-4;

/// Fills in missing radii, and returns the number of segments that lacked one. A radius comes from
/// the segment's other end, or else by the pipe model from the wood that carries the segment.
pub fn radii(plant: &mut Plant) -> usize {
    let min_length = plant.size() * MIN_CARRIED_SHARE;
    let carried = plant.subtree_sums(|joint| plant.segment_vector(joint).length());
    let pipe = |joint: usize| carried[joint].max(min_length).powf(PIPE_EXPONENT);
    // Each joint's radius, divided by what the pipe model gives. A joint without a radius inherits
    // its parent's factor.
    let mut factors = vec![0.0; carried.len()];
    let known = plant.joints.iter().position(|joint| joint.wood && joint.radii[0] > 0.0);
    factors[0] = known.map_or(plant.size() * TRUNK_RADIUS_SHARE / pipe(0), |first| {
        plant.joints[first].radii[0] / pipe(first)
    });
    let mut count = 0;
    for (index, joint) in plant.joints.iter_mut().enumerate().skip(1) {
        factors[index] = factors[joint.parent];
        if !joint.wood {
            joint.radii = [0.0; 2];
            continue;
        }
        count += usize::from(joint.radii.contains(&0.0));
        joint.radii = match joint.radii {
            [0.0, 0.0] => [factors[index] * pipe(index); 2],
            [start, 0.0] => [start, start / TAPER_DIVISOR],
            [0.0, end] => [end; 2],
            known => known,
        };
        factors[index] = joint.radii[1] / pipe(index);
    }
    count
}

/// Fills in missing branch orders, and returns the number of segments that lacked one. At a fork,
/// the child that carries the most wood keeps its parent's order. Stated orders are shifted to
/// start at 0, since some tools count from 1.
pub fn levels(plant: &mut Plant) -> usize {
    let main_children = plant.main_children(|_| true);
    let lowest = plant.joints.iter().map(|joint| joint.level).min().unwrap_or(0);
    let mut count = 0;
    for index in 0..plant.joints.len() {
        let joint = plant.joints[index];
        plant.joints[index].level = match joint.level {
            UNKNOWN_LEVEL if index == 0 => 0,
            UNKNOWN_LEVEL => {
                count += usize::from(joint.wood);
                plant.joints[joint.parent].level
                    + u32::from(main_children[joint.parent] != Some(index))
            }
            level => level - lowest,
        };
    }
    plant.joints[0].level = main_children[0].map_or(0, |first| plant.joints[first].level);
    count
}

/// Counts the gaps: the links, or segments without wood, that end clear of the wood that they
/// leave. Meshing bridges them.
pub fn count_gaps(plant: &Plant) -> usize {
    let tolerance = plant.size() * GAP_TOLERANCE_SHARE;
    let next = plant.main_children(|child| plant.joints[child].wood);
    let is_gap = |link: &&Joint| {
        [Some(link.parent), next[link.parent]].into_iter().flatten().all(|near| {
            let wood = &plant.joints[near];
            let ends = [plant.joints[wood.parent].position, wood.position];
            let gap = nearest_on_segment(link.position, ends).point.distance(link.position);
            gap > wood.radii[0] + tolerance
        })
    };
    plant.joints.iter().skip(1).filter(|joint| !joint.wood).filter(is_gap).count()
}
