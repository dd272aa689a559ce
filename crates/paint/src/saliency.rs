//! What catches the eye: J. Zhang, S. Sclaroff, Z. Lin, X. Shen, B. Price and R. Měch, "Minimum
//! barrier salient object detection at 80 FPS" (2015). A subject is what a barrier of colour parts
//! from the picture's edge.

use ndarray::Array2;

use terrane_raster::filter::{blur, quantiles, smoothstep};
use terrane_raster::internal::{by_rows, row};

/// The side of a cell in pixels.
pub const CELL: usize = 4;
/// A picture whose barriers are all lower than this has no subject.
const FAINT: f32 = 40.0;

/// The mean colour of each cell: luma, two colour differences about 128, and alpha.
pub(crate) fn cells(picture: &Array2<[u8; 4]>) -> Array2<[u8; 4]> {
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
            terrane_raster::internal::repeat_edges(&mut sums, 0, columns);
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

/// From 0 to 1 for each cell of [`CELL`] × [`CELL`] pixels. Subjects that run out of the picture
/// score less.
///
/// # Panics
/// If the picture is empty.
pub fn saliency(picture: &Array2<[u8; 4]>) -> Array2<f32> {
    of_cells(&cells(&picture.as_standard_layout().into_owned()))
}

pub(crate) fn of_cells(cells: &Array2<[u8; 4]>) -> Array2<f32> {
    let (rows, columns) = cells.dim();
    let mut heights = barriers(cells);
    // Subjects are more often near the middle.
    let off = |at: usize, length: usize| (2.0 * (at as f32 + 0.5) / length as f32 - 1.0).powi(2);
    let across: Vec<f32> = (0..columns).map(|x| off(x, columns)).collect();
    for (y, mut row) in heights.rows_mut().into_iter().enumerate() {
        row.iter_mut()
            .zip(&across)
            .for_each(|(height, across)| *height *= 1.0 - 0.35 * (across + off(y, rows)));
    }
    let heights = blur(&heights, ((rows * columns) as f32).sqrt() / 120.0);
    let sample = heights.iter().copied().step_by(heights.len() / 4000 * 2 + 1);
    let [usual, high] = quantiles(sample, [0.4, 0.98]).unwrap_or_default();
    let range = (high - usual).max(FAINT);
    heights.mapv_into(|height| smoothstep(0.12, 0.55, (height - usual) / range))
}

/// For each cell, the least range of colours on any way to the edge, summed over the channels.
/// Ways are found by sweeps down, sideways and back, a whole line at a time.
fn barriers(cells: &Array2<[u8; 4]>) -> Array2<f32> {
    // The colour, and the least and the greatest on the best way so far.
    let (rows, columns) = cells.dim();
    let start = |fill: u8| {
        let mut bounds = cells.clone();
        if rows > 2 && columns > 2 {
            bounds.slice_mut(ndarray::s![1..rows - 1, 1..columns - 1]).fill([fill; 4]);
        }
        bounds
    };
    let turned = |plane: &Array2<[u8; 4]>| terrane_raster::filter::transposed(plane);
    let (colours, mut bounds) = ([cells.clone(), turned(cells)], [start(0), start(255)]);
    for turn in 0..4 {
        let colours = &colours[turn % 2];
        let (count, length) = (colours.nrows(), 4 * colours.ncols());
        let [low, high] = bounds
            .each_mut()
            .map(|plane| plane.as_slice_mut().expect("the layout is standard").as_flattened_mut());
        terrane_raster::internal::vectorised(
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
        bounds = bounds.each_ref().map(turned);
    }
    // Colour says more about what a thing is than light does.
    let weights = [1.0, 2.5, 2.5, 1.0];
    ndarray::Zip::from(&bounds[0])
        .and(&bounds[1])
        .map_collect(|low, high| (0..4).map(|i| weights[i] * f32::from(high[i] - low[i])).sum())
}
