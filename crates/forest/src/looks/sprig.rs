//! Leaf textures: a sprig that grows from the middle of the bottom edge.

use std::f32::consts::PI;

use glam::Vec2;
use ndarray::Array2;
use serde::Deserialize;
use terrane_compute::random::Stream;

use super::shaded;

const SIDE: usize = 256;
const STEM: [u8; 3] = [92, 78, 50];

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Shape {
    Oval,
    Lobed,
    Round,
    Pinnate,
    Needles,
}

#[derive(Deserialize)]
pub struct Sprig {
    shape: Shape,
    colour: [u8; 3],
}

impl Shape {
    /// A blade's length, the spacing of blades on a shoot, and their angle to it.
    fn habit(self) -> [f32; 3] {
        match self {
            Self::Oval => [0.17, 0.055, 0.9],
            Self::Lobed => [0.19, 0.06, 0.85],
            Self::Round => [0.13, 0.045, 1.1],
            Self::Pinnate => [0.135, 0.026, 1.0],
            Self::Needles => [0.14, 0.007, 0.75],
        }
    }

    /// Half a blade's width over its length, `t` of the way along it.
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

/// Its x runs from −0.5 to 0.5, and its y from 0 up to 1.
struct Canvas(Array2<[u8; 4]>);

impl Canvas {
    /// Paints around the line from `base` along `reach`. `paint` gets a pixel's place along and
    /// across it, in its lengths.
    fn stroke(&mut self, base: Vec2, reach: Vec2, paint: impl Fn(f32, f32) -> Option<[u8; 4]>) {
        let pixel = |at: Vec2| (Vec2::new(at.x + 0.5, 1.0 - at.y) * SIDE as f32).as_uvec2();
        let (middle, margin) = (base + reach / 2.0, Vec2::new(0.6, -0.6) * reach.length());
        let (low, high) = (pixel(middle - margin), pixel(middle + margin));
        // The outermost pixels stay clear, since clamping would smear them.
        let span = |low: u32, high: u32| low.max(1) as usize..(high as usize + 1).min(SIDE - 1);
        for (row, column) in
            span(low.y, high.y).flat_map(|y| span(low.x, high.x).map(move |x| (y, x)))
        {
            let at = (Vec2::new(column as f32, row as f32) + 0.5) / SIDE as f32;
            let offset = (Vec2::new(at.x - 0.5, 1.0 - at.y) - base) / reach.length_squared();
            let (along, across) = (offset.dot(reach), offset.perp_dot(reach));
            if let Some(colour) = paint(along, across).filter(|_| (0.0..=1.0).contains(&along)) {
                self.0[[row, column]] = colour;
            }
        }
    }
}

impl Sprig {
    pub fn has_needles(&self) -> bool {
        self.shape == Shape::Needles
    }

    /// Blades are flat in colour, which keeps the file small. The clear ground has the leaves'
    /// colour, so that filtering leaves no dark fringe.
    pub fn draw(&self) -> Array2<[u8; 4]> {
        let mut canvas = Canvas(Array2::from_elem((SIDE, SIDE), shaded(self.colour, 1.0, 0)));
        let (mut random, [length, spacing, angle]) = (Stream::new(1, 0), self.shape.habit());
        let mut shoots = vec![(Vec2::ZERO, Vec2::Y * (0.98 - length))];
        for (index, height) in [0.1, 0.16, 0.33, 0.4, 0.55, 0.6].into_iter().enumerate() {
            let side = [1.0, -1.0][index % 2];
            let reach = Vec2::new(side * (0.49 - length) * (1.08 - height * height), 0.25);
            shoots.push((Vec2::Y * height, reach));
        }
        for &(base, reach) in &shoots {
            canvas.stroke(base, reach, |along, across| {
                let half_width = 0.008 - 0.005 * along;
                (across.abs() * reach.length() < half_width).then_some(shaded(STEM, 1.0, u8::MAX))
            });
        }
        for &(base, reach) in shoots.iter().rev() {
            let count = (0.8 * reach.length() / spacing) as usize;
            for index in (0..=count).rev() {
                let side = if index == 0 { 0.0 } else { [1.0, -1.0][index % 2] };
                let turn = Vec2::from_angle(side * angle + random.between(-0.2, 0.2));
                let blade = turn.rotate(reach.normalize()) * length * random.between(0.8, 1.0);
                let tone = 0.8 + 0.1 * (random.bits() % 5) as f32;
                let at = base + reach - reach.normalize() * spacing * index as f32;
                canvas.stroke(at, blade, |along, across| {
                    let light = match across {
                        _ if self.shape == Shape::Needles => 1.0,
                        ..-0.015 => 0.9,
                        0.015.. => 1.05,
                        _ => 1.25,
                    };
                    let inside = across.abs() < self.shape.half_width(along);
                    inside.then(|| shaded(self.colour, tone * light, u8::MAX))
                });
            }
        }
        canvas.0
    }
}
