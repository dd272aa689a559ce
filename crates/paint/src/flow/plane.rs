//! One level of a frame's pyramid.

use ndarray::Array2;
use terrane_raster::internal::{by_rows, lanes, repeat_edges, row};

/// The edge is repeated this far, so a patch may hang over it.
pub const MARGIN: usize = 16;

/// Eight pixels side by side.
pub type Eight = [f32; 8];

#[inline(always)]
pub fn each(lane: impl Fn(usize) -> f32) -> Eight {
    [lane(0), lane(1), lane(2), lane(3), lane(4), lane(5), lane(6), lane(7)]
}

#[inline(always)]
pub fn total(v: Eight) -> f32 {
    ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
}

pub struct Plane {
    pub width: usize,
    pub height: usize,
    stride: usize,
    pixels: Vec<f32>,
}

/// The pixels from a fractional place on.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pixels: &'a [f32],
    stride: usize,
    fraction: [f32; 2],
}

impl Window<'_> {
    #[inline(always)]
    fn across(&self, y: usize) -> Eight {
        let nine: [f32; 9] = lanes(self.pixels, y * self.stride);
        each(|i| nine[i] + (nine[i + 1] - nine[i]) * self.fraction[0])
    }

    /// Calls `visit` with each of the first `count` rows.
    #[inline(always)]
    pub fn rows(&self, count: usize, mut visit: impl FnMut(usize, Eight)) {
        let mut above = self.across(0);
        for y in 0..count {
            let below = self.across(y + 1);
            visit(y, each(|i| above[i] + (below[i] - above[i]) * self.fraction[1]));
            above = below;
        }
    }
}

impl Plane {
    fn from_rows((height, width): (usize, usize), fill: impl Fn(usize, &mut [f32]) + Sync) -> Self {
        let stride = width + 2 * MARGIN;
        let pixels = by_rows(
            (height + 2 * MARGIN, stride),
            #[inline(always)]
            |y, out| {
                fill(y.saturating_sub(MARGIN).min(height - 1), &mut out[MARGIN..MARGIN + width]);
                repeat_edges(out, MARGIN, width);
            },
        );
        Self { width, height, stride, pixels: pixels.into_raw_vec_and_offset().0 }
    }

    pub fn new(luma: &Array2<u8>) -> Self {
        Self::from_rows(luma.dim(), |y, out| {
            out.iter_mut().zip(row(luma, y)).for_each(|(out, &value)| *out = value.into());
        })
    }

    /// Half the size of the picture that has these rows, by the filter 1, 3, 3, 1.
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

    pub fn halved(&self) -> Self {
        Self::half_of((self.height, self.width), |y| self.row(y))
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[f32] {
        &self.pixels[(y + MARGIN) * self.stride + MARGIN..][..self.width]
    }

    /// From a place that is within the margin.
    #[inline(always)]
    pub fn eight(&self, x: isize, y: isize) -> Eight {
        lanes(
            &self.pixels,
            (y + MARGIN as isize) as usize * self.stride + (x + MARGIN as isize) as usize,
        )
    }

    /// Any place is moved to where a patch still fits the margin.
    #[inline(always)]
    pub fn window(&self, x: f32, y: f32) -> Window<'_> {
        let place = |at: f32, length: usize| {
            let at = (at + MARGIN as f32).max(0.0).min((length + 2 * MARGIN - 10) as i32 as f32);
            let whole = at as i32;
            (whole as usize, at - whole as f32)
        };
        let ((x, across), (y, down)) = (place(x, self.width), place(y, self.height));
        Window {
            pixels: &self.pixels[y * self.stride + x..],
            stride: self.stride,
            fraction: [across, down],
        }
    }

    /// The value at a fractional place.
    #[inline(always)]
    pub fn at(&self, x: f32, y: f32) -> f32 {
        let Window { pixels, stride, fraction: [s, t] } = self.window(x, y);
        let [above, below] =
            [0, stride].map(|start| lanes(pixels, start)).map(|[a, b]| a + (b - a) * s);
        above + (below - above) * t
    }
}
