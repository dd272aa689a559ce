//! Sticks: the unbranched runs of wood that trunks, limbs and twigs are meshed and compared as.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};
use terrane_geometry::{nearest_on_segment, simplify_by};

use crate::plant::LeafCard;

/// When a stick is simplified, two successive rings are merged if they are nearer than the
/// simplification's tolerance divided by this.
const RING_MERGE_DIVISOR: f64 = 100.0;

/// A circular cross-section of a stick.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Ring {
    /// The centre, in metres from the base of the plant or the module.
    pub position: DVec3,
    pub radius: f64,
}

/// An unbranched run of wood that starts on the axis of its parent, with the leaves that it bears.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Stick {
    /// The index of the stick that this one grows from. The trunk is its own parent.
    pub parent: usize,
    /// The index after the stick's last descendant, in the depth-first order of its skeleton.
    pub end: usize,
    /// The cross-sections from base to tip. There are at least two, each apart from the next, or
    /// none in an impostor's crown where only the stick's leaves are left.
    pub rings: Vec<Ring>,
    pub leaves: Vec<LeafCard>,
}

/// The truncated cone between two successive rings of a stick.
#[derive(Clone, Copy)]
pub struct Frustum {
    pub start: Ring,
    pub end: Ring,
    pub length: f64,
}

/// A place on a stick's axis.
#[derive(Clone, Copy)]
pub struct AxisPoint {
    /// The cross-section at this place.
    pub ring: Ring,
    /// The distance along the axis from the stick's base.
    pub along: f64,
}

/// Surface areas of bark and of leaves, in square metres.
#[derive(Clone, Copy, Default)]
pub struct Areas {
    pub bark: f64,
    pub leaves: f64,
}

/// Points that are spread evenly over some bark and leaves, by area.
pub struct SurfaceSample {
    pub points: Vec<DVec3>,
    /// The area of all the bark and leaves, of which each point stands for an equal share.
    pub area: f64,
}

impl Ring {
    pub fn lerp(self, other: Self, t: f64) -> Self {
        let radius = self.radius + (other.radius - self.radius) * t;
        Self { position: self.position.lerp(other.position, t), radius }
    }
}

impl Frustum {
    /// Returns the area of the bark, taken as that of a cylinder of the mean radius.
    fn area(&self) -> f64 {
        TAU * self.start.radius.midpoint(self.end.radius) * self.length
    }
}

impl std::ops::Add for Areas {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { bark: self.bark + other.bark, leaves: self.leaves + other.leaves }
    }
}

impl Stick {
    pub fn base(&self) -> DVec3 {
        self.rings[0].position
    }

    /// Returns a copy that is scaled and rotated about the origin, and then moved by `shift`.
    pub fn transformed(&self, scale: f64, rotation: DQuat, shift: DVec3) -> Self {
        let place = |point: DVec3| shift + rotation * point * scale;
        let ring =
            |ring: &Ring| Ring { position: place(ring.position), radius: ring.radius * scale };
        let card = |card: &LeafCard| LeafCard {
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

    /// Returns the cross-section at a distance along the axis, or the nearer end if that is outside
    /// the stick.
    pub fn ring_at(&self, mut along: f64) -> Ring {
        for Frustum { start, end, length } in self.frustums() {
            if along <= length {
                return start.lerp(end, along.max(0.0) / length);
            }
            along -= length;
        }
        self.rings[self.rings.len() - 1]
    }

    /// Lists the parts between successive rings, from base to tip.
    pub fn frustums(&self) -> impl Iterator<Item = Frustum> {
        self.rings.array_windows().map(|&[start, end]| Frustum {
            start,
            end,
            length: start.position.distance(end.position),
        })
    }

    pub fn length(&self) -> f64 {
        self.frustums().map(|frustum| frustum.length).sum()
    }

    /// Returns the areas of the stick's own bark and leaves, without those of its children.
    pub fn areas(&self) -> Areas {
        Areas {
            bark: self.frustums().map(|frustum| frustum.area()).sum(),
            leaves: self.leaves.iter().map(LeafCard::area).sum(),
        }
    }

    /// Returns the place on the axis that is nearest to `point`.
    pub fn nearest(&self, point: DVec3) -> AxisPoint {
        let mut best = AxisPoint { ring: self.rings[0], along: 0.0 };
        let (mut least, mut passed) = (f64::INFINITY, 0.0);
        for Frustum { start, end, length } in self.frustums() {
            let t = nearest_on_segment(point, [start.position, end.position]).fraction;
            let ring = start.lerp(end, t);
            let distance = ring.position.distance_squared(point);
            if distance < least {
                (best, least) = (AxisPoint { ring, along: passed + t * length }, distance);
            }
            passed += length;
        }
        best
    }

    /// Divides the stick into `count` parts of equal length, and lists the cross-section at the
    /// middle of each.
    pub fn resample(&self, count: usize) -> impl Iterator<Item = Ring> {
        let step = self.length() / count as f64;
        let (mut frustums, mut passed) = (self.frustums().peekable(), 0.0);
        (0..count).map(move |index| {
            let wanted = (index as f64 + 0.5) * step;
            while let Some(before) = frustums.next_if(|next| passed + next.length < wanted) {
                passed += before.length;
            }
            let frustum = frustums.peek().expect("the last middle is short of the end");
            frustum.start.lerp(frustum.end, (wanted - passed) / frustum.length)
        })
    }
}

/// Drops the rings that lie within `tolerance` of the interpolation between their neighbours. This
/// is the Douglas–Peucker algorithm in 3D, with the error in radius added to that in position. At
/// least two rings are returned, each apart from the next.
pub fn simplify_rings(rings: &[Ring], tolerance: f64) -> Vec<Ring> {
    let mut kept = simplify_by(rings, tolerance, |ring, [a, b]| {
        let implied =
            a.lerp(b, nearest_on_segment(ring.position, [a.position, b.position]).fraction);
        implied.position.distance(ring.position) + (implied.radius - ring.radius).abs()
    });
    kept.dedup_by(|ring, previous| {
        ring.position.distance(previous.position) <= tolerance / RING_MERGE_DIVISOR
    });
    if let [only] = kept[..] {
        kept.push(Ring { position: only.position + DVec3::Z * tolerance, ..only });
    }
    kept
}

/// Spreads up to `count` points over the axes of `sticks` and the centres of their leaves, so that
/// each point stands for an equal area.
pub fn sample_surface(sticks: &[Stick], count: usize) -> SurfaceSample {
    let total: f64 = sticks.iter().map(Stick::areas).flat_map(|own| [own.bark, own.leaves]).sum();
    let parts = sticks.iter().flat_map(|stick| {
        let wood =
            stick.frustums().map(|part| ([part.start.position, part.end.position], part.area()));
        wood.chain(stick.leaves.iter().map(|card| ([card.centre(); 2], card.area())))
    });
    let (step, mut points) = (total / count as f64, Vec::with_capacity(count));
    let mut until_next = step / 2.0;
    for ([from, to], area) in parts {
        while until_next < area && points.len() < count {
            points.push(from.lerp(to, until_next / area));
            until_next += step;
        }
        until_next -= area;
    }
    SurfaceSample { points, area: total }
}

/// Returns the outermost of the rings' centres and the leaves' tips in a fixed set of directions.
/// These points approximate the convex hull of `sticks`.
pub fn hull(sticks: &[Stick]) -> Vec<DVec3> {
    let rings = sticks.iter().flat_map(|stick| &stick.rings).map(|ring| ring.position);
    let leaves = sticks.iter().flat_map(|stick| &stick.leaves);
    let tips = leaves.map(|card| 2.0 * card.centre() - card.position);
    let mut hull = terrane_scene::extremes(&rings.chain(tips).collect::<Vec<_>>());
    hull.sort_by_key(|point| point.to_array().map(f64::to_bits));
    hull.dedup();
    hull
}
