//! Building blocks for loops over image rows that the compiler vectorises for the CPU at hand.

use ndarray::Array2;
use terrane_base::parallel;

/// How many rows [`by_rows`] gives to a thread at a time.
const ROWS_PER_TASK: usize = 16;

/// Runs `work` with the widest SIMD instructions that this CPU has. The closure must be marked
/// `#[inline(always)]`. The compiler neither fuses nor reorders arithmetic, so the result is the
/// same on every CPU.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Builds an image by calling `fill(top_row, pixels)` in parallel for each band of `height` rows.
/// The pixels start as zeros. The closure must be marked `#[inline(always)]`.
pub fn by_bands<T: Send + Clone + bytemuck::Zeroable>(
    (rows, columns): (usize, usize),
    height: usize,
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Array2<T> {
    let mut pixels = bytemuck::zeroed_vec(rows * columns);
    parallel::for_each(
        pixels.chunks_mut((height * columns).max(1)).enumerate(),
        |(band, pixels)| {
            vectorised(
                #[inline(always)]
                || fill(band * height, pixels),
            );
        },
    );
    Array2::from_shape_vec((rows, columns), pixels).expect("there are rows × columns pixels")
}

/// Builds an image by calling `fill(y, row)` in parallel for each row. The pixels start as zeros.
/// The closure must be marked `#[inline(always)]`.
pub fn by_rows<T: Send + Clone + bytemuck::Zeroable>(
    shape: (usize, usize),
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Array2<T> {
    by_bands(
        shape,
        ROWS_PER_TASK,
        #[inline(always)]
        |top, band| {
            for (y, row) in (top..).zip(band.chunks_exact_mut(shape.1)) {
                fill(y, row);
            }
        },
    )
}

/// Returns row `y` of a picture in standard layout, or the last row if `y` is beyond the bottom.
#[inline(always)]
pub fn row<T>(picture: &Array2<T>, y: usize) -> &[T] {
    let (rows, columns) = picture.dim();
    &picture.as_slice().expect("the layout is standard")[y.min(rows - 1) * columns..][..columns]
}

/// Returns the `N` values from `start` on, as an array that fits a SIMD register.
#[inline(always)]
pub fn lanes<T: Copy, const N: usize>(values: &[T], start: usize) -> [T; N] {
    *values[start..start + N].first_chunk().expect("the slice has N values")
}

/// Pads a row whose `width` values start at `margin`: the first value is repeated to the left, and
/// the last value to the right.
#[inline(always)]
pub fn repeat_edges<T: Copy>(row: &mut [T], margin: usize, width: usize) {
    let (first, last) = (row[margin], row[margin + width - 1]);
    row[..margin].fill(first);
    row[margin + width..].fill(last);
}

/// Tells the CPU that `values[index]` will soon be read. The index may be out of bounds.
#[inline(always)]
pub fn prefetch<T>(values: &[T], index: usize) {
    let _place = values.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_place.cast());
    }
}

/// Returns the positions of the bits that are set, lowest first.
#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let next = (bits != 0).then(|| bits.trailing_zeros() as usize % 64);
        bits &= bits.wrapping_sub(1);
        next
    })
}

/// Rounds a value within ±4 million to the nearest integer, ties to even. Unlike a cast, this
/// vectorises.
#[inline(always)]
pub fn round_to_i32(value: f32) -> i32 {
    // Adding 1.5 × 2²³ pushes the fraction out of the mantissa.
    const SHIFT: f32 = (3 << 22) as f32;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_filled_padded_and_clamped() {
        let image = by_rows((40, 5), |y, row: &mut [usize]| {
            row[1..3].copy_from_slice(&[y, y + 1]);
            repeat_edges(row, 1, 2);
        });
        assert_eq!(row(&image, 17), [17, 17, 18, 18, 18]);
        assert_eq!(lanes(row(&image, 99), 1), [39, 40]);
    }

    #[test]
    fn bits_are_listed_and_values_rounded() {
        assert!(set_bits(1 << 63 | 0b101).eq([0, 2, 63]));
        assert_eq!([-1.6, 0.5, 1.5, 3e6].map(round_to_i32), [-2, 0, 2, 3_000_000]);
    }
}
