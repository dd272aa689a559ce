//! The rectified picture that the model wears, and the plain colours of what it does not show.

use glam::DVec2;
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{generate, quantiles, resize_nearest};

use crate::analysis::shape;
use crate::canvas::seen;
use crate::layout::{Label, Layout};
use crate::rectify;

/// A texel is no finer than this part of the canvas's pixel: about 1.7 cm.
const FINEST: f64 = 3.0;
const SLATE: [u8; 3] = [92, 98, 108];

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Texture {
    /// The whole canvas. What the photograph leaves out, and sky among the roof, is filled in.
    pub pixels: Array2<[u8; 3]>,
    pub wall: [u8; 3],
    pub roof: [u8; 3],
}

fn median(colours: impl Iterator<Item = [u8; 4]>) -> Option<[u8; 3]> {
    let colours: Vec<_> = colours.collect();
    let channel =
        |at: usize| Some(quantiles(colours.iter().map(|c| f32::from(c[at])), [0.5])?[0] as u8);
    Some([channel(0)?, channel(1)?, channel(2)?])
}

impl Texture {
    pub fn new(frame: &rectify::Plane, layout: &Layout, longest: u32) -> Self {
        let (small, labels) = (frame.resample(layout.shape), layout.labels());
        let known = seen(&small);
        let of = |label: Label, rows: std::ops::Range<usize>| {
            let places = rows.flat_map(|y| (0..layout.shape.1).step_by(3).map(move |x| (y, x)));
            median(places.filter(|&at| known[at] && labels[at] == label).map(|at| small[at]))
        };
        let wall = of(Label::Wall, 0..layout.shape.0).unwrap_or(SLATE);
        let roof = of(Label::Roof, layout.roof.rows.range()).unwrap_or(SLATE);
        let fill = |y: usize| if y < layout.roof.rows.end { roof } else { wall };

        let finest = FINEST * layout.shape.0 as f64 / frame.size.y;
        let scale = (f64::from(longest) / frame.size.max_element()).min(finest).min(1.0);
        let pixels = frame.resample(shape(frame.size * DVec2::splat(scale)));
        let shows = ndarray::Zip::from(&known)
            .and(&labels)
            .map_collect(|&known, &label| known && label != Label::Sky);
        let shows = resize_nearest(&shows, pixels.dim());
        let pixels = generate(pixels.dim(), |x, y| match pixels[(y, x)] {
            [r, g, b, _] if shows[(y, x)] => [r, g, b],
            _ => fill(y * layout.shape.0 / pixels.nrows()),
        });
        Self { pixels, wall, roof }
    }
}
