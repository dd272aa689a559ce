//! Estimates what a connected plant still lacks. Each function returns a count of segments.

use crate::Plant;
use crate::sticks::nearest_on_segment;

pub const UNKNOWN_LEVEL: u32 = u32::MAX;
/// The radius of a trunk over the size of its plant, where no radius is known.
const SLENDERNESS: f64 = 1.0 / 90.0;
/// The pipe model: a radius grows by this power of the length that it carries.
const PIPE_EXPONENT: f64 = 0.45;

/// A missing radius comes from the segment's other end, or else by the pipe model from the wood
/// that carries it.
pub fn radii(plant: &mut Plant) -> usize {
    let least = plant.size() * 1e-3;
    let load = plant.carried(|joint| plant.step(joint).length());
    let pipe = |joint: usize| load[joint].max(least).powf(PIPE_EXPONENT);
    // The radius of each joint, over what the pipe model gives.
    let mut factors = vec![0.0; load.len()];
    let known = plant.joints.iter().position(|joint| joint.wood && joint.radii[0] > 0.0);
    factors[0] = known.map_or(plant.size() * SLENDERNESS / pipe(0), |first| {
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
            [start, 0.0] => [start, start / 4.0],
            [0.0, end] => [end; 2],
            known => known,
        };
        factors[index] = joint.radii[1] / pipe(index);
    }
    count
}

/// At a fork, the child that carries the most wood keeps the level. Levels are then counted
/// from 0, as some tools count from 1.
pub fn levels(plant: &mut Plant) -> usize {
    let successors = plant.successors(|_| true);
    let lowest = plant.joints.iter().map(|joint| joint.level).min().unwrap_or(0);
    let mut count = 0;
    for index in 0..plant.joints.len() {
        let joint = plant.joints[index];
        plant.joints[index].level = match joint.level {
            UNKNOWN_LEVEL if index == 0 => 0,
            UNKNOWN_LEVEL => {
                count += usize::from(joint.wood);
                plant.joints[joint.parent].level
                    + u32::from(successors[joint.parent] != Some(index))
            }
            level => level - lowest,
        };
    }
    plant.joints[0].level = successors[0].map_or(0, |first| plant.joints[first].level);
    count
}

/// Counts the links that end clear of the wood that they leave. Meshing bridges them.
pub fn gaps(plant: &Plant) -> usize {
    let tolerance = plant.size() * 5e-4;
    let next = plant.successors(|child| plant.joints[child].wood);
    let is_gap = |link: &&crate::plant::Joint| {
        [Some(link.parent), next[link.parent]].into_iter().flatten().all(|near| {
            let wood = &plant.joints[near];
            let ends = [plant.joints[wood.parent].position, wood.position];
            let gap = nearest_on_segment(ends, link.position).0.distance(link.position);
            gap > wood.radii[0] + tolerance
        })
    };
    plant.joints.iter().skip(1).filter(|joint| !joint.wood).filter(is_gap).count()
}
