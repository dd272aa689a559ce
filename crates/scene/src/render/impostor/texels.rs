//! Texels that survive mipmapping. glTF cannot carry mipmaps, so the finest level is made such
//! that plain averages of it come out right.

use glam::{Vec3, Vec4};
use ndarray::{Array2, Zip};

use crate::Material;

/// The mipmaps that keep their area, after the picture itself.
const LEVELS: usize = 3;
/// A picture's sides must be multiples of this.
pub const BLOCK: usize = 1 << LEVELS;
/// The most alpha of a texel that is cut away, and the least of one that is drawn. The latter is
/// well over the cutoff, since filtering mixes it with empty neighbours.
const ALPHAS: [f32; 2] = [Material::IMPOSTOR_CUTOFF - 0.025, 0.5];
/// The share of the true area that each level draws. Filtering swells the fine ones.
const AREAS: [f32; LEVELS + 1] = [0.9, 0.9, 1.0, 1.0];
const ROUNDS: usize = 6;
/// A slice is drawn where it has this share of the fullest one's coverage.
const FULL: f32 = 0.55;

/// The sums of two by two.
pub fn halved(values: &Array2<Vec4>) -> Array2<Vec4> {
    let mut sums = Array2::default((values.nrows().div_ceil(2), values.ncols().div_ceil(2)));
    values.indexed_iter().for_each(|((y, x), &value)| sums[[y / 2, x / 2]] += value);
    sums
}

/// From values with their weight last and times that, the values alone. Where there is no weight
/// they come from nearby, so that filtering gives no dark fringe.
pub fn bleed(weighted: &Array2<Vec4>) -> Array2<Vec3> {
    let (rows, columns) = weighted.dim();
    let around =
        if weighted.len() > 1 { bleed(&halved(weighted)) } else { Array2::default((1, 1)) };
    Array2::from_shape_fn((rows, columns), |(y, x)| match weighted[[y, x]] {
        value if value.w > 0.0 => value.truncate() / value.w,
        _ => around[[y / 2, x / 2]],
    })
}

fn means(values: &Array2<f32>, side: usize) -> Array2<f32> {
    Zip::from(values.exact_chunks((side, side)))
        .map_collect(|block| block.sum() / (side * side) as f32)
}

/// The texels that are drawn of slices that lie behind each other. Together they cover the most
/// covered places, as many as make up `share` of the true area. There, the fullest slices are drawn.
fn masks(slices: &[Array2<f32>], share: f32) -> Vec<Array2<bool>> {
    let stack = |at: (usize, usize)| slices.iter().map(move |slice| slice[at]);
    let union = Array2::from_shape_fn(slices[0].dim(), |at| {
        1.0 - stack(at).map(|share| 1.0 - share).product::<f32>()
    });
    let mut order: Vec<_> = union.indexed_iter().filter(|texel| *texel.1 > 0.0).collect();
    // Ties are broken all over the picture, not from its top.
    order.sort_by_cached_key(|&((y, x), value)| {
        std::cmp::Reverse((value.to_bits(), (y as u32 * 7919 + x as u32).wrapping_mul(0x9e37_79b9)))
    });
    let mut masks = vec![Array2::default(union.dim()); slices.len()];
    for &(at, _) in order.iter().take((share * union.sum()).ceil() as usize) {
        let fullest = stack(at).fold(0.0, f32::max);
        stack(at).zip(&mut masks).for_each(|(share, mask)| mask[at] = share >= FULL * fullest);
    }
    masks
}

/// For each slice's coverage, an alpha that passes the cutoff on its mask, and so do its mipmaps. Where
/// a block's mean is on the wrong side, its texels are moved as far as they can go without changing
/// sides themselves.
pub fn lasting_alphas(slices: &[Array2<f32>]) -> Vec<Array2<u8>> {
    let level = |level: usize| {
        masks(
            &slices.iter().map(|slice| means(slice, 1 << level)).collect::<Vec<_>>(),
            AREAS[level],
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
                    let wanted = if passes { mean.max(ALPHAS[1]) } else { mean.min(ALPHAS[0]) };
                    if wanted != mean {
                        block.mapv_inplace(|value| (value + wanted - mean).clamp(0.0, 1.0));
                    }
                },
            );
        }
        // In few steps, which pack better.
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
        let alpha = lasting_alphas(std::slice::from_ref(&coverage))[0]
            .mapv(|value| f32::from(value) / 255.0);
        let passing = |values: &Array2<f32>, side| {
            means(values, side).mapv(|it| f32::from(it > Material::IMPOSTOR_CUTOFF)).mean().unwrap()
        };
        assert_eq!(passing(&coverage, 8), 0.0, "plain alpha vanishes");
        for side in [1, 2, 4, 8] {
            let kept = passing(&alpha, side) / coverage.mean().unwrap();
            assert!((0.8..1.25).contains(&kept), "{kept} at {side}");
        }
    }
}
