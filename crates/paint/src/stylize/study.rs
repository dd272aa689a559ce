//! All that painting needs to know about a frame: its tones, what matters in it, and its motion.

use ndarray::Array2;

use super::{Options, painting, tones, traits};
use crate::flow::{self, Motion, Pyramid};
use crate::saliency::{self, CELL};
use crate::transfer::features::Features;
use terrane_base::Error;
use terrane_base::random::hash;
use terrane_raster::filter::{bilinear, generate, lerp, resize};
use terrane_raster::internal::row;

/// The share of the last frame's saliency where the motion is unsure, and where it is sure.
const MEMORY: [f32; 2] = [0.5, 0.92];
/// Positions are packed into 16 bits an axis, and memory grows by some 40 bytes a pixel.
const MAX_SIDE: usize = 30_000;
const MAX_PIXELS: usize = 256_000_000;

/// A frame that is ready for the [`Painter`](super::Painter).
pub struct Study {
    pub(super) pixels: Array2<[u8; 4]>,
    pub(super) options: Options,
    pub(super) target: Features,
    /// What the lookup table sorts by.
    pub(super) keys: Features,
    /// Back to the frame before, unless this one starts afresh.
    pub(super) motion: Option<Motion>,
    is_cut: bool,
}

impl Study {
    /// Whether the frame starts a new scene. The first one does not count.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }
}

/// Studies the frames of one clip, in order. It may work ahead of the painter, on another thread.
pub struct Observer {
    options: Options,
    last: Option<Memory>,
}

struct Memory {
    shape: (usize, usize),
    pyramid: Pyramid,
    importance: Array2<f32>,
    traits: Option<Array2<[f32; 4]>>,
}

/// Mixes what the last frame had, where each cell came from, into `now`.
fn steady<T: Copy + Default + Send + Sync>(
    now: &Array2<T>,
    motion: &Motion,
    shape: (usize, usize),
    mix: impl Fn(T, [f32; 2], f32) -> T + Sync,
) -> Array2<T> {
    generate(now.dim(), |i, j| {
        let ([right, down], confidence) = motion
            .at([(CELL * j + CELL / 2).min(shape.0 - 1), (CELL * i + CELL / 2).min(shape.1 - 1)]);
        mix(
            now[(j, i)],
            [i as f32 + right / CELL as f32, j as f32 + down / CELL as f32],
            lerp(MEMORY[0], MEMORY[1], confidence),
        )
    })
}

/// The features that the table sorts by: the tone and the traits of each cell.
pub(super) fn keys(
    shape: (usize, usize),
    options: &Options,
    cell: impl Fn(usize, usize) -> (u8, [u8; 4], u8) + Sync,
) -> Features {
    let words = if options.colour && options.direction { 3 } else { 2 };
    Features::from_rows(shape, words, 1, |j, out| {
        for (i, out) in out.chunks_exact_mut(words).enumerate() {
            let (tone, [a, b, c, d], label) = cell(i, j);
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
    /// Fails if an option is out of its range.
    pub fn new(options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self { options: options.clone(), last: None })
    }

    /// The next frame. `mask` takes the place of its saliency: 1 where detail is to be kept and
    /// 0 where not, at any size.
    pub fn study(
        &mut self,
        pixels: Array2<[u8; 4]>,
        mask: Option<&Array2<f32>>,
    ) -> Result<Study, Error> {
        let (options, shape) = (&self.options, pixels.dim());
        if pixels.is_empty() || shape.0.max(shape.1) > MAX_SIDE || pixels.len() > MAX_PIXELS {
            let remedy =
                format!("give from 1 to {MAX_SIDE} a side, and at most {MAX_PIXELS} in all");
            return Err(Error::input(
                format!("the picture is {}×{} pixels", shape.1, shape.0),
                remedy,
            ));
        }
        let pixels = if pixels.is_standard_layout() {
            pixels
        } else {
            pixels.as_standard_layout().into_owned()
        };
        let measure = |pixels| rayon::join(|| tones::luma(pixels), || saliency::cells(pixels));
        let (mut luma, mut cells) = measure(&pixels);
        let filled = cells.iter().any(|cell| cell[3] < u8::MAX).then(|| painting::filled(&pixels));
        if let Some(filled) = &filled {
            (luma, cells) = measure(filled);
        }
        let (last, mask) = (
            self.last.take().filter(|last| last.shape == shape),
            mask.filter(|mask| !mask.is_empty()),
        );
        let find_motion = || {
            let scale =
                options.flow_scale.unwrap_or((luma.len().div_ceil(1920 * 1088).isqrt() * 2) as u32);
            let pyramid = options.temporal.then(|| Pyramid::new(&luma, scale));
            let motion = pyramid.as_ref().zip(last.as_ref()).and_then(|(now, last)| {
                Some(flow::between(now, &last.pyramid))
                    .filter(|motion| !flow::is_cut(now, &last.pyramid, motion))
            });
            (pyramid, motion)
        };
        let find_looks = || {
            let importance = match mask {
                Some(mask) => resize(mask, cells.dim()).mapv_into(|share| share.clamp(0.0, 1.0)),
                None if options.saliency => saliency::of_cells(&cells),
                None => Array2::zeros(cells.dim()),
            };
            (importance, traits::of_picture(&luma, &cells, options, options.zoom(shape)))
        };
        let ((pyramid, motion), (mut importance, mut traits)) =
            rayon::join(find_motion, find_looks);
        if let Some((motion, last)) = motion.as_ref().zip(last.as_ref()) {
            if mask.is_none() {
                importance = steady(&importance, motion, shape, |now, [x, y], share| {
                    lerp(now, bilinear(&last.importance, x, y), share)
                });
            }
            traits = traits.zip(last.traits.as_ref()).map(|(now, before)| {
                steady(&now, motion, shape, |now, [x, y], share| {
                    let before =
                        before.get(((y + 0.5) as usize, (x + 0.5) as usize)).unwrap_or(&now);
                    [0, 1, 2, 3].map(|i| lerp(now[i], before[i], 0.8 * share))
                })
            });
        }

        let radii = options.boxes(shape);
        let tones = tones::tones(
            &luma,
            &radii,
            #[inline(always)]
            |x, y| row(&importance, y / CELL)[x / CELL],
        );
        let bytes = traits.as_ref().map(|traits| traits.mapv(|cell| cell.map(|value| value as u8)));
        let keys = keys(cells.dim(), options, |i, j| {
            let tone = row(&tones, CELL * j + CELL / 2)[(CELL * i + CELL / 2).min(shape.1 - 1)];
            // Without this, all of an even sky would draw on one bucket.
            let noise = hash(j as u32, i as u32).to_le_bytes().map(|noise| noise as i8);
            let traits = bytes.as_ref().map_or([0; 4], |bytes| bytes[(j, i)]);
            let traits = [0, 1, 2, 3].map(|at| traits[at].saturating_add_signed(noise[at] >> 3));
            ((tone as u8).saturating_add_signed((noise[0] ^ noise[3]) >> 4), traits, 0)
        });
        let target = match &bytes {
            None => Features {
                width: shape.1,
                height: shape.0,
                words: 1,
                border: 0,
                data: tones.into_raw_vec_and_offset().0,
            },
            Some(bytes) => Features::from_rows(shape, 2, 0, |y, out| {
                let (tones, traits) = (row(&tones, y), row(bytes, y / CELL));
                for (x, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                    *out = [tones[x], u32::from_le_bytes(traits[x / CELL])];
                }
            }),
        };
        let is_cut = last.is_some() && motion.is_none();
        self.last = pyramid.map(|pyramid| Memory { shape, pyramid, importance, traits });
        Ok(Study { pixels, options: options.clone(), target, keys, motion, is_cut })
    }
}
