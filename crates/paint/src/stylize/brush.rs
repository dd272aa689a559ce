//! A painting, made ready to paint frames of one size.

use std::sync::Arc;

use ndarray::Array2;

use super::strokes::Strokes;
use super::study::keys;
use super::{Options, painting, tones, traits};
use crate::saliency::{self, CELL};
use crate::transfer::EXCLUDED;
use crate::transfer::cost::tonal::{Swatch, UNUSABLE};
use crate::transfer::features::Features;
use crate::transfer::level::{pack, unpack};
use crate::transfer::table::Table;
use terrane_base::Error;
use terrane_raster::filter::generate;
use terrane_raster::internal::{by_rows, row};

/// Strokes that are a little larger than life survive motion and video coding better.
const ENLARGED: f32 = 1.3;
/// Of a painting as it is held.
const MAX_PIXELS: f32 = 10e6;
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
    /// The share of a pixel's tone that is the picture's.
    pub relight: f32,
    table: Table,
    pub positions: Arc<[u32]>,
}

/// A plane to paint from.
fn plane(
    (rows, columns): (usize, usize),
    value: impl Fn((usize, usize)) -> f32 + Sync,
) -> Array2<i16> {
    let inside = |at: usize, length: usize| at.saturating_sub(MARGIN).min(length - 1);
    generate((rows + 2 * MARGIN, columns + 2 * MARGIN + LANES), |x, y| {
        (SCALE * value((inside(y, rows), inside(x, columns)))) as i16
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
        let mut painting = painting::scaled(
            painting,
            ENLARGED * zoom,
            MAX_PIXELS / if options.direction { 4.0 } else { 1.0 },
        );
        if options.direction {
            painting = painting::turned(&painting);
        }
        let (luma, cells, size) =
            (tones::luma(&painting), saliency::cells(&painting), painting.dim());
        let centre = |i: usize, j: usize| {
            ((CELL * j + CELL / 2).min(size.0 - 1), (CELL * i + CELL / 2).min(size.1 - 1))
        };
        let is_usable = |at: &(usize, usize)| painting[*at][3] >= painting::OPAQUE;
        let samples: Vec<_> = ndarray::indices(cells.dim())
            .into_iter()
            .map(|(j, i)| centre(i, j))
            .filter(is_usable)
            .collect();
        if samples.len() < 4 {
            return Err(painting::too_small());
        }
        let strokes = Strokes::new(&luma, &samples, options, zoom);

        let half = (size.0.div_ceil(2), size.1.div_ceil(2));
        let means = |&radius: &usize| {
            let means = tones::tones(&luma, &[radius], |_, _| 0.0);
            let tone = |at| strokes.tone(f32::from(means[at] as u8)) as u8;
            generate(half, |x, y| Some((2 * y, 2 * x)).filter(is_usable).map_or(UNUSABLE, tone))
        };
        let means: Vec<_> = options.boxes(shape).iter().map(means).collect();
        let traits = traits::of_painting(&luma, &cells, options, zoom)
            .map(|traits| traits.mapv(|cell| cell.map(|value| value as u8)));
        let keys = keys(cells.dim(), options, |i, j| {
            let (y, x) = centre(i, j);
            let tone = means[means.len() - 1][(y / 2, x / 2)];
            let label = if tone == UNUSABLE { EXCLUDED } else { 0 };
            (tone, traits.as_ref().map_or([0; 4], |traits| traits[(j, i)]), label)
        });
        let channels = 1 + 2 * usize::from(options.colour) + 2 * usize::from(options.direction);
        let table = Table::new(&keys, channels, seed);
        let position = |&cell: &u32| {
            let (i, j) = unpack(cell);
            let (y, x) = centre(i, j);
            pack(x, y)
        };
        let traits = traits.map(|traits| {
            generate(half, |x, y| u32::from_le_bytes(traits[(2 * y / CELL, 2 * x / CELL)]))
        });

        let mut planes = vec![plane(size, |at| strokes.added(at))];
        let hue = |channel: usize| {
            plane(size, |at| f32::from(painting[at][channel]) - f32::from(luma[at]))
        };
        planes.extend(options.colour.then(|| [0, 2].map(hue)).into_iter().flatten());
        Ok(Self {
            swatch: Arc::new(Swatch::new(&strokes.evened(), &means, traits.as_ref())),
            positions: table.positions.iter().map(position).collect(),
            relight: strokes.relight,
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
