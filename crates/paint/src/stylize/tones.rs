//! A picture's luma, and its tones: the means of the luma over boxes whose size varies from place
//! to place.

use ndarray::Array2;
use terrane_raster::colour::integer_luma;
use terrane_raster::internal::{by_bands, by_rows, lanes, repeat_edges, round_to_i32, row};

/// The number of adjacent pixels whose tones are averaged over the same size of box.
const RUN: usize = 8;
/// The number of rows that share one integral image.
const BAND_ROWS: usize = 48;

/// Returns the luma of each pixel of a picture in standard layout.
pub fn luma(picture: &Array2<[u8; 4]>) -> Array2<u8> {
    by_rows(
        picture.dim(),
        #[inline(always)]
        |y, out| {
            out.iter_mut()
                .zip(row(picture, y))
                .for_each(|(out, &pixel)| *out = integer_luma(pixel) as u8)
        },
    )
}

/// Returns a word for each pixel. From the lowest, its bytes are the pixel's tone, the index in
/// `radii` of the nearest size of box, and its importance from 0 to 255.
///
/// `importance(x, y)` chooses the box: 0 takes the largest of the ascending `radii`, and 1 the
/// smallest. Between two sizes, their means are mixed.
pub fn tones(
    luma: &Array2<u8>,
    radii: &[usize],
    importance: impl Fn(usize, usize) -> f32 + Sync,
) -> Array2<u32> {
    let (columns, reach, last) = (luma.ncols(), radii[radii.len() - 1], radii.len() - 1);
    let span = columns.next_multiple_of(RUN) + 2 * reach + 1;
    by_bands(
        luma.dim(),
        BAND_ROWS,
        #[inline(always)]
        |top, band: &mut [u32]| {
            // `sums` is an integral image of the band and its surroundings.
            let (mut sums, mut line) =
                (vec![0u32; span * (BAND_ROWS + 2 * reach + 1)], vec![0; span]);
            for j in 0..band.len() / columns + 2 * reach {
                line[reach + 1..][..columns]
                    .copy_from_slice(row(luma, (top + j).saturating_sub(reach)));
                repeat_edges(&mut line, reach + 1, columns);
                let ((above, below), mut sum) = (sums[j * span..].split_at_mut(span), 0);
                for ((below, above), &value) in below.iter_mut().zip(above).zip(&line) {
                    sum += u32::from(value);
                    *below = above.wrapping_add(sum);
                }
            }
            for (j, out) in band.chunks_exact_mut(columns).enumerate() {
                for (x, out) in (0..).step_by(RUN).zip(out.chunks_mut(RUN)) {
                    let importance = importance((x + RUN / 2).min(columns - 1), top + j);
                    let size = (1.0 - importance) * last as i32 as f32;
                    let smaller = (size as i32 as usize).min(last);
                    let share = size - smaller as i32 as f32;
                    let mut means = [0.0; RUN];
                    for (radius, share) in
                        [(radii[smaller], 1.0 - share), (radii[last.min(smaller + 1)], share)]
                    {
                        if share == 0.0 {
                            continue;
                        }
                        let (first, side) =
                            ((j + reach - radius) * span + x + reach - radius, 2 * radius + 1);
                        let [a, b, c, d]: [[u32; RUN]; 4] = [
                            lanes(&sums, first),
                            lanes(&sums, first + side),
                            lanes(&sums, first + side * span),
                            lanes(&sums, first + side * span + side),
                        ];
                        let scale = share / (side * side) as i32 as f32;
                        for i in 0..RUN {
                            means[i] += a[i]
                                .wrapping_add(d[i])
                                .wrapping_sub(b[i])
                                .wrapping_sub(c[i]) as i32
                                as f32
                                * scale;
                        }
                    }
                    let nearest = ((size + 0.5) as u32).min(last as u32);
                    let (upper, mut words) =
                        (nearest << 8 | u32::from((255.0 * importance) as u8) << 16, [0; RUN]);
                    for i in 0..RUN {
                        words[i] = round_to_i32(means[i]) as u32 | upper;
                    }
                    match out.first_chunk_mut() {
                        Some(all) => *all = words,
                        None => out.copy_from_slice(&words[..columns % RUN]),
                    }
                }
            }
        },
    )
}
