//! One level of a frame's pyramid, and the SIMD vectors that read it.

use ndarray::Array2;
use terrane_raster::internal::{by_rows, lanes, repeat_edges, row};

/// A level's edge pixels are repeated this far outwards, so that a patch may hang over the edge.
pub const MARGIN_PX: usize = 16;
/// The pixels that a `BilinearWindow` needs on each axis: 9 to interpolate a patch of 8, and one
/// spare against rounding.
const WINDOW_REACH_PX: usize = 10;

/// One SIMD vector: the values of eight adjacent pixels.
pub type F32x8 = [f32; 8];

/// Builds a vector from the value of each lane.
#[inline(always)]
pub fn f32x8(lane: impl Fn(usize) -> f32) -> F32x8 {
    [lane(0), lane(1), lane(2), lane(3), lane(4), lane(5), lane(6), lane(7)]
}

/// Returns the sum of a vector's lanes, in a fixed order that vectorises.
#[inline(always)]
pub fn horizontal_sum(v: F32x8) -> f32 {
    ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
}

/// A frame's luma at one size, from 0 to 255, with a margin of [`MARGIN_PX`] all round.
pub struct LumaLevel {
    pub width: usize,
    pub height: usize,
    stride: usize,
    pixels: Vec<f32>,
}

/// A view of a level's luma whose upper left corner lies at a fractional position. Its pixels are
/// interpolated bilinearly.
#[derive(Clone, Copy)]
pub struct BilinearWindow<'a> {
    pixels: &'a [f32],
    stride: usize,
    /// How far the window's corner lies right of and below the first of the `pixels`, from 0 to 1.
    fraction: [f32; 2],
}

impl BilinearWindow<'_> {
    /// Returns eight pixels of row `y`, interpolated along x only.
    #[inline(always)]
    fn across(&self, y: usize) -> F32x8 {
        let nine: [f32; 9] = lanes(self.pixels, y * self.stride);
        f32x8(|i| nine[i] + (nine[i + 1] - nine[i]) * self.fraction[0])
    }

    /// Calls `visit(y, pixels)` with eight interpolated pixels of each of the first `count` rows.
    #[inline(always)]
    pub fn rows(&self, count: usize, mut visit: impl FnMut(usize, F32x8)) {
        let mut above = self.across(0);
        for y in 0..count {
            let below = self.across(y + 1);
            visit(y, f32x8(|i| above[i] + (below[i] - above[i]) * self.fraction[1]));
            above = below;
        }
    }
}

impl LumaLevel {
    /// Builds a level by calling `fill(y, row)` for each row, and adds the margin.
    fn from_rows((height, width): (usize, usize), fill: impl Fn(usize, &mut [f32]) + Sync) -> Self {
        let stride = width + 2 * MARGIN_PX;
        let pixels = by_rows(
            (height + 2 * MARGIN_PX, stride),
            #[inline(always)]
            |y, out| {
                fill(
                    y.saturating_sub(MARGIN_PX).min(height - 1),
                    &mut out[MARGIN_PX..MARGIN_PX + width],
                );
                repeat_edges(out, MARGIN_PX, width);
            },
        );
        Self { width, height, stride, pixels: pixels.into_raw_vec_and_offset().0 }
    }

    /// Makes a level of the same size as `luma`.
    pub fn new(luma: &Array2<u8>) -> Self {
        Self::from_rows(luma.dim(), |y, out| {
            out.iter_mut().zip(row(luma, y)).for_each(|(out, &value)| *out = value.into());
        })
    }

    /// Makes a level of half the size of a picture, with the binomial filter 1, 3, 3, 1. `row(y)`
    /// gives the picture's rows.
    pub fn half_of<'a, T: Copy + Into<f32> + 'a>(
        (rows, columns): (usize, usize),
        row: impl Fn(usize) -> &'a [T] + Sync,
    ) -> Self {
        Self::from_rows(
            (rows.div_ceil(2), columns.div_ceil(2)),
            #[inline(always)]
            |y, out| {
                let [a, b, c, d] = [0, 1, 2, 3]
                    .map(|k| &row((2 * y + k).saturating_sub(1).min(rows - 1))[..columns]);
                let mut sums = vec![0.0; columns + 3];
                for (x, sum) in sums[1..][..columns].iter_mut().enumerate() {
                    *sum = a[x].into() + d[x].into() + 3.0 * (b[x].into() + c[x].into());
                }
                repeat_edges(&mut sums, 1, columns);
                let pairs = sums.as_chunks::<2>().0;
                for ((out, left), right) in out.iter_mut().zip(pairs).zip(&pairs[1..]) {
                    *out = (left[0] + right[1] + 3.0 * (left[1] + right[0])) / 64.0;
                }
            },
        )
    }

    /// Returns the next coarser level.
    pub fn halved(&self) -> Self {
        Self::half_of((self.height, self.width), |y| self.row(y))
    }

    /// Returns row `y`, without the margin.
    #[inline(always)]
    pub fn row(&self, y: usize) -> &[f32] {
        &self.pixels[(y + MARGIN_PX) * self.stride + MARGIN_PX..][..self.width]
    }

    /// Returns the eight pixels from `x`, `y` to the right. They must lie within the level or its
    /// margin.
    #[inline(always)]
    pub fn load(&self, x: isize, y: isize) -> F32x8 {
        lanes(
            &self.pixels,
            (y + MARGIN_PX as isize) as usize * self.stride + (x + MARGIN_PX as isize) as usize,
        )
    }

    /// Returns the window whose upper left corner is at `x`, `y`. A position too far outside is
    /// clamped, so that a whole patch still lies within the margin.
    #[inline(always)]
    pub fn window(&self, x: f32, y: f32) -> BilinearWindow<'_> {
        let place = |at: f32, length: usize| {
            let at = (at + MARGIN_PX as f32)
                .max(0.0)
                .min((length + 2 * MARGIN_PX - WINDOW_REACH_PX) as i32 as f32);
            let whole = at as i32;
            (whole as usize, at - whole as f32)
        };
        let ((x, across), (y, down)) = (place(x, self.width), place(y, self.height));
        BilinearWindow {
            pixels: &self.pixels[y * self.stride + x..],
            stride: self.stride,
            fraction: [across, down],
        }
    }

    /// Returns the luma at a fractional position, interpolated bilinearly.
    #[inline(always)]
    pub fn at(&self, x: f32, y: f32) -> f32 {
        let BilinearWindow { pixels, stride, fraction: [s, t] } = self.window(x, y);
        let [above, below] =
            [0, stride].map(|start| lanes(pixels, start)).map(|[a, b]| a + (b - a) * s);
        above + (below - above) * t
    }
}
