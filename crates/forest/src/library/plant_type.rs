//! The distributions of one type's trees. They are kept as the exemplars themselves, and are
//! sampled with some noise, so that what goes together in the originals still does in new trees.

use glam::{DQuat, DVec3};
use terrane_base::random::{Stream, hash};

use super::branch::{Branch, Slot, Traits, find_substitutes, orientation};
use super::crown::{BranchPoints, MeanCrown, POINTS};
use crate::compress::frame::Frame;
use crate::forest::{BranchInstance, Forest, Part};
use crate::looks::species::Species;
use crate::measure::Measure;
use crate::stand::{Module, ModuleInstance};
use crate::sticks::{AxisPoint, SurfaceSample, sample_surface};
use crate::streams;

/// A branch's radius is measured at this share of its length from its base.
const RADIUS_PLACE_SHARE: f64 = 0.1;
/// A branch makes a fork if its radius exceeds this share of its parent's there.
const MIN_FORK_RADIUS_SHARE: f64 = 0.55;
/// The number of points that each exemplar gives to the mean crown.
const CROWN_POINTS: usize = 400;
/// The relative standard deviation of a type's heights or widths is taken to be at least this
/// divided by the number of exemplars. A few exemplars say little about the spread, and should not
/// make all new trees the same.
const MIN_DEVIATION_FACTOR: f64 = 0.3;
/// The standard deviation of the noise on a new tree's size, as a share of the exemplars' standard
/// deviation in size.
const SIZE_NOISE_SHARE: f64 = 0.3;
/// The greatest standard deviation of the noise on a tree's size, as a share of that size.
const MAX_SIZE_NOISE: f64 = 0.1;
/// A new tree of a given height takes its trunk from one of this many next shorter exemplars, or as
/// many next taller ones.
const HEIGHT_CANDIDATES: usize = 2;
/// When an exemplar is chosen for a tree of a given height, up to this much is added at random to
/// each one's error in log height, so that the choice varies.
const HEIGHT_MISFIT_NOISE: f32 = 0.2;
/// The step of a low-discrepancy sequence: the fractional part of the golden ratio.
const GOLDEN_STEP: f64 = 0.618_033_988_749_895;

/// What was learnt about one type of plant.
pub struct PlantType {
    pub name: String,
    pub is_conifer: bool,
    /// The number of original plants of this type, including those that were not learnt from.
    pub originals: usize,
    /// The trees that were learnt from, from the smallest to the tallest.
    pub exemplars: Vec<Exemplar>,
    /// The trunks and branches of all exemplars.
    pub branches: Vec<Branch>,
    pub crown: MeanCrown,
    pub deviations: Deviations,
}

/// An original tree that gives new trees its trunk and its dimensions.
pub struct Exemplar {
    /// The index of the trunk among the type's branches.
    pub trunk: usize,
    pub measure: Measure,
}

/// The standard deviations among a type's exemplars.
pub struct Deviations {
    /// How much a tree's size varies as a whole, as a share.
    pub size: f64,
    /// How much a crown's width varies apart from the tree's height, as a share.
    pub width: f64,
    /// How much the number of branches on the trunk varies.
    pub branches: f64,
}

/// The size of a new tree, as that of an exemplar times a scale.
#[derive(Clone, Copy)]
pub struct TreeSize {
    /// The index of the exemplar.
    pub exemplar: usize,
    pub scale: f64,
}

/// Draws from a triangular distribution with the mean 0 and the standard deviation 1. The value
/// lies within ±2.5.
pub fn unit_noise(random: &mut Stream) -> f64 {
    f64::from(random.between(-1.0, 1.0) + random.between(-1.0, 1.0)) * 1.5_f64.sqrt()
}

fn standard_deviation(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let count = values.len() as f64;
    let mean = values.clone().sum::<f64>() / count;
    (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
}

impl Deviations {
    fn of(exemplars: &[Exemplar]) -> Self {
        let measures = || exemplars.iter().map(|exemplar| exemplar.measure);
        let least = MIN_DEVIATION_FACTOR / exemplars.len() as f64;
        let relative = |value: fn(Measure) -> f64| {
            standard_deviation(measures().map(|measure| value(measure).ln())).max(least)
        };
        let (height, width) = (relative(|tree| tree.height), relative(|tree| tree.width));
        Self {
            size: height.min(width),
            width: width.min(relative(|tree| tree.width / tree.height)),
            branches: standard_deviation(measures().map(|tree| tree.branches as f64)),
        }
    }
}

impl PlantType {
    /// Learns a type of plant from a compressed forest of its exemplars, and appends the modules
    /// that draw its branches to `modules`.
    pub fn learn(name: &str, originals: usize, forest: &Forest, modules: &mut Vec<Module>) -> Self {
        let first_basic = modules.len();
        modules.extend(forest.basic_modules());
        let (mut exemplars, mut branches) = (Vec::new(), Vec::<Branch>::new());
        let (mut traits, mut crown_points) = (Vec::new(), Vec::new());
        for (plant, (parts, skeleton)) in forest.parts.iter().zip(&forest.skeletons).enumerate() {
            let (trunk, measure) = (branches.len(), Measure::of(skeleton));
            for part in parts {
                let drawn = module_instance(forest, plant, part, first_basic, modules);
                let (index, stick) = (branches.len(), &skeleton.sticks[part.sticks.start]);
                let subtree = &skeleton.sticks[part.sticks.start..stick.end];
                let (frame, SurfaceSample { points, area }) =
                    (Frame::of(subtree), sample_surface(subtree, POINTS));
                let direction = frame.rotation * DVec3::X;
                if index > trunk {
                    let radius = stick.ring_at(RADIUS_PLACE_SHARE * stick.length()).radius;
                    let parent =
                        trunk + parts.partition_point(|part| part.sticks.start < stick.parent);
                    let slot = slot_on(&branches[parent], modules, index, part.base, radius);
                    branches[parent].slots.push(slot);
                    traits.push(Traits {
                        branch: index,
                        size: frame.scale,
                        radius,
                        rise: direction.z,
                        base_height: part.base.z,
                        tree_height: measure.height,
                        sticks: subtree.len(),
                        area,
                        has_leaves: subtree.iter().any(|stick| !stick.leaves.is_empty()),
                    });
                }
                branches.push(Branch {
                    drawn,
                    slots: Vec::new(),
                    direction,
                    inverse_orientation: orientation(direction).inverse(),
                    size: frame.scale,
                    points: BranchPoints::new(|k| {
                        points.get(k).map_or(DVec3::ZERO, |&point| point - frame.base)
                    }),
                    area,
                    substitutes: vec![index],
                });
            }
            let points = sample_surface(&skeleton.sticks, CROWN_POINTS).points;
            crown_points
                .extend(points.into_iter().map(|point| point.as_vec3() * measure.normaliser()));
            exemplars.push(Exemplar { trunk, measure });
        }
        for branch in &mut branches {
            branch.slots.sort_by(|a, b| a.along.total_cmp(&b.along));
        }
        find_substitutes(&mut branches, &traits);
        Self {
            name: name.into(),
            is_conifer: Species::of(&name.to_lowercase()).is_conifer(),
            originals,
            deviations: Deviations::of(&exemplars),
            exemplars,
            branches,
            crown: MeanCrown::new(&crown_points),
        }
    }

    /// Lists the indices of the modules that are the exemplars' trunks.
    pub fn trunk_modules(&self) -> impl Iterator<Item = usize> {
        self.exemplars.iter().map(|exemplar| self.branches[exemplar.trunk].drawn.module)
    }

    /// Returns the exemplar and the scale for the type's new tree with this number. Even a few
    /// successive numbers span the range of the exemplars' heights.
    pub fn nth_size(&self, number: usize, seed: u32) -> TreeSize {
        let start = f64::from(hash(seed, streams::EXEMPLAR)) / f64::from(u32::MAX);
        let share = (start + number as f64 * GOLDEN_STEP).fract();
        let mut random = Stream::new(hash(seed, streams::SIZE), number as u32);
        TreeSize {
            exemplar: (share * self.exemplars.len() as f64) as usize,
            scale: self.random_scale(&mut random),
        }
    }

    /// Draws a factor near 1 for a tree's size.
    pub fn random_scale(&self, random: &mut Stream) -> f64 {
        1.0 + (SIZE_NOISE_SHARE * self.deviations.size).min(MAX_SIZE_NOISE) * unit_noise(random)
    }

    /// Returns a size with exactly this height, from one of the exemplars that are nearest to it in
    /// height.
    pub fn size_for_height(&self, height: f64, random: &mut Stream) -> TreeSize {
        let rank = self.exemplars.partition_point(|exemplar| exemplar.measure.height < height);
        let near = rank.saturating_sub(HEIGHT_CANDIDATES)
            ..(rank + HEIGHT_CANDIDATES).min(self.exemplars.len());
        let misfit =
            |exemplar: usize| (self.exemplars[exemplar].measure.height / height).ln().abs();
        let misfits = near.map(|exemplar| {
            (misfit(exemplar) + f64::from(random.between(0.0, HEIGHT_MISFIT_NOISE)), exemplar)
        });
        let (_, exemplar) =
            misfits.min_by(|(a, _), (b, _)| a.total_cmp(b)).expect("a type has a plant");
        TreeSize { exemplar, scale: height / self.exemplars[exemplar].measure.height }
    }

    /// Returns the dimensions that a tree of this size is meant to have.
    pub fn measure(&self, size: TreeSize) -> Measure {
        self.exemplars[size.exemplar].measure.scaled(size.scale)
    }
}

/// Returns the instance that draws a part of the forest's plant `plant`. That is a basic branch,
/// counted in `modules` from `first_basic`, or else a new module of the part's own sticks.
fn module_instance(
    forest: &Forest,
    plant: usize,
    part: &Part,
    first_basic: usize,
    modules: &mut Vec<Module>,
) -> ModuleInstance {
    let position = part.base;
    if let Some(BranchInstance { basic, rotation, scale }) = part.instance {
        return ModuleInstance { module: first_basic + basic, position, rotation, scale };
    }
    modules.push(forest.module(plant, forest.part_sticks(plant, part, DVec3::ZERO)));
    ModuleInstance { module: modules.len() - 1, position, rotation: DQuat::IDENTITY, scale: 1.0 }
}

/// Returns the slot on `parent` for the branch with the index `branch`, which starts at `base` with
/// this `radius`.
fn slot_on(parent: &Branch, modules: &[Module], branch: usize, base: DVec3, radius: f64) -> Slot {
    let ModuleInstance { module, position, rotation, scale } = parent.drawn;
    let AxisPoint { ring, along } =
        modules[module].sticks[0].nearest(rotation.inverse() * (base - position) / scale);
    Slot { branch, along, is_fork: radius > MIN_FORK_RADIUS_SHARE * ring.radius * scale }
}
