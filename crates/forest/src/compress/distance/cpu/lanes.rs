//! Vectors of sixteen 16-bit lanes, for each instruction set.

use std::array::from_fn;

use crate::compress::field::DensityField;
use crate::compress::metric::ROTATIONS;

pub type Vector = [u16; ROTATIONS];

/// The vector operations that the distance between branches needs, in one instruction set.
pub trait Lanes: Copy + Sync {
    /// Runs `work` with the instruction set enabled. The closure must be inlined for that to take
    /// effect.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;
    /// Returns the sum of the absolute differences of two branches' density fields, for each
    /// rotation of `b` about its axis.
    fn differences(self, a: &DensityField, b: &DensityField) -> [u32; ROTATIONS];
    /// Returns `value` in the lanes where `a` is below `b`, and 0 in the others.
    fn where_below(self, value: Vector, a: Vector, b: Vector) -> Vector;
    /// Returns a mask in which bit 2i is set if lane i of `a` is below that of `b`.
    fn below_mask(self, a: Vector, b: Vector) -> u32;
    fn min(self, a: Vector, b: Vector) -> Vector;
    /// Adds with saturation.
    fn add(self, a: Vector, b: Vector) -> Vector;
    /// Subtracts with saturation.
    fn subtract(self, a: Vector, b: Vector) -> Vector;
    fn max(self, a: Vector, b: Vector) -> Vector;
    /// Returns the upper 16 bits of each product.
    fn mul_high(self, a: Vector, b: Vector) -> Vector;
    /// Returns the lower 16 bits of each product.
    fn mul_low(self, a: Vector, b: Vector) -> Vector;

    #[inline(always)]
    fn abs_diff(self, a: Vector, b: Vector) -> Vector {
        self.subtract(self.max(a, b), self.min(a, b))
    }
}

/// Defines methods of [`Lanes`] that take two vectors and return one.
macro_rules! lanewise {
    ($($name:ident = |$this:pat_param, $a:ident, $b:ident| $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $a: Vector, $b: Vector) -> Vector {
            let $this = self;
            $body
        }
    )*};
}

/// The vector operations of `Lanes` as plain loops, which the compiler may vectorise for any CPU.
#[derive(Clone, Copy)]
pub struct Portable;

impl Lanes for Portable {
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn differences(self, a: &DensityField, b: &DensityField) -> [u32; ROTATIONS] {
        let (a, b) = (a.as_flattened(), b.as_flattened());
        let sum = |a: &[u8], b: &[u8]| {
            a.iter().zip(b).map(|(&a, &b)| u32::from(a.abs_diff(b))).sum::<u32>()
        };
        from_fn(|lane| {
            let shift = lane * a.len() / ROTATIONS;
            sum(&a[shift..], b) + sum(a, &b[a.len() - shift..])
        })
    }

    #[inline(always)]
    fn where_below(self, value: Vector, a: Vector, b: Vector) -> Vector {
        from_fn(|i| if a[i] < b[i] { value[i] } else { 0 })
    }

    #[inline(always)]
    fn below_mask(self, a: Vector, b: Vector) -> u32 {
        (0..ROTATIONS).map(|i| u32::from(a[i] < b[i]) << (2 * i)).sum()
    }

    lanewise! {
        min = |_, a, b| from_fn(|i| a[i].min(b[i]));
        add = |_, a, b| from_fn(|i| a[i].saturating_add(b[i]));
        subtract = |_, a, b| from_fn(|i| a[i].saturating_sub(b[i]));
        max = |_, a, b| from_fn(|i| a[i].max(b[i]));
        mul_high = |_, a, b| from_fn(|i| ((u32::from(a[i]) * u32::from(b[i])) >> 16) as u16);
        mul_low = |_, a, b| from_fn(|i| a[i].wrapping_mul(b[i]));
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use bytemuck::cast;

    use super::{DensityField, Lanes, ROTATIONS, Vector};

    impl Lanes for pulp::x86::V3 {
        #[inline(always)]
        fn enable<R>(self, work: impl FnOnce() -> R) -> R {
            self.vectorize(work)
        }

        #[inline(always)]
        fn differences(self, a: &DensityField, b: &DensityField) -> [u32; ROTATIONS] {
            let (x, twice) = (self.avx2, [*a, *a]);
            let mut differences = [[0; 4]; ROTATIONS / 4];
            // Four rotations at a time share their loads of `b`, and their last additions.
            for (group, four) in differences.iter_mut().enumerate() {
                let a = &twice.as_flattened()[4 * group..][..ROTATIONS + 3];
                let mut sums = [self.avx._mm256_setzero_si256(); 4];
                for (sector, &b) in b.iter().enumerate() {
                    for (sum, &a) in sums.iter_mut().zip(&a[sector..]) {
                        *sum = x._mm256_add_epi32(*sum, x._mm256_sad_epu8(cast(a), cast(b)));
                    }
                }
                let first = x._mm256_packus_epi32(sums[0], sums[1]);
                let second = x._mm256_packus_epi32(sums[2], sums[3]);
                let [low, high] = cast(x._mm256_hadd_epi32(first, second));
                *four = cast(self.sse2._mm_add_epi32(low, high));
            }
            cast(differences)
        }

        #[inline(always)]
        fn where_below(self, value: Vector, a: Vector, b: Vector) -> Vector {
            let beyond = self.avx2._mm256_cmpeq_epi16(cast(self.max(a, b)), cast(a));
            cast(self.avx2._mm256_andnot_si256(beyond, cast(value)))
        }

        #[inline(always)]
        fn below_mask(self, a: Vector, b: Vector) -> u32 {
            let bytes = self.where_below([0x80; ROTATIONS], a, b);
            self.avx2._mm256_movemask_epi8(cast(bytes)) as u32
        }

        lanewise! {
            min = |x, a, b| cast(x.avx2._mm256_min_epu16(cast(a), cast(b)));
            add = |x, a, b| cast(x.avx2._mm256_adds_epu16(cast(a), cast(b)));
            subtract = |x, a, b| cast(x.avx2._mm256_subs_epu16(cast(a), cast(b)));
            max = |x, a, b| cast(x.avx2._mm256_max_epu16(cast(a), cast(b)));
            mul_high = |x, a, b| cast(x.avx2._mm256_mulhi_epu16(cast(a), cast(b)));
            mul_low = |x, a, b| cast(x.avx2._mm256_mullo_epi16(cast(a), cast(b)));
        }
    }
}
