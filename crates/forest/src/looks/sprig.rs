//! Generates leaf textures. Each shows a sprig that grows from the middle of the bottom edge.
//!
//! Lengths are in sides of the texture. Its x runs from −0.5 to 0.5, and its y from 0 up to 1.

use std::f32::consts::PI;

use glam::Vec2;
use ndarray::Array2;
use serde::Deserialize;
use terrane_base::random::Stream;

use super::shade::shaded;

const SIDE_PX: usize = 256;
/// A stem or a leaf blade is painted within this many of its own lengths from its middle, along x
/// and along y.
const STROKE_REACH: f32 = 0.6;

// The shoots.
const STEM_COLOUR: [u8; 3] = [92, 78, 50];
/// Half a stem's width at its base, in sides of the texture.
const STEM_HALF_WIDTH: f32 = 0.008;
/// How much less half a stem's width is at its tip, in sides of the texture.
const STEM_TAPER: f32 = 0.005;
/// The height that the main shoot's last leaf blade may reach, in sides of the texture.
const TOP: f32 = 0.98;
/// The height at which each side shoot starts, in sides of the texture. The shoots go to the right
/// and the left in turn.
const SIDE_SHOOT_HEIGHTS: [f32; 6] = [0.1, 0.16, 0.33, 0.4, 0.55, 0.6];
/// How far sideways a side shoot's last leaf blade reaches, in sides of the texture, before higher
/// shoots are shortened.
const SIDE_SHOOT_REACH: f32 = 0.49;
/// A side shoot's width is scaled by this less the square of its height, so higher ones are
/// shorter.
const SIDE_SHOOT_SCALE: f32 = 1.08;
/// How far a side shoot rises from base to tip, in sides of the texture.
const SIDE_SHOOT_RISE: f32 = 0.25;

// The blades.
/// The share of a shoot, from its tip, that bears blades.
const LEAFY_SHARE: f32 = 0.8;
/// The greatest random change to the angle between a blade and its shoot.
const ANGLE_JITTER_RAD: f32 = 0.2;
/// A blade has a random share of the full length, from this to 1.
const MIN_LENGTH_SHARE: f32 = 0.8;
/// The number of different brightnesses that blades have.
const TONES: u32 = 5;
/// The brightness of the darkest blades, where 1 is the leaves' own colour.
const MIN_TONE: f32 = 0.8;
/// The step between the brightnesses that leaf blades may have, where 1 is the leaves' own colour.
const TONE_STEP: f32 = 0.1;
/// Half the width of a blade's midrib, in lengths of the blade.
const MIDRIB_HALF_WIDTH: f32 = 0.015;
/// The factor on a blade's brightness in its shaded half.
const DARK_HALF_BRIGHTNESS: f32 = 0.9;
/// The factor on a blade's brightness in its lit half.
const LIGHT_HALF_BRIGHTNESS: f32 = 1.05;
/// The factor on a blade's brightness along its midrib.
const MIDRIB_BRIGHTNESS: f32 = 1.25;

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum LeafShape {
    Oval,
    Lobed,
    Round,
    Pinnate,
    Needles,
}

/// The shape and the sRGB colour of a species' leaves.
#[derive(Deserialize)]
pub struct Sprig {
    shape: LeafShape,
    colour: [u8; 3],
}

/// How blades sit on a shoot.
struct Arrangement {
    /// The full length of a leaf blade, in sides of the texture.
    length: f32,
    /// The distance between successive leaf blades on a shoot, in sides of the texture.
    spacing: f32,
    /// The angle between a blade and its shoot.
    angle_rad: f32,
}

/// A straight stem that bears blades.
#[derive(Clone, Copy)]
struct Shoot {
    base: Vec2,
    /// The vector from the base to the tip.
    vector: Vec2,
}

impl LeafShape {
    fn arrangement(self) -> Arrangement {
        match self {
            Self::Oval => Arrangement { length: 0.17, spacing: 0.055, angle_rad: 0.9 },
            Self::Lobed => Arrangement { length: 0.19, spacing: 0.06, angle_rad: 0.85 },
            Self::Round => Arrangement { length: 0.13, spacing: 0.045, angle_rad: 1.1 },
            Self::Pinnate => Arrangement { length: 0.135, spacing: 0.026, angle_rad: 1.0 },
            Self::Needles => Arrangement { length: 0.14, spacing: 0.007, angle_rad: 0.75 },
        }
    }

    /// Returns half a blade's width at the fraction `t` of the way from base to tip, in lengths of
    /// the blade. These curves are the blades' outlines. In each, the first factor is the greatest
    /// half width, a skew below 1 moves the widest place towards the base, and a power below 1
    /// makes the ends blunter.
    fn half_width(self, t: f32) -> f32 {
        let arch = |skew: f32| (PI * t.powf(skew)).sin().max(0.0);
        match self {
            Self::Oval => 0.3 * arch(0.8).powf(0.8),
            Self::Lobed => 0.33 * arch(1.35).powf(0.7) * (0.6 + 0.4 * (4.5 * PI * t).sin().abs()),
            Self::Round => 0.45 * arch(0.8).powf(0.6),
            Self::Pinnate => 0.18 * arch(0.85),
            Self::Needles => 0.05 * (1.0 - t * t).sqrt(),
        }
    }
}

/// The RGBA pixels of a texture that is being drawn, indexed `[row, column]`.
struct Canvas(Array2<[u8; 4]>);

impl Canvas {
    /// Paints around the line from `base` along `vector`. `paint` gets a pixel's place along and
    /// across the line, in lengths of the line, and returns the pixel's colour if it is to change.
    fn stroke(&mut self, base: Vec2, vector: Vec2, paint: impl Fn(f32, f32) -> Option<[u8; 4]>) {
        let pixel =
            |point: Vec2| (Vec2::new(point.x + 0.5, 1.0 - point.y) * SIDE_PX as f32).as_uvec2();
        let middle = base + vector / 2.0;
        let margin = Vec2::new(STROKE_REACH, -STROKE_REACH) * vector.length();
        let (low, high) = (pixel(middle - margin), pixel(middle + margin));
        // The outermost pixels stay clear, since clamping would smear them.
        let span = |low: u32, high: u32| low.max(1) as usize..(high as usize + 1).min(SIDE_PX - 1);
        for row in span(low.y, high.y) {
            for column in span(low.x, high.x) {
                let uv = (Vec2::new(column as f32, row as f32) + 0.5) / SIDE_PX as f32;
                let offset = (Vec2::new(uv.x - 0.5, 1.0 - uv.y) - base) / vector.length_squared();
                let (along, across) = (offset.dot(vector), offset.perp_dot(vector));
                if let Some(colour) = paint(along, across).filter(|_| (0.0..=1.0).contains(&along))
                {
                    self.0[[row, column]] = colour;
                }
            }
        }
    }
}

impl Sprig {
    pub fn has_needles(&self) -> bool {
        self.shape == LeafShape::Needles
    }

    /// Draws the texture as RGBA pixels, indexed `[row, column]`. Blades are flat in colour, which
    /// keeps the file small. The transparent background has the leaves' colour, so that filtering
    /// leaves no dark fringe.
    pub fn draw(&self) -> Array2<[u8; 4]> {
        let mut canvas = Canvas(Array2::from_elem((SIDE_PX, SIDE_PX), shaded(self.colour, 1.0, 0)));
        let Arrangement { length, spacing, angle_rad } = self.shape.arrangement();
        let mut shoots = vec![Shoot { base: Vec2::ZERO, vector: Vec2::Y * (TOP - length) }];
        for (index, height) in SIDE_SHOOT_HEIGHTS.into_iter().enumerate() {
            let side = [1.0, -1.0][index % 2];
            let across = side * (SIDE_SHOOT_REACH - length) * (SIDE_SHOOT_SCALE - height * height);
            shoots
                .push(Shoot { base: Vec2::Y * height, vector: Vec2::new(across, SIDE_SHOOT_RISE) });
        }
        for &Shoot { base, vector } in &shoots {
            canvas.stroke(base, vector, |along, across| {
                let half_width = STEM_HALF_WIDTH - STEM_TAPER * along;
                (across.abs() * vector.length() < half_width).then_some(shaded(
                    STEM_COLOUR,
                    1.0,
                    u8::MAX,
                ))
            });
        }
        let mut random = Stream::new(1, 0);
        for &Shoot { base, vector } in shoots.iter().rev() {
            let count = (LEAFY_SHARE * vector.length() / spacing) as usize;
            // Blade 0 is at the tip, and points straight on.
            for index in (0..=count).rev() {
                let side = if index == 0 { 0.0 } else { [1.0, -1.0][index % 2] };
                let turn = Vec2::from_angle(
                    side * angle_rad + random.between(-ANGLE_JITTER_RAD, ANGLE_JITTER_RAD),
                );
                let blade = turn.rotate(vector.normalize())
                    * length
                    * random.between(MIN_LENGTH_SHARE, 1.0);
                let tone = MIN_TONE + TONE_STEP * (random.bits() % TONES) as f32;
                let start = base + vector - vector.normalize() * spacing * index as f32;
                canvas.stroke(start, blade, |along, across| self.blade_colour(tone, along, across));
            }
        }
        canvas.0
    }

    /// Returns the colour at a place along and across a blade of the brightness `tone`, or `None`
    /// outside the blade.
    fn blade_colour(&self, tone: f32, along: f32, across: f32) -> Option<[u8; 4]> {
        let light = match across {
            _ if self.has_needles() => 1.0,
            _ if across < -MIDRIB_HALF_WIDTH => DARK_HALF_BRIGHTNESS,
            MIDRIB_HALF_WIDTH.. => LIGHT_HALF_BRIGHTNESS,
            _ => MIDRIB_BRIGHTNESS,
        };
        let is_inside = across.abs() < self.shape.half_width(along);
        is_inside.then(|| shaded(self.colour, tone * light, u8::MAX))
    }
}
