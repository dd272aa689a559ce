//! The distributions of one type's trees. They are kept as the examples themselves, and are drawn
//! from with some noise, so that what goes together in the originals still does.

use glam::{DQuat, DVec2, DVec3};
use kdtree::KdTree;
use kdtree::distance::squared_euclidean;
use rayon::prelude::*;
use terrane_compute::random::{Stream, hash};

use super::Measure;
use super::crown::{Cloud, Crown, POINTS};
use crate::compress::frame::Frame;
use crate::stand::{Module, Placed};
use crate::sticks::{cloud, hull};
use crate::{Forest, Plant};

/// The most plants of a type that are learnt from.
const MOST: usize = 100;
/// The most branches that may take one's place, and how unlike it they may be.
const KIN: usize = 24;
const UNLIKE: f64 = 0.9;
/// A branch that is this thick beside its parent makes a fork, and the parent's form shows it.
const FORK: f64 = 0.55;
/// The noise on a tree's size, as a share of the originals' spread; and its limit.
const BANDWIDTH: f64 = 0.3;
const MOST_NOISE: f64 = 0.1;

pub struct Kind {
    pub name: String,
    pub is_conifer: bool,
    /// How many originals it has.
    pub count: usize,
    /// From the smallest to the tallest.
    pub donors: Vec<Donor>,
    pub branches: Vec<Branch>,
    pub crown: Crown,
    /// How far a tree's size may vary, and its width alone, as shares; and the count of branches.
    pub spreads: [f64; 3],
}

/// An original tree.
pub struct Donor {
    pub trunk: usize,
    pub measure: Measure,
}

/// A branch of an original with all that it carries, around its base.
pub struct Branch {
    /// It is drawn as this: all of it, or only its main stick if it has slots.
    pub drawn: Placed,
    pub slots: Vec<Slot>,
    pub direction: DVec3,
    /// The inverse of its direction's [`aim`].
    pub unaim: DQuat,
    pub size: f64,
    pub cloud: Cloud,
    /// Of bark and leaves.
    pub area: f64,
    /// Like branches, itself among them.
    pub kin: Vec<usize>,
}

/// Where a branch starts on another. They are in order along it.
#[derive(Clone, Copy)]
pub struct Slot {
    pub branch: usize,
    /// In the lengths of the parent's module.
    pub along: f64,
    pub is_fork: bool,
}

/// What a module's size is read from.
pub struct Form {
    pub hull: Vec<DVec3>,
    pub reach: f64,
}

/// A tree's size: that of a donor, scaled.
#[derive(Clone, Copy)]
pub struct Size {
    pub donor: usize,
    pub scale: f64,
}

impl Form {
    pub fn new(module: &Module) -> Self {
        let hull = hull(&module.sticks);
        Self { reach: hull.iter().map(|at| at.length()).fold(0.0, f64::max), hull }
    }
}

/// The plants to learn from, evenly by height.
pub fn chosen(mut plants: Vec<&Plant>) -> Forest<'_> {
    plants.sort_by_cached_key(|plant| plant.height().to_bits());
    let count = plants.len().min(MOST);
    Forest::exact((0..count).map(|rank| plants[(2 * rank + 1) * plants.len() / (2 * count)]))
}

/// It raises the x axis and then turns it about the vertical, to point along `direction`. A branch
/// that goes from one such to another droops and faces the light as before.
#[inline]
pub fn aim(direction: DVec3) -> DQuat {
    // The cosine and the sine of half a vector's angle.
    let half = |x: f64, y: f64| DVec2::new(x + (x * x + y * y).sqrt(), y).normalize_or(DVec2::Y);
    let (yaw, pitch) =
        (half(direction.x, direction.y), half(direction.truncate().length(), direction.z));
    DQuat::from_xyzw(yaw.y * pitch.y, -yaw.x * pitch.y, yaw.y * pitch.x, yaw.x * pitch.x)
}

/// A value of mean 0 and spread 1, within 2.5.
pub fn noise(random: &mut Stream) -> f64 {
    f64::from(random.between(-1.0, 1.0) + random.between(-1.0, 1.0)) * 1.5_f64.sqrt()
}

fn spread(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let count = values.len() as f64;
    let mean = values.clone().sum::<f64>() / count;
    (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
}

impl Kind {
    /// Adds the modules that it needs.
    pub fn new(name: &str, count: usize, forest: &Forest, modules: &mut Vec<Module>) -> Self {
        let first_basic = modules.len();
        modules.extend(forest.basic_modules());
        let (mut donors, mut branches, mut traits, mut points) =
            (Vec::new(), Vec::<Branch>::new(), Vec::new(), Vec::new());
        for (plant, (parts, skeleton)) in forest.parts.iter().zip(&forest.skeletons).enumerate() {
            let (trunk, measure) = (branches.len(), Measure::of(skeleton));
            for part in parts {
                let drawn = match part.stand_in {
                    Some(it) => Placed {
                        module: first_basic + it.basic,
                        at: part.base,
                        rotation: it.rotation,
                        scale: it.scale,
                    },
                    None => {
                        modules.push(forest.module(plant, forest.sticks(plant, part, DVec3::ZERO)));
                        Placed {
                            module: modules.len() - 1,
                            at: part.base,
                            rotation: DQuat::IDENTITY,
                            scale: 1.0,
                        }
                    }
                };
                let stick = &skeleton.sticks[part.sticks.start];
                let whole = &skeleton.sticks[part.sticks.start..stick.end];
                let (frame, (cloud, area), index) =
                    (Frame::of(whole), cloud(whole, POINTS), branches.len());
                let (direction, radius) =
                    (frame.rotation * DVec3::X, stick.at(0.1 * stick.length()).radius);
                if index > trunk {
                    let parent = &mut branches
                        [trunk + parts.partition_point(|part| part.sticks.start < stick.parent)];
                    let Placed { module, at, rotation, scale } = parent.drawn;
                    let (ring, along) = modules[module].sticks[0]
                        .nearest(rotation.inverse() * (part.base - at) / scale);
                    parent.slots.push(Slot {
                        branch: index,
                        along,
                        is_fork: radius > FORK * ring.radius * scale,
                    });
                    // Each counts by how much a difference in it shows.
                    traits.push((
                        index,
                        [
                            2.5 * frame.scale.ln(),
                            1.5 * radius.ln(),
                            1.8 * direction.z,
                            1.2 * part.base.z / measure.height,
                            0.9 * (whole.len() as f64).ln(),
                            0.9 * area.ln(),
                            f64::from(whole.iter().any(|stick| !stick.leaves.is_empty())),
                        ],
                    ));
                }
                let cloud = Cloud::new(|k| cloud.get(k).map_or(DVec3::ZERO, |&at| at - frame.base));
                branches.push(Branch {
                    drawn,
                    slots: Vec::new(),
                    direction,
                    unaim: aim(direction).inverse(),
                    size: frame.scale,
                    cloud,
                    area,
                    kin: vec![index],
                });
            }
            points.extend(
                cloud(&skeleton.sticks, 400)
                    .0
                    .into_iter()
                    .map(|at| at.as_vec3() * measure.normaliser()),
            );
            donors.push(Donor { trunk, measure });
        }
        branches
            .iter_mut()
            .for_each(|branch| branch.slots.sort_by(|a, b| a.along.total_cmp(&b.along)));
        for (index, kin) in kin(traits) {
            branches[index].kin = kin;
        }
        let measures = || donors.iter().map(|donor| donor.measure);
        // A few originals say little about the spread, and should not make their like all the same.
        let least = 0.3 / donors.len() as f64;
        let [height, width, slenderness] =
            [|it: Measure| it.height, |it: Measure| it.width, |it: Measure| it.width / it.height]
                .map(|value| spread(measures().map(|it| value(it).ln())).max(least));
        let spreads = [
            height.min(width),
            width.min(slenderness),
            spread(measures().map(|it| it.branches as f64)),
        ];
        let is_conifer = crate::looks::species(&name.to_lowercase()).is_conifer();
        Self {
            name: name.into(),
            is_conifer,
            count,
            donors,
            branches,
            crown: Crown::new(&points),
            spreads,
        }
    }

    /// The modules that are trunks.
    pub fn trunks(&self) -> impl Iterator<Item = usize> {
        self.donors.iter().map(|donor| self.branches[donor.trunk].drawn.module)
    }

    /// The size of its tree with this number. Even a few successive ones span the originals.
    pub fn size(&self, number: usize, seed: u32) -> Size {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let share =
            (f64::from(hash(seed, 3)) / f64::from(u32::MAX) + number as f64 * GOLDEN).fract();
        let mut random = Stream::new(hash(seed, 4), number as u32);
        Size { donor: (share * self.donors.len() as f64) as usize, scale: self.vary(&mut random) }
    }

    /// A factor on a tree's size.
    pub fn vary(&self, random: &mut Stream) -> f64 {
        1.0 + (BANDWIDTH * self.spreads[0]).min(MOST_NOISE) * noise(random)
    }

    /// That of the donor which is nearest to it in height, or of one beside that.
    pub fn size_of_height(&self, height: f64, random: &mut Stream) -> Size {
        let rank = self.donors.partition_point(|donor| donor.measure.height < height);
        let near = rank.saturating_sub(2)..(rank + 2).min(self.donors.len());
        let misfit = |donor: usize| (self.donors[donor].measure.height / height).ln().abs();
        let misfits =
            near.map(|donor| (misfit(donor) + f64::from(random.between(0.0, 0.2)), donor));
        let donor = misfits.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a type has a plant").1;
        Size { donor, scale: height / self.donors[donor].measure.height }
    }

    pub fn measure(&self, size: Size) -> Measure {
        self.donors[size.donor].measure.scaled(size.scale)
    }
}

/// For each branch, the nearest in its traits.
fn kin(mut traits: Vec<(usize, [f64; 7])>) -> Vec<(usize, Vec<usize>)> {
    traits.retain(|(_, traits)| traits.iter().all(|value| value.is_finite()));
    // In order, they would make the tree a chain.
    traits.sort_by_key(|&(index, _)| hash(0, index as u32));
    let mut tree = KdTree::new(7);
    traits.iter().for_each(|&(index, traits)| tree.add(traits, index).expect("they are finite"));
    let nearest = |(index, traits): &(usize, [f64; 7])| {
        let found = tree.nearest(traits, KIN, &squared_euclidean).expect("they are finite");
        (*index, found.into_iter().filter(|it| it.0 < UNLIKE * UNLIKE).map(|it| *it.1).collect())
    };
    traits.par_iter().map(nearest).collect()
}
