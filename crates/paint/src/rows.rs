//! Pictures made row by row, in loops that the compiler vectorises for the CPU at hand.

use ndarray::Array2;
use rayon::prelude::*;

/// Runs `work`, which must be inlined, with the widest instructions that this CPU has. The
/// compiler neither fuses nor reorders arithmetic, so the result is the same with any.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Calls `fill(top, pixels)` in parallel for each band of `height` rows. It must be inlined.
pub(crate) fn by_bands<T: Send + Clone + bytemuck::Zeroable>(
    (rows, columns): (usize, usize),
    height: usize,
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Array2<T> {
    let mut pixels = bytemuck::zeroed_vec(rows * columns);
    pixels.par_chunks_mut((height * columns).max(1)).enumerate().for_each(|(band, pixels)| {
        vectorised(
            #[inline(always)]
            || fill(band * height, pixels),
        );
    });
    Array2::from_shape_vec((rows, columns), pixels).expect("they were counted")
}

/// Likewise, `fill(y, row)` for each row.
pub(crate) fn by_rows<T: Send + Clone + bytemuck::Zeroable>(
    shape: (usize, usize),
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Array2<T> {
    by_bands(
        shape,
        16,
        #[inline(always)]
        |top, band| {
            for (y, row) in (top..).zip(band.chunks_exact_mut(shape.1)) {
                fill(y, row);
            }
        },
    )
}

/// A row of a picture in standard layout; the last one for any below it.
#[inline(always)]
pub(crate) fn row<T>(picture: &Array2<T>, y: usize) -> &[T] {
    let (rows, columns) = picture.dim();
    &picture.as_slice().expect("the layout is standard")[y.min(rows - 1) * columns..][..columns]
}

/// `N` values from `start` on.
#[inline(always)]
pub(crate) fn lanes<T: Copy, const N: usize>(values: &[T], start: usize) -> [T; N] {
    *values[start..start + N].first_chunk().expect("that many were taken")
}

/// Repeats the outermost of a row's inner values over `margin` on the left and all that is left
/// after `width` on the right.
#[inline(always)]
pub(crate) fn extend<T: Copy>(row: &mut [T], margin: usize, width: usize) {
    let (first, last) = (row[margin], row[margin + width - 1]);
    row[..margin].fill(first);
    row[margin + width..].fill(last);
}

/// Hints that `values[index]` is needed soon. Any index will do.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T], index: usize) {
    let _place = values.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_place.cast());
    }
}

/// The numbers of the bits that are set.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let next = (bits != 0).then(|| bits.trailing_zeros() as usize % 64);
        bits &= bits.wrapping_sub(1);
        next
    })
}

/// The nearest whole number to a value within ±4 million. Unlike a cast, this vectorises.
#[inline(always)]
pub(crate) fn whole(value: f32) -> i32 {
    const SHIFT: f32 = (3 << 22) as f32;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}
