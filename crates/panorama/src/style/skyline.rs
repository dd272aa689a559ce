//! Finds the sky of an opaque painting.
//!
//! The top of the picture gives a first model of the sky's colours and roughness, and the bottom
//! one of the land's. The skyline is the smooth line that parts the two best; both are then refined
//! in turn.

use ndarray::{Array2, Zip};
use terrane_paint::filter::{blur, generate, resize, resize_nearest};

use crate::colour::{from_bytes, luma, to_ycbcr};

const COLUMNS: usize = 256;
const BINS: usize = 16;
/// What the skyline pays for each row that it climbs between two columns.
const STIFFNESS: f32 = 1.8;
/// Sky and land must share less than this of their colours; a map seen from above shares most.
const MAX_OVERLAP: f32 = 0.42;

/// The sky's pixels, or `None` if the painting shows none. A frame and lettering are `unusable`.
pub(crate) fn find(picture: &Array2<[u8; 3]>, unusable: &Array2<bool>) -> Option<Array2<bool>> {
    let columns = picture.ncols().min(COLUMNS);
    let rows = (picture.nrows() * columns / picture.ncols()).clamp(1, 4 * COLUMNS);
    let bins = resize_nearest(picture, (rows, columns)).mapv(|pixel| {
        let colour = to_ycbcr(from_bytes(pixel));
        let bin = |value: f32| (value as usize).min(BINS - 1);
        (bin(colour.x / 16.0) * BINS + bin(colour.y / 6.0 + 8.0)) * BINS + bin(colour.z / 6.0 + 8.0)
    });
    // Far mountains have the sky's colours, but no sky has their upright edges.
    let light = resize(&picture.mapv(|pixel| luma(from_bytes(pixel))), (2 * rows, 2 * columns));
    let edges = generate(light.dim(), |x, y| {
        (light[[y, x]] - light[[y, x.saturating_sub(1)]]).abs() / (light[[y, x]] + 40.0)
    });
    let edges = resize(&blur(&edges, 1.5), bins.dim());
    // The picture is blurred, which lifts the land's edges into the sky.
    let lift = 1 + 4 * rows / picture.nrows();
    let roughness = generate(bins.dim(), |x, y| {
        let edges = edges[[y, x]].min(edges[[y.saturating_sub(lift), x]]);
        ((3.0 * (edges / 0.001).ln()) as usize).min(BINS - 1)
    });
    let unusable = resize_nearest(unusable, bins.dim());
    let filled =
        |y: &usize| unusable.row(*y).iter().filter(|unusable| !**unusable).count() > columns / 8;
    let (top, bottom) = ((0..rows).find(filled)?, (0..rows).rfind(filled)? + 1);
    let histograms = |member: &dyn Fn(usize, usize) -> bool| {
        [&bins, &roughness].map(|bins| {
            let mut counts = vec![0.0_f32; BINS.pow(3)];
            bins.indexed_iter()
                .filter(|((y, x), _)| member(*x, *y) && !unusable[[*y, *x]])
                .for_each(|(_, &bin)| counts[bin] += 1.0);
            let total = counts.iter().sum::<f32>().max(1.0);
            counts.into_iter().map(|count| count / total).collect::<Vec<_>>()
        })
    };
    let mut sky = histograms(&|_, y| 8 * y < 7 * top + bottom);
    let mut land = histograms(&|_, y| 5 * y >= 2 * top + 3 * bottom);
    let mut line = Vec::new();
    for _ in 0..3 {
        let odds = |k: usize, bin: usize, floor: f32| {
            ((sky[k][bin] + floor) / (land[k][bin] + floor)).ln().clamp(-2.0, 2.0)
        };
        let evidence = |&colour: &usize, &rough: &usize, &unusable: &bool| {
            if unusable {
                0.0
            } else {
                odds(0, colour, 2e-4) + (1.5 * odds(1, rough, 0.01)).min(0.3)
            }
        };
        line = best_line(&Zip::from(&bins).and(&roughness).and(&unusable).map_collect(evidence));
        (sky, land) = (histograms(&|x, y| y < line[x]), histograms(&|x, y| y >= line[x]));
    }
    let overlap: f32 = sky[0].iter().zip(&land[0]).map(|(sky, land)| sky.min(*land)).sum();
    let share = line.iter().map(|row| row.saturating_sub(top)).sum::<usize>() as f32
        / ((bottom - top) * columns) as f32;
    let small = Array2::from_shape_fn(bins.dim(), |(y, x)| y < line[x]);
    (overlap < MAX_OVERLAP && (0.03..0.85).contains(&share))
        .then(|| resize_nearest(&small, picture.dim()))
}

/// For each column, how many rows are sky, so that most `evidence` for sky lies above.
fn best_line(evidence: &Array2<f32>) -> Vec<usize> {
    let mut scores: Vec<Vec<f32>> = Vec::new();
    for column in evidence.columns() {
        let mut reach = scores.last().cloned().unwrap_or(vec![0.0; column.len() + 1]);
        (1..reach.len()).for_each(|y| reach[y] = reach[y].max(reach[y - 1] - STIFFNESS));
        (1..reach.len()).rev().for_each(|y| reach[y - 1] = reach[y - 1].max(reach[y] - STIFFNESS));
        let mut above = 0.0;
        for (score, value) in reach[1..].iter_mut().zip(column) {
            above += value;
            *score += above;
        }
        scores.push(reach);
    }
    let mut line: Vec<usize> = Vec::new();
    for score in scores.iter().rev() {
        let value = |y: usize| {
            score[y] - line.last().map_or(0.0, |&next| STIFFNESS * y.abs_diff(next) as f32)
        };
        line.push((0..score.len()).max_by(|&a, &b| value(a).total_cmp(&value(b))).unwrap_or(0));
    }
    line.reverse();
    line
}
