//! Meshes sticks as smooth tubes, and leaves as square cards.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DQuat, DVec3, Vec2};
use serde::{Deserialize, Serialize};
use terrane_scene::Geometry;

use crate::plant::LeafCard;
use crate::sticks::{Ring, Stick};

/// The fewest sides of a tube.
const MIN_SIDES: f64 = 3.0;
/// The most sides of a tube.
const MAX_SIDES: f64 = 12.0;
/// The bark texture's width on wood that is thick enough, as a multiple of the mesher's
/// `tolerance`. That is half a metre on a tree of 20 m.
const BARK_WIDTH_TOLERANCES: f64 = 100.0;
/// The bark texture's length divided by its width.
const BARK_ASPECT: f64 = 2.0;
/// The most times that the bark texture repeats around a tube.
const MAX_BARK_REPEATS: f64 = 8.0;
/// Along thin wood, the bark texture shrinks to no less than this share of its usual length.
const MIN_BARK_SCALE: f64 = 0.25;
/// The share of the bark texture's length that covers the cap at a tube's tip.
const CAP_TEXTURE_SHARE: f32 = 0.125;

/// The triangles of some sticks, with bark and leaves apart because their materials differ.
#[derive(Default)]
pub struct PlantGeometry {
    pub bark: Geometry,
    pub leaves: Geometry,
}

/// The settings with which sticks are meshed.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Mesher {
    /// How far a tube's cross-section may stray from a circle, in metres.
    pub tolerance: f64,
    /// Whether each leaf is drawn twice, with the copy turned by a right angle about its length.
    pub crossed_leaves: bool,
    /// A factor on the tolerance for a coarser mesh. Unlike the tolerance, it does not scale the
    /// bark's texture.
    pub coarseness: f64,
}

impl Mesher {
    /// Returns the triangles of `sticks`. A stick without rings gives only its leaves.
    pub fn mesh(&self, sticks: &[Stick]) -> PlantGeometry {
        let mut geometry = PlantGeometry::default();
        sticks
            .iter()
            .filter(|stick| !stick.rings.is_empty())
            .for_each(|stick| self.add_tube(&mut geometry.bark, &stick.rings));
        for &card in sticks.iter().flat_map(|stick| &stick.leaves) {
            add_card(&mut geometry.leaves, &card);
            if self.crossed_leaves {
                let rotation = card.rotation * DQuat::from_rotation_y(FRAC_PI_2);
                add_card(&mut geometry.leaves, &LeafCard { rotation, ..card });
            }
        }
        geometry
    }

    /// Adds a tube through `rings` to `bark`. The tip is closed by a cone if its opening would
    /// show.
    fn add_tube(&self, bark: &mut Geometry, rings: &[Ring]) {
        let widest = rings.iter().map(|ring| ring.radius).fold(0.0, f64::max);
        let sides = (PI * (widest / self.tolerance / self.coarseness / 2.0).sqrt())
            .round()
            .clamp(MIN_SIDES, MAX_SIDES);
        // The polygon is widened to the circle's perimeter. Seen from the side, it then has the
        // circle's width on average.
        let widening = PI / sides / (PI / sides).sin();
        let repeats = (TAU * widest / (BARK_WIDTH_TOLERANCES * self.tolerance))
            .round()
            .clamp(1.0, MAX_BARK_REPEATS);
        let (ring_vertices, last) = (sides as u32 + 1, rings.len() - 1);

        let direction = |from: usize| (rings[from + 1].position - rings[from].position).normalize();
        let (mut tangent, mut v) = (direction(0), 0.0);
        let mut across = tangent.any_orthonormal_vector();
        let mut newest = 0;
        for (index, ring) in rings.iter().enumerate() {
            let (before, after) = (index.saturating_sub(1), index.min(last - 1));
            let bisector = (direction(before) + direction(after)).normalize_or(tangent);
            // The ring's frame is carried along by parallel transport, so the tube does not twist.
            across = (DQuat::from_rotation_arc(tangent, bisector) * across).normalize();
            tangent = bisector;
            let step = ring.position.distance(rings[before].position);
            let girth = PI * (ring.radius + rings[before].radius) / repeats;
            v += step
                / (BARK_ASPECT
                    * girth.max(BARK_WIDTH_TOLERANCES * self.tolerance * MIN_BARK_SCALE));
            for side in 0..ring_vertices {
                let share = f64::from(side) / sides;
                let (sin, cos) = (TAU * share.fract()).sin_cos();
                let normal = across * cos + tangent.cross(across) * sin;
                let position = ring.position + normal * ring.radius * widening;
                let uv = Vec2::new((share * repeats) as f32, v as f32);
                newest = bark.vertex(position, normal.as_vec3().normalize(), uv);
                if index > 0 && side > 0 {
                    let below = newest - ring_vertices;
                    bark.triangle([below - 1, below, newest - 1]);
                    bark.triangle([newest - 1, below, newest]);
                }
            }
        }
        let Ring { position, radius } = rings[last];
        if radius > self.tolerance * self.coarseness {
            let uv = Vec2::new(repeats as f32 / 2.0, v as f32 + CAP_TEXTURE_SHARE);
            let tip = bark.vertex(position + tangent * radius, tangent.as_vec3(), uv);
            (newest + 2 - ring_vertices..=newest)
                .for_each(|rim| bark.triangle([rim - 1, rim, tip]));
        }
    }
}

/// Adds a leaf's two triangles to `leaves`.
fn add_card(leaves: &mut Geometry, card: &LeafCard) {
    let normal = (card.rotation * DVec3::Z).as_vec3().normalize();
    let [a, b, c, d] = [[0.0, 1.0], [1.0, 1.0], [0.0, 0.0], [1.0, 0.0]].map(|[u, v]| {
        let corner = DVec3::new(f64::from(u) - 0.5, 1.0 - f64::from(v), 0.0) * card.size;
        leaves.vertex(card.position + card.rotation * corner, normal, Vec2::new(u, v))
    });
    leaves.triangle([a, b, c]);
    leaves.triangle([c, b, d]);
}
