//! Generates bark textures that repeat both ways.

use glam::{FloatExt, Vec2};
use ndarray::Array2;
use serde::Deserialize;
use terrane_base::random::hash;

use super::shade::shaded;

const WIDTH_PX: usize = 128;
const HEIGHT_PX: usize = 256;
/// No noise has this many cells down the texture, so two cell numbers combine into one key.
const KEY_STRIDE: i32 = 512;

/// One layer of value noise.
#[derive(Clone, Copy)]
struct Noise {
    /// The number of cells across and down the texture.
    cells: [i32; 2],
    /// The noise's greatest absolute value.
    amplitude: f32,
}

/// This noise moves the pattern sideways, in widths of the texture, so that furrows wander.
const WARP: Noise = Noise { cells: [5, 14], amplitude: 0.02 };
/// This fine noise is added to the brightness of every pattern.
const FINE_GRAIN: Noise = Noise { cells: [48, 64], amplitude: 0.07 };
/// This coarse noise is added to the brightness of every pattern.
const BLOTCHES: Noise = Noise { cells: [3, 5], amplitude: 0.06 };

/// Furrows run where the sum of these two layers of noise is zero.
const FURROWS: [Noise; 2] =
    [Noise { cells: [11, 4], amplitude: 1.0 }, Noise { cells: [23, 10], amplitude: 0.4 }];
/// The brightness at the bottom of a furrow, where 1 is the bark's own colour.
const FURROW_BRIGHTNESS: f32 = 0.55;
/// The brightness that the top of a ridge adds to that of a furrow.
const RIDGE_BRIGHTNESS: f32 = 0.55;
/// The factor on the noise that rises from 0 in a furrow of the bark, and is capped at 1 on a
/// ridge. A greater value makes furrows narrower.
const FURROW_SHARPNESS: f32 = 2.5;

/// The faint bands of smooth bark.
const BANDS: Noise = Noise { cells: [6, 30], amplitude: 0.06 };

/// Papery bark has dark lenticels where the sum of these two layers of noise is high.
const LENTICELS: [Noise; 2] =
    [Noise { cells: [5, 56], amplitude: 1.0 }, Noise { cells: [4, 7], amplitude: 0.5 }];
/// Papery bark has a lenticel, or dark mark, where the two layers of `LENTICELS` add up to more
/// than this. Their sum lies within ±1.5.
const LENTICEL_THRESHOLD: f32 = 0.65;
/// The factor that turns the noise above `LENTICEL_THRESHOLD` into a dark mark's strength, from 0
/// to 1. A greater value gives the marks harder edges.
const LENTICEL_SHARPNESS: f32 = 4.0;
/// The share of the brightness that a lenticel takes away.
const LENTICEL_DARKNESS: f32 = 0.7;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Pattern {
    /// Ridges and furrows along the stem, as on an oak.
    Furrowed,
    /// Faint bands, as on a beech.
    Smooth,
    /// Dark marks across the stem, as on a birch.
    Papery,
}

/// The pattern and the sRGB colour of a species' bark.
#[derive(Deserialize)]
pub struct Bark {
    pattern: Pattern,
    colour: [u8; 3],
}

impl Noise {
    /// Returns the noise at the texture coordinates `uv`. It repeats with the period 1 both ways.
    fn at(self, uv: Vec2) -> f32 {
        let Self { cells: [across, down], amplitude } = self;
        let position = uv * Vec2::new(across as f32, down as f32);
        let (cell, t) = (position.floor().as_ivec2(), position.fract_gl());
        let t = t * t * (3.0 - 2.0 * t);
        let value = |dx: i32, dy: i32| {
            let index =
                (cell.x + dx).rem_euclid(across) * KEY_STRIDE + (cell.y + dy).rem_euclid(down);
            hash((across * KEY_STRIDE + down) as u32, index as u32) as f32 / 2_f32.powi(31) - 1.0
        };
        amplitude * value(0, 0).lerp(value(1, 0), t.x).lerp(value(0, 1).lerp(value(1, 1), t.x), t.y)
    }
}

impl Bark {
    /// Draws the texture as opaque RGBA pixels, indexed `[row, column]`.
    pub fn draw(&self) -> Array2<[u8; 4]> {
        Array2::from_shape_fn((HEIGHT_PX, WIDTH_PX), |(row, column)| {
            let uv = Vec2::new(column as f32 / WIDTH_PX as f32, row as f32 / HEIGHT_PX as f32);
            let warped = uv + Vec2::new(WARP.at(uv), 0.0);
            let grain = FINE_GRAIN.at(uv) + BLOTCHES.at(uv);
            let brightness = match self.pattern {
                Pattern::Furrowed => {
                    let ridge = (FURROWS[0].at(warped) + FURROWS[1].at(warped)).abs();
                    FURROW_BRIGHTNESS
                        + RIDGE_BRIGHTNESS * (FURROW_SHARPNESS * ridge).min(1.0).sqrt()
                }
                Pattern::Smooth => 1.0 + BANDS.at(warped),
                Pattern::Papery => {
                    let marks = LENTICELS[0].at(uv) + LENTICELS[1].at(uv);
                    1.0 - LENTICEL_DARKNESS
                        * (LENTICEL_SHARPNESS * (marks - LENTICEL_THRESHOLD)).clamp(0.0, 1.0)
                }
            };
            shaded(self.colour, brightness + grain, u8::MAX)
        })
    }
}
