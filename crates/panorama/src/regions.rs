//! Connected regions of a grid.

use ndarray::Array2;

/// The cells `[row, column]` that share a side with `cell`.
pub(crate) fn sides([y, x]: [usize; 2], shape: (usize, usize)) -> impl Iterator<Item = [usize; 2]> {
    let all = [[y.wrapping_sub(1), x], [y, x.wrapping_sub(1)], [y, x + 1], [y + 1, x]];
    all.into_iter().filter(move |&[y, x]| y < shape.0 && x < shape.1)
}

/// Calls `visit` with the cells of each connected region of `members`.
pub(crate) fn for_each(mut members: Array2<bool>, mut visit: impl FnMut(&[[usize; 2]])) {
    let (shape, mut region) = (members.dim(), Vec::new());
    for (y, x) in ndarray::indices(shape) {
        if !std::mem::take(&mut members[[y, x]]) {
            continue;
        }
        region.clear();
        region.push([y, x]);
        let mut next = 0;
        while let Some(&cell) = region.get(next) {
            region.extend(sides(cell, shape).filter(|&side| std::mem::take(&mut members[side])));
            next += 1;
        }
        visit(&region);
    }
}
