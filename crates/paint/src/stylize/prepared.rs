//! Prepares a painting for frames of one size: scales it, separates its strokes, and builds its
//! lookup table.

use std::sync::Arc;

use ndarray::Array2;
use terrane_base::Error;
use terrane_raster::filter::generate;
use terrane_raster::internal::{by_rows, row};

use super::analysis::{CellKey, table_keys};
use super::options::Options;
use super::strokes::StrokeLayers;
use super::{descriptors, painting, tones};
use crate::saliency::{self, CELL};
use crate::transfer::cost::tonal::{TonalExemplar, UNUSABLE_TONE};
use crate::transfer::features::FeatureImage;
use crate::transfer::position::{pack, unpack};
use crate::transfer::table::CandidateTable;
use crate::transfer::{EXCLUDED, MIN_OPAQUE_ALPHA};

/// The painting is enlarged by this factor, because slightly larger strokes survive motion and
/// video coding better.
const STROKE_ENLARGEMENT: f32 = 1.3;
/// The most pixels of a prepared painting, its turned copies included.
const MAX_PIXELS: f32 = 10e6;
/// A painting with fewer opaque cells of 4 × 4 pixels than this, once it is scaled, is refused.
const MIN_OPAQUE_CELLS: usize = 4;
/// The width of the repeated edge around each channel of the paint that is copied into frames.
/// Bicubic interpolation reads it.
pub const PLANE_MARGIN_PX: usize = 2;
/// The number of adjacent pixels that are copied from the painting into a frame at a time, one in
/// each SIMD lane.
pub const LANES: usize = 16;
/// The paint that is copied into frames is stored in fixed point, and this value stands for one
/// 8-bit level.
pub const PLANE_SCALE: f32 = 64.0;

/// A painting in the forms that matching and rendering need, for one size of frame and one set of
/// options.
pub struct PreparedPainting {
    /// The painting's luma, tones and descriptors, in the form that the cost of a match reads.
    pub exemplar: Arc<TonalExemplar>,
    /// The paint planes, which are copied into the frame. The first holds what a stroke adds to the
    /// frame's tone. With the `colour` option, two more hold red and blue, each less the luma. Each
    /// plane has a margin, and [`LANES`] spare columns on the right.
    pub planes: Vec<Array2<i16>>,
    /// The share of a painted pixel's tone that comes from the frame, and not from the painting.
    pub relight: f32,
    /// The lookup table that offers cells of the painting as candidates for similar cells of a
    /// frame.
    table: CandidateTable,
    /// The candidates of the lookup table, each converted from a cell to the packed position of the
    /// pixel at its centre.
    pub positions: Arc<[u32]>,
}

/// Builds one channel of the paint that is copied into frames. It stores `value((row, column))`, in
/// 8-bit levels, times `PLANE_SCALE`, and repeats the edge as a margin.
fn paint_plane(
    (rows, columns): (usize, usize),
    value: impl Fn((usize, usize)) -> f32 + Sync,
) -> Array2<i16> {
    let inside = |at: usize, length: usize| at.saturating_sub(PLANE_MARGIN_PX).min(length - 1);
    generate((rows + 2 * PLANE_MARGIN_PX, columns + 2 * PLANE_MARGIN_PX + LANES), |x, y| {
        (PLANE_SCALE * value((inside(y, rows), inside(x, columns)))) as i16
    })
}

impl PreparedPainting {
    /// Prepares `painting` for frames of `shape` (rows, columns). Fails if too little of it is
    /// opaque.
    pub fn new(
        painting: &Array2<[u8; 4]>,
        shape: (usize, usize),
        options: &Options,
        seed: u32,
    ) -> Result<Self, Error> {
        let brush_size = options.brush_size(shape);
        let mut painting = painting::scaled(
            painting,
            STROKE_ENLARGEMENT * brush_size,
            MAX_PIXELS / if options.direction { 4.0 } else { 1.0 },
        );
        if options.direction {
            painting = painting::with_turned_copies(&painting);
        }
        let (luma, cells, size @ (rows, columns)) =
            (tones::luma(&painting), saliency::cell_colours(&painting), painting.dim());
        let centre = |i: usize, j: usize| {
            ((CELL * j + CELL / 2).min(rows - 1), (CELL * i + CELL / 2).min(columns - 1))
        };
        let is_usable = |at: &(usize, usize)| painting[*at][3] >= MIN_OPAQUE_ALPHA;
        let samples: Vec<_> = ndarray::indices(cells.dim())
            .into_iter()
            .map(|(j, i)| centre(i, j))
            .filter(is_usable)
            .collect();
        if samples.len() < MIN_OPAQUE_CELLS {
            return Err(painting::too_small());
        }
        let strokes = StrokeLayers::new(&luma, &samples, options, brush_size);

        let half = (rows.div_ceil(2), columns.div_ceil(2));
        let means = |&radius: &usize| {
            let means = tones::tones(&luma, &[radius], |_, _| 0.0);
            let tone = |at| strokes.frame_tone(f32::from(means[at] as u8)) as u8;
            generate(half, |x, y| {
                Some((2 * y, 2 * x)).filter(is_usable).map_or(UNUSABLE_TONE, tone)
            })
        };
        let means: Vec<_> = options.box_radii(shape).iter().map(means).collect();
        let descriptors = descriptors::of_painting(&luma, &cells, options, brush_size)
            .map(|descriptors| descriptors.mapv(|cell| cell.map(|value| value as u8)));
        let table_keys = table_keys(cells.dim(), options, |i, j| {
            let (y, x) = centre(i, j);
            let tone = means[means.len() - 1][(y / 2, x / 2)];
            let label = if tone == UNUSABLE_TONE { EXCLUDED } else { 0 };
            let descriptors =
                descriptors.as_ref().map_or([0; 4], |descriptors| descriptors[(j, i)]);
            CellKey { tone, descriptors, label }
        });
        let channels = 1 + 2 * usize::from(options.colour) + 2 * usize::from(options.direction);
        let table = CandidateTable::new(&table_keys, channels, seed);
        let position = |&cell: &u32| {
            let (i, j) = unpack(cell);
            let (y, x) = centre(i, j);
            pack(x, y)
        };
        let descriptors = descriptors.map(|descriptors| {
            generate(half, |x, y| u32::from_le_bytes(descriptors[(2 * y / CELL, 2 * x / CELL)]))
        });

        let mut planes = vec![paint_plane(size, |at| strokes.paint_value(at))];
        let hue = |channel: usize| {
            paint_plane(size, |at| f32::from(painting[at][channel]) - f32::from(luma[at]))
        };
        planes.extend(options.colour.then(|| [0, 2].map(hue)).into_iter().flatten());
        Ok(Self {
            exemplar: Arc::new(TonalExemplar::new(
                &strokes.texture_luma(),
                &means,
                descriptors.as_ref(),
            )),
            positions: table.positions.iter().map(position).collect(),
            relight: strokes.relight,
            planes,
            table,
        })
    }

    /// Returns the lookup table's bucket of candidates for each pixel of a frame of `shape`, row by
    /// row. All pixels of a cell have the bucket that the cell's `table_keys` lead to.
    pub fn buckets(&self, table_keys: &FeatureImage, shape: (usize, usize), seed: u32) -> Vec<u32> {
        let cells = Array2::from_shape_vec(
            (table_keys.height, table_keys.width),
            self.table.buckets(table_keys, seed),
        )
        .expect("each cell has a bucket");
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
