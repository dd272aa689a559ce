//! Finds a window of the shaded terrain in a painting, by weighted normalised cross-correlation.

use glam::Vec2;
use ndarray::{Array2, s};

use super::render::Hit;

/// A window of the shaded terrain counts as found in the painting only with at least this
/// normalised cross-correlation.
const MIN_CORRELATION: f32 = 0.4;
/// A window counts as found only if its best correlation exceeds that at any position more than
/// `RIVAL_DISTANCE_PX` away by at least this.
const MIN_LEAD: f32 = 0.06;
/// A position that lies more than this far from a window's best match, along rows or columns, is a
/// rival, which the best match must clearly beat.
const RIVAL_DISTANCE_PX: usize = 5;
/// A pixel's weight in a window is multiplied by `exp(-WEIGHT_FALLOFF * r²)`, where `r` is its
/// distance from the window's centre in radii.
const WEIGHT_FALLOFF: f32 = 1.5;
/// The weight in a matching window of a pixel that shows none of the terrain, relative to one at
/// the depth of the window's centre.
const SKY_WEIGHT: f32 = 0.5;

/// The pixels around one pixel, weighted by how likely they are to show the same mountain.
pub(super) struct Window<'a> {
    /// The row and the column of the centre.
    pub centre: [usize; 2],
    /// The pixels from the centre to each side.
    pub radius: usize,
    /// The ground that each pixel of the whole picture shows.
    pub hits: &'a Array2<Hit>,
    /// Ground that is this many metres nearer or farther than the centre has half the weight, since
    /// the painter may have moved it differently.
    pub depth_tolerance: f32,
}

/// Where a [`Window`] was found.
pub(super) struct WindowMatch {
    /// The pixels to the right and down from the window's own position.
    pub shift: Vec2,
    /// The normalised cross-correlation at the position that was found, which is 1 at best.
    pub correlation: f32,
}

impl Window<'_> {
    /// Searches `painted` for this window of `predicted`, up to `search_radius` pixels from the
    /// window's own position. Returns `None` unless there is one clear match within that range.
    pub fn find(
        &self,
        predicted: &Array2<f32>,
        painted: &Array2<f32>,
        search_radius: usize,
    ) -> Option<WindowMatch> {
        let correlations = self.correlations(predicted, painted, search_radius);
        let ((j, i), &best) =
            correlations.indexed_iter().max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let rivals = correlations
            .indexed_iter()
            .filter(|((y, x), _)| y.abs_diff(j).max(x.abs_diff(i)) > RIVAL_DISTANCE_PX);
        let best_rival = rivals.map(|(_, correlation)| *correlation).fold(0.0, f32::max);
        let is_on_border = [j, i].iter().any(|&k| k == 0 || k == 2 * search_radius);
        if best < MIN_CORRELATION.max(best_rival + MIN_LEAD) || is_on_border {
            return None;
        }
        // The vertex of a parabola through three correlations gives the fraction of a pixel.
        let vertex = |a: f32, b: f32| (b - a) / (2.0 * (2.0 * best - a - b) + 1e-6);
        let fraction = Vec2::new(
            vertex(correlations[[j, i - 1]], correlations[[j, i + 1]]),
            vertex(correlations[[j - 1, i]], correlations[[j + 1, i]]),
        );
        let shift = Vec2::new(i as f32, j as f32) + fraction - search_radius as f32;
        Some(WindowMatch { shift, correlation: best })
    }

    /// Returns the correlation for each shift of up to `search_radius` pixels. The middle of the
    /// result stands for no shift.
    fn correlations(
        &self,
        predicted: &Array2<f32>,
        painted: &Array2<f32>,
        search_radius: usize,
    ) -> Array2<f32> {
        let weights = self.crop(self.radius, |at| self.weight(at));
        let template = self.crop(self.radius, |at| predicted.get(at).copied());
        let searched = self.crop(self.radius + search_radius, |at| painted.get(at).copied());
        let weighted = &template * &weights;
        let (template_energy, squares) = ((&weighted * &template).sum(), searched.pow2());
        Array2::from_shape_fn((2 * search_radius + 1, 2 * search_radius + 1), |(j, i)| {
            let dot = |a: &Array2<f32>, b: &Array2<f32>| {
                let b = b.slice(s![j..j + a.nrows(), i..i + a.ncols()]);
                a.rows().into_iter().zip(b.rows()).map(|(a, b)| a.dot(&b)).sum::<f32>()
            };
            dot(&weighted, &searched) / (template_energy * dot(&weights, &squares) + 1e-9).sqrt()
        })
    }

    /// Returns the weight of the pixel at `[row, column]`, or `None` if it is outside the picture.
    fn weight(&self, at: [usize; 2]) -> Option<f32> {
        let behind =
            (self.hits.get(at)?.depth - self.hits[self.centre].depth) / self.depth_tolerance;
        let by_depth = if behind.is_nan() { SKY_WEIGHT } else { 1.0 / (1.0 + behind * behind) };
        let [y, x] = self.centre;
        let offset =
            Vec2::new(at[1] as f32 - x as f32, at[0] as f32 - y as f32) / self.radius as f32;
        Some(by_depth * (-WEIGHT_FALLOFF * offset.length_squared()).exp())
    }

    /// Collects `value` at each `[row, column]` within `radius` of the centre, with 0 for `None`.
    fn crop(&self, radius: usize, value: impl Fn([usize; 2]) -> Option<f32>) -> Array2<f32> {
        let [y, x] = self.centre;
        Array2::from_shape_fn((2 * radius + 1, 2 * radius + 1), |(j, i)| {
            value([(y + j).wrapping_sub(radius), (x + i).wrapping_sub(radius)]).unwrap_or(0.0)
        })
    }
}
