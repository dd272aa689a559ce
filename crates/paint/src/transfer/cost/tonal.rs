//! Kang's cost: the difference of two boxes' mean tones, and that of two kernels' textures with
//! their means taken out. Both are squared, so they need no root.

use std::sync::Arc;

use ndarray::Array2;

use super::super::features::{Features, squares};
use super::{Cost, Point};
use terrane_raster::filter::transposed;
use terrane_raster::internal::{by_rows, prefetch, repeat_edges, row};

/// A row of the largest kernel fits 16 bytes.
pub(crate) const MAX_RADIUS: usize = 7;
/// Around the exemplar's luma, as in the shader.
pub(crate) const BORDER: usize = MAX_RADIUS + 1;
/// The tone of an exemplar pixel that must not be used.
pub(crate) const UNUSABLE: u8 = 255;
/// What a variance of 1 in the 7-bit luma costs.
pub(crate) const UNIT: u32 = 1024;

/// An exemplar as this cost reads it.
pub(crate) struct Swatch {
    pub width: usize,
    pub height: usize,
    /// The bytes of a [`Sheet`] by rows, and then the traits.
    words: Vec<u32>,
    traits_start: usize,
    /// Those of one by columns, for passes that run sideways.
    turned: Vec<u8>,
}

/// The 7-bit luma with its border, and for each size of box a plane of tones. Tones and traits are
/// smooth, and are kept for every second pixel, so that more of them stay in the cache.
#[derive(Clone, Copy)]
pub(crate) struct Sheet<'a> {
    pub bytes: &'a [u8],
    pub stride: usize,
    tones_start: usize,
    tones: Point,
}

impl<'a> Sheet<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8], length: usize, lines: usize) -> Self {
        let stride = length + 2 * BORDER;
        Self {
            bytes,
            stride,
            tones_start: stride * (lines + 2 * BORDER),
            tones: (length.div_ceil(2), lines.div_ceil(2)),
        }
    }

    #[inline(always)]
    pub fn luma_index(&self, (along, line): Point) -> usize {
        (line + BORDER) * self.stride + along + BORDER
    }

    #[inline(always)]
    pub fn tone_stride(&self) -> usize {
        self.tones.0
    }

    #[inline(always)]
    pub fn tone_index(&self, size: u8, (along, line): Point) -> usize {
        self.tones_start + (usize::from(size) * self.tones.1 + line / 2) * self.tones.0 + along / 2
    }
}

impl Swatch {
    /// `tones` go from the smallest box to the largest. Traits are four bytes that are compared
    /// at the pixel alone. Both have half the luma's size, rounded up.
    pub fn new(luma: &Array2<u8>, tones: &[Array2<u8>], traits: Option<&Array2<u32>>) -> Self {
        let sheet = |luma: &Array2<u8>, tones: &[Array2<u8>]| {
            let (lines, length) = luma.dim();
            let bordered =
                by_rows((lines + 2 * BORDER, length + 2 * BORDER), |y, out: &mut [u8]| {
                    let values = row(luma, y.saturating_sub(BORDER));
                    out[BORDER..].iter_mut().zip(values).for_each(|(out, value)| *out = value >> 1);
                    repeat_edges(out, BORDER, length);
                });
            let mut bytes = bordered.into_raw_vec_and_offset().0;
            tones.iter().for_each(|plane| bytes.extend(plane));
            bytes
        };
        let mut words: Vec<u32> = bytemuck::pod_collect_to_vec(&sheet(luma, tones));
        let traits_start = words.len();
        words.extend(traits.into_iter().flatten());
        let turned = sheet(&transposed(luma), &tones.iter().map(transposed).collect::<Vec<_>>());
        Self { width: luma.ncols(), height: luma.nrows(), words, traits_start, turned }
    }

    #[inline(always)]
    pub fn sheet(&self, by_rows: bool) -> Sheet<'_> {
        if by_rows {
            Sheet::new(bytemuck::cast_slice(&self.words), self.width, self.height)
        } else {
            Sheet::new(&self.turned, self.height, self.width)
        }
    }
}

pub(crate) struct Tonal {
    pub exemplar: Arc<Swatch>,
    /// Without a border. The first word has the tone, and above it the number of the box's size;
    /// a second one has the traits.
    pub target: Features,
    pub radius: usize,
    /// Of a squared difference of tones.
    pub tone_weight: u32,
    /// Added to every difference, so that cohesion also counts where all is alike.
    pub floor: u32,
}

impl Tonal {
    /// The tone that a pixel wants, and the size of its box.
    #[inline(always)]
    pub fn wanted(word: u32) -> (u8, u8) {
        (word as u8, (word >> 8) as u8)
    }

    /// The tone that a pixel wants, and the exemplar's for that size of box.
    pub fn tones(&self, (x, y): Point, source: Point) -> [u8; 2] {
        let (wanted, size) = Self::wanted(self.target.data[self.target.index(x, y)]);
        let sheet = self.exemplar.sheet(true);
        [wanted, sheet.bytes[sheet.tone_index(size, source)]]
    }

    /// The squared differences of tone and traits, unless the source is unusable.
    pub fn misfit(&self, pixel: Point, source: Point) -> Option<u32> {
        let [wanted, tone] = self.tones(pixel, source);
        (tone != UNUSABLE)
            .then(|| u32::from(tone.abs_diff(wanted)).pow(2) + self.traits(pixel, source))
    }

    /// The squared difference of the traits, if there are any.
    #[inline(always)]
    pub fn traits(&self, pixel: Point, (x, y): Point) -> u32 {
        if self.target.words == 1 {
            return 0;
        }
        let Swatch { words, traits_start, width, .. } = &*self.exemplar;
        squares(
            words[traits_start + y / 2 * width.div_ceil(2) + x / 2],
            self.target.data[self.target.index(pixel.0, pixel.1) + 1],
        )
    }
}

impl Cost for Tonal {
    #[inline(always)]
    fn exemplar_size(&self) -> Point {
        (self.exemplar.width, self.exemplar.height)
    }

    #[inline(always)]
    fn target(&self) -> &Features {
        &self.target
    }

    #[inline(always)]
    fn radius(&self) -> usize {
        self.radius
    }

    #[inline(always)]
    fn colour(&self, source: Point) -> u32 {
        let sheet = self.exemplar.sheet(true);
        sheet.bytes[sheet.luma_index(source)].into()
    }

    #[inline(always)]
    fn colours(&self, source: Point) -> impl Iterator<Item = u32> {
        let sheet = self.exemplar.sheet(true);
        // Callers go on down the patch.
        prefetch(sheet.bytes, sheet.luma_index((source.0, source.1 + 2)));
        sheet.bytes[sheet.luma_index(source)..].iter().map(|&luma| luma.into())
    }

    fn offers(&self, pixel: Point, source: Point) -> bool {
        self.tones(pixel, source)[1] != UNUSABLE
    }

    fn difference(
        &self,
        pixel: Point,
        source: Point,
        kernel: &[(isize, isize)],
        painted: impl Fn(isize, isize) -> u32,
    ) -> u32 {
        let sheet = self.exemplar.sheet(true);
        let (mut sum, mut squares, count) = (0, 0, kernel.len() as u32);
        for &(dx, dy) in kernel {
            let offered =
                sheet.luma_index(source).wrapping_add_signed(dy * sheet.stride as isize + dx);
            let difference = painted(dx, dy) as i32 - i32::from(sheet.bytes[offered]);
            sum += difference;
            squares += (difference * difference) as u32;
        }
        let texture = (squares - (sum * sum) as u32 / count) * (UNIT / count);
        self.floor + self.tone_weight * self.misfit(pixel, source).unwrap_or_default() + texture
    }

    fn exemplar_words(&self) -> &[u32] {
        &self.exemplar.words
    }

    fn constants(&self) -> [u32; 6] {
        let (tones_start, traits_start) =
            (self.exemplar.sheet(true).tones_start, self.exemplar.traits_start);
        [0, self.floor, self.tone_weight, 0, tones_start as u32, traits_start as u32]
    }
}
