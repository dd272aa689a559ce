//! Finds the salient subjects of a picture: J. Zhang, S. Sclaroff, Z. Lin, X. Shen, B. Price and R.
//! Měch, "Minimum barrier salient object detection at 80 FPS" (2015). A subject is an area that a
//! barrier of other colours separates from the picture's edge.

use ndarray::Array2;
use terrane_raster::filter::{blur, quantiles, smoothstep, transposed};
use terrane_raster::internal::{by_rows, repeat_edges, row, vectorised};

/// The side in pixels of the square cells that saliency is measured on.
pub const CELL: usize = 4;
/// The weights of luma, the two colour differences and alpha in a cell's barrier distance. Colour
/// says more about what a thing is than brightness does.
const CHANNEL_WEIGHTS: [f32; 4] = [1.0, 2.5, 2.5, 1.0];
/// Subjects are more often near the centre, so barrier distances shrink away from it: by this share
/// at the middle of the picture's edge, and by twice this in a corner.
const CENTRE_BIAS_SHARE: f32 = 0.35;
/// The barrier distances are blurred with a sigma of the picture's mean side divided by this.
const BLUR_DIVISOR: f32 = 120.0;
/// The quantiles of the barrier distances that stand for the background and for the peak of a
/// subject.
const QUANTILES: [f32; 2] = [0.4, 0.98];
/// The quantiles of the barrier distances are taken from a sample of about half this many cells.
const QUANTILE_SAMPLES: usize = 4000;
/// A subject's peak barrier distance is taken to be at least this many weighted 8-bit levels above
/// the background's, so that a picture with only faint barriers has no subject.
const MIN_RANGE: f32 = 40.0;
/// Saliency rises from 0 to 1 between this share and `RAMP_END_SHARE` of the way from the
/// background's barrier distance to that of a subject's peak.
const RAMP_START_SHARE: f32 = 0.12;
const RAMP_END_SHARE: f32 = 0.55;

/// Returns the mean colour of each cell of 4 × 4 pixels, as luma, blue and red differences centred
/// on 128, and alpha.
pub(crate) fn cell_colours(picture: &Array2<[u8; 4]>) -> Array2<[u8; 4]> {
    let (rows, columns) = picture.dim();
    by_rows(
        (rows.div_ceil(CELL), columns.div_ceil(CELL)),
        #[inline(always)]
        |j, out| {
            let mut sums = vec![[0u16; 4]; out.len() * CELL];
            for y in j * CELL..(j + 1) * CELL {
                let values = row(picture, y).as_flattened();
                sums.as_flattened_mut()
                    .iter_mut()
                    .zip(values)
                    .for_each(|(sum, &value)| *sum += u16::from(value));
            }
            repeat_edges(&mut sums, 0, columns);
            for (out, [a, b, c, d]) in out.iter_mut().zip(sums.as_chunks::<CELL>().0) {
                let [r, g, b, alpha] = [0, 1, 2, 3].map(|i| i32::from(a[i] + b[i] + c[i] + d[i]));
                let luma = (77 * r + 150 * g + 29 * b) >> 8;
                let difference = |channel: i32| 128 * 16 + (channel - luma) * 2 / 3;
                *out = [luma, difference(b), difference(r), alpha]
                    .map(|sum| (sum >> 4).clamp(0, 255) as u8);
            }
        },
    )
}

/// Returns the saliency, from 0 to 1, of each cell of [`CELL`] × [`CELL`] pixels. Subjects that run
/// out of the picture score less.
///
/// # Panics
/// If the picture is empty.
pub fn saliency(picture: &Array2<[u8; 4]>) -> Array2<f32> {
    saliency_of_cells(&cell_colours(&picture.as_standard_layout().into_owned()))
}

/// Returns the saliency, from 0 to 1, of each cell of a picture, given the mean colours that
/// [`cell_colours`] returns.
pub(crate) fn saliency_of_cells(cells: &Array2<[u8; 4]>) -> Array2<f32> {
    let (rows, columns) = cells.dim();
    let mut distances = barrier_distances(cells);
    let off_centre =
        |at: usize, length: usize| (2.0 * (at as f32 + 0.5) / length as f32 - 1.0).powi(2);
    let across: Vec<f32> = (0..columns).map(|x| off_centre(x, columns)).collect();
    for (y, mut row) in distances.rows_mut().into_iter().enumerate() {
        row.iter_mut().zip(&across).for_each(|(distance, across)| {
            *distance *= 1.0 - CENTRE_BIAS_SHARE * (across + off_centre(y, rows))
        });
    }
    let distances = blur(&distances, ((rows * columns) as f32).sqrt() / BLUR_DIVISOR);
    let sample = distances.iter().copied().step_by(distances.len() / QUANTILE_SAMPLES * 2 + 1);
    let [background, peak] = quantiles(sample, QUANTILES).unwrap_or_default();
    let range = (peak - background).max(MIN_RANGE);
    distances.mapv_into(|distance| {
        smoothstep(RAMP_START_SHARE, RAMP_END_SHARE, (distance - background) / range)
    })
}

/// Returns each cell's minimum barrier distance: the smallest range of values on any path to the
/// picture's edge, summed over the channels. The paths are found by raster scans down, up and
/// sideways, a whole line at a time.
fn barrier_distances(cells: &Array2<[u8; 4]>) -> Array2<f32> {
    // `bounds` holds the least and the greatest value on each cell's best path so far.
    let (rows, columns) = cells.dim();
    let start = |fill: u8| {
        let mut bounds = cells.clone();
        if rows > 2 && columns > 2 {
            bounds.slice_mut(ndarray::s![1..rows - 1, 1..columns - 1]).fill([fill; 4]);
        }
        bounds
    };

    let (colours, mut bounds) = ([cells.clone(), transposed(cells)], [start(0), start(255)]);
    for scan in 0..4 {
        let colours = &colours[scan % 2];
        let (count, length) = (colours.nrows(), 4 * colours.ncols());
        let [low, high] = bounds
            .each_mut()
            .map(|plane| plane.as_slice_mut().expect("the layout is standard").as_flattened_mut());
        vectorised(
            #[inline(always)]
            || {
                for (from, to) in
                    (1..count).map(|y| (y - 1, y)).chain((1..count).rev().map(|y| (y, y - 1)))
                {
                    let lines = [from, to].map(|y| y * length..(y + 1) * length);
                    let [Ok([low_before, low]), Ok([high_before, high])] =
                        [&mut *low, &mut *high].map(|plane| plane.get_disjoint_mut(lines.clone()))
                    else {
                        unreachable!("the lines differ");
                    };
                    let before =
                        low_before.iter().zip(&*high_before).zip(row(colours, to).as_flattened());
                    for ((low, high), ((&least, &most), &colour)) in
                        low.iter_mut().zip(high).zip(before)
                    {
                        let (least, most) = (least.min(colour), most.max(colour));
                        let is_better = most - least < *high - *low;
                        (*low, *high) = if is_better { (least, most) } else { (*low, *high) };
                    }
                }
            },
        );
        bounds = bounds.each_ref().map(transposed);
    }
    ndarray::Zip::from(&bounds[0]).and(&bounds[1]).map_collect(|low, high| {
        (0..4).map(|i| CHANNEL_WEIGHTS[i] * f32::from(high[i] - low[i])).sum()
    })
}
