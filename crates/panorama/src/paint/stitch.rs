//! Joins the strips of a large picture. Where two strips overlap they are painted from the same
//! sketch, and they are cut along the seam where they differ least, as in Efros and Freeman, "Image
//! quilting" (2001). The seam is then only one more border between patches.

use std::ops::Range;

use ndarray::{Array2, s};
use terrane_raster::filter::{blur, generate, smoothstep};

use crate::colour::{from_bytes, to_bytes};

/// Lays `strip` on `picture`, starting at the column `left`. The seam runs within the strip's
/// columns `band`, and is softened over `feather_px` to either side.
pub(super) fn stitch(
    picture: &mut Array2<[u8; 3]>,
    strip: &Array2<[u8; 3]>,
    left: usize,
    band: Range<usize>,
    feather_px: f32,
) {
    let mut part = picture.slice_mut(s![.., left..left + strip.ncols()]);
    let differences = generate((strip.nrows(), band.len()), |x, y| {
        let at = [y, band.start + x];
        from_bytes(part[at]).distance_squared(from_bytes(strip[at]))
    });
    for (y, seam) in cheapest_seam(blur(&differences, feather_px)).into_iter().enumerate() {
        let seam = (band.start + seam) as f32;
        let (from, to) = ((seam - feather_px) as usize, (seam + feather_px) as usize + 1);
        for x in from..to {
            let share = smoothstep(-feather_px, feather_px, x as f32 - seam);
            part[[y, x]] =
                to_bytes(from_bytes(part[[y, x]]).lerp(from_bytes(strip[[y, x]]), share));
        }
        part.slice_mut(s![y, to..]).assign(&strip.slice(s![y, to..]));
    }
}

/// Finds the path from top to bottom with the least sum of `costs`, and returns its column in each
/// row. The path moves by at most one column from row to row.
fn cheapest_seam(costs: Array2<f32>) -> Vec<usize> {
    let mut costs = costs.mapv(f64::from);
    let (rows, columns) = costs.dim();
    let around = |x: usize| x.saturating_sub(1)..(x + 2).min(columns);
    let cheapest = |costs: &Array2<f64>, y: usize, among: Range<usize>| {
        among.min_by(|&a, &b| costs[[y, a]].total_cmp(&costs[[y, b]])).expect("there are columns")
    };
    for (y, x) in (0..rows - 1).rev().flat_map(|y| (0..columns).map(move |x| (y, x))) {
        costs[[y, x]] += costs[[y + 1, cheapest(&costs, y + 1, around(x))]];
    }
    let mut seam = vec![cheapest(&costs, 0, 0..columns)];
    (1..rows).for_each(|y| seam.push(cheapest(&costs, y, around(seam[y - 1]))));
    seam
}
