//! The colour and the texture around each pixel of a painting, at a small size.

use glam::Vec3;
use ndarray::{Array2, Axis};
use terrane_paint::filter::{blur, generate, quantiles, resize};

use crate::colour::{from_bytes, luma, to_ycbcr};
use crate::gradient::gradient;
use crate::style::panel::resized;

const PIXELS: f32 = 250_000.0;

/// Lightness, two hues, the contrast of strokes, that of upright edges, and how level the edges lie.
/// A difference of 1 is a large one.
pub(super) type Look = [f32; 6];

pub(super) struct Looks {
    pub looks: Array2<Look>,
    /// The difference of opponent colours that counts as 1.
    hue: f32,
    pub usable: Array2<bool>,
}

impl Looks {
    pub fn new(
        painting: &Array2<[u8; 3]>,
        underpainting: &Array2<[u8; 3]>,
        unusable: &Array2<bool>,
    ) -> Self {
        let shrink = (PIXELS / painting.len() as f32).sqrt().min(1.0);
        let side = |pixels: usize| (pixels as f32 * shrink).ceil() as usize;
        let shape = (side(painting.nrows()), side(painting.ncols()));
        let colours = resized(underpainting, shape).mapv(|colour| to_ycbcr(from_bytes(colour)));
        let usable = resize(&unusable.mapv(f32::from), shape).mapv(|share| share < 0.05);
        let weights = usable.mapv(|usable| if usable { 1.0 } else { 1e-4 });
        let around = |values: Array2<f32>, sigma: f32| {
            blur(&(values * &weights), sigma) / blur(&weights, sigma)
        };
        let [light, form] = [painting, underpainting]
            .map(|picture| picture.mapv(|colour| luma(from_bytes(colour))));
        let small = blur(&resize(&light, shape), 0.5);
        let rises = generate(shape, |x, y| gradient(&small, x, y));
        let [strokes, upright] =
            [resize(&(&light - &form).abs(), shape), rises.mapv(|rise| rise.x.abs())]
                .map(|contrast| around(contrast, 2.3));
        // Faint ripples count nearly as much as strong edges.
        let [level, all] = [-1.0, 1.0].map(|sign| {
            around(
                rises.mapv(|rise| {
                    (rise.y * rise.y + sign * rise.x * rise.x) / (rise.length() + 0.3)
                }),
                6.0,
            )
        });
        // In a muted painting small differences of hue say as much.
        let seen: Vec<_> =
            colours.iter().zip(&usable).filter(|pair| *pair.1).map(|pair| *pair.0).collect();
        let spread = if seen.is_empty() { Vec3::ONE } else { crate::style::moments(&seen).1 };
        let hue = (spread.y.hypot(spread.z) * 0.6).clamp(4.0, 14.0);
        let looks = generate(shape, |x, y| {
            let (at, colour) = ([y, x], colours[[y, x]]);
            let contrast = |levels: f32| (100.0 * levels.max(0.0) / (colour.x + 40.0) + 0.25).ln();
            let (light, level) = ((colour.x + 20.0).ln(), level[at] / (all[at] + 0.05));
            [
                1.8 * light,
                colour.y / hue,
                colour.z / hue,
                0.9 * contrast(strokes[at]),
                0.7 * contrast(upright[at]),
                2.0 * level,
            ]
        });
        Self { looks, hue, usable }
    }

    pub fn shape(&self) -> (usize, usize) {
        self.looks.dim()
    }

    /// The opponent colour of a look.
    pub fn colour(&self, look: &Look) -> Vec3 {
        Vec3::new((look[0] / 1.8).exp() - 20.0, look[1] * self.hue, look[2] * self.hue)
    }

    /// How much the colours of two pixels differ.
    pub fn edge(&self, a: [usize; 2], b: [usize; 2]) -> f32 {
        distance(&self.looks[a][..3], &self.looks[b][..3])
    }

    /// `sky` without what is both darker and rougher than nearly all of it: trees that stand
    /// against it.
    pub fn open_sky(&self, sky: Array2<bool>) -> Array2<bool> {
        let typical = |k: usize| {
            let values = self.looks.iter().zip(&sky).filter(|pair| *pair.1).map(|pair| pair.0[k]);
            quantiles(values, [0.5]).unwrap_or_default()[0]
        };
        let (light, upright) = (typical(0), typical(4));
        let is_open = |look: &Look| look[0] > light - 0.25 || look[4] < upright + 0.7;
        self.looks.map(is_open) & sky
    }

    /// Smooths over about `reach` pixels, and less across edges: the recursive filter of Gastal
    /// and Oliveira, "Domain transform for edge-aware image and video processing" (2011).
    pub fn smooth(&self, values: &mut Array2<f32>, reach: f32) {
        for (reach, axis) in
            [reach, reach / 2.0, reach / 4.0].into_iter().flat_map(|reach| [(reach, 0), (reach, 1)])
        {
            for (line, mut values) in values.lanes_mut(Axis(axis)).into_iter().enumerate() {
                let at = |k: usize| if axis == 0 { [k, line] } else { [line, k] };
                let carries: Vec<_> = (1..values.len())
                    .map(|k| (-(1.0 + 22.0 * self.edge(at(k - 1), at(k))) / reach).exp())
                    .collect();
                (1..values.len())
                    .for_each(|k| values[k] += carries[k - 1] * (values[k - 1] - values[k]));
                (1..values.len())
                    .rev()
                    .for_each(|k| values[k - 1] += carries[k - 1] * (values[k] - values[k - 1]));
            }
        }
    }
}

pub(super) fn distance(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>().sqrt()
}
