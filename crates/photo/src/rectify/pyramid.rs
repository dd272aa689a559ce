//! Anti-aliased perspective resampling from a mip pyramid.

use glam::{DMat3, DVec2, DVec3, I64Vec2, IVec4, Vec3Swizzles, Vec4};
use ndarray::{Array2, CowArray, Ix2};
use terrane_base::parallel;
use terrane_raster::filter::generate;

/// The greatest anisotropy of the filter. If an output pixel's footprint is more than this many
/// times as long as it is wide, its length chooses the mip level and not its width.
const MAX_TAPS: f64 = 8.0;
/// The greatest distance between the samples that are averaged into one output pixel, in pixels of
/// the mip level that they are taken from.
const MAX_TAP_SPACING_PX: f64 = 1.42;
/// One pixel in the fixed-point coordinates of samples. Its 32 fraction bits are finer than an
/// `f32` can resolve.
const FIXED_PIXEL: u64 = 1 << 32;

/// A picture at full size, half size and so on down to one pixel.
pub struct Pyramid<'a> {
    levels: Vec<CowArray<'a, [u8; 4], Ix2>>,
}

impl<'a> Pyramid<'a> {
    /// Builds the pyramid of `pixels`, which must not be empty.
    pub fn new(pixels: &'a Array2<[u8; 4]>) -> Self {
        let mut levels = vec![pixels.as_standard_layout()];
        while let Some(last) = levels.last().filter(|level| level.len() > 1) {
            levels.push(halve(last).into());
        }
        Self { levels }
    }

    /// Returns the width and height of the full picture.
    pub fn size(&self) -> DVec2 {
        DVec2::new(self.levels[0].ncols() as f64, self.levels[0].nrows() as f64)
    }

    /// Returns an image of `shape` whose point p shows the picture at `to_picture` × p, with pixel
    /// centres at +0.5. It is transparent outside the picture, and where that product's third
    /// coordinate is not positive.
    pub fn warp(&self, to_picture: DMat3, shape: (usize, usize)) -> Array2<[u8; 4]> {
        let size = self.size();
        let levels: Vec<_> = self.levels.iter().map(Level::of).collect();
        generate(shape, |x, y| {
            let point = to_picture * DVec3::new(x as f64 + 0.5, y as f64 + 0.5, 1.0);
            let inverse_depth = point.z.recip();
            let centre = point.xy() * inverse_depth;
            if !(point.z > 0.0 && centre.cmpge(DVec2::ZERO).all() && centre.cmple(size).all()) {
                return [0; 4];
            }
            let sides = [to_picture.x_axis, to_picture.y_axis]
                .map(|axis| (axis.xy() - centre * axis.z) * inverse_depth);
            let [across, down] = sides.map(DVec2::length);
            let footprint = across.min(down).max(across.max(down) / MAX_TAPS);
            // This is the coarsest level whose pixels are not larger than the footprint.
            let level = ((footprint as u32).max(1).ilog2() as usize).min(levels.len() - 1);
            let shrink = 1.0 / (1u64 << level) as f64;
            let taps = [across, down].map(|side| {
                (side * shrink * (1.0 / MAX_TAP_SPACING_PX)).min(2.0 * MAX_TAPS) as u32 + 1
            });
            let steps = [0, 1].map(|i| sides[i] * (shrink / f64::from(taps[i])));
            let first =
                (centre - (sides[0] + sides[1]) / 2.0) * shrink + (steps[0] + steps[1]) / 2.0;
            let fixed = |at: DVec2| (at * FIXED_PIXEL as f64).as_i64vec2();
            let (first, steps) = (fixed(first - 0.5), steps.map(fixed));
            let (level, mut sum) = (&levels[level], Vec4::ZERO);
            for j in 0..i64::from(taps[1]) {
                for i in 0..i64::from(taps[0]) {
                    sum += level.bilinear(first + steps[0] * i + steps[1] * j);
                }
            }
            unpremultiplied(sum / (taps[0] * taps[1]) as f32)
        })
    }
}

/// One level of a pyramid, as a flat slice of rows.
struct Level<'a> {
    pixels: &'a [[u8; 4]],
    width: usize,
    height: usize,
}

impl<'a> Level<'a> {
    fn of(level: &'a CowArray<[u8; 4], Ix2>) -> Self {
        let pixels = level.as_slice().expect("levels are in standard layout");
        Self { pixels, width: level.ncols(), height: level.nrows() }
    }

    fn row(&self, y: usize) -> &[[u8; 4]] {
        &self.pixels[y.min(self.height - 1) * self.width..][..self.width]
    }

    /// Returns the premultiplied colour at a fixed-point position, in which pixel centres are whole
    /// numbers. Beyond the border it repeats the nearest pixel.
    #[inline]
    fn bilinear(&self, point: I64Vec2) -> Vec4 {
        let axis = |at: i64, count: usize| {
            let (at, last) = (at.max(0) as u64, count - 1);
            let (whole, share) = ((at / FIXED_PIXEL) as usize, (at % FIXED_PIXEL) as u32 as f32);
            (whole.min(last), (whole + 1).min(last), share / FIXED_PIXEL as f32)
        };
        let ((left, right, s), (top, bottom, t)) =
            (axis(point.x, self.width), axis(point.y, self.height));
        let pixel = |x: usize, y: usize| premultiplied(self.pixels[y * self.width + x]);
        let across = |y: usize| pixel(left, y).lerp(pixel(right, y), s);
        across(top).lerp(across(bottom), t)
    }
}

/// Converts a pixel to floats from 0 to 255, with its colour multiplied by its alpha.
#[inline]
fn premultiplied(pixel: [u8; 4]) -> Vec4 {
    // Masking converts all four channels in one SIMD step, where bytes would go one by one.
    let word = u32::from_le_bytes(pixel);
    let lanes = IVec4::new(word as i32, word as i32, word as i32, (word >> 24) as i32);
    let lanes = lanes & IVec4::new(0xff, 0xff00, 0xff_0000, 0xff);
    let colour = lanes.as_vec4() * Vec4::new(1.0, 1.0 / 256.0, 1.0 / 65536.0, 1.0);
    if pixel[3] == u8::MAX { colour } else { (colour * (colour.w / 255.0)).with_w(colour.w) }
}

/// Converts a premultiplied colour back to an 8-bit pixel.
#[inline]
fn unpremultiplied(colour: Vec4) -> [u8; 4] {
    let colour = (colour * (255.0 / colour.w.max(f32::EPSILON))).with_w(colour.w);
    (colour + 0.5).to_array().map(|value| value as u8)
}

/// Returns the next level, whose pixels are the means of 2 × 2 pixels. An odd last row or column is
/// repeated.
fn halve(level: &CowArray<[u8; 4], Ix2>) -> Array2<[u8; 4]> {
    let level = Level::of(level);
    let shape @ (rows, columns) = (level.height.div_ceil(2), level.width.div_ceil(2));
    let mut half = vec![[0; 4]; rows * columns];
    parallel::for_each(half.chunks_mut(columns).enumerate(), |(y, out)| {
        let (upper, lower) = (level.row(2 * y), level.row(2 * y + 1));
        let pairs = upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
        for (out, (&[a, b], &[c, d])) in out.iter_mut().zip(pairs) {
            *out = mean([a, b, c, d]);
        }
        if level.width % 2 == 1 {
            let (a, b) = (upper[level.width - 1], lower[level.width - 1]);
            out[columns - 1] = mean([a, a, b, b]);
        }
    });
    Array2::from_shape_vec(shape, half).expect("the vector was made for this shape")
}

/// Returns the mean of four pixels, with their colours weighted by alpha.
#[inline]
fn mean(block: [[u8; 4]; 4]) -> [u8; 4] {
    const EVEN_BYTES: u32 = 0x00ff_00ff;
    let words = block.map(u32::from_le_bytes);
    if (words[0] & words[1] & words[2] & words[3]) >> 24 != 0xff {
        return unpremultiplied(block.map(premultiplied).iter().sum::<Vec4>() / 4.0);
    }
    // Opaque pixels are averaged two channels to a word.
    let two_channels = |shift: u32| {
        let sum: u32 = words.iter().map(|word| (word >> shift) & EVEN_BYTES).sum();
        (((sum + 0x0002_0002) >> 2) & EVEN_BYTES) << shift
    };
    (two_channels(0) | two_channels(8)).to_le_bytes()
}
