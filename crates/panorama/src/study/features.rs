//! The colour and the texture around each pixel of a painting, on a coarse grid.

use glam::Vec3;
use ndarray::{Array2, Axis};
use terrane_raster::filter::{blur, generate, quantiles, resize};

use crate::Class;
use crate::colour::{from_bytes, luma, to_ycbcr};
use crate::gradient::gradient;
use crate::interval::Interval;
use crate::style::{moments, resized};

/// The grid on which a painting's colour and texture are measured has about this many cells at
/// most.
const MAX_CELLS: f32 = 250_000.0;
/// A cell of the feature grid is usable if less than this share of its pixels are unusable, which
/// means transparent or excluded.
const MAX_UNUSABLE_SHARE: f32 = 0.05;
/// The weight of an unusable cell in a local mean. It is not 0, so that large holes get a value.
const UNUSABLE_WEIGHT: f32 = 1e-4;
/// The sigmas of the blur before gradients are taken, of the local mean of contrast, and of the
/// local mean of the edges' direction.
const GRADIENT_SIGMA_CELLS: f32 = 0.5;
const CONTRAST_SIGMA_CELLS: f32 = 2.3;
const DIRECTION_SIGMA_CELLS: f32 = 6.0;
/// In measuring how level a painting's edges lie, a squared gradient of luma is divided by its
/// length plus this, in levels per cell, so that faint ripples count nearly as much as strong
/// edges.
const GRADIENT_FLOOR: f32 = 0.3;
/// In measuring how level a painting's edges lie, this is added to their mean strength, in levels
/// of luma per cell, so that a blank area has no direction.
const EDGE_FLOOR: f32 = 0.05;
/// The features Cb and Cr are measured in units of this share of the painting's spread of chroma,
/// kept within [`CHROMA_UNIT_LEVELS`]. In a muted painting, small differences of hue say as much as
/// large ones in a vivid painting.
const CHROMA_UNIT_SHARE: f32 = 0.6;
const CHROMA_UNIT_LEVELS: Interval = Interval::new(4.0, 14.0);
/// This is added to a cell's luma (0 to 255) before the logarithm is taken that gives its
/// lightness.
const LIGHTNESS_FLOOR: f32 = 20.0;
/// A cell's contrast is a percentage of the sum of its luma (0 to 255) and this.
const CONTRAST_LUMA_FLOOR: f32 = 40.0;
/// This is added to a cell's contrast before its logarithm is taken.
const CONTRAST_FLOOR_PERCENT: f32 = 0.25;
/// The factors that make a difference of 1 a large one in each feature.
const LIGHTNESS_SCALE: f32 = 1.8;
const STROKE_CONTRAST_SCALE: f32 = 0.9;
const UPRIGHT_CONTRAST_SCALE: f32 = 0.7;
pub(super) const LEVELNESS_SCALE: f32 = 2.0;

/// A cell of the detected sky is a tree if its lightness feature (scaled log luma) is this far
/// below the sky's median, and its contrast of upright edges is `TREE_CONTRAST` above the median.
const TREE_DARKNESS: f32 = 0.25;
const TREE_CONTRAST: f32 = 0.7;
/// In smoothing, a colour difference of 1 separates two cells as much as this distance does.
const EDGE_DISTANCE_CELLS: f32 = 22.0;

/// The feature vector of one cell: lightness, Cb, Cr, the contrast of strokes, the contrast of
/// upright edges, and how level the edges lie. A difference of 1 in any of them is a large one.
pub(super) type Features = [f32; 6];

/// The places of single features in [`Features`].
const LIGHTNESS: usize = 0;
pub(super) const STROKE_CONTRAST: usize = 3;
pub(super) const UPRIGHT_CONTRAST: usize = 4;
pub(super) const LEVELNESS: usize = 5;

/// The cost of giving each cell of a [`FeatureMap`] one class. A cell gets its cheapest class.
pub(super) struct ClassCosts {
    pub class: Class,
    pub costs: Array2<f32>,
}

/// The features of a painting, on a grid that spans it.
pub(super) struct FeatureMap {
    pub cells: Array2<Features>,
    pub usable: Array2<bool>,
    /// The difference in Cb or Cr, in 8-bit levels, that counts as 1 in a feature vector.
    chroma_unit: f32,
}

impl FeatureMap {
    /// Measures the features of `painting`. Its `underpainting` and the mask of `unusable` pixels
    /// have the same size as it.
    pub fn new(
        painting: &Array2<[u8; 3]>,
        underpainting: &Array2<[u8; 3]>,
        unusable: &Array2<bool>,
    ) -> Self {
        let shrink = (MAX_CELLS / painting.len() as f32).sqrt().min(1.0);
        let side = |pixels: usize| (pixels as f32 * shrink).ceil() as usize;
        let shape = (side(painting.nrows()), side(painting.ncols()));
        let colours = resized(underpainting, shape).mapv(|colour| to_ycbcr(from_bytes(colour)));
        let usable =
            resize(&unusable.mapv(f32::from), shape).mapv(|share| share < MAX_UNUSABLE_SHARE);
        let weights = usable.mapv(|usable| if usable { 1.0 } else { UNUSABLE_WEIGHT });
        let local_mean = |values: Array2<f32>, sigma: f32| {
            blur(&(values * &weights), sigma) / blur(&weights, sigma)
        };

        let [light, smooth_light] = [painting, underpainting]
            .map(|picture| picture.mapv(|colour| luma(from_bytes(colour))));
        let coarse_light = blur(&resize(&light, shape), GRADIENT_SIGMA_CELLS);
        let gradients = generate(shape, |x, y| gradient(&coarse_light, x, y));
        let [strokes, upright] =
            [resize(&(&light - &smooth_light).abs(), shape), gradients.mapv(|rise| rise.x.abs())]
                .map(|contrast| local_mean(contrast, CONTRAST_SIGMA_CELLS));
        let [level_excess, all_edges] = [-1.0, 1.0].map(|sign| {
            let energy = gradients.mapv(|rise| {
                (rise.y * rise.y + sign * rise.x * rise.x) / (rise.length() + GRADIENT_FLOOR)
            });
            local_mean(energy, DIRECTION_SIGMA_CELLS)
        });

        let usable_colours: Vec<_> = (colours.iter().zip(&usable))
            .filter_map(|(&colour, &usable)| usable.then_some(colour))
            .collect();
        let spread =
            if usable_colours.is_empty() { Vec3::ONE } else { moments(&usable_colours).spread };
        let chroma_unit = CHROMA_UNIT_LEVELS.clamp(spread.y.hypot(spread.z) * CHROMA_UNIT_SHARE);
        let cells = generate(shape, |x, y| {
            let (at, colour) = ([y, x], colours[[y, x]]);
            let contrast = |levels: f32| {
                let percent = 100.0 * levels.max(0.0) / (colour.x + CONTRAST_LUMA_FLOOR);
                (percent + CONTRAST_FLOOR_PERCENT).ln()
            };
            [
                LIGHTNESS_SCALE * (colour.x + LIGHTNESS_FLOOR).ln(),
                colour.y / chroma_unit,
                colour.z / chroma_unit,
                STROKE_CONTRAST_SCALE * contrast(strokes[at]),
                UPRIGHT_CONTRAST_SCALE * contrast(upright[at]),
                LEVELNESS_SCALE * (level_excess[at] / (all_edges[at] + EDGE_FLOOR)),
            ]
        });
        Self { cells, usable, chroma_unit }
    }

    /// Returns the rows and columns of the grid.
    pub fn shape(&self) -> (usize, usize) {
        self.cells.dim()
    }

    /// Returns the YCbCr colour that a feature vector encodes.
    pub fn colour(&self, &[lightness, blue, red, ..]: &Features) -> Vec3 {
        let luma = (lightness / LIGHTNESS_SCALE).exp() - LIGHTNESS_FLOOR;
        Vec3::new(luma, blue * self.chroma_unit, red * self.chroma_unit)
    }

    /// Returns how much the colours of two cells `[row, column]` differ, in units of features.
    pub fn colour_difference(&self, a: [usize; 2], b: [usize; 2]) -> f32 {
        distance(&self.cells[a][..3], &self.cells[b][..3])
    }

    /// Removes from the mask `sky` what is both darker and rougher than most of the sky. These are
    /// the trees that stand against it.
    pub fn without_trees(&self, sky: Array2<bool>) -> Array2<bool> {
        let median = |feature: usize| {
            let values = (self.cells.iter().zip(&sky))
                .filter_map(|(cell, &is_sky)| is_sky.then_some(cell[feature]));
            quantiles(values, [0.5]).unwrap_or_default()[0]
        };
        let (lightness, upright) = (median(LIGHTNESS), median(UPRIGHT_CONTRAST));
        let is_open = |cell: &Features| {
            cell[LIGHTNESS] > lightness - TREE_DARKNESS
                || cell[UPRIGHT_CONTRAST] < upright + TREE_CONTRAST
        };
        self.cells.map(is_open) & sky
    }

    /// Smooths `values` over about `reach_cells`, and less across the painting's edges. It is the
    /// recursive filter of Gastal and Oliveira, "Domain transform for edge-aware image and video
    /// processing" (2011).
    pub fn smooth(&self, values: &mut Array2<f32>, reach_cells: f32) {
        let reaches = [reach_cells, reach_cells / 2.0, reach_cells / 4.0];
        for (reach, axis) in reaches.into_iter().flat_map(|reach| [(reach, 0), (reach, 1)]) {
            for (line, mut values) in values.lanes_mut(Axis(axis)).into_iter().enumerate() {
                let at = |k: usize| if axis == 0 { [k, line] } else { [line, k] };
                let feedback = |k: usize| {
                    let difference = self.colour_difference(at(k - 1), at(k));
                    (-(1.0 + EDGE_DISTANCE_CELLS * difference) / reach).exp()
                };
                let feedback: Vec<_> = (1..values.len()).map(feedback).collect();
                for k in 1..values.len() {
                    values[k] += feedback[k - 1] * (values[k - 1] - values[k]);
                }
                for k in (1..values.len()).rev() {
                    values[k - 1] += feedback[k - 1] * (values[k] - values[k - 1]);
                }
            }
        }
    }
}

/// Returns the Euclidean distance between two feature vectors.
pub(super) fn distance(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>().sqrt()
}
