//! The cost of Kang, Tian and Seo (2016): the difference in tone plus the difference in texture.
//!
//! A pixel's *tone* is the mean luma of a box around it. The difference in texture is the variance
//! of the differences in luma over the T-kernel. Both terms are squared, so they need no root.
//! Optional *descriptors* of hue and direction are compared at the pixel alone.

use std::sync::Arc;

use ndarray::Array2;
use terrane_raster::filter::transposed;
use terrane_raster::internal::{by_rows, prefetch, repeat_edges, row};

use super::{Cost, ShaderConstants};
use crate::transfer::features::{FeatureImage, squared_distance};
use crate::transfer::position::Xy;

/// The largest radius of a neighbourhood in pixels. One row of it, at a byte a pixel, still fits 16
/// bytes.
pub(crate) const MAX_RADIUS: usize = 7;
/// The width in pixels of the repeated edge around the exemplar's luma, as in the shader.
pub(crate) const LUMA_BORDER: usize = MAX_RADIUS + 1;
/// The tone that marks an exemplar pixel which must not be used.
pub(crate) const UNUSABLE_TONE: u8 = 255;
/// The cost of a variance of 1 in the differences of 7-bit luma between two neighbourhoods. The
/// other weights of the tonal cost are relative to this.
pub(crate) const VARIANCE_COST: u32 = 1024;

/// An exemplar in the form that the tonal cost reads.
pub(crate) struct TonalExemplar {
    pub width: usize,
    pub height: usize,
    /// The [`ExemplarBytes`] by rows, and then any descriptors of hue and direction, one word for
    /// each 2 × 2 pixels.
    words: Vec<u32>,
    /// The index in `words` of the first descriptor.
    descriptors_start: usize,
    /// The [`ExemplarBytes`] by columns, for the passes that run sideways.
    transposed: Vec<u8>,
}

/// A view of the exemplar, by rows or by columns: its 7-bit luma with a border, and then a plane of
/// tones for each size of box. Tones are smooth, so only every second pixel's is kept, and more of
/// them stay in the cache.
#[derive(Clone, Copy)]
pub(crate) struct ExemplarBytes<'a> {
    pub bytes: &'a [u8],
    /// The bytes from one line of luma to the next.
    pub stride: usize,
    tones_start: usize,
    /// The number of tones in a line, which is half the line's pixels, rounded up.
    tone_stride: usize,
    tone_lines: usize,
}

impl<'a> ExemplarBytes<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8], length: usize, lines: usize) -> Self {
        let stride = length + 2 * LUMA_BORDER;
        Self {
            bytes,
            stride,
            tones_start: stride * (lines + 2 * LUMA_BORDER),
            tone_stride: length.div_ceil(2),
            tone_lines: lines.div_ceil(2),
        }
    }

    /// Returns the index in `bytes` of the luma at a step `along` a `line`.
    #[inline(always)]
    pub fn luma_index(&self, (along, line): Xy) -> usize {
        (line + LUMA_BORDER) * self.stride + along + LUMA_BORDER
    }

    /// Returns the bytes from one line of tones to the next.
    #[inline(always)]
    pub fn tone_stride(&self) -> usize {
        self.tone_stride
    }

    /// Returns the index in `bytes` of the tone at a step `along` a `line`. The tone is the mean
    /// luma of a box, and `size` is the index of that box's size, from the smallest.
    #[inline(always)]
    pub fn tone_index(&self, size: u8, (along, line): Xy) -> usize {
        self.tones_start
            + (usize::from(size) * self.tone_lines + line / 2) * self.tone_stride
            + along / 2
    }
}

impl TonalExemplar {
    /// Packs an exemplar. `tones` has a plane for each size of box, from the smallest to the
    /// largest, and `descriptors` has four bytes a pixel. Both have half the size of `luma`,
    /// rounded up.
    pub fn new(luma: &Array2<u8>, tones: &[Array2<u8>], descriptors: Option<&Array2<u32>>) -> Self {
        let to_bytes = |luma: &Array2<u8>, tones: &[Array2<u8>]| {
            let (lines, length) = luma.dim();
            let bordered = by_rows(
                (lines + 2 * LUMA_BORDER, length + 2 * LUMA_BORDER),
                |y, out: &mut [u8]| {
                    let values = row(luma, y.saturating_sub(LUMA_BORDER));
                    out[LUMA_BORDER..]
                        .iter_mut()
                        .zip(values)
                        .for_each(|(out, value)| *out = value >> 1);
                    repeat_edges(out, LUMA_BORDER, length);
                },
            );
            let mut bytes = bordered.into_raw_vec_and_offset().0;
            tones.iter().for_each(|plane| bytes.extend(plane));
            bytes
        };
        let mut words: Vec<u32> = bytemuck::pod_collect_to_vec(&to_bytes(luma, tones));
        let descriptors_start = words.len();
        words.extend(descriptors.into_iter().flatten());
        let transposed =
            to_bytes(&transposed(luma), &tones.iter().map(transposed).collect::<Vec<_>>());
        Self { width: luma.ncols(), height: luma.nrows(), words, descriptors_start, transposed }
    }

    /// Returns the view whose lines are the exemplar's rows, or else the one whose lines are its
    /// columns.
    #[inline(always)]
    pub fn bytes_view(&self, by_rows: bool) -> ExemplarBytes<'_> {
        if by_rows {
            ExemplarBytes::new(bytemuck::cast_slice(&self.words), self.width, self.height)
        } else {
            ExemplarBytes::new(&self.transposed, self.height, self.width)
        }
    }
}

/// An exemplar and a frame to compare by tone and texture.
pub(crate) struct TonalCost {
    pub exemplar: Arc<TonalExemplar>,
    /// The frame, without a border. The first word of a pixel has its tone in the low byte, and the
    /// number of its box's size in the next. A second word, if there is one, has its descriptors.
    pub target: FeatureImage,
    pub radius: usize,
    /// The weight of the squared differences of tones (local mean luma) and of the descriptors of
    /// hue and direction, both in 8-bit levels.
    pub tone_weight: u32,
    /// A cost that is added to every difference, so that seams cost something even where all
    /// candidates match perfectly.
    pub floor: u32,
}

impl TonalCost {
    /// Splits the first word of a target pixel into its tone, which is the mean luma of a box
    /// around it, and the index of that box's size.
    #[inline(always)]
    pub fn tone_and_box(word: u32) -> (u8, u8) {
        (word as u8, (word >> 8) as u8)
    }

    /// Returns the tone of a target pixel, and the tone at `source` for the same size of box.
    pub fn tones(&self, (x, y): Xy, source: Xy) -> [u8; 2] {
        let (wanted, size) = Self::tone_and_box(self.target.data[self.target.index(x, y)]);
        let view = self.exemplar.bytes_view(true);
        [wanted, view.bytes[view.tone_index(size, source)]]
    }

    /// Returns the sum of the squared differences of tone and descriptors between `pixel` and
    /// `source`, or `None` if the source is unusable.
    pub fn mismatch(&self, pixel: Xy, source: Xy) -> Option<u32> {
        let [wanted, tone] = self.tones(pixel, source);
        (tone != UNUSABLE_TONE).then(|| {
            u32::from(tone.abs_diff(wanted)).pow(2) + self.descriptor_distance(pixel, source)
        })
    }

    /// Returns the squared distance between the descriptors of a target pixel and a source, or 0 if
    /// there are no descriptors.
    #[inline(always)]
    pub fn descriptor_distance(&self, (pixel_x, pixel_y): Xy, (x, y): Xy) -> u32 {
        if self.target.words == 1 {
            return 0;
        }
        let TonalExemplar { words, descriptors_start, width, .. } = &*self.exemplar;
        squared_distance(
            words[descriptors_start + y / 2 * width.div_ceil(2) + x / 2],
            self.target.data[self.target.index(pixel_x, pixel_y) + 1],
        )
    }
}

impl Cost for TonalCost {
    #[inline(always)]
    fn exemplar_size(&self) -> Xy {
        (self.exemplar.width, self.exemplar.height)
    }

    #[inline(always)]
    fn target(&self) -> &FeatureImage {
        &self.target
    }

    #[inline(always)]
    fn radius(&self) -> usize {
        self.radius
    }

    #[inline(always)]
    fn colour(&self, source: Xy) -> u32 {
        let view = self.exemplar.bytes_view(true);
        view.bytes[view.luma_index(source)].into()
    }

    #[inline(always)]
    fn colours(&self, source @ (x, y): Xy) -> impl Iterator<Item = u32> {
        let view = self.exemplar.bytes_view(true);
        // Callers read the rows below next.
        prefetch(view.bytes, view.luma_index((x, y + 2)));
        view.bytes[view.luma_index(source)..].iter().map(|&luma| luma.into())
    }

    fn allows(&self, pixel: Xy, source: Xy) -> bool {
        self.tones(pixel, source)[1] != UNUSABLE_TONE
    }

    fn difference(
        &self,
        pixel: Xy,
        source: Xy,
        kernel: &[(isize, isize)],
        painted: impl Fn(isize, isize) -> u32,
    ) -> u32 {
        let view = self.exemplar.bytes_view(true);
        let (mut sum, mut squares, count) = (0, 0, kernel.len() as u32);
        for &(dx, dy) in kernel {
            let offered =
                view.luma_index(source).wrapping_add_signed(dy * view.stride as isize + dx);
            let difference = painted(dx, dy) as i32 - i32::from(view.bytes[offered]);
            sum += difference;
            squares += (difference * difference) as u32;
        }
        let texture = (squares - (sum * sum) as u32 / count) * (VARIANCE_COST / count);
        self.floor + self.tone_weight * self.mismatch(pixel, source).unwrap_or_default() + texture
    }

    fn exemplar_words(&self) -> &[u32] {
        &self.exemplar.words
    }

    fn shader_constants(&self) -> ShaderConstants {
        ShaderConstants {
            prior_weight: self.floor,
            guide_weight: self.tone_weight,
            tones_start: self.exemplar.bytes_view(true).tones_start as u32,
            descriptors_start: self.exemplar.descriptors_start as u32,
            ..ShaderConstants::default()
        }
    }
}
