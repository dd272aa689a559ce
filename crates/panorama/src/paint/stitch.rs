//! Joins the strips of a large picture. Two strips are painted from the same sketch where they
//! overlap, and are parted along the line where they differ least, as in Efros and Freeman, "Image
//! quilting" (2001). That line is then one more border between patches.

use std::ops::Range;

use ndarray::{Array2, s};
use terrane_paint::filter::{blur, generate, smoothstep};

use crate::colour::{from_bytes, to_bytes};

/// Lays `strip` on `picture` from the column `left`. The join lies within the strip's `columns`,
/// and is softened over `feather` pixels to either side.
pub(super) fn stitch(
    picture: &mut Array2<[u8; 3]>,
    strip: &Array2<[u8; 3]>,
    left: usize,
    columns: Range<usize>,
    feather: f32,
) {
    let mut part = picture.slice_mut(s![.., left..left + strip.ncols()]);
    let differences = generate((strip.nrows(), columns.len()), |x, y| {
        let at = [y, columns.start + x];
        from_bytes(part[at]).distance_squared(from_bytes(strip[at]))
    });
    for (y, join) in cheapest_line(blur(&differences, feather)).into_iter().enumerate() {
        let join = (columns.start + join) as f32;
        let (from, to) = ((join - feather) as usize, (join + feather) as usize + 1);
        for x in from..to {
            let share = smoothstep(-feather, feather, x as f32 - join);
            part[[y, x]] =
                to_bytes(from_bytes(part[[y, x]]).lerp(from_bytes(strip[[y, x]]), share));
        }
        part.slice_mut(s![y, to..]).assign(&strip.slice(s![y, to..]));
    }
}

/// For each row a column, at most one from the last, so that the costs sum to the least.
fn cheapest_line(costs: Array2<f32>) -> Vec<usize> {
    let mut costs = costs.mapv(f64::from);
    let (rows, columns) = costs.dim();
    let around = |x: usize| x.saturating_sub(1)..(x + 2).min(columns);
    let best = |costs: &Array2<f64>, y: usize, among: Range<usize>| {
        among.min_by(|&a, &b| costs[[y, a]].total_cmp(&costs[[y, b]])).expect("there are columns")
    };
    for (y, x) in (0..rows - 1).rev().flat_map(|y| (0..columns).map(move |x| (y, x))) {
        costs[[y, x]] += costs[[y + 1, best(&costs, y + 1, around(x))]];
    }
    let mut line = vec![best(&costs, 0, 0..columns)];
    (1..rows).for_each(|y| line.push(best(&costs, y, around(line[y - 1]))));
    line
}
