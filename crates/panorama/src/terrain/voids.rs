//! Fills the voids of a DEM.

use ndarray::Array2;
use terrane_raster::filter::{bilinear, generate};
use terrane_raster::regions::neighbours;

/// The number of Gauss-Seidel sweeps that smooth a DEM's filled voids, at each level of the
/// pyramid.
const SWEEPS: usize = 12;

/// Returns `heights` with each NaN replaced by a membrane that is stretched over its void. This
/// solves Laplace's equation from coarse to fine. A grid of nothing but NaN becomes 0.
pub(super) fn fill(heights: &Array2<f32>) -> Array2<f32> {
    if heights.len() == 1 || heights.iter().all(|height| !height.is_nan()) {
        return heights.mapv(|height| if height.is_nan() { 0.0 } else { height });
    }
    let (shape, coarse) = (heights.dim(), fill(&halved(heights)));
    // The centre of fine cell x lies at x / 2 - 1 / 4 in the coarse grid.
    let mut filled = generate(shape, |x, y| match heights[[y, x]] {
        void if void.is_nan() => bilinear(&coarse, x as f32 / 2.0 - 0.25, y as f32 / 2.0 - 0.25),
        height => height,
    });
    let voids = heights.indexed_iter().filter(|(_, height)| height.is_nan());
    let voids: Vec<[usize; 2]> = voids.map(|((y, x), _)| [y, x]).collect();
    for _ in 0..SWEEPS {
        for &cell in &voids {
            let (sum, count) = neighbours(cell, shape)
                .fold((0.0, 0.0), |(sum, count), neighbour| (sum + filled[neighbour], count + 1.0));
            filled[cell] = sum / count;
        }
    }
    filled
}

/// Returns the mean of the known heights in each block of 2 × 2 cells, or NaN if it has none.
fn halved(heights: &Array2<f32>) -> Array2<f32> {
    generate((heights.nrows().div_ceil(2), heights.ncols().div_ceil(2)), |x, y| {
        let block =
            [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[dy, dx]| heights.get([2 * y + dy, 2 * x + dx]));
        let known = block.into_iter().flatten().filter(|height| !height.is_nan());
        known.clone().sum::<f32>() / known.count() as f32
    })
}
