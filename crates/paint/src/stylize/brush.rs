//! A painting, made ready to paint frames of one size.

use std::sync::Arc;

use ndarray::{Array2, Zip};

use super::study::keys;
use super::{Options, painting, tones, traits};
use crate::Error;
use crate::filter::{blur, generate, lerp};
use crate::rows::{by_rows, row};
use crate::saliency::{self, CELL};
use crate::transfer::EXCLUDED;
use crate::transfer::cost::tonal::{Swatch, UNUSABLE};
use crate::transfer::features::Features;
use crate::transfer::level::{pack, unpack};
use crate::transfer::table::Table;

/// Strokes are what a blur of this many times the radius takes out.
const STROKES: f32 = 1.15;
/// Their mean contrast in levels, the reach over which it is evened out, and the most that it is
/// raised by. A glint is held below the peak.
const CONTRAST: f32 = 16.0;
const REACH: f32 = 8.0;
const GAIN: f32 = 6.0;
const PEAK: f32 = 50.0;
/// The deviation that the painting's hues are brought to, about that of a photograph's.
const HUES: f32 = 14.0;
/// Strokes that are a little larger than life survive motion and video coding better.
const ENLARGED: f32 = 1.3;
/// Around the planes that are painted from.
pub const MARGIN: usize = 2;
/// A run of pixels is painted this many at a time.
pub const LANES: usize = 16;
/// A level of 8 bits in the planes.
pub const SCALE: f32 = 64.0;

pub struct Brush {
    pub swatch: Arc<Swatch>,
    /// What a stroke adds to the picture's tone, and for full colour its red and blue less its
    /// luma. They have the margin, and spare lanes on the right.
    pub planes: Vec<Array2<i16>>,
    table: Table,
    pub positions: Arc<[u32]>,
}

/// For each tone of the painting, the picture's tone that it paints: its rank, so that a dark
/// painting still has all its strokes for a bright picture.
fn ranks(tones: impl Iterator<Item = u8>) -> [f32; 256] {
    let mut counts = [0.0; 256];
    tones.for_each(|tone| counts[usize::from(tone)] += 1.0);
    let (all, mut below) = (counts.iter().sum::<f32>(), 0.0);
    std::array::from_fn(|tone| {
        below += counts[tone];
        lerp(tone as f32, 254.0 * (below - counts[tone] / 2.0) / all, 0.8).min(254.0)
    })
}

impl Brush {
    pub fn new(
        painting: &Array2<[u8; 4]>,
        shape: (usize, usize),
        options: &Options,
        seed: u32,
    ) -> Result<Self, Error> {
        let zoom = options.zoom(shape);
        let mut painting = painting::scaled(painting, ENLARGED * zoom);
        if options.direction {
            painting = painting::turned(&painting);
        }
        let (luma, cells, size) =
            (tones::luma(&painting), saliency::cells(&painting), painting.dim());
        let centre = |i: usize, j: usize| {
            ((CELL * j + CELL / 2).min(size.0 - 1), (CELL * i + CELL / 2).min(size.1 - 1))
        };
        let usable = painting.mapv(|pixel| pixel[3] >= painting::OPAQUE);
        let used = || {
            ndarray::indices(cells.dim())
                .into_iter()
                .map(|(j, i)| centre(i, j))
                .filter(|&at| usable[at])
        };
        if used().count() < 4 {
            return Err(painting::too_small());
        }

        let light = luma.mapv(f32::from);
        let ground = blur(&light, STROKES * options.radius as f32 * zoom);
        let ranks = ranks(used().map(|at| ground[at] as u8));
        let half = (size.0.div_ceil(2), size.1.div_ceil(2));
        // The strokes' contrast is evened out, within the painting and between paintings. Otherwise
        // its blankest parts would match best, and be used most.
        let mut grain = blur(&light, 0.6) - &ground;
        let contrast = blur(&grain.abs(), REACH * zoom);
        let usual = used().map(|at| contrast[at]).sum::<f32>() / used().count() as f32;
        Zip::from(&mut grain).and(&contrast).par_for_each(|grain, &contrast| {
            *grain *= (CONTRAST / lerp(contrast, usual, 0.15).max(1e-3)).min(GAIN);
            *grain /= (1.0 + (*grain / PEAK).powi(2)).sqrt();
        });
        let means = |&radius: &usize| {
            let means = tones::tones(&luma, &[radius], |_, _| 0.0);
            generate(half, |x, y| {
                if usable[(2 * y, 2 * x)] {
                    ranks[means[(2 * y, 2 * x)] as u8 as usize] as u8
                } else {
                    UNUSABLE
                }
            })
        };
        let means: Vec<_> = options.boxes(shape).iter().map(means).collect();
        let palette = [1, 2].map(|channel| {
            let values: ndarray::Array1<f32> = cells
                .iter()
                .filter(|cell| cell[3] >= painting::OPAQUE)
                .map(|cell| cell[channel].into())
                .collect();
            [
                lerp(128.0, values.mean().unwrap_or(128.0), 0.85),
                (HUES / (values.std(0.0) + 1.0)).clamp(0.5, 3.0),
            ]
        });
        let traits = traits::traits(&luma, &cells, options, 1.5 * zoom, palette)
            .map(|traits| traits.mapv(|cell| cell.map(|value| value as u8)));
        let keys = keys(cells.dim(), options, |i, j| {
            let (y, x) = centre(i, j);
            let tone = means[means.len() - 1][(y / 2, x / 2)];
            (
                tone,
                traits.as_ref().map_or([0; 4], |traits| traits[(j, i)]),
                if tone == UNUSABLE { EXCLUDED } else { 0 },
            )
        });
        let table = Table::new(
            &keys,
            1 + 2 * usize::from(options.colour) + 2 * usize::from(options.direction),
            seed,
        );
        let position = |&cell: &u32| {
            let (i, j) = unpack(cell);
            let (y, x) = centre(i, j);
            pack(x, y)
        };
        let traits = traits.map(|traits| {
            generate(half, |x, y| u32::from_le_bytes(traits[(2 * y / CELL, 2 * x / CELL)]))
        });

        let plane = |value: &(dyn Fn((usize, usize)) -> f32 + Sync)| {
            generate((size.0 + 2 * MARGIN, size.1 + 2 * MARGIN + LANES), |x, y| {
                let at = (
                    y.saturating_sub(MARGIN).min(size.0 - 1),
                    x.saturating_sub(MARGIN).min(size.1 - 1),
                );
                (SCALE * value(at)) as i16
            })
        };
        let mut planes = vec![plane(&|at| {
            let (below, share) = (ground[at].clamp(0.0, 254.0) as usize, ground[at].fract());
            let tone = lerp(ranks[below], ranks[below + 1], share);
            // In the dark, half of a strong stroke would be cut off, and the other half look grey.
            options.strength as f32 * grain[at] * (0.5 + tone / 140.0).min(1.0)
                + (1.0 - options.relight as f32) * tone
        })];
        if options.colour {
            planes.extend(
                [0, 2].map(|channel| plane(&|at| f32::from(painting[at][channel]) - light[at])),
            );
        }
        Ok(Self {
            swatch: Arc::new(Swatch::new(
                &Zip::from(&grain)
                    .and(&ground)
                    .par_map_collect(|grain, ground| (grain + lerp(128.0, *ground, 0.6)) as u8),
                &means,
                traits.as_ref(),
            )),
            positions: table.positions.iter().map(position).collect(),
            planes,
            table,
        })
    }

    /// Each pixel's bucket of the table, from its cell's keys.
    pub fn buckets(&self, keys: &Features, shape: (usize, usize), seed: u32) -> Vec<u32> {
        let cells =
            Array2::from_shape_vec((keys.height, keys.width), self.table.buckets(keys, seed))
                .expect("each cell has one");
        let buckets = by_rows(
            shape,
            #[inline(always)]
            |y, out| {
                let ((whole, rest), cells) = (out.as_chunks_mut::<CELL>(), row(&cells, y / CELL));
                whole.iter_mut().zip(cells).for_each(|(out, &bucket)| *out = [bucket; CELL]);
                rest.fill(cells[cells.len() - 1]);
            },
        );
        buckets.into_raw_vec_and_offset().0
    }
}
