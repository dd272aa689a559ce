//! Assembles one tree, as in the paper's figure 8. An exemplar gives the trunk and the slots on it.
//! Each slot gets the best of a few similar branches from any exemplar, scaled and rotated, and
//! that branch's own slots are filled in turn.

use std::array::from_fn;
use std::f64::consts::PI;

use glam::{DQuat, DVec2, DVec3, Mat3, Vec3};
use terrane_base::random::Stream;

use crate::library::Library;
use crate::library::branch::{Branch, Slot, orientation};
use crate::library::crown::{BranchPoints, DensityGrid, POINTS, PointValues};
use crate::library::plant_type::{PlantType, TreeSize, unit_noise};
use crate::measure::Measure;
use crate::planting::surroundings::Surroundings;
use crate::stand::{ModuleInstance, TreeModel};

// The check of a whole tree.
/// The most attempts at assembling one tree. The first whose dimensions are near enough to the
/// wanted ones is kept, or else the nearest.
const MAX_ATTEMPTS: usize = 8;
/// The standard deviation of the noise on a crown's wanted width, as a share of the exemplars'
/// standard deviation in width.
const WIDTH_NOISE_SHARE: f64 = 0.2;
/// The greatest standard deviation of the noise on a crown's wanted width, as a share of that
/// width.
const MAX_WIDTH_NOISE: f64 = 0.06;
/// An assembled tree's crown may miss its wanted width by this share of the exemplars' standard
/// deviation in width, before the tree is assembled again.
const WIDTH_TOLERANCE_SHARE: f64 = 0.35;
/// The least tolerance on an assembled crown's width, as a share of the wanted width.
const MIN_WIDTH_TOLERANCE: f64 = 0.012;
/// The greatest tolerance on an assembled crown's width, as a share of the wanted width.
const MAX_WIDTH_TOLERANCE: f64 = 0.08;
/// An assembled tree may miss its wanted height by about this share, before it is assembled again.
const HEIGHT_TOLERANCE: f64 = 0.15;
/// A tree may hang below its foot by this share of its height more than its exemplar does.
const DEPTH_TOLERANCE_SHARE: f64 = 0.04;
/// This is added to the misfit of an assembled tree whose trunk touches an obstacle. A tree is
/// accepted at a misfit of up to 1.
const BLOCKED_TRUNK_MISFIT: f64 = 100.0;
/// When a tree is assembled again, the branches on its trunk are scaled by the ratio of the crown's
/// wanted width to its last one, to this power.
const STRETCH_EXPONENT: f64 = 0.7;
/// The least factor by which a trunk's branches are scaled to give the crown its wanted width.
const MIN_STRETCH: f64 = 0.8;
/// The greatest factor by which a trunk's branches are scaled to give the crown its wanted width.
const MAX_STRETCH: f64 = 1.25;

// The trunk and its slots.
/// How far the whole tree may lean about each horizontal axis.
const MAX_LEAN_RAD: f64 = 0.025;
/// The standard deviation of the noise on the number of a trunk's slots, as a share of that
/// number's standard deviation among the exemplars.
const SLOT_NOISE_SHARE: f64 = 0.3;
/// The standard deviation of the noise on the number of the trunk's slots is at most this share of
/// them.
const MAX_SLOT_NOISE_SHARE: f64 = 0.1;
/// The most random draws to find a slot on the trunk that may be repeated or removed. A fork, which
/// is the slot of a very thick branch, may not.
const SLOT_DRAWS: usize = 4;
/// A slot is moved at random along its branch, by up to this share of the way to the slot before or
/// after it.
const MAX_SLOT_SHIFT_SHARE: f64 = 0.45;

// The choice of a branch.
/// The number of similar branches that are drawn at random for a slot, of which the best is kept.
const CANDIDATES: usize = 4;
/// How far a new branch may turn about the vertical from the exemplar's, unless an obstacle is in
/// the way. Branches on the trunk may point anywhere, except the thick ones that make a fork.
const MAX_SWING_RAD: f64 = 0.55;
/// The most that is added at random to each coordinate of a branch's unit direction, which is about
/// a tilt in radians.
const MAX_TILT: f64 = 0.09;
/// The greatest random change to a branch's scale, as a share.
const MAX_SCALE_JITTER: f64 = 0.08;
/// The least scale of a branch relative to its tree's, before it shrinks from obstacles and other
/// crowns. Below it, the leaves would look too small.
const MIN_RELATIVE_SCALE: f64 = 0.65;
/// The greatest scale of a branch, relative to its tree's. Above it, the leaves would look too
/// large.
const MAX_RELATIVE_SCALE: f64 = 1.45;
/// From this many branchings above the trunk's own slots, a slot keeps its exemplar's branch and
/// gets no substitute, so that the recursion is sure to end.
const MAX_SUBSTITUTION_DEPTH: usize = 12;
/// This is added to the density of a type's mean crown, so that a branch in an empty place has a
/// finite cost. Densities are those of a tree whose mass, height and crown radius are 1.
const DENSITY_FLOOR: f32 = 0.05;
/// The extra cost of a candidate branch's point where the type's mean crown is empty. A point in
/// the middle of a neighbour's crown costs about 1.
const OUTSIDE_CROWN_COST: f32 = 0.5;
/// A branch that lies wholly in another tree's crown is shortened by this share.
const CROWDING_SHRINK_SHARE: f64 = 0.25;

/// The settings for one round of drawing candidate branches for a slot.
struct Round {
    /// The factor on how far a candidate may turn about the vertical.
    swing: f64,
    /// The factor on a candidate's scale.
    shrink: f64,
}

/// The rounds in which branches are drawn for a slot, until one touches no obstacle. So near an
/// obstacle a branch turns away, or else stays short, or else is left out.
const ROUNDS: [Round; 4] = [
    Round { swing: 1.0, shrink: 1.0 },
    Round { swing: 1.5, shrink: 0.8 },
    Round { swing: 2.0, shrink: 0.6 },
    Round { swing: 2.0, shrink: 0.4 },
];

/// Assembles a tree of the type with the index `kind`, whose dimensions are near those of `size`.
/// Away from obstacles, the tree is then scaled to exactly the wanted height.
pub fn assemble(
    library: &Library,
    kind: usize,
    size: TreeSize,
    surroundings: &Surroundings,
    mut random: Stream,
) -> TreeModel {
    let plant_type = &library.kinds[kind];
    let (mut wanted, width_deviation) = (plant_type.measure(size), plant_type.deviations.width);
    wanted.width *=
        1.0 + (WIDTH_NOISE_SHARE * width_deviation).min(MAX_WIDTH_NOISE) * unit_noise(&mut random);
    let width_tolerance =
        (WIDTH_TOLERANCE_SHARE * width_deviation).clamp(MIN_WIDTH_TOLERANCE, MAX_WIDTH_TOLERANCE);
    let trunk = &plant_type.branches[plant_type.exemplars[size.exemplar].trunk];
    let (mut stretch, mut best) = (1.0, None::<(f64, TreeModel)>);
    for _ in 0..MAX_ATTEMPTS {
        let mut builder = TreeBuilder {
            library,
            plant_type,
            surroundings,
            normaliser: wanted.normaliser(),
            area: trunk.area * size.scale * size.scale,
            scale: size.scale,
            density: DensityGrid::new(),
            parts: Vec::new(),
            random: &mut random,
        };
        let branches = builder.add_trunk(trunk, stretch);
        let mut parts = builder.parts;
        let mut measure = measure_parts(library, &parts, branches);

        // Each error is divided by its tolerance, so a misfit of up to 1 passes.
        let resize = wanted.height / measure.height;
        let widen = wanted.width / measure.width / resize;
        let mut misfit = (resize.ln().abs() / HEIGHT_TOLERANCE)
            .max((measure.depth - wanted.depth) / (DEPTH_TOLERANCE_SHARE * wanted.height));
        if surroundings.has_no_walls() {
            misfit = misfit.max(widen.ln().abs() / width_tolerance);
            stretch = (stretch * widen.powf(STRETCH_EXPONENT)).clamp(MIN_STRETCH, MAX_STRETCH);
            for part in &mut parts {
                part.position *= resize;
                part.scale *= resize;
            }
            measure = measure.scaled(resize);
        } else if surroundings.blocks(library, &parts[0]) {
            misfit += BLOCKED_TRUNK_MISFIT;
        }
        if best.as_ref().is_none_or(|&(least, _)| misfit < least) {
            best = Some((
                misfit,
                TreeModel { kind, name: None, own: None, parts, is_merged: false, measure },
            ));
        }
        if misfit <= 1.0 {
            break;
        }
    }
    let (_, model) = best.expect("there was an attempt");
    model
}

/// Measures a tree by the hulls of its parts. `branches` is the number of branches on its trunk.
fn measure_parts(library: &Library, parts: &[ModuleInstance], branches: usize) -> Measure {
    let points = parts.iter().flat_map(|part| {
        library.hulls[part.module].points.iter().map(|&point| part.transform(point))
    });
    let sticks = parts.iter().map(|part| library.modules[part.module].sticks.len()).sum();
    Measure::from_hull(points, branches, sticks)
}

/// The state of one attempt at assembling a tree from the exemplars' branches.
struct TreeBuilder<'a> {
    library: &'a Library,
    plant_type: &'a PlantType,
    surroundings: &'a Surroundings,
    /// The factors that take a point's x and y to radii of the wanted crown, and its z to heights
    /// of the wanted tree.
    normaliser: Vec3,
    /// The area of bark and leaves that the finished tree is expected to have, in square metres.
    area: f64,
    /// The tree's scale relative to its exemplar.
    scale: f64,
    /// The density of bark and leaves so far. Only branches without slots count.
    density: DensityGrid,
    parts: Vec<ModuleInstance>,
    random: &'a mut Stream,
}

/// A branch of an exemplar at a place in the new tree.
#[derive(Clone, Copy)]
struct PosedBranch<'a> {
    branch: &'a Branch,
    /// The position of the branch's base, relative to the tree's foot.
    position: DVec3,
    /// The rotation and the scale relative to how the exemplar has the branch.
    rotation: DQuat,
    scale: f64,
}

impl PosedBranch<'_> {
    /// Returns the instance that draws the branch.
    fn instance(&self) -> ModuleInstance {
        let ModuleInstance { module, rotation, scale, .. } = self.branch.drawn;
        ModuleInstance {
            module,
            position: self.position,
            rotation: (self.rotation * rotation).normalize(),
            scale: self.scale * scale,
        }
    }

    /// Returns the branch's sample points, relative to the tree's foot.
    #[inline]
    fn points(&self) -> BranchPoints {
        let matrix = Mat3::from_quat(self.rotation.as_quat()) * self.scale as f32;
        self.branch.points.transformed(matrix, self.position.as_vec3())
    }
}

impl<'a> TreeBuilder<'a> {
    /// Draws a uniform value from `-limit` to `limit`.
    fn jitter(&mut self, limit: f64) -> f64 {
        f64::from(self.random.between(-1.0, 1.0)) * limit
    }

    /// Draws an index below `count`.
    fn random_index(&mut self, count: usize) -> usize {
        self.random.bits() as usize % count
    }

    /// Adds the trunk and all that grows from it, and returns the number of branches on the trunk.
    /// The branches are scaled by `stretch`.
    fn add_trunk(&mut self, trunk: &'a Branch, stretch: f64) -> usize {
        let lean = DQuat::from_scaled_axis(DVec3::new(
            self.jitter(MAX_LEAN_RAD),
            self.jitter(MAX_LEAN_RAD),
            0.0,
        ));
        let rotation = lean * DQuat::from_rotation_z(self.jitter(PI));
        let mut slots = self.shift_slots(&trunk.slots);
        let deviation = (SLOT_NOISE_SHARE * self.plant_type.deviations.branches)
            .min(MAX_SLOT_NOISE_SHARE * slots.len() as f64);
        let extra_slots = deviation * unit_noise(self.random);
        for _ in 0..extra_slots.abs().round() as usize {
            let mut draws = (0..SLOT_DRAWS).map(|_| self.random_index(slots.len()));
            match draws.find(|&index| !slots[index].is_fork) {
                Some(index) if extra_slots > 0.0 => slots.push(slots[index]),
                Some(index) => _ = slots.swap_remove(index),
                None => {}
            }
        }
        // The large branches choose first, and the small ones fill the gaps.
        slots.sort_by_key(|slot| {
            std::cmp::Reverse(self.plant_type.branches[slot.branch].area.to_bits())
        });
        let posed =
            PosedBranch { branch: trunk, position: DVec3::ZERO, rotation, scale: self.scale };
        self.add_branch(posed, &slots, stretch, 0)
    }

    /// Returns the slots, each moved a random part of the way to the one before or after it. The
    /// slot of a fork, or very thick branch, stays where it is.
    fn shift_slots(&mut self, slots: &[Slot]) -> Vec<Slot> {
        let shift = |(index, slot): (usize, &Slot)| {
            let share = self.jitter(MAX_SLOT_SHIFT_SHARE) * f64::from(!slot.is_fork);
            let other = if share < 0.0 {
                index.saturating_sub(1)
            } else {
                (index + 1).min(slots.len() - 1)
            };
            Slot { along: slot.along + share.abs() * (slots[other].along - slot.along), ..*slot }
        };
        slots.iter().enumerate().map(shift).collect()
    }

    /// Adds a branch, and fills its `slots` recursively with branches that are scaled by `stretch`.
    /// Returns the number of slots that could be filled. `depth` is 0 for the trunk.
    fn add_branch(
        &mut self,
        posed: PosedBranch<'a>,
        slots: &[Slot],
        stretch: f64,
        depth: usize,
    ) -> usize {
        let (instance, mut filled) = (posed.instance(), 0);
        self.parts.push(instance);
        if slots.is_empty() {
            let mass = posed.branch.area * posed.scale * posed.scale / self.area;
            self.density.add(&posed.points().scaled(self.normaliser), mass as f32);
        }
        for slot in slots {
            let ring = self.library.modules[instance.module].sticks[0].ring_at(slot.along);
            let original = PosedBranch {
                branch: &self.plant_type.branches[slot.branch],
                position: instance.transform(ring.position),
                rotation: posed.rotation,
                scale: posed.scale * stretch,
            };
            let swing = if depth == 0 && !slot.is_fork { PI } else { MAX_SWING_RAD };
            let choose = |round: &Round| {
                self.choose_substitute(original, round.swing * swing, round.shrink, depth)
            };
            if let Some(child) = ROUNDS.iter().find_map(choose) {
                let slots = self.shift_slots(&child.branch.slots);
                self.add_branch(child, &slots, 1.0, depth + 1);
                filled += 1;
            }
        }
        filled
    }

    /// Returns the cheapest of a few random substitutes for `original` that touches no obstacle, if
    /// any. A substitute costs more where this tree is already dense, where the mean crown is thin,
    /// and inside other crowns. It turns by up to `swing` radians about the vertical, and is scaled
    /// by `shrink`.
    fn choose_substitute(
        &mut self,
        original: PosedBranch<'a>,
        swing: f64,
        shrink: f64,
        depth: usize,
    ) -> Option<PosedBranch<'a>> {
        let mut best = None::<(f32, PosedBranch)>;
        let (direction, substitutes) =
            (original.rotation * original.branch.direction, &original.branch.substitutes);
        for _ in 0..CANDIDATES {
            let substitute = substitutes[self.random_index(substitutes.len())];
            let branch = if depth < MAX_SUBSTITUTION_DEPTH {
                &self.plant_type.branches[substitute]
            } else {
                original.branch
            };
            let tilt =
                DVec3::new(self.jitter(MAX_TILT), self.jitter(MAX_TILT), self.jitter(MAX_TILT));
            let (sin, cos) = (self.jitter(swing) as f32).sin_cos();
            let swung = DVec2::new(cos.into(), sin.into()).rotate(direction.truncate());
            let rotation =
                orientation(swung.extend(direction.z) + tilt) * branch.inverse_orientation;
            let scale = original.scale * original.branch.size / branch.size
                * (1.0 + self.jitter(MAX_SCALE_JITTER));
            let scale = shrink
                * scale.clamp(MIN_RELATIVE_SCALE * self.scale, MAX_RELATIVE_SCALE * self.scale);
            let mut posed = PosedBranch { branch, position: original.position, rotation, scale };

            let points = posed.points();
            let (normalised, crowding) =
                (points.scaled(self.normaliser), self.surroundings.crowding(&points));
            let present = self.density.density(&normalised);
            let typical =
                self.plant_type.crown.density(&normalised).map(|density| density + DENSITY_FLOOR);
            let costs: PointValues = from_fn(|k| {
                present[k] / (present[k] + typical[k])
                    + OUTSIDE_CROWN_COST * DENSITY_FLOOR / typical[k]
                    + crowding[k]
            });
            let [cost, crowding] =
                [costs, crowding].map(|values| values.iter().sum::<f32>() / POINTS as f32);
            posed.scale *= 1.0 - CROWDING_SHRINK_SHARE * f64::from(crowding.min(1.0));
            if best.is_none_or(|(least, _)| cost < least)
                && !self.surroundings.blocks(self.library, &posed.instance())
            {
                best = Some((cost, posed));
            }
        }
        best.map(|(_, posed)| posed)
    }
}
