//! Makes colours and alpha that survive mipmapping. glTF cannot carry mipmaps, so the finest level
//! is adjusted until the plain averages that an engine takes from it come out right.

use glam::{Vec3, Vec4};
use ndarray::{Array2, Zip};

use crate::Material;

/// The number of mipmap levels, after the full picture, in which an impostor's alpha is made to
/// cover about the object's true area.
const LEVELS: usize = 3;
/// The side of the block that one texel averages at the coarsest mipmap level whose covered area is
/// corrected. The sides of an impostor's pictures must be multiples of this.
pub const BLOCK_PX: usize = 1 << LEVELS;
/// The highest alpha of a texel that is to be cut away.
const MAX_HIDDEN_ALPHA: f32 = Material::IMPOSTOR_CUTOFF - 0.025;
/// The lowest alpha of a texel that is to be drawn. It is well over the cutoff, since filtering
/// mixes the texel with empty neighbours.
const MIN_DRAWN_ALPHA: f32 = 0.5;
/// The share of an object's true covered area that each mipmap level of its impostor draws, from
/// the finest on. The fine levels draw less, since filtering makes them swell.
const DRAWN_AREA_SHARES: [f32; LEVELS + 1] = [0.9, 0.9, 1.0, 1.0];
/// How many times an impostor's alpha is corrected for all mipmap levels in turn.
const ROUNDS: usize = 6;
/// Where an impostor is drawn, each of the depth slices that lie behind each other is drawn if it
/// covers at least this share of what the fullest slice covers of that texel.
const MIN_SLICE_SHARE: f32 = 0.55;

/// Returns the sum of each block of 2 × 2 values.
pub fn block_sums(values: &Array2<Vec4>) -> Array2<Vec4> {
    let mut sums = Array2::default((values.nrows().div_ceil(2), values.ncols().div_ceil(2)));
    values.indexed_iter().for_each(|((y, x), &value)| sums[[y / 2, x / 2]] += value);
    sums
}

/// Divides premultiplied values by their weight, which is in `w`. A texel without weight takes the
/// mean of its surroundings, so that filtering gives no dark fringe.
pub fn unweight_and_dilate(weighted: &Array2<Vec4>) -> Array2<Vec3> {
    let (rows, columns) = weighted.dim();
    let around = if weighted.len() > 1 {
        unweight_and_dilate(&block_sums(weighted))
    } else {
        Array2::default((1, 1))
    };
    Array2::from_shape_fn((rows, columns), |(y, x)| match weighted[[y, x]] {
        value if value.w > 0.0 => value.truncate() / value.w,
        _ => around[[y / 2, x / 2]],
    })
}

/// Returns the mean of each block of `side` × `side` values.
fn block_means(values: &Array2<f32>, side: usize) -> Array2<f32> {
    Zip::from(values.exact_chunks((side, side)))
        .map_collect(|block| block.sum() / (side * side) as f32)
}

/// Chooses the texels to draw in each of `slices`, which hold coverages and lie behind each other.
/// The places with the most combined coverage are taken until they make up `share` of the true
/// area. At each such place, the fullest slices are drawn.
fn masks(slices: &[Array2<f32>], share: f32) -> Vec<Array2<bool>> {
    let stack = |at: (usize, usize)| slices.iter().map(move |slice| slice[at]);
    let union = Array2::from_shape_fn(slices[0].dim(), |at| {
        1.0 - stack(at).map(|share| 1.0 - share).product::<f32>()
    });
    let mut order: Vec<_> = union.indexed_iter().filter(|&(_, &coverage)| coverage > 0.0).collect();
    // A hash breaks ties, so that they are spread over the picture and not taken from its top.
    order.sort_by_cached_key(|&((y, x), value)| {
        std::cmp::Reverse((value.to_bits(), (y as u32 * 7919 + x as u32).wrapping_mul(0x9e37_79b9)))
    });
    let mut masks = vec![Array2::default(union.dim()); slices.len()];
    for &(at, _) in order.iter().take((share * union.sum()).ceil() as usize) {
        let fullest = stack(at).fold(0.0, f32::max);
        stack(at)
            .zip(&mut masks)
            .for_each(|(share, mask)| mask[at] = share >= MIN_SLICE_SHARE * fullest);
    }
    masks
}

/// Turns each slice's coverage into an alpha channel that passes the cutoff on about the true area,
/// both at full size and in its first mipmaps.
///
/// Each level has a mask of the texels that should pass. Where a block's mean alpha is on the wrong
/// side of the cutoff, all its texels are shifted. The finer levels come last in each round, and so
/// have the last word.
pub fn coverage_preserving_alphas(slices: &[Array2<f32>]) -> Vec<Array2<u8>> {
    let level = |level: usize| {
        masks(
            &slices.iter().map(|slice| block_means(slice, 1 << level)).collect::<Vec<_>>(),
            DRAWN_AREA_SHARES[level],
        )
    };
    let levels: Vec<_> = (0..=LEVELS).map(level).collect();
    let alpha = |slice: usize| {
        let mut alpha = levels[0][slice].mapv(f32::from);
        for (level, masks) in (0..ROUNDS).flat_map(|_| levels.iter().enumerate().rev()) {
            let side = 1 << level;
            Zip::from(alpha.exact_chunks_mut((side, side))).and(&masks[slice]).for_each(
                |mut block, &passes| {
                    let mean = block.sum() / (side * side) as f32;
                    let wanted =
                        if passes { mean.max(MIN_DRAWN_ALPHA) } else { mean.min(MAX_HIDDEN_ALPHA) };
                    if wanted != mean {
                        block.mapv_inplace(|value| (value + wanted - mean).clamp(0.0, 1.0));
                    }
                },
            );
        }
        // Alpha is rounded to 16 steps, which compress better than 256.
        alpha.mapv(|value| ((value * 15.0).round() * 17.0) as u8)
    };
    (0..slices.len()).map(alpha).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sparse_leaves_keep_their_area_in_mipmaps() {
        let leaf =
            |(y, x): (usize, usize)| f32::from((y * y * 31 + x * x * 17 + x * y) % 97 < 5 + x / 8);
        let coverage = Array2::from_shape_fn((128, 128), leaf);
        let alpha = coverage_preserving_alphas(std::slice::from_ref(&coverage))[0]
            .mapv(|value| f32::from(value) / 255.0);
        let passing = |values: &Array2<f32>, side| {
            block_means(values, side)
                .mapv(|mean| f32::from(mean > Material::IMPOSTOR_CUTOFF))
                .mean()
                .unwrap()
        };
        assert_eq!(passing(&coverage, 8), 0.0, "plain alpha vanishes");
        for side in [1, 2, 4, 8] {
            let kept = passing(&alpha, side) / coverage.mean().unwrap();
            assert!((0.8..1.25).contains(&kept), "{kept} at {side}");
        }
    }
}
