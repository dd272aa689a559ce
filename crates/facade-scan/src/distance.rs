//! Distance transforms and dilation of masks.

use ndarray::{Array2, s};

/// The marked pixel that is nearest to some pixel.
#[derive(Clone, Copy)]
pub struct NearestMark {
    /// The squared distance in pixels, which is infinite if no pixel is marked.
    pub squared_distance: f32,
    /// The marked pixel's row and column.
    pub cell: [u16; 2],
}

/// Returns the nearest marked pixel for each pixel of an image of this shape, whose sides must fit
/// in a `u16`.
///
/// Two sweeps pass candidates on (Danielsson), which is right to within a fraction of a pixel.
pub fn nearest_marks(
    shape: (usize, usize),
    is_marked: impl Fn(usize, usize) -> bool,
) -> Array2<NearestMark> {
    let (rows, columns) = shape;
    let start = |(y, x)| NearestMark {
        squared_distance: if is_marked(y, x) { 0.0 } else { f32::INFINITY },
        cell: [y as u16, x as u16],
    };
    let mut image = Array2::from_shape_fn(shape, start);
    let pixels = image.as_slice_mut().expect("a new array is contiguous");
    let mut sweep = |y: usize, forward: bool, other: Option<usize>| {
        for step in 0..columns {
            let x = if forward { step } else { columns - 1 - step };
            let mut best = pixels[y * columns + x];
            if best.squared_distance == 0.0 {
                continue;
            }
            let beside = (step > 0).then(|| y * columns + if forward { x - 1 } else { x + 1 });
            for NearestMark { squared_distance: known, cell } in
                [beside, other.map(|row| row * columns + x)]
                    .into_iter()
                    .flatten()
                    .map(|at| pixels[at])
            {
                let squared = (f32::from(cell[0]) - y as f32).powi(2)
                    + (f32::from(cell[1]) - x as f32).powi(2);
                if known.is_finite() && squared < best.squared_distance {
                    best = NearestMark { squared_distance: squared, cell };
                }
            }
            pixels[y * columns + x] = best;
        }
    };
    let (up, down) = (
        (0..rows).map(|y| (y, y.checked_sub(1))),
        (0..rows).rev().map(|y| (y, Some(y + 1).filter(|&row| row < rows))),
    );
    for (y, other) in up.chain(down) {
        sweep(y, true, other);
        sweep(y, false, None);
    }
    image
}

/// Returns the mask of the pixels within `radius` pixels of a marked one.
pub fn dilate(marks: &Array2<bool>, radius: f32) -> Array2<bool> {
    // A pixel's gap is its distance from the nearest mark in its own row.
    let mut gaps = marks.mapv(|is_marked| if is_marked { 0 } else { u16::MAX });
    for mut row in gaps.rows_mut() {
        let pass_on = |last: u16, gap: &mut u16| {
            *gap = (*gap).min(last.saturating_add(1));
            *gap
        };
        row.iter_mut().fold(u16::MAX, pass_on);
        row.iter_mut().rev().fold(u16::MAX, pass_on);
    }
    let (mut near, rows) = (Array2::from_elem(marks.dim(), false), marks.nrows());
    for rise in (0..rows).take_while(|&rise| rise as f32 <= radius) {
        let reach = ((radius * radius - (rise * rise) as f32).sqrt() as u16).min(u16::MAX - 1);
        for (to, from) in [(rise, 0), (0, rise)] {
            let gaps = gaps.slice(s![from..from + rows - rise, ..]);
            near.slice_mut(s![to..to + rows - rise, ..])
                .zip_mut_with(&gaps, |near, &gap| *near |= gap <= reach);
        }
    }
    near
}

#[test]
fn dilating_draws_a_disc_round_each_mark() {
    let marks = [(0_usize, 0_usize), (4, 17), (11, 9)];
    let image = Array2::from_shape_fn((12, 20), |at| marks.contains(&at));
    for radius in [0.0, 1.5, 5.0, 30.0] {
        let is_near = |(y, x): (usize, usize)| {
            marks.iter().any(|at| {
                (at.0.abs_diff(y).pow(2) + at.1.abs_diff(x).pow(2)) as f32 <= radius * radius
            })
        };
        assert_eq!(dilate(&image, radius), Array2::from_shape_fn(image.dim(), is_near), "{radius}");
    }
}
