//! A wall's edge against the sky, and against the ground.

use ndarray::Array2;
use terrane_facade::outline::Outline;

/// Notches in the top up to this wide are shadows or windows, and spikes are strays.
const NOTCH: f64 = 3.0;
const SPIKE: f64 = 0.5;
/// A thinner line is where a roof or a wire crosses the wall's plane.
const THINNEST: f64 = 0.17;
/// How far the simplified top may stray.
const TOLERANCE: f64 = 0.2;

/// From the pixels that are wall, of which the first and last columns must have some.
pub fn trace(wall: &Array2<bool>, pixel: f64) -> Outline {
    let (columns, run) = (wall.ncols(), (THINNEST / pixel).ceil() as usize);
    let x = |column: usize| column as f64 * pixel * columns as f64 / (columns - 1) as f64;
    let tops = wall.columns().into_iter().map(|column| {
        column
            .to_vec()
            .windows(run)
            .rposition(|rows| !rows.contains(&false))
            .map_or(0.0, |row| (row + run) as f64 * pixel)
    });
    let filter = |values: Vec<f64>, width: f64, pick: fn(f64, f64) -> f64| -> Vec<f64> {
        let reach = (width / pixel / 2.0) as isize;
        let near = |at: isize| {
            (at - reach..=at + reach)
                .map(|other| values[other.clamp(0, values.len() as isize - 1) as usize])
                .fold(f64::NAN, pick)
        };
        // Past the ends too, so that a gable keeps its slope there.
        (-reach..values.len() as isize + reach).map(near).collect()
    };
    let both =
        |values: Vec<f64>, width: f64, first: fn(f64, f64) -> f64, second: fn(f64, f64) -> f64| {
            let twice = filter(filter(values, width, first), width, second);
            twice[(twice.len() - columns) / 2..][..columns].to_vec()
        };
    let tops: Vec<_> = tops.collect();
    // A gable's peak loses less than its width, and is kept.
    let blunted = both(tops.clone(), 2.0 * SPIKE, f64::min, f64::max).into_iter().zip(tops);
    let tops = blunted.map(|(blunt, top)| if top - blunt > 2.0 * SPIKE { blunt } else { top });
    let tops = both(tops.collect(), NOTCH, f64::max, f64::min);
    // A corner is seldom seen to its top, and the sparser the scan the less so.
    let edge = ((SPIKE / pixel) as usize).min(columns / 2);
    let level = |at: usize| {
        let inner = tops[at.clamp(edge, columns - 1 - edge.min(columns - 1 - edge))];
        if inner - tops[at] > 2.0 * SPIKE { inner } else { tops[at] }
    };
    let top: Vec<_> = (0..columns).map(|at| [x(at), level(at).max(4.0 * pixel)]).collect();

    let mut ground: Vec<[f64; 2]> = Vec::new();
    for (at, column) in wall.columns().into_iter().enumerate() {
        let Some(row) = column.iter().position(|&on| on) else { continue };
        let next = [x(at), row as f64 * pixel];
        while matches!(ground[..], [.., a, b] if (b[0] - a[0]) * (next[1] - a[1]) <= (b[1] - a[1]) * (next[0] - a[0]))
        {
            ground.pop();
        }
        ground.push(next);
    }
    let mut simple = vec![top[0]];
    simplify(&top, &mut simple);
    Outline { top: simple, ground }
}

/// Appends all but the first of the corners that matter (Douglas and Peucker).
fn simplify(line: &[[f64; 2]], kept: &mut Vec<[f64; 2]>) {
    let (a, b) = (glam::DVec2::from(line[0]), glam::DVec2::from(line[line.len() - 1]));
    let error = |at: usize| (glam::DVec2::from(line[at]) - a).perp_dot((b - a).normalize()).abs();
    match (1..line.len() - 1).max_by(|&a, &b| error(a).total_cmp(&error(b))) {
        Some(worst) if error(worst) > TOLERANCE => {
            simplify(&line[..=worst], kept);
            simplify(&line[worst..], kept);
        }
        _ => kept.push(b.into()),
    }
}
