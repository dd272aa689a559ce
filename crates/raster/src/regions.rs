//! Connected components of a grid. Two cells are connected when they share a side.

use std::ops::Range;

use image::{GrayImage, Luma};
use imageproc::region_labelling::{Connectivity, connected_components};
use ndarray::{Array2, ArrayView1, s};

/// Returns the cells that share a side with `cell` in a grid of the given shape: the one above,
/// the left one, the right one and the one below. Cells are `[row, column]`.
#[inline]
pub fn neighbours(cell: [usize; 2], shape: (usize, usize)) -> impl Iterator<Item = [usize; 2]> {
    let [y, x] = cell;
    let all = [[y.wrapping_sub(1), x], [y, x.wrapping_sub(1)], [y, x + 1], [y + 1, x]];
    all.into_iter().filter(move |&[y, x]| y < shape.0 && x < shape.1)
}

/// Returns the cells `[row, column]` of each connected region of `mask`.
///
/// A region's cells are in reading order, and the regions are in the order of their first cells.
pub fn components(mask: &Array2<bool>) -> Vec<Vec<[usize; 2]>> {
    let mut regions = Vec::new();
    for_each(mask, |region| regions.push(region.to_vec()));
    regions
}

/// Calls `visit` with each region that [`components`] would return, in the same order, without
/// allocating a vector for each.
pub fn for_each(mask: &Array2<bool>, mut visit: impl FnMut(&[[usize; 2]])) {
    visit_regions(mask, &mut visit);
}

/// Visits the regions of `mask`. Labelling takes about 25 bytes a cell, and masks are often sparse,
/// so each run of occupied rows is labelled alone, cropped to its occupied columns.
fn visit_regions(mask: &Array2<bool>, visit: &mut dyn FnMut(&[[usize; 2]])) {
    let spans: Vec<_> = mask.rows().into_iter().map(occupied_span).collect();
    let mut top = 0;
    for run in spans.split(Option::is_none) {
        let hull = |a: Range<usize>, b: Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        if let Some(columns) = run.iter().flatten().cloned().reduce(hull) {
            visit_window(mask, top..top + run.len(), columns, visit);
        }
        top += run.len() + 1;
    }
}

/// Returns the columns from the first set cell of `row` to the last, or `None` if none is set.
fn occupied_span(row: ArrayView1<bool>) -> Option<Range<usize>> {
    let first = row.iter().position(|&is_set| is_set)?;
    Some(first..row.iter().rposition(|&is_set| is_set)? + 1)
}

/// Visits the regions within a window of `mask` whose border no region crosses.
fn visit_window(
    mask: &Array2<bool>,
    rows: Range<usize>,
    columns: Range<usize>,
    visit: &mut dyn FnMut(&[[usize; 2]]),
) {
    // The extra, empty column is there because imageproc panics on an image of one set pixel.
    let width = columns.len() + 1;
    let mut image = GrayImage::new(width as u32, rows.len() as u32);
    let window = mask.slice(s![rows.clone(), columns.clone()]);
    for (pixels, row) in image.chunks_exact_mut(width).zip(window.rows()) {
        pixels.iter_mut().zip(row).for_each(|(pixel, &is_set)| *pixel = is_set.into());
    }
    // Labels count from 1, in the reading order of each region's first cell.
    let labels = connected_components(&image, Connectivity::Four, Luma([0])).into_raw();

    // A counting sort groups the cells by label.
    let count = labels.iter().max().map_or(0, |&last| last as usize);
    let mut starts = vec![0; count + 1];
    labels.iter().filter(|&&label| label != 0).for_each(|&label| starts[label as usize] += 1);
    for label in 1..=count {
        starts[label] += starts[label - 1];
    }
    let (mut cells, mut next) = (vec![[0; 2]; starts[count]], starts.clone());
    for (y, row) in rows.zip(labels.chunks_exact(width)) {
        for (x, &label) in columns.clone().zip(row).filter(|&(_, &label)| label != 0) {
            let slot = &mut next[label as usize - 1];
            cells[*slot] = [y, x];
            *slot += 1;
        }
    }
    starts.array_windows().for_each(|&[start, end]| visit(&cells[start..end]));
}

#[cfg(test)]
mod tests {
    use terrane_base::random::hash;

    use super::*;

    fn flood_fill(mut mask: Array2<bool>) -> Vec<Vec<[usize; 2]>> {
        let (shape, mut regions) = (mask.dim(), Vec::new());
        for (y, x) in ndarray::indices(shape) {
            let (mut region, mut open) = (Vec::new(), vec![[y, x]]);
            while let Some(cell) = open.pop() {
                if std::mem::take(&mut mask[cell]) {
                    region.push(cell);
                    open.extend(neighbours(cell, shape));
                }
            }
            region.sort_unstable();
            regions.extend((!region.is_empty()).then_some(region));
        }
        regions
    }

    #[test]
    fn regions_and_their_order_match_a_flood_fill() {
        let shapes = [(0, 0), (0, 3), (3, 0), (1, 1), (1, 9), (9, 1), (2, 2), (17, 23), (60, 41)];
        for (seed, shape) in (0..).zip(shapes.repeat(8)) {
            for percent in [0, 2, 20, 50, 60, 90, 100] {
                let is_set = |(y, x)| hash(seed, (y * shape.1 + x) as u32) % 100 < percent;
                let mask = Array2::from_shape_fn(shape, is_set);
                for mask in [mask.clone().reversed_axes(), mask] {
                    assert_eq!(components(&mask), flood_fill(mask), "{seed}, {percent}%");
                }
            }
        }
    }

    #[test]
    fn neighbours_stay_in_the_grid() {
        assert!(neighbours([1, 1], (3, 3)).eq([[0, 1], [1, 0], [1, 2], [2, 1]]));
        assert!(neighbours([0, 2], (3, 3)).eq([[0, 1], [1, 2]]));
    }
}
