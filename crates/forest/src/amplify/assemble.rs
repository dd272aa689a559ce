//! Builds one tree, as in the paper's figure 8. A donor gives the trunk and the places on it. Each
//! place gets the best of a few like branches from any original, sized and turned, and that one's
//! own places are filled in turn.

use std::array::from_fn;
use std::f64::consts::PI;

use glam::{DQuat, DVec2, DVec3, Mat3, Vec3};
use terrane_compute::random::Stream;

use super::crown::{Cloud, Field, Lanes, POINTS};
use super::examples::{Branch, Kind, Size, Slot, aim, noise};
use super::{Library, Measure};
use crate::planting::Surroundings;
use crate::stand::{Model, Placed};

/// The branches that are tried at a place, and the trees at a site.
const CANDIDATES: usize = 4;
const ATTEMPTS: usize = 8;
/// Radians: how far a fork or a twig may turn about the vertical, and how far any branch or the
/// whole tree may tilt.
const SWING: f64 = 0.55;
const TILT: f64 = 0.09;
const LEAN: f64 = 0.025;
/// A branch's scale over its tree's. Beyond these its leaves would give it away.
const SCALES: [f64; 2] = [0.65, 1.45];
/// From this depth on, a branch keeps its own children, so that the tree is sure to end.
const DEEPEST: usize = 12;
/// Densities that count as thin.
const THIN: f32 = 0.05;

pub fn assemble(
    library: &Library,
    kind: usize,
    size: Size,
    surroundings: &Surroundings,
    mut random: Stream,
) -> Model {
    let own = &library.kinds[kind];
    let mut wanted = own.measure(size);
    wanted.width *= 1.0 + (0.2 * own.spreads[1]).min(0.06) * noise(&mut random);
    let tolerance = (0.35 * own.spreads[1]).clamp(0.012, 0.08);
    let trunk = &own.branches[own.donors[size.donor].trunk];
    let (mut stretch, mut best) = (1.0, None::<(f64, Model)>);
    for _ in 0..ATTEMPTS {
        let area = trunk.area * size.scale * size.scale;
        let mut growth = Growth {
            library,
            kind: own,
            surroundings,
            normaliser: wanted.normaliser(),
            area,
            scale: size.scale,
            field: Field::new(),
            parts: Vec::new(),
            random: &mut random,
        };
        let branches = growth.trunk(trunk, stretch);
        let mut parts = growth.parts;
        let points = parts
            .iter()
            .flat_map(|part| library.forms[part.module].hull.iter().map(|&at| part.place(at)));
        let sticks = parts.iter().map(|part| library.modules[part.module].sticks.len()).sum();
        let mut measure = Measure::around(points, branches, sticks);

        // The inspection. A fault of 1 is the most that passes.
        let resize = wanted.height / measure.height;
        let widen = wanted.width / measure.width / resize;
        let mut fault =
            (resize.ln().abs() / 0.15).max((measure.depth - wanted.depth) / (0.04 * wanted.height));
        if surroundings.is_clear() {
            fault = fault.max(widen.ln().abs() / tolerance);
            stretch = (stretch * widen.powf(0.7)).clamp(0.8, 1.25);
            parts
                .iter_mut()
                .for_each(|part| (part.at, part.scale) = (part.at * resize, part.scale * resize));
            measure = measure.scaled(resize);
        } else if surroundings.blocks(library, &parts[0]) {
            fault += 100.0;
        }
        if best.as_ref().is_none_or(|best| fault < best.0) {
            best = Some((
                fault,
                Model { kind, name: None, own: None, parts, is_merged: false, measure },
            ));
        }
        if fault <= 1.0 {
            break;
        }
    }
    best.expect("there was an attempt").1
}

/// A tree being built.
struct Growth<'a> {
    library: &'a Library,
    kind: &'a Kind,
    surroundings: &'a Surroundings,
    normaliser: Vec3,
    /// Of its bark and leaves, once it is whole.
    area: f64,
    scale: f64,
    field: Field,
    parts: Vec<Placed>,
    random: &'a mut Stream,
}

/// A branch, turned and scaled from how its original has it.
#[derive(Clone, Copy)]
struct Pose<'a> {
    branch: &'a Branch,
    at: DVec3,
    turn: DQuat,
    scale: f64,
}

impl Pose<'_> {
    fn placed(&self) -> Placed {
        let Placed { module, rotation, scale, .. } = self.branch.drawn;
        Placed {
            module,
            at: self.at,
            rotation: (self.turn * rotation).normalize(),
            scale: self.scale * scale,
        }
    }

    #[inline]
    fn cloud(&self) -> Cloud {
        self.branch
            .cloud
            .moved(Mat3::from_quat(self.turn.as_quat()) * self.scale as f32, self.at.as_vec3())
    }
}

impl<'a> Growth<'a> {
    fn within(&mut self, limit: f64) -> f64 {
        f64::from(self.random.between(-1.0, 1.0)) * limit
    }

    fn pick(&mut self, count: usize) -> usize {
        self.random.bits() as usize % count
    }

    /// Returns the count of branches on it.
    fn trunk(&mut self, trunk: &'a Branch, stretch: f64) -> usize {
        let lean = DQuat::from_scaled_axis(DVec3::new(self.within(LEAN), self.within(LEAN), 0.0));
        let turn = lean * DQuat::from_rotation_z(self.within(PI));
        let mut slots = self.shifted(&trunk.slots);
        let noise = (0.3 * self.kind.spreads[2]).min(0.1 * slots.len() as f64) * noise(self.random);
        for _ in 0..noise.abs().round() as usize {
            let mut tries = (0..4).map(|_| self.random.bits() as usize % slots.len());
            match tries.find(|&index| !slots[index].is_fork) {
                Some(index) if noise > 0.0 => slots.push(slots[index]),
                Some(index) => _ = slots.swap_remove(index),
                None => {}
            }
        }
        // The large branches choose first, and the small ones fill the gaps.
        slots.sort_by_key(|slot| std::cmp::Reverse(self.kind.branches[slot.branch].area.to_bits()));
        self.add(
            Pose { branch: trunk, at: DVec3::ZERO, turn, scale: self.scale },
            &slots,
            stretch,
            0,
        )
    }

    /// Each but a fork moves a part of the way to the one before or behind it.
    fn shifted(&mut self, slots: &[Slot]) -> Vec<Slot> {
        let shifted = |(index, slot): (usize, &Slot)| {
            let share = self.within(0.45) * f64::from(!slot.is_fork);
            let other = if share < 0.0 {
                index.saturating_sub(1)
            } else {
                (index + 1).min(slots.len() - 1)
            };
            Slot { along: slot.along + share.abs() * (slots[other].along - slot.along), ..*slot }
        };
        slots.iter().enumerate().map(shifted).collect()
    }

    /// Adds a branch and fills its slots. Returns how many it could.
    fn add(&mut self, pose: Pose<'a>, slots: &[Slot], stretch: f64, depth: usize) -> usize {
        let (placed, mut filled) = (pose.placed(), 0);
        self.parts.push(placed);
        if slots.is_empty() {
            let mass = pose.branch.area * pose.scale * pose.scale / self.area;
            self.field.add(&pose.cloud().stretched(self.normaliser), mass as f32);
        }
        for slot in slots {
            let at =
                placed.place(self.library.modules[placed.module].sticks[0].at(slot.along).position);
            let usual = Pose {
                branch: &self.kind.branches[slot.branch],
                at,
                scale: pose.scale * stretch,
                ..pose
            };
            let swing = if depth == 0 && !slot.is_fork { PI } else { SWING };
            // Near an obstacle a branch turns away, or else stays short, or else is shed.
            let mut tries =
                [(swing, 1.0), (1.5 * swing, 0.8), (2.0 * swing, 0.6), (2.0 * swing, 0.4)]
                    .into_iter();
            if let Some(child) =
                tries.find_map(|(swing, shrink)| self.choose(usual, swing, shrink, depth))
            {
                let slots = self.shifted(&child.branch.slots);
                self.add(child, &slots, 1.0, depth + 1);
                filled += 1;
            }
        }
        filled
    }

    /// The best of a few stand-ins for `usual` that touches no obstacle.
    fn choose(
        &mut self,
        usual: Pose<'a>,
        swing: f64,
        shrink: f64,
        depth: usize,
    ) -> Option<Pose<'a>> {
        let (mut best, usual_direction) =
            (None::<(f32, Pose)>, usual.turn * usual.branch.direction);
        for _ in 0..CANDIDATES {
            let kin = usual.branch.kin[self.pick(usual.branch.kin.len())];
            let branch = if depth < DEEPEST { &self.kind.branches[kin] } else { usual.branch };
            let tilt = DVec3::new(self.within(TILT), self.within(TILT), self.within(TILT));
            let (sin, cos) = (self.within(swing) as f32).sin_cos();
            let swung = DVec2::new(cos.into(), sin.into()).rotate(usual_direction.truncate());
            let turn = aim(swung.extend(usual_direction.z) + tilt) * branch.unaim;
            let scale = usual.scale * usual.branch.size / branch.size * (1.0 + self.within(0.08));
            let scale = shrink * scale.clamp(SCALES[0] * self.scale, SCALES[1] * self.scale);
            let mut pose = Pose { branch, at: usual.at, turn, scale };

            let cloud = pose.cloud();
            let (own, crowding) =
                (cloud.stretched(self.normaliser), self.surroundings.crowding(&cloud));
            let (there, typical) =
                (self.field.density(&own), self.kind.crown.density(&own).map(|it| it + THIN));
            let costs: Lanes = from_fn(|k| {
                there[k] / (there[k] + typical[k]) + 0.5 * THIN / typical[k] + crowding[k]
            });
            let [cost, crowding] =
                [costs, crowding].map(|all| all.iter().sum::<f32>() / POINTS as f32);
            pose.scale *= 1.0 - 0.25 * f64::from(crowding.min(1.0));
            if best.is_none_or(|best| cost < best.0)
                && !self.surroundings.blocks(self.library, &pose.placed())
            {
                best = Some((cost, pose));
            }
        }
        best.map(|best| best.1)
    }
}
