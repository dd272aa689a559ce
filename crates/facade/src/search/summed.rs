//! The evidence as a summed-area table, and the detection of likely openings in it.

use ndarray::Array2;

use crate::grammar::Limits;
use crate::length::{Rect, middle_point};

/// To fit a likely opening to the evidence, its edges are moved by each of these steps in turn,
/// both ways.
const FIT_STEPS_CM: [i32; 4] = [32, 16, 8, 4];
/// A step in fitting a rectangle or a grid to the evidence is kept only if it saves more than this,
/// which is above rounding noise.
pub const MIN_STEP_GAIN_BITS: f64 = 1e-9;
/// A fitted rectangle counts as a likely opening only if it saves more than this.
const MIN_DETECTION_BITS: f64 = 15.0;
/// To find likely openings, probes of the smallest allowed size are laid on a lattice of this
/// spacing. One that saves more than [`MIN_PROBE_BITS`] is fitted to the evidence, unless its
/// middle is in one of the [`RECENT_FITS`] latest fits.
const PROBE_SPACING_CM: usize = 40;
const MIN_PROBE_BITS: f64 = MIN_DETECTION_BITS / 6.0;
const RECENT_FITS: usize = 40;

/// A table that gives, in constant time, the bits that any rectangle saves as an opening.
pub struct SummedEvidence {
    /// The width and height of the facade. It may be set smaller than the pixels cover.
    pub size_cm: [i32; 2],
    /// The sum of the pixels below and left of each pixel corner, row by row.
    sums: Vec<f64>,
    /// For each axis and each centimetre on it, what that coordinate adds to an index of `sums`.
    offsets: [Vec<u32>; 2],
}

/// A rectangle that was fitted to the evidence, and the bits that it saves.
struct Fit {
    rect: Rect,
    bits: f64,
}

impl SummedEvidence {
    /// Sums the bits that each pixel saves as an opening, which come with the lowest row first.
    pub fn new(bits: &Array2<f32>, pixel_cm: i32) -> Self {
        let (rows, columns) = bits.dim();
        let mut sums = Array2::<f64>::zeros((rows + 1, columns + 1));
        for ((y, x), &value) in bits.indexed_iter() {
            sums[[y + 1, x + 1]] =
                f64::from(value) + sums[[y, x + 1]] + sums[[y + 1, x]] - sums[[y, x]];
        }
        let size_cm = [columns, rows].map(|count| count as i32 * pixel_cm);
        let offsets = |side: i32, stride: usize| {
            let pixel = |at: i32| (at as f32 * (1.0 / pixel_cm as f32) + 0.5) as usize;
            (0..=side).map(|at| (pixel(at) * stride) as u32).collect()
        };
        let offsets = [offsets(size_cm[0], 1), offsets(size_cm[1], columns + 1)];
        let (sums, _) = sums.into_raw_vec_and_offset();
        Self { size_cm, sums, offsets }
    }

    /// Returns the bits that `rect` saves as an opening rather than wall. Its edges are clamped to the
    /// facade, and rounded to pixels.
    #[inline]
    pub fn saved_by(&self, rect: Rect) -> f64 {
        let offset = |axis: usize, at: i32| {
            self.offsets[axis][at.min(self.size_cm[axis]).max(0) as usize] as usize
        };
        let (left, right) = (offset(0, rect.x.start), offset(0, rect.x.end));
        let (bottom, top) = (offset(1, rect.y.start), offset(1, rect.y.end));
        self.sums[top + right] - self.sums[top + left] - self.sums[bottom + right]
            + self.sums[bottom + left]
    }

    /// Returns the region that openings must lie in: the facade less the margin at its sides and top.
    #[inline]
    pub fn usable_region(&self, limits: &Limits) -> Rect {
        let ([width, height], margin) = (self.size_cm, limits.margin_cm);
        Rect::new([margin, width - margin], [0, height - margin])
    }

    /// Moves each edge of a rectangle for as long as that saves bits.
    fn fit(&self, start: Rect, limits: &Limits) -> Fit {
        let region = self.usable_region(limits);
        let bits = |rect: Rect| match region.contains(rect) && limits.allows(rect.size()) {
            true => self.saved_by(rect),
            false => f64::NEG_INFINITY,
        };
        let clamped =
            |axis: usize| start[axis].map(|at| at.min(region[axis].end).max(region[axis].start));
        let rect = Rect::from([0, 1].map(clamped));
        let mut best = Fit { rect, bits: bits(rect) };
        loop {
            let before = best.bits;
            for step in FIT_STEPS_CM.iter().flat_map(|&step| [step, -step]) {
                for edge in 0..4 {
                    let mut rect = best.rect;
                    rect[edge / 2][edge % 2] += step;
                    if bits(rect) > best.bits + MIN_STEP_GAIN_BITS {
                        best = Fit { rect, bits: bits(rect) };
                    }
                }
            }
            if best.bits == before {
                return best;
            }
        }
    }

    /// Returns likely openings that keep clear of each other, the likeliest first. They are fitted to
    /// the evidence from `hints`, and from small probes all over the facade.
    pub fn detections(&self, hints: &[Rect], limits: &Limits) -> Vec<Rect> {
        let mut fits: Vec<_> = hints.iter().map(|&hint| self.fit(hint, limits)).collect();
        let [width, height] = limits.side_ranges_cm.map(|[least, _]| least);
        let lattice =
            |axis: usize, side: i32| (0..self.size_cm[axis] - side).step_by(PROBE_SPACING_CM);
        for (x, y) in lattice(0, width).flat_map(|x| lattice(1, height).map(move |y| (x, y))) {
            let probe = Rect::new([x, x + width], [y, y + height]);
            let covers_probe = |fit: &Fit| fit.rect.overlaps(middle_point(probe), 0);
            if self.saved_by(probe) > MIN_PROBE_BITS
                && !fits.iter().rev().take(RECENT_FITS).any(covers_probe)
            {
                fits.push(self.fit(probe, limits));
            }
        }
        fits.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        let mut kept: Vec<Rect> = Vec::new();
        for Fit { rect, .. } in fits.into_iter().take_while(|fit| fit.bits > MIN_DETECTION_BITS) {
            if !kept.iter().any(|other| other.overlaps(rect, 2 * limits.margin_cm)) {
                kept.push(rect);
            }
        }
        kept
    }
}
