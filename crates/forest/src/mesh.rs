//! Sticks as smooth tubes, and leaves as cards.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DQuat, DVec3, Vec2};
use serde::{Deserialize, Serialize};
use terrane_scene::Geometry;

use crate::plant::Card;
use crate::sticks::{Ring, Stick};

const SIDES: [f64; 2] = [3.0, 12.0];
/// The bark texture's width in tolerances, on wood that is thick enough; half a metre on a tree
/// of 20 m. It is twice as long as wide.
const BARK_WIDTH: f64 = 100.0;

/// The geometry of some sticks.
#[derive(Default)]
pub struct Shape {
    pub bark: Geometry,
    pub leaves: Geometry,
}

/// How sticks are meshed.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Mesher {
    /// How far a tube may stray from a circle.
    pub tolerance: f64,
    pub crossed_leaves: bool,
    /// A factor on the tolerance that leaves the bark's texture as it is.
    pub coarseness: f64,
}

impl Mesher {
    /// A stick without rings gives only its leaves.
    pub fn shape(&self, sticks: &[Stick]) -> Shape {
        let mut shape = Shape::default();
        sticks
            .iter()
            .filter(|stick| !stick.rings.is_empty())
            .for_each(|stick| self.tube(&mut shape.bark, &stick.rings));
        for &card in sticks.iter().flat_map(|stick| &stick.leaves) {
            quad(&mut shape.leaves, &card);
            if self.crossed_leaves {
                let rotation = card.rotation * DQuat::from_rotation_y(FRAC_PI_2);
                quad(&mut shape.leaves, &Card { rotation, ..card });
            }
        }
        shape
    }

    fn tube(&self, bark: &mut Geometry, rings: &[Ring]) {
        let widest = rings.iter().map(|ring| ring.radius).fold(0.0, f64::max);
        let sides = (PI * (widest / self.tolerance / self.coarseness / 2.0).sqrt())
            .round()
            .clamp(SIDES[0], SIDES[1]);
        // The polygon gets the circle's perimeter, and so on average its width from the side.
        let swell = PI / sides / (PI / sides).sin();
        let repeats = (TAU * widest / (BARK_WIDTH * self.tolerance)).round().clamp(1.0, 8.0);
        let (around, last) = (sides as u32 + 1, rings.len() - 1);

        let direction = |from: usize| (rings[from + 1].position - rings[from].position).normalize();
        let (mut tangent, mut v) = (direction(0), 0.0);
        let mut across = tangent.any_orthonormal_vector();
        let mut newest = 0;
        for (index, ring) in rings.iter().enumerate() {
            let (before, after) = (index.saturating_sub(1), index.min(last - 1));
            let bisector = (direction(before) + direction(after)).normalize_or(tangent);
            // Carried along without twist.
            across = (DQuat::from_rotation_arc(tangent, bisector) * across).normalize();
            tangent = bisector;
            let step = ring.position.distance(rings[before].position);
            let girth = PI * (ring.radius + rings[before].radius) / repeats;
            v += step / (2.0 * girth.max(BARK_WIDTH * self.tolerance / 4.0));
            for side in 0..around {
                let share = f64::from(side) / sides;
                let (sin, cos) = (TAU * share.fract()).sin_cos();
                let normal = across * cos + tangent.cross(across) * sin;
                let position = ring.position + normal * ring.radius * swell;
                let uv = Vec2::new((share * repeats) as f32, v as f32);
                newest = bark.vertex(position, normal.as_vec3().normalize(), uv);
                if index > 0 && side > 0 {
                    let below = newest - around;
                    bark.triangle([below - 1, below, newest - 1]);
                    bark.triangle([newest - 1, below, newest]);
                }
            }
        }
        let Ring { position, radius } = rings[last];
        if radius > self.tolerance * self.coarseness {
            let uv = Vec2::new(repeats as f32 / 2.0, v as f32 + 0.125);
            let tip = bark.vertex(position + tangent * radius, tangent.as_vec3(), uv);
            (newest + 2 - around..=newest).for_each(|rim| bark.triangle([rim - 1, rim, tip]));
        }
    }
}

fn quad(leaves: &mut Geometry, card: &Card) {
    let normal = (card.rotation * DVec3::Z).as_vec3().normalize();
    let [a, b, c, d] = [[0.0, 1.0], [1.0, 1.0], [0.0, 0.0], [1.0, 0.0]].map(|[u, v]| {
        let corner = DVec3::new(f64::from(u) - 0.5, 1.0 - f64::from(v), 0.0) * card.size;
        leaves.vertex(card.position + card.rotation * corner, normal, Vec2::new(u, v))
    });
    leaves.triangle([a, b, c]);
    leaves.triangle([c, b, d]);
}
