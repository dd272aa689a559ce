//! The data's part of the description length, as an integral image.

use ndarray::Array2;

use crate::grammar::{Limits, Rect, middle, overlap, size};

/// Edges are moved by these steps in turn, in centimetres.
pub const STEPS: [i32; 4] = [32, 16, 8, 4];
/// A detection must save this many bits.
const LEAST_BITS: f64 = 15.0;
const SEED_SPACING: usize = 40;

/// For any rectangle, the bits that are saved by calling it an opening and not wall.
pub struct Evidence {
    /// In centimetres.
    pub size: [i32; 2],
    sums: Vec<f64>,
    /// For each centimetre across and up, what it adds to an index of those.
    offsets: [Vec<u32>; 2],
}

impl Evidence {
    /// From the bits of each pixel, with the lowest row first.
    pub fn new(bits: &Array2<f32>, pixel_cm: i32) -> Self {
        let (rows, columns) = bits.dim();
        let mut sums = Array2::<f64>::zeros((rows + 1, columns + 1));
        for ((y, x), &value) in bits.indexed_iter() {
            sums[[y + 1, x + 1]] =
                f64::from(value) + sums[[y, x + 1]] + sums[[y + 1, x]] - sums[[y, x]];
        }
        let size = [columns, rows].map(|count| count as i32 * pixel_cm);
        let offsets = |side: i32, stride: usize| {
            let pixel = |at: i32| (at as f32 * (1.0 / pixel_cm as f32) + 0.5) as usize;
            (0..=side).map(|at| (pixel(at) * stride) as u32).collect()
        };
        let offsets = [offsets(size[0], 1), offsets(size[1], columns + 1)];
        Self { size, sums: sums.into_raw_vec_and_offset().0, offsets }
    }

    /// Edges are rounded to pixels.
    #[inline]
    pub fn within(&self, rect: Rect) -> f64 {
        let offset = |axis: usize, end: usize| {
            self.offsets[axis][rect[axis][end].min(self.size[axis]).max(0) as usize] as usize
        };
        let [left, right, bottom, top] = [offset(0, 0), offset(0, 1), offset(1, 0), offset(1, 1)];
        self.sums[top + right] - self.sums[top + left] - self.sums[bottom + right]
            + self.sums[bottom + left]
    }

    /// Moves each edge for as long as that saves bits.
    fn fit(&self, mut rect: Rect, limits: &Limits) -> (f64, Rect) {
        let bounds =
            [[limits.margin, self.size[0] - limits.margin], [0, self.size[1] - limits.margin]];
        let bits = |rect: &Rect| {
            let inside = rect
                .iter()
                .zip(bounds)
                .all(|(span, [low, high])| low <= span[0] && span[1] <= high);
            if inside && limits.allows(size(rect)) { self.within(*rect) } else { f64::NEG_INFINITY }
        };
        for (span, [low, high]) in rect.iter_mut().zip(bounds) {
            *span = span.map(|at| at.min(high).max(low));
        }
        let mut best = bits(&rect);
        loop {
            let before = best;
            for (step, edge) in STEPS
                .iter()
                .flat_map(|&step| [step, -step])
                .flat_map(|step| (0..4).map(move |edge| (step, edge)))
            {
                let mut moved = rect;
                moved[edge / 2][edge % 2] += step;
                if bits(&moved) > best + 1e-9 {
                    (best, rect) = (bits(&moved), moved);
                }
            }
            if best == before {
                return (best, rect);
            }
        }
    }

    /// Likely openings that do not overlap: the detectors' `seeds`, and small rectangles wherever
    /// those found nothing, each fitted to the evidence.
    pub fn detections(&self, seeds: &[Rect], limits: &Limits) -> Vec<Rect> {
        let mut found: Vec<_> = seeds.iter().map(|&seed| self.fit(seed, limits)).collect();
        let [width, height] = limits.sizes.map(|[least, _]| least);
        let lattice = |axis: usize, side: i32| (0..self.size[axis] - side).step_by(SEED_SPACING);
        for (x, y) in lattice(0, width).flat_map(|x| lattice(1, height).map(move |y| (x, y))) {
            let seed = [[x, x + width], [y, y + height]];
            let at = middle(&seed).map(|at| [at; 2]);
            if self.within(seed) > LEAST_BITS / 6.0
                && !found.iter().rev().take(40).any(|(_, rect)| overlap(rect, &at, 0))
            {
                found.push(self.fit(seed, limits));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut kept = Vec::new();
        for (_, rect) in found.into_iter().take_while(|&(bits, _)| bits > LEAST_BITS) {
            kept.extend(
                (!kept.iter().any(|other| overlap(other, &rect, 2 * limits.margin)))
                    .then_some(rect),
            );
        }
        kept
    }
}
