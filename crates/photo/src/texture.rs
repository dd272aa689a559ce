//! The rectified picture that the model wears, and the plain colours of what it does not show.

use std::ops::Range;

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{bilinear, generate, lerp, quantiles};

use crate::analysis::shape;
use crate::canvas::{seen, smear};
use crate::layout::{Label, Layout};
use crate::rectify;

/// A texel is no finer than this part of the canvas's pixel: about 1.7 cm.
const FINEST: f64 = 3.0;
/// A wall's own colour is this quantile, because ornament casts shadows.
const LIT: f32 = 0.7;
const SLATE: [u8; 3] = [92, 98, 108];

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Texture {
    /// The whole canvas. What the photograph leaves out, and sky among the roof, is filled in.
    pub pixels: Array2<[u8; 3]>,
    pub wall: [u8; 3],
    pub roof: [u8; 3],
}

/// Each channel's value below which this share lies.
fn quantile(colours: impl Iterator<Item = [u8; 4]>, share: f32) -> Option<[u8; 3]> {
    let colours: Vec<_> = colours.collect();
    let channel =
        |at: usize| Some(quantiles(colours.iter().map(|c| f32::from(c[at])), [share])?[0] as u8);
    Some([channel(0)?, channel(1)?, channel(2)?])
}

impl Texture {
    /// `sky` is on the layout's pixels.
    pub fn new(frame: &rectify::Plane, layout: &Layout, sky: &Array2<bool>, longest: u32) -> Self {
        let (small, labels, (rows, columns)) =
            (frame.resample(layout.shape), layout.labels(), layout.shape);
        let seen = seen(&small);
        let shows = generate(layout.shape, |x, y| {
            let is_sky = labels[(y, x)] == Label::Sky || (sky[(y, x)] && y < layout.roof.rows.end);
            f32::from(seen[(y, x)] && !is_sky)
        });
        let colours = |rows: Range<usize>, counts: fn(Label) -> bool| {
            let places = rows.flat_map(|y| (0..columns).step_by(2).map(move |x| (y, x)));
            let (shows, labels, small) = (&shows, &labels, &small);
            places.filter(move |&at| shows[at] > 0.0 && counts(labels[at])).map(move |at| small[at])
        };
        let wall = quantile(colours(0..rows, |label| label == Label::Wall), LIT).unwrap_or(SLATE);
        let roof = quantile(colours(0..rows, |label| label == Label::Roof), 0.5).unwrap_or(SLATE);
        // Each row goes on in its own colour, so cornices and plinths do.
        let fill = |y: usize| {
            let row = quantile(colours(y..y + 1, |label| label != Label::Window), 0.5);
            let row = row.filter(|_| y >= layout.roof.rows.start);
            row.unwrap_or(if y < layout.roof.rows.end { roof } else { wall })
        };
        let fills: Vec<_> = (0..rows).map(fill).collect();

        let finest = FINEST * rows as f64 / frame.size.y;
        let scale = (f64::from(longest) / frame.size.max_element()).min(finest).min(1.0);
        let (pixels, shows) = (frame.resample(shape(frame.size * scale)), smear(&shows, [1, 1]));
        let [across, down] =
            [columns as f32 / pixels.ncols() as f32, rows as f32 / pixels.nrows() as f32];
        let pixels = generate(pixels.dim(), |x, y| {
            let own =
                bilinear(&shows, (x as f32 + 0.5) * across - 0.5, (y as f32 + 0.5) * down - 0.5);
            let (pixel, fill) = (pixels[(y, x)], fills[y * rows / pixels.nrows()]);
            [0, 1, 2].map(|c| (lerp(fill[c].into(), pixel[c].into(), own) + 0.5) as u8)
        });
        Self { pixels, wall, roof }
    }
}
