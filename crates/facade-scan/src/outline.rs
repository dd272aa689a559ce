//! Traces a wall's edge against the sky and against the ground.

use glam::DVec2;
use ndarray::Array2;
use terrane_facade::internal::Outline;
use terrane_geometry::{distance_to_line, simplify_by};

/// Notches in a wall's top edge up to this wide are shadows or windows, and are filled.
const MAX_NOTCH_M: f64 = 3.0;
/// Spikes on a wall's top edge that are up to twice this wide and more than twice this high are
/// stray points, and are removed.
const SPIKE_M: f64 = 0.5;
/// A vertical run of wall pixels must be this high to count as the wall's top. A shorter one is
/// where a roof or a wire crosses the wall's plane.
const MIN_RUN_M: f64 = 0.17;
/// A wall's traced top edge lies at least this many pixels above the raster's bottom.
const MIN_HEIGHT_PX: f64 = 4.0;
/// How far a wall's simplified top edge may stray from the one that was traced in pixels.
const TOLERANCE_M: f64 = 0.2;

/// Traces the outline of a mask of wall pixels, whose first row is the lowest. The mask's first and
/// last columns must hold some wall.
pub fn trace(wall: &Array2<bool>, pixel_m: f64) -> Outline {
    let columns = wall.ncols();
    let x = |column: usize| column as f64 * pixel_m * columns as f64 / (columns - 1) as f64;
    let heights = top_heights(wall, pixel_m).into_iter().enumerate();
    let top: Vec<_> = heights.map(|(column, height)| [x(column), height]).collect();

    // The ground is the lower convex hull of the lowest wall pixel in each column.
    let mut ground: Vec<[f64; 2]> = Vec::new();
    for (at, column) in wall.columns().into_iter().enumerate() {
        let Some(row) = column.iter().position(|&on| on) else { continue };
        let next = [x(at), row as f64 * pixel_m];
        while let [.., a, b] = ground[..]
            && (b[0] - a[0]) * (next[1] - a[1]) <= (b[1] - a[1]) * (next[0] - a[0])
        {
            ground.pop();
        }
        ground.push(next);
    }
    let error =
        |at: [f64; 2], ends: [[f64; 2]; 2]| distance_to_line(at.into(), ends.map(DVec2::from));
    Outline { top: simplify_by(&top, TOLERANCE_M, error), ground }
}

/// Returns the height in metres of the wall's top in each column of the mask, without spikes and
/// notches.
fn top_heights(wall: &Array2<bool>, pixel_m: f64) -> Vec<f64> {
    let (columns, run) = (wall.ncols(), (MIN_RUN_M / pixel_m).ceil() as usize);
    let highest_run = |column: Vec<bool>| {
        let row = column.windows(run).rposition(|rows| !rows.contains(&false));
        row.map_or(0.0, |row| (row + run) as f64 * pixel_m)
    };
    let tops: Vec<_> =
        wall.columns().into_iter().map(|column| highest_run(column.to_vec())).collect();
    let radius = |width_m: f64| (width_m / pixel_m / 2.0) as isize;
    // A gable's peak loses less than its width to the opening, and is kept.
    let opened = filter_twice(&tops, radius(2.0 * SPIKE_M), [f64::min, f64::max]);
    let without_spike = |(opened, top)| if top - opened > 2.0 * SPIKE_M { opened } else { top };
    let tops: Vec<f64> = opened.into_iter().zip(tops).map(without_spike).collect();
    let tops = filter_twice(&tops, radius(MAX_NOTCH_M), [f64::max, f64::min]);
    // A corner is seldom seen to its top, least of all in a sparse scan.
    let edge = ((SPIKE_M / pixel_m) as usize).min(columns / 2);
    let with_corners_raised = |at: usize| {
        let inner = tops[at.clamp(edge, columns - 1 - edge.min(columns - 1 - edge))];
        if inner - tops[at] > 2.0 * SPIKE_M { inner } else { tops[at] }
    };
    (0..columns).map(|at| with_corners_raised(at).max(MIN_HEIGHT_PX * pixel_m)).collect()
}

/// Runs two sliding filters of this radius over `values`. The minimum and then the maximum make a
/// morphological opening, and the reverse makes a closing.
fn filter_twice(
    values: &[f64],
    radius: isize,
    [first, second]: [fn(f64, f64) -> f64; 2],
) -> Vec<f64> {
    let filter = |values: &[f64], pick: fn(f64, f64) -> f64| -> Vec<f64> {
        let picked = |at: isize| {
            (at - radius..=at + radius)
                .map(|other| values[other.clamp(0, values.len() as isize - 1) as usize])
                .fold(f64::NAN, pick)
        };
        // The filter runs past the ends too, so that a gable keeps its slope there.
        (-radius..values.len() as isize + radius).map(picked).collect()
    };
    let twice = filter(&filter(values, first), second);
    twice[(twice.len() - values.len()) / 2..][..values.len()].to_vec()
}
