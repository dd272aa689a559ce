//! The inner loops of a pass, for each instruction set.

use crate::transfer::cost::guided::GuidedCost;
use crate::transfer::features::VECTOR_WORDS;
use crate::transfer::sweep::pass::Pass;

/// A neighbourhood within a packed image.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    /// The image's words from the neighbourhood's upper left corner on.
    pub words: &'a [u32],
    /// The number of words from one row of the image to the next.
    pub stride: usize,
}

/// The guided cost's weights for one pass, laid out like the rows of a neighbourhood, in whole
/// vectors.
pub struct BoxWeights {
    /// For each row and each vector in it, the weight of each pair of bytes. It is zero past the
    /// row's end.
    weights: Vec<[i16; 2 * VECTOR_WORDS]>,
    /// For each vector of a row: the cap on each byte's difference, and the floor for a difference
    /// that is not zero. Together they turn any difference of labels into the label step.
    limits: Vec<[[u8; 4 * VECTOR_WORDS]; 2]>,
}

/// Returns the number of vectors that hold one row of a neighbourhood, at `words` a pixel.
#[inline(always)]
fn vectors(radius: usize, words: usize) -> usize {
    ((2 * radius + 1) * words).div_ceil(VECTOR_WORDS)
}

impl BoxWeights {
    pub(super) fn new(cost: &GuidedCost, pass: &Pass) -> Self {
        let (radius, words, weights) = (cost.target.border, cost.target.words, cost.weights);
        let weight = |dy: isize, word: usize| match (word / words) as isize - radius as isize {
            dx if dx > radius as isize => 0,
            _ if !word.is_multiple_of(words) => weights.guide,
            dx if pass.in_kernel(dx, dy) => weights.kernel,
            _ => weights.prior,
        };
        let row = 0..vectors(radius, words);
        let limit = |vector: usize, otherwise: u8| {
            std::array::from_fn(|byte| {
                let is_label = (4 * VECTOR_WORDS * vector + byte) % (4 * words) == 3;
                if is_label { weights.label_step as u8 } else { otherwise }
            })
        };
        Self {
            weights: (-(radius as isize)..=radius as isize)
                .flat_map(|dy| row.clone().map(move |vector| (dy, vector)))
                .map(|(dy, v)| {
                    std::array::from_fn(|pair| weight(dy, v * VECTOR_WORDS + pair / 2) as i16)
                })
                .collect(),
            limits: row.map(|vector| [limit(vector, 127), limit(vector, 0)]).collect(),
        }
    }
}

/// Returns one vector of a row of a neighbourhood.
#[inline(always)]
fn load(Window { words, stride }: Window, row: usize, vector: usize) -> [u32; VECTOR_WORDS] {
    *words[row * stride + vector * VECTOR_WORDS..].first_chunk().expect("images end in spare words")
}

/// Two rows of a T-kernel (the already painted part of a neighbourhood), with one byte of luma for
/// each pixel.
pub type RowPair = [[u8; 16]; 2];

/// The operations that a sweep needs from a SIMD instruction set. All implementations give the same
/// results.
pub trait InstructionSet: Copy + Sync {
    /// Runs `work` with the instructions enabled. The closure must be marked `#[inline(always)]`.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;
    /// Returns a bit for each lane in which `a` and `b` are equal.
    fn equal(self, a: [u32; 8], b: [u32; 8]) -> u32;
    /// Returns the sum of the differences between the 7-bit bytes of `a` and `b`, and the sum of
    /// their squares, counting only the bytes where `masks` are set. `a(i)` and `b(i)` give the
    /// `i`th pair of rows.
    fn moments<const N: usize>(
        self,
        masks: &[RowPair; N],
        a: impl Fn(usize) -> RowPair,
        b: impl Fn(usize) -> RowPair,
    ) -> (i32, u32);
    /// Returns the weighted sum of the squared differences between two neighbourhoods of this
    /// `radius`, at `words` a pixel.
    fn difference(
        self,
        box_weights: &BoxWeights,
        a: Window,
        b: Window,
        radius: usize,
        words: usize,
    ) -> u32;
}

/// The instruction set of any CPU: loops of fixed length, which the compiler vectorises for SSE2 or
/// NEON.
#[derive(Clone, Copy)]
pub struct Portable;

impl InstructionSet for Portable {
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn equal(self, a: [u32; 8], b: [u32; 8]) -> u32 {
        (0..8).map(|i| u32::from(a[i] == b[i]) << i).sum()
    }

    #[inline(always)]
    fn moments<const N: usize>(
        self,
        masks: &[RowPair; N],
        a: impl Fn(usize) -> RowPair,
        b: impl Fn(usize) -> RowPair,
    ) -> (i32, u32) {
        let (mut sum, mut squares) = (0, 0);
        for (pair, &mask) in masks.iter().enumerate() {
            let [a, b, mask]: [[u8; 32]; 3] = bytemuck::cast([a(pair), b(pair), mask]);
            for i in 0..32 {
                let difference = i32::from((a[i].wrapping_sub(b[i]) & mask[i]) as i8);
                sum += difference;
                squares += difference * difference;
            }
        }
        (sum, squares as u32)
    }

    #[inline(always)]
    fn difference(
        self,
        box_weights: &BoxWeights,
        a: Window,
        b: Window,
        radius: usize,
        words: usize,
    ) -> u32 {
        let vectors = vectors(radius, words);
        let mut sum = 0u32;
        for row in 0..=2 * radius {
            for (vector, [cap, floor]) in box_weights.limits[..vectors].iter().enumerate() {
                let [a, b]: [[u8; 32]; 2] =
                    bytemuck::cast([load(a, row, vector), load(b, row, vector)]);
                let d: [u8; 32] = std::array::from_fn(|i| {
                    a[i].abs_diff(b[i]).min(cap[i]).max(if a[i] == b[i] { 0 } else { floor[i] })
                });
                let pairs: [u16; 16] = bytemuck::cast(d);
                for (pair, weight) in
                    pairs.into_iter().zip(box_weights.weights[row * vectors + vector])
                {
                    let squares = ((pair & 0xff).pow(2) + (pair >> 8).pow(2)) as i16;
                    sum = sum.wrapping_add((i32::from(squares) * i32::from(weight)) as u32);
                }
            }
        }
        sum
    }
}

#[cfg(target_arch = "x86_64")]
impl InstructionSet for pulp::x86::V3 {
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.vectorize(work)
    }

    #[inline(always)]
    fn equal(self, a: [u32; 8], b: [u32; 8]) -> u32 {
        let equal = self.avx2._mm256_cmpeq_epi32(bytemuck::cast(a), bytemuck::cast(b));
        self.avx._mm256_movemask_ps(bytemuck::cast(equal)) as u32
    }

    #[inline(always)]
    fn moments<const N: usize>(
        self,
        masks: &[RowPair; N],
        a: impl Fn(usize) -> RowPair,
        b: impl Fn(usize) -> RowPair,
    ) -> (i32, u32) {
        use bytemuck::cast;
        let (x, zero) = (self.avx2, self.avx._mm256_setzero_si256());
        let (bytes, halves) = (self.avx._mm256_set1_epi8(1), self.avx._mm256_set1_epi16(1));
        let join = |[low, high]: RowPair| self.avx._mm256_set_m128i(cast(high), cast(low));
        let (mut sums, mut squares) = (zero, zero);
        for (pair, &mask) in masks.iter().enumerate() {
            let d = x._mm256_and_si256(x._mm256_sub_epi8(join(a(pair)), join(b(pair))), cast(mask));
            let size = x._mm256_abs_epi8(d);
            sums = x._mm256_add_epi16(sums, x._mm256_maddubs_epi16(bytes, d));
            squares = x._mm256_add_epi32(
                squares,
                x._mm256_madd_epi16(x._mm256_maddubs_epi16(size, size), halves),
            );
        }
        let sums = x._mm256_madd_epi16(sums, halves);
        let both = x._mm256_add_epi32(
            x._mm256_unpacklo_epi32(sums, squares),
            x._mm256_unpackhi_epi32(sums, squares),
        );
        let [low, high] = cast(both);
        let both = self.sse2._mm_add_epi32(low, high);
        let [sum, squares, ..]: [i32; 4] =
            cast(self.sse2._mm_add_epi32(both, self.sse2._mm_unpackhi_epi64(both, both)));
        (sum, squares as u32)
    }

    #[inline(always)]
    fn difference(
        self,
        box_weights: &BoxWeights,
        a: Window,
        b: Window,
        radius: usize,
        words: usize,
    ) -> u32 {
        use bytemuck::cast;
        let (x, vectors) = (self.avx2, vectors(radius, words));
        let weights = &box_weights.weights[..(2 * radius + 1) * vectors];
        let mut sum = self.avx._mm256_setzero_si256();
        for row in 0..2 * radius + 1 {
            let [a, b] = [a, b].map(|Window { words, stride }| Window {
                words: &words[row * stride..][..vectors * VECTOR_WORDS],
                stride: 0,
            });
            for (vector, &[cap, floor]) in box_weights.limits[..vectors].iter().enumerate() {
                let d = x._mm256_sub_epi8(cast(load(a, 0, vector)), cast(load(b, 0, vector)));
                let d = x._mm256_min_epu8(x._mm256_abs_epi8(d), cast(cap));
                let d = x._mm256_max_epu8(d, x._mm256_sign_epi8(cast(floor), d));
                let squares = x._mm256_maddubs_epi16(d, d);
                let weight = cast(weights[row * vectors + vector]);
                sum = x._mm256_add_epi32(sum, x._mm256_madd_epi16(squares, weight));
            }
        }
        cast::<_, [u32; 8]>(sum).into_iter().fold(0, u32::wrapping_add)
    }
}
