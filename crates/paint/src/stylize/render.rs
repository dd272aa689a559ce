//! Paints a frame from its mapping.

use std::array::from_fn;
use std::sync::LazyLock;

use ndarray::Array2;
use terrane_base::parallel;
use terrane_raster::colour::integer_luma;
use terrane_raster::filter::{catmull_rom, lerp};
use terrane_raster::internal::{lanes, prefetch, round_to_i32, vectorised};

use super::prepared::{LANES, PLANE_MARGIN_PX, PLANE_SCALE, PreparedPainting};
use crate::transfer::advect::{Subpixels, TrackedMapping};
use crate::transfer::cost::tonal::TonalCost;
use crate::transfer::matches::{Match, for_each_run};
use crate::transfer::position::{pack, unpack};

/// The number of a frame's rows that one parallel task paints.
const BAND_ROWS: usize = 32;
/// The share of the frame's own luma that a painted pixel keeps where detail matters most.
const MAX_DETAIL_SHARE: f32 = 0.35;
/// Strokes fade out where the frame's 8-bit luma is below this, so that black bars and black frames
/// stay black.
const FADE_LUMA: f32 = 20.0;
/// A patch's subpixel shift is rounded to one of this many steps to a pixel.
const SUBPIXEL_STEPS: usize = 16;
/// The next rows will probably continue a patch, so the paint is prefetched this many rows ahead.
const PREFETCH_ROWS: usize = 5;
/// At a seam, a pixel takes this many 16ths of the paint of each of its four neighbours that lies
/// in another patch.
const SEAM_BLEND_16THS: i16 = 3;
/// A frame's `Exposure`, the line that corrects the tones of its strokes, is fitted to about this
/// many pixels.
const EXPOSURE_SAMPLES: usize = 4000;
/// The ridge term of the least-squares fit of a frame's `Exposure`, in squared 8-bit levels. It
/// keeps the slope small on an even frame.
const EXPOSURE_RIDGE: f64 = 25.0;

/// The Catmull-Rom weights of 4 × 4 pixels, with 14 fractional bits, for each subpixel step down
/// and to the right.
static WEIGHTS: LazyLock<[[[i16; 16]; SUBPIXEL_STEPS]; SUBPIXEL_STEPS]> = LazyLock::new(|| {
    let taps = |step: usize| catmull_rom(step as f32 / SUBPIXEL_STEPS as f32);
    from_fn(|down| {
        from_fn(|right| {
            from_fn(|at| round_to_i32(16384.0 * taps(down)[at / 4] * taps(right)[at % 4]) as i16)
        })
    })
});

/// One channel of the paint for one row of the frame, as copied from the painting, before its seams
/// are blended.
#[derive(Clone)]
struct StrokeRow {
    /// The paint of each pixel, in 16ths of an 8-bit level, followed by [`LANES`] spare values.
    strokes: Vec<i16>,
    /// For each pixel, the packed offset to its source, which identifies its patch.
    offsets: Vec<u32>,
}

/// The linear function that turns a frame's tone into the base that the strokes are added to.
#[derive(Clone, Copy)]
struct Exposure {
    gain: f32,
    /// The constant term, in 8-bit levels.
    bias: f32,
}

/// Interpolates [`LANES`] adjacent pixels bicubically from the four rows `row(0)` to `row(3)`. Only
/// the upper 16 bits of each product are kept, so the result has a quarter of the rows' scale.
#[inline(always)]
fn interpolate(weights: &[i16; 16], row: impl Fn(usize) -> [i16; LANES + 3]) -> [i16; LANES] {
    // Each of the 16 products loses half a unit on average, so the sum starts at 8.
    let mut sum = [8i16; LANES];
    for (j, weights) in weights.as_chunks::<4>().0.iter().enumerate() {
        let row = row(j);
        for (k, &weight) in weights.iter().enumerate() {
            let values: [i16; LANES] = lanes(&row, k);
            for (sum, value) in sum.iter_mut().zip(values) {
                *sum = sum.wrapping_add(((i32::from(value) * i32::from(weight)) >> 16) as i16);
            }
        }
    }
    sum
}

/// Fills `line` with row `y` of the frame, by copying each run of `matches` from `plane` at the
/// subpixel shift of its patch.
#[inline(always)]
fn copy_strokes(
    plane: &Array2<i16>,
    y: usize,
    matches: &[Match],
    subpixels: &Subpixels,
    line: &mut StrokeRow,
) {
    line.offsets.iter_mut().zip(matches).for_each(|(offset, found)| *offset = found.offset);
    let (stride, plane, weights) =
        (plane.ncols(), plane.as_slice().expect("the layout is standard"), &*WEIGHTS);
    for_each_run(
        matches,
        #[inline(always)]
        |run| {
            let offset = matches[run.start].offset;
            let (column, row) = unpack(pack(run.start, y).wrapping_add(offset));
            let subpixel = subpixels.get(&offset).map_or([0; 2], |subpixel| {
                subpixel.map(|part| round_to_i32(part * SUBPIXEL_STEPS as f32) as isize)
            });
            let first = (row + PLANE_MARGIN_PX) * stride + column + PLANE_MARGIN_PX;
            for at in (0..run.len()).step_by(LANES) {
                // The taps start one pixel back, or two if the shift is negative.
                let [(taps_left, right), (taps_up, down)] = subpixel
                    .map(|steps| (1 + usize::from(steps < 0), steps as usize % SUBPIXEL_STEPS));
                let corner = first + at - taps_up * stride - taps_left;
                prefetch(plane, corner + PREFETCH_ROWS * stride + LANES / 2);
                // Values beyond the run's end are overwritten by the next run.
                let out: &mut [i16; LANES] = line.strokes[run.start + at..]
                    .first_chunk_mut()
                    .expect("rows have spare lanes");
                *out = if subpixel == [0; 2] {
                    lanes(plane, first + at).map(|value| value >> 2)
                } else {
                    interpolate(&weights[down][right], |j| lanes(plane, corner + j * stride))
                };
            }
        },
    );
}

/// Writes the middle one of three rows to `out`, with each pixel blended with those of its four
/// neighbours that lie in other patches.
#[inline(always)]
fn blend_seams([above, here, below]: [&StrokeRow; 3], out: &mut [i16]) {
    /// Blends the pixels of `here` from the column `from` on with those of `other` from
    /// `other_from` on, where their patches differ.
    #[inline(always)]
    fn blend_with(
        out: &mut [i16],
        here: &StrokeRow,
        from: usize,
        other: &StrokeRow,
        other_from: usize,
    ) {
        let count = out.len() - from.max(other_from);
        let (strokes, offsets) = (&here.strokes[from..][..count], &here.offsets[from..][..count]);
        let (others, other_offsets) =
            (&other.strokes[other_from..][..count], &other.offsets[other_from..][..count]);
        for (x, out) in out[from..][..count].iter_mut().enumerate() {
            let change = SEAM_BLEND_16THS * (others[x].wrapping_sub(strokes[x]) >> 4);
            *out = out.wrapping_add(change & -i16::from(offsets[x] != other_offsets[x]));
        }
    }
    out.copy_from_slice(&here.strokes[..out.len()]);
    blend_with(out, here, 0, above, 0);
    blend_with(out, here, 0, below, 0);
    blend_with(out, here, 0, here, 1);
    blend_with(out, here, 1, here, 0);
}

/// Returns the exposure that gives the frame's tone its share `relight`, and adds the straight line
/// that best makes up for the errors in the strokes' own tones. Advected strokes would otherwise
/// lag behind a fade.
fn fit_exposure(cost: &TonalCost, matches: &[Match], relight: f32) -> Exposure {
    let (width, height) = (cost.target.width, cost.target.height);
    let (step, mut sums) = (((width * height) / EXPOSURE_SAMPLES).isqrt() | 1, [0.0; 5]);
    for (x, y) in
        (0..height).step_by(step).flat_map(|y| (0..width).step_by(step).map(move |x| (x, y)))
    {
        let source = unpack(pack(x, y).wrapping_add(matches[y * width + x].offset));
        let [wanted, tone] = cost.tones((x, y), source).map(f64::from);
        let values = [1.0, wanted, wanted - tone, wanted * wanted, wanted * (wanted - tone)];
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
    let [_, wanted, shortfall, squares, products] = sums.map(|sum| sum / sums[0]);
    let slope = (products - wanted * shortfall) / (squares - wanted * wanted + EXPOSURE_RIDGE);
    Exposure {
        gain: relight + (1.0 - relight) * slope as f32,
        bias: (1.0 - relight) * (shortfall - slope * wanted) as f32,
    }
}

/// Paints one row of `pixels` in place. `planes` holds each channel of the row's paint, with its
/// seams blended. `tones` holds a word for each pixel, with its tone in the low byte and its
/// importance in the third.
#[inline(always)]
fn compose(
    pixels: &mut [[u8; 4]],
    planes: &[Vec<i16>],
    tones: &[u32],
    Exposure { gain, bias }: Exposure,
) {
    let visibility =
        |pixel: [u8; 4]| (integer_luma(pixel) - 1).clamp(0, FADE_LUMA as i32) as f32 / FADE_LUMA;
    let level = |stroke: i16| f32::from(stroke) * (4.0 / PLANE_SCALE);
    let painted_luma = |pixel: [u8; 4], stroke: i16, tone: u32| {
        let painted = level(stroke) + gain * (tone & 0xff) as i32 as f32 + bias;
        let share =
            visibility(pixel) * (1.0 - MAX_DETAIL_SHARE / 255.0 * (tone >> 16) as i32 as f32);
        lerp(integer_luma(pixel) as f32, painted, share)
    };
    let with_alpha = |[r, g, b]: [i32; 3], old: [u8; 4]| {
        let byte = |value: i32| value.clamp(0, 255) as u32;
        (byte(r) | byte(g) << 8 | byte(b) << 16 | u32::from_le_bytes(old) & 0xff00_0000)
            .to_le_bytes()
    };
    let pixels = pixels.iter_mut().zip(&planes[0]).zip(tones);
    if let [_, red, blue] = planes {
        for ((((pixel, &stroke), &tone), &red), &blue) in pixels.zip(red).zip(blue) {
            let (luma, visibility) = (painted_luma(*pixel, stroke, tone), visibility(*pixel));
            let (red, blue) = (visibility * level(red), visibility * level(blue));
            // Green follows from the weights of the integer luma.
            let green = -(77.0 * red + 29.0 * blue) / 150.0;
            *pixel = with_alpha(
                [round_to_i32(luma + red), round_to_i32(luma + green), round_to_i32(luma + blue)],
                *pixel,
            );
        }
    } else {
        for ((pixel, &stroke), &tone) in pixels {
            let change = round_to_i32(painted_luma(*pixel, stroke, tone)) - integer_luma(*pixel);
            let channel = |shift: u32| (u32::from_le_bytes(*pixel) >> shift & 0xff) as i32 + change;
            *pixel = with_alpha([channel(0), channel(8), channel(16)], *pixel);
        }
    }
}

/// Paints the frame `pixels` in place with the luma of the matched strokes, and with their colour
/// if the painting was prepared with it. Alpha does not change.
pub fn render(
    pixels: &mut Array2<[u8; 4]>,
    prepared: &PreparedPainting,
    cost: &TonalCost,
    tracked: &TrackedMapping,
) {
    let (target, exposure) = (&cost.target, fit_exposure(cost, &tracked.matches, prepared.relight));
    let (height, width) = pixels.dim();
    let bands =
        pixels.as_slice_mut().expect("the layout is standard").chunks_mut(BAND_ROWS * width);
    parallel::for_each(bands.enumerate(), |(band, pixels)| {
        vectorised(
            #[inline(always)]
            || {
                let (top, count) = (band * BAND_ROWS, prepared.planes.len());
                let matches = |y: usize| &tracked.matches[y.min(height - 1) * width..][..width];
                let line = StrokeRow { strokes: vec![0; width + LANES], offsets: vec![0; width] };
                let mut rings = vec![[line.clone(), line.clone(), line]; count];
                let (mut buffers, mut first_words) = (vec![vec![0; width]; count], vec![0; width]);
                for (y, pixels) in (top..).zip(pixels.chunks_exact_mut(width)) {
                    for ((plane, ring), out) in
                        prepared.planes.iter().zip(&mut rings).zip(&mut buffers)
                    {
                        let rows = [y.saturating_sub(1), y, (y + 1).min(height - 1)];
                        for &y in &rows[if y == top { 0 } else { 2 }..] {
                            copy_strokes(
                                plane,
                                y,
                                matches(y),
                                &tracked.subpixels,
                                &mut ring[y % 3],
                            );
                        }
                        blend_seams(rows.map(|y| &ring[y % 3]), out);
                    }
                    let mut tones = &target.data[y * target.stride()..][..target.stride()];
                    if target.words > 1 {
                        first_words
                            .iter_mut()
                            .zip(tones.as_chunks::<2>().0)
                            .for_each(|(first, words)| *first = words[0]);
                        tones = &first_words;
                    }
                    compose(pixels, &buffers, tones, exposure);
                }
            },
        );
    });
}
