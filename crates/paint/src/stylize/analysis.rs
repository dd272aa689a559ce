//! Analyses a frame for painting: its tones, where its detail matters, and its motion.

use ndarray::Array2;
use terrane_base::Error;
use terrane_base::parallel;
use terrane_base::random::hash;
use terrane_raster::filter::{bilinear, generate, lerp, resize};
use terrane_raster::internal::row;

use super::options::Options;
use super::{descriptors, painting, tones};
use crate::flow::{self, Motion, Pyramid};
use crate::saliency::{self, CELL};
use crate::transfer::features::FeatureImage;

/// The share of the previous frame's importance (how much detail to keep) that a cell retains where
/// the flow has no confidence. `KEPT_SHARE_SURE` is the share at full confidence.
const KEPT_SHARE_UNSURE: f32 = 0.5;
const KEPT_SHARE_SURE: f32 = 0.92;
/// A cell's descriptors of hue and direction are smoothed over time less than its importance is:
/// the previous frame's share is multiplied by this.
const DESCRIPTOR_KEPT_SHARE: f32 = 0.8;
/// The pixels of a full HD frame. By default, flow is found at half the size for frames of up to
/// three times this many pixels, and at a quarter or less for larger ones.
const FULL_HD_PIXELS: usize = 1920 * 1088;
/// The longest side of a frame in pixels. Positions are packed into 16 bits an axis.
const MAX_SIDE: usize = 30_000;
/// The most pixels in a frame. Painting takes some 40 bytes of memory for each.
const MAX_PIXELS: usize = 256_000_000;

/// A frame with all that the [`Painter`](super::Painter) needs to know about it.
pub struct FrameAnalysis {
    pub(super) pixels: Array2<[u8; 4]>,
    pub(super) options: Options,
    /// Each pixel's tone, box size, importance and descriptors, as the tonal cost reads them.
    pub(super) target: FeatureImage,
    /// For each cell of 4 × 4 pixels, the tone and descriptors that choose its bucket in the lookup
    /// table of candidates.
    pub(super) table_keys: FeatureImage,
    /// The flow back to the previous frame, unless this frame starts a scene.
    pub(super) motion: Option<Motion>,
    is_cut: bool,
}

impl FrameAnalysis {
    /// Returns whether a scene cut lies between this frame and the one before. It is false for the
    /// first frame.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }
}

/// Analyses the frames of one clip, in order. It may work ahead of the painter, on another thread.
pub struct Observer {
    options: Options,
    previous: Option<PreviousFrame>,
}

/// What the observer keeps of one frame for the next.
struct PreviousFrame {
    shape: (usize, usize),
    pyramid: Pyramid,
    /// For each cell of 4 × 4 pixels, how much detail to keep, from 0 to 1.
    importance: Array2<f32>,
    descriptors: Option<Array2<[f32; 4]>>,
}

/// Smooths a value of each cell over time. It returns `mix(value, origin, share)` for each cell of
/// `now`, where `origin` is the x and y in cells that the cell came from, and `share` is the weight
/// to give the previous frame. The frame has these `rows` and `columns` of pixels.
fn blend_along_flow<T: Copy + Default + Send + Sync>(
    now: &Array2<T>,
    motion: &Motion,
    (rows, columns): (usize, usize),
    mix: impl Fn(T, [f32; 2], f32) -> T + Sync,
) -> Array2<T> {
    generate(now.dim(), |i, j| {
        let ([right, down], confidence) = motion
            .at([(CELL * j + CELL / 2).min(rows - 1), (CELL * i + CELL / 2).min(columns - 1)]);
        mix(
            now[(j, i)],
            [i as f32 + right / CELL as f32, j as f32 + down / CELL as f32],
            lerp(KEPT_SHARE_UNSURE, KEPT_SHARE_SURE, confidence),
        )
    })
}

/// The features of one cell of 4 × 4 pixels that choose its bucket in the lookup table of
/// candidates.
pub(super) struct CellKey {
    pub tone: u8,
    /// Two values of hue, and then two of direction.
    pub descriptors: [u8; 4],
    pub label: u8,
}

/// Packs the key `cell(column, row)` of each cell in a grid of `shape`. Only the descriptors that
/// the options use become guide channels.
pub(super) fn table_keys(
    shape: (usize, usize),
    options: &Options,
    cell: impl Fn(usize, usize) -> CellKey + Sync,
) -> FeatureImage {
    let words = if options.colour && options.direction { 3 } else { 2 };
    FeatureImage::from_rows(shape, words, 1, |j, out| {
        for (i, out) in out.chunks_exact_mut(words).enumerate() {
            let CellKey { tone, descriptors: [a, b, c, d], label } = cell(i, j);
            let channels = if options.colour {
                [tone, a, b, c, d, 0, 0, 0]
            } else {
                [tone, c, d, 0, 0, 0, 0, 0]
            };
            let channels: [u32; 2] = bytemuck::cast(channels.map(|value| value >> 1));
            out[0] = u32::from(label) << 24;
            out[1..].copy_from_slice(&channels[..words - 1]);
        }
    })
}

impl Observer {
    /// Makes an observer that has seen no frame yet. Fails if an option is out of its range.
    pub fn new(options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self { options: options.clone(), previous: None })
    }

    /// Analyses the next frame. A `mask` of any size replaces the frame's saliency: it is 1 where
    /// detail is to be kept, and 0 where it is not. Fails if the frame is empty or too large.
    pub fn study(
        &mut self,
        pixels: Array2<[u8; 4]>,
        mask: Option<&Array2<f32>>,
    ) -> Result<FrameAnalysis, Error> {
        let (options, shape @ (rows, columns)) = (&self.options, pixels.dim());
        if pixels.is_empty() || rows.max(columns) > MAX_SIDE || pixels.len() > MAX_PIXELS {
            let remedy =
                format!("give from 1 to {MAX_SIDE} a side, and at most {MAX_PIXELS} in all");
            return Err(Error::input(format!("the picture is {columns}×{rows} pixels"), remedy));
        }
        let pixels = if pixels.is_standard_layout() {
            pixels
        } else {
            pixels.as_standard_layout().into_owned()
        };
        let measure =
            |pixels| parallel::join(|| tones::luma(pixels), || saliency::cell_colours(pixels));
        let (mut luma, mut cells) = measure(&pixels);
        let filled =
            cells.iter().any(|cell| cell[3] < u8::MAX).then(|| painting::fill_transparent(&pixels));
        if let Some(filled) = &filled {
            (luma, cells) = measure(filled);
        }
        let (previous, mask) = (
            self.previous.take().filter(|previous| previous.shape == shape),
            mask.filter(|mask| !mask.is_empty()),
        );
        let find_motion = || {
            let scale = options
                .flow_scale
                .unwrap_or((luma.len().div_ceil(FULL_HD_PIXELS).isqrt() * 2) as u32);
            let pyramid = options.temporal.then(|| Pyramid::new(&luma, scale));
            let motion = pyramid.as_ref().zip(previous.as_ref()).and_then(|(now, previous)| {
                Some(flow::between(now, &previous.pyramid))
                    .filter(|motion| !flow::is_cut(now, &previous.pyramid, motion))
            });
            (pyramid, motion)
        };
        let find_appearance = || {
            let importance = match mask {
                Some(mask) => resize(mask, cells.dim()).mapv_into(|share| share.clamp(0.0, 1.0)),
                None if options.saliency => saliency::saliency_of_cells(&cells),
                None => Array2::zeros(cells.dim()),
            };
            (importance, descriptors::of_picture(&luma, &cells, options, options.brush_size(shape)))
        };
        let ((pyramid, motion), (mut importance, mut descriptors)) =
            parallel::join(find_motion, find_appearance);
        if let Some((motion, previous)) = motion.as_ref().zip(previous.as_ref()) {
            if mask.is_none() {
                importance = blend_along_flow(&importance, motion, shape, |now, [x, y], share| {
                    lerp(now, bilinear(&previous.importance, x, y), share)
                });
            }
            descriptors = descriptors.zip(previous.descriptors.as_ref()).map(|(now, before)| {
                blend_along_flow(&now, motion, shape, |now, [x, y], share| {
                    let before =
                        before.get(((y + 0.5) as usize, (x + 0.5) as usize)).unwrap_or(&now);
                    [0, 1, 2, 3].map(|i| lerp(now[i], before[i], DESCRIPTOR_KEPT_SHARE * share))
                })
            });
        }

        let radii = options.box_radii(shape);
        let tones = tones::tones(
            &luma,
            &radii,
            #[inline(always)]
            |x, y| row(&importance, y / CELL)[x / CELL],
        );
        let bytes = descriptors
            .as_ref()
            .map(|descriptors| descriptors.mapv(|cell| cell.map(|value| value as u8)));
        let table_keys = table_keys(cells.dim(), options, |i, j| {
            let tone = row(&tones, CELL * j + CELL / 2)[(CELL * i + CELL / 2).min(columns - 1)];
            // Without some noise in the keys, all of an even sky would draw from one bucket.
            let noise = hash(j as u32, i as u32).to_le_bytes().map(|noise| noise as i8);
            let descriptors = bytes.as_ref().map_or([0; 4], |bytes| bytes[(j, i)]);
            let descriptors =
                [0, 1, 2, 3].map(|at| descriptors[at].saturating_add_signed(noise[at] >> 3));
            let tone = (tone as u8).saturating_add_signed((noise[0] ^ noise[3]) >> 4);
            CellKey { tone, descriptors, label: 0 }
        });
        let target = match &bytes {
            None => FeatureImage {
                width: columns,
                height: rows,
                words: 1,
                border: 0,
                data: tones.into_raw_vec_and_offset().0,
            },
            Some(bytes) => FeatureImage::from_rows(shape, 2, 0, |y, out| {
                let (tones, descriptors) = (row(&tones, y), row(bytes, y / CELL));
                for (x, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                    *out = [tones[x], u32::from_le_bytes(descriptors[x / CELL])];
                }
            }),
        };
        let is_cut = previous.is_some() && motion.is_none();
        self.previous =
            pyramid.map(|pyramid| PreviousFrame { shape, pyramid, importance, descriptors });
        Ok(FrameAnalysis { pixels, options: options.clone(), target, table_keys, motion, is_cut })
    }
}
