//! Bark textures that repeat both ways.

use glam::{FloatExt, Vec2};
use ndarray::Array2;
use serde::Deserialize;
use terrane_compute::random::hash;

const SHAPE: (usize, usize) = (256, 128);

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Pattern {
    Furrowed,
    Smooth,
    Papery,
}

#[derive(Deserialize)]
pub struct Bark {
    pattern: Pattern,
    colour: [u8; 3],
}

/// Value noise from −1 to 1, with so many cells across and down the texture.
fn noise(at: Vec2, cells: [i32; 2]) -> f32 {
    let at = at * Vec2::from(cells.map(|count| count as f32));
    let (cell, t) = (at.floor().as_ivec2(), at.fract_gl());
    let t = t * t * (3.0 - 2.0 * t);
    let value = |dx: i32, dy: i32| {
        let index = (cell.x + dx).rem_euclid(cells[0]) * 512 + (cell.y + dy).rem_euclid(cells[1]);
        hash((cells[0] * 512 + cells[1]) as u32, index as u32) as f32 / 2_f32.powi(31) - 1.0
    };
    value(0, 0).lerp(value(1, 0), t.x).lerp(value(0, 1).lerp(value(1, 1), t.x), t.y)
}

impl Bark {
    pub fn draw(&self) -> Array2<[u8; 4]> {
        Array2::from_shape_fn(SHAPE, |(row, column)| {
            let at = Vec2::new(column as f32 / SHAPE.1 as f32, row as f32 / SHAPE.0 as f32);
            let bent = at + Vec2::new(0.02 * noise(at, [5, 14]), 0.0);
            let grain = 0.07 * noise(at, [48, 64]) + 0.06 * noise(at, [3, 5]);
            let brightness = match self.pattern {
                Pattern::Furrowed => {
                    let ridge = (noise(bent, [11, 4]) + 0.4 * noise(bent, [23, 10])).abs();
                    0.55 + 0.55 * (2.5 * ridge).min(1.0).sqrt()
                }
                Pattern::Smooth => 1.0 + 0.06 * noise(bent, [6, 30]),
                Pattern::Papery => {
                    let marks = noise(at, [5, 56]) + 0.5 * noise(at, [4, 7]);
                    1.0 - 0.7 * (4.0 * (marks - 0.65)).clamp(0.0, 1.0)
                }
            };
            super::shaded(self.colour, brightness + grain, u8::MAX)
        })
    }
}
