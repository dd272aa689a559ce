//! The image filters that only facade parsing needs.

use ndarray::{Array2, Zip};
use terrane_raster::filter::{bilinear, generate, quantiles};

use crate::integral::IntegralImage;
use crate::region::{Rect, Span};

/// A sliding quantile is computed on a grid with about this many points within the filter's radius,
/// and is interpolated between them.
const QUANTILE_CELLS_PER_RADIUS: usize = 3;
/// About how many samples a local quantile takes within the radius of a one-dimensional window.
const LINE_SAMPLES_PER_RADIUS: usize = 14;
/// About how many samples a local quantile takes within each radius of a two-dimensional window.
const AREA_SAMPLES_PER_RADIUS: usize = 6;

/// An image with one number for each pixel, indexed `[row, column]`.
pub type Channel = Array2<f32>;

/// Returns the value that lies `offset` pixels right and down from (`x`, `y`). Beyond the image's
/// border it returns the nearest pixel.
#[inline]
pub fn value_at_offset(channel: &Channel, x: usize, y: usize, offset: [isize; 2]) -> f32 {
    let (rows, columns) = channel.dim();
    channel[(
        y.saturating_add_signed(offset[1]).min(rows - 1),
        x.saturating_add_signed(offset[0]).min(columns - 1),
    )]
}

/// Returns the derivatives along x and along y, as central differences.
pub fn gradients(channel: &Channel) -> [Channel; 2] {
    [[1, 0], [0, 1]].map(|[dx, dy]| {
        generate(channel.dim(), |x, y| {
            (value_at_offset(channel, x, y, [dx, dy]) - value_at_offset(channel, x, y, [-dx, -dy]))
                / 2.0
        })
    })
}

/// Returns for each pixel the mean of a box around it, whose `radius` along x and y is in pixels.
/// The box is cut off at the image's border.
pub fn box_blur(channel: &Channel, radius: [usize; 2]) -> Channel {
    let (sums, (rows, columns)) = (IntegralImage::new(channel), channel.dim());
    generate(channel.dim(), |x, y| {
        let span = |at: usize, radius: usize, count: usize| {
            Span::new(at.saturating_sub(radius), (at + radius + 1).min(count))
        };
        sums.mean(Rect { x: span(x, radius[0], columns), y: span(y, radius[1], rows) })
    })
}

/// Returns for each pixel the quantile `share` of a box around it, whose `radius` along x and y is
/// in pixels. For speed it samples the box sparsely, and works on a coarse grid.
pub fn local_quantile(channel: &Channel, radius: [usize; 2], share: f32) -> Channel {
    let (rows, columns) = channel.dim();
    let grid = radius.map(|radius| (radius / QUANTILE_CELLS_PER_RADIUS).max(1));
    let samples =
        if radius.contains(&0) { LINE_SAMPLES_PER_RADIUS } else { AREA_SAMPLES_PER_RADIUS };
    let coarse = generate((rows / grid[1] + 2, columns / grid[0] + 2), |x, y| {
        let span = |axis: usize, at: usize, count: usize| {
            // Near a border the window slides inwards and keeps its size.
            let end = ((at * grid[axis]).max(radius[axis]) + radius[axis] + 1).min(count);
            (end.saturating_sub(2 * radius[axis] + 1)..end).step_by((radius[axis] / samples).max(1))
        };
        let values =
            span(1, y, rows).flat_map(|y| span(0, x, columns).map(move |x| channel[(y, x)]));
        quantiles(values, [share]).map_or(0.0, |[value]| value)
    });
    generate(channel.dim(), |x, y| {
        bilinear(&coarse, x as f32 / grid[0] as f32, y as f32 / grid[1] as f32)
    })
}

/// Applies `combine` to the two channels' values at each pixel.
pub fn zip(a: &Channel, b: &Channel, combine: impl Fn(f32, f32) -> f32) -> Channel {
    Zip::from(a).and(b).map_collect(|&a, &b| combine(a, b))
}
