//! Detects the sky of an opaque painting.
//!
//! The top of the picture gives a first model of the sky's colours and roughness, and the bottom
//! gives one of the land's. The skyline is the smooth line that separates the two best. The models
//! and the line are then refined in turn.

use ndarray::{Array2, Zip};
use terrane_raster::filter::{blur, generate, resize, resize_nearest};

use crate::colour::{from_bytes, luma, to_ycbcr};

/// The most columns and rows of the grid that the sky is detected on.
const MAX_COLUMNS: usize = 256;
const MAX_ROWS: usize = 1024;
/// The bins of a histogram for each colour channel, and for roughness.
const BINS: usize = 16;
/// The width of a bin of luma, and of a bin of chroma, in levels.
const LUMA_BIN: f32 = 16.0;
const CHROMA_BIN: f32 = 6.0;
/// An edge's contrast is its step in luma divided by the sum of the luma (0 to 255) and this, so
/// that noise in the dark is no edge.
const CONTRAST_FLOOR: f32 = 40.0;
/// The sigma of the blur that turns edges into roughness, in half cells.
const ROUGHNESS_SIGMA: f32 = 1.5;
/// The histogram of roughness, which is the local mean of the relative contrast of upright edges,
/// starts at this value. It has `ROUGHNESS_BINS_PER_LOG` bins for each factor of e.
const MIN_ROUGHNESS: f32 = 0.001;
const ROUGHNESS_BINS_PER_LOG: f32 = 3.0;
/// How far the underpainting's blur lifts the land's edges into the sky.
const BLUR_REACH_PX: usize = 4;

/// How often the skyline, and the histograms of the sky and the land, are refined in turn.
const ROUNDS: usize = 3;
/// This is added to a colour bin's share of the sky and of the land before the two are compared, so
/// that a rare bin is weak evidence. `ROUGHNESS_PRIOR` does so for roughness.
const COLOUR_PRIOR: f32 = 2e-4;
const ROUGHNESS_PRIOR: f32 = 0.01;
/// The most evidence that a cell's colour, or its roughness before weighting, gives for sky or for
/// land, as the logarithm of the odds.
const MAX_LOG_ODDS: f32 = 2.0;
/// The weight of a cell's roughness in the evidence for sky, where its colour weighs 1.
const ROUGHNESS_WEIGHT: f32 = 1.5;
/// The most evidence for sky that a cell's smoothness gives, in log odds, since land can be smooth
/// too.
const MAX_SMOOTHNESS_EVIDENCE: f32 = 0.3;
/// The evidence, in log odds, that the skyline pays for each row that it climbs or falls between
/// two columns.
const STIFFNESS: f32 = 1.8;
/// A detected sky is accepted only if its histogram of colours overlaps the land's by less than
/// this share. In a map that is seen from above, any two parts share most of their colours.
const MAX_COLOUR_OVERLAP: f32 = 0.42;
/// The shares of the picture that a sky may have.
const SKY_SHARES: std::ops::Range<f32> = 0.03..0.85;

/// The histogram bins that each cell of the coarse grid falls in.
struct Features {
    colour: Array2<usize>,
    roughness: Array2<usize>,
    unusable: Array2<bool>,
}

/// The histograms of colour and of roughness of the sky or of the land, as shares of its cells.
struct Model {
    colour: Vec<f32>,
    roughness: Vec<f32>,
}

impl Features {
    fn new(picture: &Array2<[u8; 3]>, unusable: &Array2<bool>) -> Self {
        let columns = picture.ncols().min(MAX_COLUMNS);
        let rows = (picture.nrows() * columns / picture.ncols()).clamp(1, MAX_ROWS);
        let shape = (rows, columns);
        let colour = resize_nearest(picture, shape).mapv(|pixel| {
            let colour = to_ycbcr(from_bytes(pixel));
            let bin = |value: f32| (value as usize).min(BINS - 1);
            let chroma_bin = |chroma: f32| bin(chroma / CHROMA_BIN + (BINS / 2) as f32);
            (bin(colour.x / LUMA_BIN) * BINS + chroma_bin(colour.y)) * BINS + chroma_bin(colour.z)
        });
        // Far mountains have the sky's colours, but no sky has their upright edges.
        let light = resize(&picture.mapv(|pixel| luma(from_bytes(pixel))), (2 * rows, 2 * columns));
        let edges = generate(light.dim(), |x, y| {
            (light[[y, x]] - light[[y, x.saturating_sub(1)]]).abs()
                / (light[[y, x]] + CONTRAST_FLOOR)
        });
        let edges = resize(&blur(&edges, ROUGHNESS_SIGMA), shape);
        let lift = 1 + BLUR_REACH_PX * rows / picture.nrows();
        let roughness = generate(shape, |x, y| {
            let edges = edges[[y, x]].min(edges[[y.saturating_sub(lift), x]]);
            ((ROUGHNESS_BINS_PER_LOG * (edges / MIN_ROUGHNESS).ln()) as usize).min(BINS - 1)
        });
        Self { colour, roughness, unusable: resize_nearest(unusable, shape) }
    }

    /// Returns the histograms of colour and roughness of the usable cells for whose column and row
    /// `is_member` holds.
    fn model(&self, is_member: impl Fn(usize, usize) -> bool) -> Model {
        let [colour, roughness] = [&self.colour, &self.roughness].map(|bins| {
            let mut counts = vec![0.0_f32; BINS.pow(3)];
            bins.indexed_iter()
                .filter(|&((y, x), _)| is_member(x, y) && !self.unusable[[y, x]])
                .for_each(|(_, &bin)| counts[bin] += 1.0);
            let total = counts.iter().sum::<f32>().max(1.0);
            counts.into_iter().map(|count| count / total).collect::<Vec<_>>()
        });
        Model { colour, roughness }
    }

    /// Returns each cell's evidence for being sky, in log odds, which is negative for land.
    fn evidence(&self, sky: &Model, land: &Model) -> Array2<f32> {
        let log_odds = |sky: f32, land: f32, prior: f32| {
            ((sky + prior) / (land + prior)).ln().clamp(-MAX_LOG_ODDS, MAX_LOG_ODDS)
        };
        let evidence = |&colour: &usize, &rough: &usize, &unusable: &bool| {
            if unusable {
                return 0.0;
            }
            let smoothness = log_odds(sky.roughness[rough], land.roughness[rough], ROUGHNESS_PRIOR);
            log_odds(sky.colour[colour], land.colour[colour], COLOUR_PRIOR)
                + (ROUGHNESS_WEIGHT * smoothness).min(MAX_SMOOTHNESS_EVIDENCE)
        };
        Zip::from(&self.colour).and(&self.roughness).and(&self.unusable).map_collect(evidence)
    }
}

/// Marks the sky in a painting's underpainting, or returns `None` if it shows no sky. `unusable`
/// marks the pixels that tell nothing, such as a frame and lettering.
pub(crate) fn detect_sky(
    underpainting: &Array2<[u8; 3]>,
    unusable: &Array2<bool>,
) -> Option<Array2<bool>> {
    let features = Features::new(underpainting, unusable);
    let (rows, columns) = features.colour.dim();
    let is_filled =
        |&y: &usize| features.unusable.row(y).iter().filter(|&&it| !it).count() > columns / 8;
    let (top, bottom) = ((0..rows).find(is_filled)?, (0..rows).rfind(is_filled)? + 1);
    // At first, the upper eighth is taken for sky, and the lower two fifths for land.
    let mut sky = features.model(|_, y| 8 * y < 7 * top + bottom);
    let mut land = features.model(|_, y| 5 * y >= 2 * top + 3 * bottom);
    let mut skyline = Vec::new();
    for _ in 0..ROUNDS {
        skyline = best_skyline(&features.evidence(&sky, &land));
        sky = features.model(|x, y| y < skyline[x]);
        land = features.model(|x, y| y >= skyline[x]);
    }
    let overlap: f32 = sky.colour.iter().zip(&land.colour).map(|(sky, land)| sky.min(*land)).sum();
    let share = skyline.iter().map(|row| row.saturating_sub(top)).sum::<usize>() as f32
        / ((bottom - top) * columns) as f32;
    let coarse = Array2::from_shape_fn((rows, columns), |(y, x)| y < skyline[x]);
    (overlap < MAX_COLOUR_OVERLAP && SKY_SHARES.contains(&share))
        .then(|| resize_nearest(&coarse, underpainting.dim()))
}

/// Finds by dynamic programming the line with the most `evidence` for sky above it, less the cost
/// of its steps. Returns the number of rows of sky in each column.
fn best_skyline(evidence: &Array2<f32>) -> Vec<usize> {
    let mut scores: Vec<Vec<f32>> = Vec::new();
    for column in evidence.columns() {
        let mut best = scores.last().cloned().unwrap_or(vec![0.0; column.len() + 1]);
        (1..best.len()).for_each(|y| best[y] = best[y].max(best[y - 1] - STIFFNESS));
        (1..best.len()).rev().for_each(|y| best[y - 1] = best[y - 1].max(best[y] - STIFFNESS));
        let mut above = 0.0;
        for (score, value) in best[1..].iter_mut().zip(column) {
            above += value;
            *score += above;
        }
        scores.push(best);
    }
    let mut skyline: Vec<usize> = Vec::new();
    for score in scores.iter().rev() {
        let value = |y: usize| {
            score[y] - skyline.last().map_or(0.0, |&next| STIFFNESS * y.abs_diff(next) as f32)
        };
        skyline.push((0..score.len()).max_by(|&a, &b| value(a).total_cmp(&value(b))).unwrap_or(0));
    }
    skyline.reverse();
    skyline
}
