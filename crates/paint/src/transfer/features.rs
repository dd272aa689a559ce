//! Colours, labels and guides, packed as the kernels read them.
//!
//! A pixel is a few 32-bit words of 7-bit values. The first word holds the colour and the label,
//! and each further word holds four guide channels. Seven bits let a difference fit a signed byte,
//! and the sum of two squares a 16-bit lane.

use terrane_base::parallel;

use super::job::{EXCLUDED, Job};

/// The bits of a pixel's first word that hold its colour. The top byte holds its label.
pub(crate) const COLOUR_MASK: u32 = 0x00ff_ffff;
/// The words in a SIMD vector. This many spare words follow an image's last pixel, so that a whole
/// vector can be loaded anywhere.
pub(crate) const VECTOR_WORDS: usize = 8;

/// An image of packed pixels, with its edge pixels repeated all round.
pub(crate) struct FeatureImage {
    pub width: usize,
    pub height: usize,
    /// The number of 32-bit words in a pixel.
    pub words: usize,
    /// The width of the repeated edge in pixels, which `width` and `height` do not include.
    pub border: usize,
    pub data: Vec<u32>,
}

impl FeatureImage {
    /// Builds an image by calling `fill_row(y, row)` in parallel, which writes the words of one row
    /// without its border.
    pub fn from_rows(
        (height, width): (usize, usize),
        words: usize,
        border: usize,
        fill_row: impl Fn(usize, &mut [u32]) + Sync,
    ) -> Self {
        let stride = (width + 2 * border) * words;
        let mut data = vec![0; stride * (height + 2 * border) + VECTOR_WORDS];
        let rows = data[..stride * (height + 2 * border)].chunks_mut(stride);
        parallel::for_each(rows.enumerate(), |(y, row)| {
            let (first, end) = (border * words, (border + width) * words);
            fill_row(y.saturating_sub(border).min(height - 1), &mut row[first..end]);
            for i in 0..border {
                row.copy_within(first..first + words, i * words);
                row.copy_within(end - words..end, end + i * words);
            }
        });
        Self { width, height, words, border, data }
    }

    /// Packs the job's exemplar and its target, in that order. The target's colours are left zero.
    /// Each guide is scaled so that one weight, that of the `heaviest` guide, can be applied to
    /// all.
    pub fn pack(job: &Job, border: usize, heaviest: f32) -> [Self; 2] {
        let words = 1 + job.guides.len().div_ceil(4);
        [true, false].map(|exemplar| {
            let shape = if exemplar { job.painting.dim() } else { job.target_shape() };
            Self::from_rows(shape, words, border, |y, row| {
                if exemplar {
                    for (pixel, &[r, g, b]) in row.chunks_exact_mut(words).zip(job.painting.row(y))
                    {
                        pixel[0] = pack_colour(r, g, b);
                    }
                }
                if let Some(labels) = &job.labels {
                    let labels = if exemplar { &labels.exemplar } else { &labels.target };
                    for (pixel, &label) in row.chunks_exact_mut(words).zip(labels.row(y)) {
                        pixel[0] |= u32::from(label.min(EXCLUDED)) << 24;
                    }
                }
                for (i, guide) in job.guides.iter().enumerate() {
                    let scale = (128.0 * (guide.weight / heaviest).sqrt()) as u32;
                    let values = if exemplar { &guide.exemplar } else { &guide.target };
                    for (pixel, &value) in row.chunks_exact_mut(words).zip(values.row(y)) {
                        pixel[1 + i / 4] |= ((u32::from(value) * scale) >> 8) << (i % 4 * 8);
                    }
                }
            })
        })
    }

    /// Returns the image at half the size. Colours and guides are averaged over 2 × 2 pixels, and
    /// the label is that of the upper left pixel.
    pub fn halved(&self) -> Self {
        let mean = |a: u32, b: u32, round: u32| ((a + b + round) >> 1) & 0x7f7f_7f7f;
        let shape = (self.height.div_ceil(2), self.width.div_ceil(2));
        let (words, stride) = (self.words, self.stride());
        Self::from_rows(shape, words, self.border, |y, row| {
            for (x, pixel) in row.chunks_exact_mut(words).enumerate() {
                let block = &self.data[self.index(2 * x, 2 * y)..];
                for (word, out) in pixel.iter_mut().enumerate() {
                    let pair = |at: usize| mean(block[at + word], block[at + words + word], 0);
                    *out = mean(pair(0), pair(stride), 0x0101_0101);
                }
                pixel[0] = pixel[0] & COLOUR_MASK | block[0] & !COLOUR_MASK;
            }
        })
    }

    /// Returns the number of words from one row to the next.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        (self.width + 2 * self.border) * self.words
    }

    /// Returns the index in `data` of the first word of the pixel at `x`, `y`.
    #[inline(always)]
    pub fn index(&self, x: usize, y: usize) -> usize {
        (y + self.border) * self.stride() + (x + self.border) * self.words
    }

    #[inline(always)]
    pub fn label(&self, x: usize, y: usize) -> u8 {
        (self.data[self.index(x, y)] >> 24) as u8
    }
}

/// Returns the sum of the squared differences between the four bytes of two words.
#[inline(always)]
pub(crate) fn squared_distance(a: u32, b: u32) -> u32 {
    a.to_le_bytes()
        .into_iter()
        .zip(b.to_le_bytes())
        .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
        .sum()
}

/// Packs an sRGB colour as 7-bit luma and two colour differences. The differences are stretched,
/// because the guides already hold the brightness in place, while nothing else keeps neighbouring
/// patches to one hue.
fn pack_colour(r: u8, g: u8, b: u8) -> u32 {
    let [r, g, b] = [r, g, b].map(i32::from);
    let luma = (77 * r + 150 * g + 29 * b) >> 8;
    let difference = |channel: i32| (64 + (channel - luma) * 3 / 4).clamp(0, 127) as u8;
    u32::from_le_bytes([(luma >> 1) as u8, difference(b), difference(r), 0])
}
