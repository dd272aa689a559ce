//! A plant as sticks: unbranched runs of wood, each starting on the axis of its parent.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

use crate::Plant;
use crate::plant::Card;

/// How far a mesh may stray from its plant, over the root of the plant's size: 5 mm on a tree of
/// 20 m, and 1 mm on a sapling of 1 m.
const TOLERANCE: f64 = 1.1e-3;

/// A cross-section.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Ring {
    /// From the plant's base.
    pub position: DVec3,
    pub radius: f64,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Stick {
    /// The trunk is its own parent.
    pub parent: usize,
    /// The index past all that it carries.
    pub end: usize,
    /// At least two, and each apart from the next.
    pub rings: Vec<Ring>,
    pub leaves: Vec<Card>,
}

/// Sticks in depth-first order, so that a branch is a range.
pub struct Skeleton {
    pub sticks: Vec<Stick>,
    pub size: f64,
    pub tolerance: f64,
}

impl Skeleton {
    pub fn new(plant: &Plant) -> Self {
        let (joints, size) = (&plant.joints, plant.size());
        let next =
            plant.successors(|child| joints[child].level == joints[joints[child].parent].level);
        let mut sides = vec![Vec::new(); joints.len()];
        // A link is as thick as the wood that it leads to.
        let mut radii: Vec<_> = joints.iter().map(|joint| joint.radii).collect();
        for (index, joint) in joints.iter().enumerate().skip(1).rev() {
            sides[joint.parent].extend((next[joint.parent] != Some(index)).then_some(index));
            if !joints[joint.parent].wood {
                radii[joint.parent] = [radii[joint.parent][0].max(radii[index][0]); 2];
            }
        }

        let mut skeleton = Self { sticks: Vec::new(), size, tolerance: size.sqrt() * TOLERANCE };
        let (mut owners, mut open) = (vec![0; joints.len()], vec![(0, 0)]);
        while let Some((first, parent)) = open.pop() {
            let (index, mut rings) = (skeleton.sticks.len(), Vec::<Ring>::new());
            for at in std::iter::successors(Some(first), |&at| next[at]) {
                owners[at] = index;
                open.extend(sides[at].iter().map(|&side| (side, index)));
                let ring = |at: usize, radius: f64| Ring {
                    position: joints[at].position - plant.base(),
                    radius: radius.max(size * 1e-6),
                };
                let (start, end) = (ring(joints[at].parent, radii[at][0]), ring(at, radii[at][1]));
                match rings.last_mut() {
                    None if joints[at].wood => rings.push(start),
                    Some(last) if joints[at].wood => {
                        last.radius = (last.radius + start.radius) / 2.0
                    }
                    // Fitted cylinders overlap or miss each other slightly, and would zigzag.
                    Some(last) if last.position.distance(end.position) < 2.0 * last.radius => {
                        last.position = last.position.midpoint(end.position);
                        continue;
                    }
                    _ => {}
                }
                rings.push(end);
            }
            if index > 0 {
                attach(&mut rings, &skeleton.sticks[parent]);
            }
            let rings = simplify(&rings, skeleton.tolerance);
            skeleton.sticks.push(Stick { parent, end: index + 1, rings, leaves: Vec::new() });
        }
        for index in (1..skeleton.sticks.len()).rev() {
            let Stick { parent, end, .. } = skeleton.sticks[index];
            skeleton.sticks[parent].end = skeleton.sticks[parent].end.max(end);
        }
        for &(joint, card) in &plant.leaves {
            let position = card.position - plant.base();
            skeleton.sticks[owners[joint]].leaves.push(Card { position, ..card });
        }
        skeleton
    }
}

/// Makes a stick start on its parent's axis.
fn attach(rings: &mut Vec<Ring>, parent: &Stick) {
    let (first, foot) = (rings[0], parent.nearest(rings[0].position).0);
    let gap = foot.position.distance(first.position);
    let reach = rings.get(1).map_or(0.0, |second| second.position.distance(first.position));
    if gap < 1.5 * foot.radius && gap < reach / 2.0 {
        rings[0].position = foot.position;
    } else {
        rings.insert(0, Ring { position: foot.position, ..first });
    }
}

/// Drops the rings that their neighbours imply (Douglas and Peucker).
pub fn simplify(rings: &[Ring], tolerance: f64) -> Vec<Ring> {
    let (mut kept, mut last, mut open) = (vec![rings[0]], 0, vec![rings.len() - 1]);
    while let Some(&end) = open.last() {
        let error = |at: usize| {
            let (on, _) = nearest_between(rings[last], rings[end], rings[at].position);
            on.position.distance(rings[at].position) + (on.radius - rings[at].radius).abs()
        };
        let worst = (last + 1..end).map(|at| (error(at), at)).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, at)) = worst.filter(|&(error, _)| error > tolerance) {
            open.push(at);
            continue;
        }
        if rings[end].position.distance(kept[kept.len() - 1].position) > tolerance / 100.0 {
            kept.push(rings[end]);
        }
        (last, _) = (end, open.pop());
    }
    if let [only] = kept[..] {
        kept.push(Ring { position: only.position + DVec3::Z * tolerance, ..only });
    }
    kept
}

/// The nearest point, and how far along the segment it lies, from 0 to 1.
pub fn nearest_on_segment([a, b]: [DVec3; 2], point: DVec3) -> (DVec3, f64) {
    let t = ((point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (a.lerp(b, t), t)
}

fn nearest_between(a: Ring, b: Ring, point: DVec3) -> (Ring, f64) {
    let (_, t) = nearest_on_segment([a.position, b.position], point);
    (a.lerp(b, t), t)
}

impl Ring {
    pub fn lerp(self, other: Self, t: f64) -> Self {
        let radius = self.radius + (other.radius - self.radius) * t;
        Self { position: self.position.lerp(other.position, t), radius }
    }
}

impl Stick {
    pub fn base(&self) -> DVec3 {
        self.rings[0].position
    }

    /// Scaled, turned and moved, in that order.
    pub fn moved(&self, scale: f64, rotation: DQuat, shift: DVec3) -> Self {
        let place = |at: DVec3| shift + rotation * at * scale;
        let ring =
            |ring: &Ring| Ring { position: place(ring.position), radius: ring.radius * scale };
        let card = |card: &Card| Card {
            position: place(card.position),
            rotation: rotation * card.rotation,
            size: card.size * scale,
        };
        Self {
            rings: self.rings.iter().map(ring).collect(),
            leaves: self.leaves.iter().map(card).collect(),
            ..*self
        }
    }

    /// The place that lies this far along its axis.
    pub fn at(&self, mut along: f64) -> Ring {
        for (a, b, length) in self.segments() {
            if along <= length {
                return a.lerp(b, along.max(0.0) / length);
            }
            along -= length;
        }
        self.rings[self.rings.len() - 1]
    }

    /// Each segment's rings and length.
    pub fn segments(&self) -> impl Iterator<Item = (Ring, Ring, f64)> {
        self.rings.array_windows().map(|&[a, b]| (a, b, a.position.distance(b.position)))
    }

    pub fn length(&self) -> f64 {
        self.segments().map(|(.., length)| length).sum()
    }

    /// The areas of its bark and of its leaves.
    pub fn areas(&self) -> [f64; 2] {
        [
            self.segments().map(|(a, b, length)| TAU * a.radius.midpoint(b.radius) * length).sum(),
            self.leaves.iter().map(|card| card.size * card.size).sum(),
        ]
    }

    /// The nearest place on its axis, and the length up to there.
    pub fn nearest(&self, point: DVec3) -> (Ring, f64) {
        let (mut best, mut least, mut passed) = ((self.rings[0], 0.0), f64::INFINITY, 0.0);
        for (a, b, length) in self.segments() {
            let (ring, t) = nearest_between(a, b, point);
            let distance = ring.position.distance_squared(point);
            if distance < least {
                (best, least) = ((ring, passed + t * length), distance);
            }
            passed += length;
        }
        best
    }

    /// The middles of `count` parts of equal length.
    pub fn resample(&self, count: usize) -> impl Iterator<Item = Ring> {
        let step = self.length() / count as f64;
        let (mut segments, mut passed) = (self.segments().peekable(), 0.0);
        (0..count).map(move |index| {
            let wanted = (index as f64 + 0.5) * step;
            while let Some((.., length)) =
                segments.next_if(|&(.., length)| passed + length < wanted)
            {
                passed += length;
            }
            let (a, b, length) = segments.peek().expect("the last middle is short of the end");
            a.lerp(*b, (wanted - passed) / length)
        })
    }
}

/// `count` points on some sticks, each standing for an equal share of their bark and leaves; and
/// the area of all that.
pub fn cloud(sticks: &[Stick], count: usize) -> (Vec<DVec3>, f64) {
    let total: f64 = sticks.iter().flat_map(Stick::areas).sum();
    let parts = sticks.iter().flat_map(|stick| {
        let wood = stick.segments().map(|(a, b, length)| {
            ([a.position, b.position], TAU * a.radius.midpoint(b.radius) * length)
        });
        wood.chain(stick.leaves.iter().map(|card| ([card.middle(); 2], card.size * card.size)))
    });
    let (step, mut points) = (total / count as f64, Vec::with_capacity(count));
    let mut due = step / 2.0;
    for ([from, to], area) in parts {
        while due < area && points.len() < count {
            points.push(from.lerp(to, due / area));
            due += step;
        }
        due -= area;
    }
    (points, total)
}

/// The outermost points of some sticks and their leaves.
pub fn hull(sticks: &[Stick]) -> Vec<DVec3> {
    let rings = sticks.iter().flat_map(|stick| &stick.rings).map(|ring| ring.position);
    let tips = sticks
        .iter()
        .flat_map(|stick| &stick.leaves)
        .map(|card| 2.0 * card.middle() - card.position);
    let mut hull = terrane_scene::extremes(&rings.chain(tips).collect::<Vec<_>>());
    hull.sort_by_key(|at| at.to_array().map(f64::to_bits));
    hull.dedup();
    hull
}
