//! Distances on a raster, and its connected parts.

use ndarray::Array2;

/// For each pixel, the squared distance to the nearest marked one, and that one's row and column.
/// Two sweeps pass candidates on (Danielsson), which is right to within a fraction of a pixel.
pub fn nearest(
    shape: (usize, usize),
    is_marked: impl Fn(usize, usize) -> bool,
) -> Array2<(f32, [u16; 2])> {
    let (rows, columns) = shape;
    let start = |(y, x)| (if is_marked(y, x) { 0.0 } else { f32::INFINITY }, [y as u16, x as u16]);
    let mut image = Array2::from_shape_fn(shape, start);
    let pixels = image.as_slice_mut().expect("it was just made");
    let mut sweep = |y: usize, forward: bool, other: Option<usize>| {
        for step in 0..columns {
            let x = if forward { step } else { columns - 1 - step };
            let mut best = pixels[y * columns + x];
            if best.0 == 0.0 {
                continue;
            }
            let beside = (step > 0).then(|| y * columns + if forward { x - 1 } else { x + 1 });
            for (distance, from) in [beside, other.map(|row| row * columns + x)]
                .into_iter()
                .flatten()
                .map(|at| pixels[at])
            {
                let squared = (f32::from(from[0]) - y as f32).powi(2)
                    + (f32::from(from[1]) - x as f32).powi(2);
                if distance.is_finite() && squared < best.0 {
                    best = (squared, from);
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

/// The pixels within `radius` of a marked one.
pub fn dilate(marks: &Array2<bool>, radius: f32) -> Array2<bool> {
    nearest(marks.dim(), |y, x| marks[[y, x]]).mapv(|(squared, _)| squared <= radius * radius)
}

/// The rows and columns of each connected set of marked pixels.
pub fn components(mut marks: Array2<bool>) -> Vec<Vec<[usize; 2]>> {
    let mut components = Vec::new();
    for (y, x) in ndarray::indices(marks.dim()) {
        if !std::mem::take(&mut marks[[y, x]]) {
            continue;
        }
        let (mut members, mut done) = (vec![[y, x]], 0);
        while let Some(&[y, x]) = members.get(done) {
            done += 1;
            let around = [[y.wrapping_sub(1), x], [y + 1, x], [y, x.wrapping_sub(1)], [y, x + 1]];
            members.extend(
                around.into_iter().filter(|&at| marks.get_mut(at).is_some_and(std::mem::take)),
            );
        }
        components.push(members);
    }
    components
}
