//! From a frame's mapping to its pixels.

use std::array::from_fn;
use std::sync::LazyLock;

use ndarray::Array2;
use rayon::prelude::*;

use super::brush::{Brush, LANES, MARGIN, SCALE};
use crate::transfer::cost::tonal::Tonal;
use crate::transfer::level::{State, pack, runs, unpack};
use crate::transfer::trail::{Phases, Trail};
use terrane_raster::colour::integer_luma;
use terrane_raster::filter::{catmull_rom, lerp};
use terrane_raster::internal::{lanes, prefetch, round_to_i32, vectorised};

/// Rows that are painted in one task.
const BAND: usize = 32;
/// The share of the picture's own luma where it matters most.
const DETAIL: f32 = 0.35;
/// Strokes fade out below this luma, so black bars and black frames stay black.
const DARK: f32 = 20.0;
/// Phases are painted in these parts of a pixel.
const STEPS: usize = 16;

/// Catmull-Rom's weights for 4 × 4 pixels in 14 bits, for each step down and to the right.
static WEIGHTS: LazyLock<[[[i16; 16]; STEPS]; STEPS]> = LazyLock::new(|| {
    let taps = |step: usize| catmull_rom(step as f32 / STEPS as f32);
    from_fn(|down| {
        from_fn(|right| {
            from_fn(|at| round_to_i32(16384.0 * taps(down)[at / 4] * taps(right)[at % 4]) as i16)
        })
    })
});

/// A row of one plane, before its seams are softened.
#[derive(Clone)]
struct Line {
    /// At a quarter of the plane's scale, with spare lanes.
    strokes: Vec<i16>,
    offsets: Vec<u32>,
}

/// The upper halves of the products of four rows with their weights, summed.
#[inline(always)]
fn filtered(weights: &[i16; 16], row: impl Fn(usize) -> [i16; LANES + 3]) -> [i16; LANES] {
    // Each product loses half a unit.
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

/// Fills `line` from `plane`, each run of one patch at that patch's phase.
#[inline(always)]
fn strokes(plane: &Array2<i16>, y: usize, states: &[State], phases: &Phases, line: &mut Line) {
    line.offsets.iter_mut().zip(states).for_each(|(offset, state)| *offset = state[0]);
    let (stride, plane, weights) =
        (plane.ncols(), plane.as_slice().expect("the layout is standard"), &*WEIGHTS);
    runs(
        states,
        #[inline(always)]
        |run| {
            let offset = states[run.start][0];
            let (column, row) = unpack(pack(run.start, y).wrapping_add(offset));
            let phase = phases.get(&offset).map_or([0; 2], |phase| {
                phase.map(|part| round_to_i32(part * STEPS as f32) as isize)
            });
            let first = (row + MARGIN) * stride + column + MARGIN;
            for at in (0..run.len()).step_by(LANES) {
                let [right, down] =
                    phase.map(|steps| (1 + usize::from(steps < 0), steps as usize % STEPS));
                let corner = first + at - down.0 * stride - right.0;
                prefetch(plane, corner + 5 * stride + LANES / 2);
                // What passes the run's end is overwritten by the next.
                let out: &mut [i16; LANES] = line.strokes[run.start + at..]
                    .first_chunk_mut()
                    .expect("rows have spare lanes");
                *out = if phase == [0; 2] {
                    lanes(plane, first + at).map(|value| value >> 2)
                } else {
                    filtered(&weights[down.1][right.1], |j| lanes(plane, corner + j * stride))
                };
            }
        },
    );
}

/// Mixes each pixel of the middle row with its neighbours in other patches.
#[inline(always)]
fn soften([above, here, below]: [&Line; 3], out: &mut [i16]) {
    #[inline(always)]
    fn pull(out: &mut [i16], here: &Line, from: usize, other: &Line, other_from: usize) {
        let count = out.len() - from.max(other_from);
        let (strokes, offsets) = (&here.strokes[from..][..count], &here.offsets[from..][..count]);
        let (others, other_offsets) =
            (&other.strokes[other_from..][..count], &other.offsets[other_from..][..count]);
        for (x, out) in out[from..][..count].iter_mut().enumerate() {
            let change = 3 * (others[x].wrapping_sub(strokes[x]) >> 4);
            *out = out.wrapping_add(change & -i16::from(offsets[x] != other_offsets[x]));
        }
    }
    out.copy_from_slice(&here.strokes[..out.len()]);
    pull(out, here, 0, above, 0);
    pull(out, here, 0, below, 0);
    pull(out, here, 0, here, 1);
    pull(out, here, 1, here, 0);
}

/// What the picture's tone is multiplied by, and what is added to it: its share, and the line that
/// best makes up for how the strokes' own tones are off. Carried strokes lag behind a fade.
fn exposure(cost: &Tonal, states: &[State], relight: f32) -> [f32; 2] {
    let (width, height) = (cost.target.width, cost.target.height);
    let (step, mut sums) = (((width * height) / 4000).isqrt() | 1, [0.0; 5]);
    for (x, y) in
        (0..height).step_by(step).flat_map(|y| (0..width).step_by(step).map(move |x| (x, y)))
    {
        let source = unpack(pack(x, y).wrapping_add(states[y * width + x][0]));
        let [wanted, tone] = cost.tones((x, y), source).map(f64::from);
        let values = [1.0, wanted, wanted - tone, wanted * wanted, wanted * (wanted - tone)];
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
    let [_, wanted, lack, squares, products] = sums.map(|sum| sum / sums[0]);
    let slope = (products - wanted * lack) / (squares - wanted * wanted + 25.0);
    [relight + (1.0 - relight) * slope as f32, (1.0 - relight) * (lack - slope * wanted) as f32]
}

/// One row, from its softened planes and its tones.
#[inline(always)]
fn compose(pixels: &mut [[u8; 4]], planes: &[Vec<i16>], tones: &[u32], [gain, lift]: [f32; 2]) {
    let shown = |pixel: [u8; 4]| (integer_luma(pixel) - 1).clamp(0, DARK as i32) as f32 / DARK;
    let level = |stroke: i16| f32::from(stroke) * (4.0 / SCALE);
    let light = |pixel: [u8; 4], stroke: i16, tone: u32| {
        let painted = level(stroke) + gain * (tone & 0xff) as i32 as f32 + lift;
        let share = shown(pixel) * (1.0 - DETAIL / 255.0 * (tone >> 16) as i32 as f32);
        lerp(integer_luma(pixel) as f32, painted, share)
    };
    let joined = |[r, g, b]: [i32; 3], old: [u8; 4]| {
        let byte = |value: i32| value.clamp(0, 255) as u32;
        (byte(r) | byte(g) << 8 | byte(b) << 16 | u32::from_le_bytes(old) & 0xff00_0000)
            .to_le_bytes()
    };
    let pixels = pixels.iter_mut().zip(&planes[0]).zip(tones);
    if let [_, red, blue] = planes {
        for ((((pixel, &stroke), &tone), &red), &blue) in pixels.zip(red).zip(blue) {
            let (luma, shown) = (light(*pixel, stroke, tone), shown(*pixel));
            let (red, blue) = (shown * level(red), shown * level(blue));
            let green = -(77.0 * red + 29.0 * blue) / 150.0;
            *pixel = joined(
                [round_to_i32(luma + red), round_to_i32(luma + green), round_to_i32(luma + blue)],
                *pixel,
            );
        }
    } else {
        for ((pixel, &stroke), &tone) in pixels {
            let change = round_to_i32(light(*pixel, stroke, tone)) - integer_luma(*pixel);
            let channel = |shift: u32| (u32::from_le_bytes(*pixel) >> shift & 0xff) as i32 + change;
            *pixel = joined([channel(0), channel(8), channel(16)], *pixel);
        }
    }
}

/// Gives `pixels` the strokes' luma, and their colour if the brush has any. Alpha stays.
pub fn render(pixels: &mut Array2<[u8; 4]>, brush: &Brush, cost: &Tonal, trail: &Trail) {
    let (target, exposure) = (&cost.target, exposure(cost, &trail.states, brush.relight));
    let (height, width) = pixels.dim();
    let bands = pixels.as_slice_mut().expect("the layout is standard").par_chunks_mut(BAND * width);
    bands.enumerate().for_each(|(band, pixels)| {
        vectorised(
            #[inline(always)]
            || {
                let (top, count) = (band * BAND, brush.planes.len());
                let states = |y: usize| &trail.states[y.min(height - 1) * width..][..width];
                let line = Line { strokes: vec![0; width + LANES], offsets: vec![0; width] };
                let mut rings = vec![[line.clone(), line.clone(), line]; count];
                let (mut buffers, mut firsts) = (vec![vec![0; width]; count], vec![0; width]);
                for (y, pixels) in (top..).zip(pixels.chunks_exact_mut(width)) {
                    for ((plane, ring), out) in
                        brush.planes.iter().zip(&mut rings).zip(&mut buffers)
                    {
                        let rows = [y.saturating_sub(1), y, (y + 1).min(height - 1)];
                        for &y in &rows[if y == top { 0 } else { 2 }..] {
                            strokes(plane, y, states(y), &trail.phases, &mut ring[y % 3]);
                        }
                        soften(rows.map(|y| &ring[y % 3]), out);
                    }
                    let mut tones = &target.data[y * target.stride()..][..target.stride()];
                    if target.words > 1 {
                        firsts
                            .iter_mut()
                            .zip(tones.as_chunks::<2>().0)
                            .for_each(|(first, words)| *first = words[0]);
                        tones = &firsts;
                    }
                    compose(pixels, &buffers, tones, exposure);
                }
            },
        );
    });
}
