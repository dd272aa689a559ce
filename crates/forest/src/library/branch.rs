//! The branches of the original trees, and which of them can replace each other.

use glam::{DQuat, DVec2, DVec3};
use kdtree::KdTree;
use kdtree::distance::squared_euclidean;
use rayon::prelude::*;
use terrane_base::random::hash;

use super::crown::BranchPoints;
use crate::stand::ModuleInstance;

/// The most branches that may replace one branch.
const MAX_SUBSTITUTES: usize = 24;
/// A branch may replace another if their traits, such as log size and log radius, are nearer than
/// this as a weighted Euclidean distance. Having leaves or not makes a distance of 1.
const MAX_TRAIT_DISTANCE: f64 = 0.9;

// The weight of each trait, by how much a difference in it shows. Having leaves has the weight 1.
const LOG_SIZE_WEIGHT: f64 = 2.5;
const LOG_RADIUS_WEIGHT: f64 = 1.5;
const RISE_WEIGHT: f64 = 1.8;
const HEIGHT_WEIGHT: f64 = 1.2;
const LOG_STICKS_WEIGHT: f64 = 0.9;
const LOG_AREA_WEIGHT: f64 = 0.9;
const TRAIT_COUNT: usize = 7;

/// A trunk or a branch of an original tree, with all that grows from it.
pub struct Branch {
    /// The module that draws the branch, as it is posed in the original. If the branch has slots,
    /// the module holds only its main stick.
    pub drawn: ModuleInstance,
    /// The places where other branches grow from this one, in order from its base.
    pub slots: Vec<Slot>,
    /// The unit vector from the base towards the centre of mass.
    pub direction: DVec3,
    /// The inverse of the direction's [`orientation`], which lays the branch along the x axis.
    pub inverse_orientation: DQuat,
    /// The scale of the branch's normalising frame, which is about its length in metres.
    pub size: f64,
    /// Points that sample the branch and its descendants, relative to its base.
    pub points: BranchPoints,
    /// The area of the bark and the leaves of the branch and its descendants, in square metres.
    pub area: f64,
    /// The indices of the similar branches that may replace this one, including its own.
    pub substitutes: Vec<usize>,
}

/// A place on a branch where another one starts.
#[derive(Clone, Copy)]
pub struct Slot {
    /// The index of the branch that starts here in the original.
    pub branch: usize,
    /// The distance along the parent's axis, in the unscaled lengths of the parent's module.
    pub along: f64,
    /// Whether the branch is so thick that the parent's shape shows the fork. Such a slot stays
    /// where it is.
    pub is_fork: bool,
}

/// The properties by which branches are judged to be similar.
pub struct Traits {
    /// The index of the branch.
    pub branch: usize,
    pub size: f64,
    /// The branch's radius at a tenth of its main stick's length, in metres.
    pub radius: f64,
    /// The vertical part of the branch's unit direction.
    pub rise: f64,
    /// The height of the branch's base above the tree's foot, in metres.
    pub base_height: f64,
    /// The height of the tree that the branch is on, in metres.
    pub tree_height: f64,
    pub sticks: usize,
    pub area: f64,
    pub has_leaves: bool,
}

impl Traits {
    /// Returns the traits as a point in a space where distance measures how different branches
    /// look.
    fn weighted(&self) -> [f64; TRAIT_COUNT] {
        [
            LOG_SIZE_WEIGHT * self.size.ln(),
            LOG_RADIUS_WEIGHT * self.radius.ln(),
            RISE_WEIGHT * self.rise,
            HEIGHT_WEIGHT * self.base_height / self.tree_height,
            LOG_STICKS_WEIGHT * (self.sticks as f64).ln(),
            LOG_AREA_WEIGHT * self.area.ln(),
            f64::from(self.has_leaves),
        ]
    }
}

/// Returns the rotation that takes the x axis to `direction` by a pitch and then a yaw, without
/// roll. A branch that is taken from one such orientation to another droops and faces the light as
/// before.
#[inline]
pub fn orientation(direction: DVec3) -> DQuat {
    // This gives the cosine and the sine of half a vector's angle.
    let half = |x: f64, y: f64| DVec2::new(x + (x * x + y * y).sqrt(), y).normalize_or(DVec2::Y);
    let (yaw, pitch) =
        (half(direction.x, direction.y), half(direction.truncate().length(), direction.z));
    DQuat::from_xyzw(yaw.y * pitch.y, -yaw.x * pitch.y, yaw.y * pitch.x, yaw.x * pitch.x)
}

/// Sets the substitutes of each branch that has finite `traits` to its nearest neighbours in those
/// traits.
pub fn find_substitutes(branches: &mut [Branch], traits: &[Traits]) {
    let mut points: Vec<_> =
        traits.iter().map(|traits| (traits.branch, traits.weighted())).collect();
    points.retain(|(_, point)| point.iter().all(|value| value.is_finite()));
    // Added in their own order, the points would unbalance the k-d tree.
    points.sort_by_key(|&(branch, _)| hash(0, branch as u32));
    let mut tree = KdTree::new(TRAIT_COUNT);
    points
        .iter()
        .for_each(|&(branch, point)| tree.add(point, branch).expect("the traits are finite"));
    let nearest = |(_, point): &(usize, [f64; TRAIT_COUNT])| {
        let found = tree
            .nearest(point, MAX_SUBSTITUTES, &squared_euclidean)
            .expect("the traits are finite");
        let near = found
            .into_iter()
            .filter(|&(squared, _)| squared < MAX_TRAIT_DISTANCE * MAX_TRAIT_DISTANCE);
        near.map(|(_, &branch)| branch).collect::<Vec<_>>()
    };
    let found: Vec<_> = points.par_iter().map(nearest).collect();
    for (&(branch, _), substitutes) in points.iter().zip(found) {
        branches[branch].substitutes = substitutes;
    }
}
