//! Texels that survive mipmapping. glTF cannot carry mipmaps, so the finest level is made such
//! that plain averages of it come out right.

use glam::{Vec3, Vec4};
use ndarray::{Array2, Zip};

/// The mipmaps that keep their area, after the picture itself.
const LEVELS: usize = 4;
/// A picture's sides must be multiples of this.
pub const BLOCK: usize = 1 << LEVELS;
/// How far an alpha is kept from the cutoff of a half.
const CLEARANCE: f32 = 0.06;

/// From values with their weight last and times that, the values alone. Where there is no weight
/// they come from nearby, so that filtering gives no dark fringe.
pub fn bleed(weighted: &Array2<Vec4>) -> Array2<Vec3> {
    let (rows, columns) = weighted.dim();
    let mut coarse = Array2::from_elem((rows.div_ceil(2), columns.div_ceil(2)), Vec4::ZERO);
    weighted.indexed_iter().for_each(|((y, x), &value)| coarse[[y / 2, x / 2]] += value);
    let around = if weighted.len() > 1 { bleed(&coarse) } else { Array2::default((1, 1)) };
    Array2::from_shape_fn((rows, columns), |(y, x)| match weighted[[y, x]] {
        value if value.w > 0.0 => value.truncate() / value.w,
        _ => around[[y / 2, x / 2]],
    })
}

fn means(values: &Array2<f32>, side: usize) -> Array2<f32> {
    Zip::from(values.exact_chunks((side, side)))
        .map_collect(|block| block.sum() / (side * side) as f32)
}

/// The most covered texels, as many as make up the whole covered area.
fn mask(coverage: &Array2<f32>) -> Array2<bool> {
    let mut order: Vec<_> = coverage.indexed_iter().filter(|texel| *texel.1 > 0.0).collect();
    // Ties are broken all over the picture, not from its top.
    order.sort_by_key(|&((y, x), value)| {
        std::cmp::Reverse((value.to_bits(), (y as u32 * 7919 + x as u32).wrapping_mul(0x9e37_79b9)))
    });
    let mut mask = Array2::default(coverage.dim());
    order.iter().take(coverage.sum().ceil() as usize).for_each(|&(at, _)| mask[at] = true);
    mask
}

/// An alpha that passes a half on the area of `coverage`, and so do its mipmaps. Where a block's
/// mean is on the wrong side, its texels are moved as far as they can go without changing sides.
pub fn lasting_alpha(coverage: &Array2<f32>) -> Array2<u8> {
    let masks: Vec<_> = (0..=LEVELS).map(|level| mask(&means(coverage, 1 << level))).collect();
    let mut alpha = masks[0].mapv(f32::from);
    for _ in 0..8 {
        for (level, mask) in masks.iter().enumerate().rev() {
            let side = 1 << level;
            Zip::from(alpha.exact_chunks_mut((side, side))).and(mask).for_each(
                |mut block, &passes| {
                    let mean = block.sum() / (side * side) as f32;
                    let wanted =
                        if passes { mean.max(0.5 + CLEARANCE) } else { mean.min(0.5 - CLEARANCE) };
                    block.mapv_inplace(|value| (value + wanted - mean).clamp(0.0, 1.0));
                },
            );
        }
    }
    alpha.mapv(|value| (value * 31.0).round().mul_add(255.0 / 31.0, 0.5) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sparse_leaves_keep_their_area_in_mipmaps() {
        let leaf =
            |(y, x): (usize, usize)| f32::from((y * y * 31 + x * x * 17 + x * y) % 97 < 5 + x / 8);
        let coverage = Array2::from_shape_fn((128, 128), leaf);
        let alpha = lasting_alpha(&coverage).mapv(|value| f32::from(value) / 255.0);
        let passing = |values: &Array2<f32>, side| {
            means(values, side).mapv(|it| f32::from(it > 0.5)).mean().unwrap()
        };
        assert_eq!(passing(&coverage, 8), 0.0, "plain alpha vanishes");
        for side in [1, 2, 4, 8] {
            let kept = passing(&alpha, side) / coverage.mean().unwrap();
            assert!((0.8..1.25).contains(&kept), "{kept} at {side}");
        }
    }
}
