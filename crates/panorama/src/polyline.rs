//! Measures and smooths the lines and outlines of map features.

use glam::Vec2;
use terrane_raster::filter::lerp;

/// To find a point well inside an area, scan lines cross the area at these shares of its extent in
/// y.
const SCAN_LINE_SHARES: [f32; 5] = [0.5, 0.41, 0.59, 0.3, 0.7];

/// Returns the length of the line through `points`.
pub(crate) fn length(points: &[Vec2]) -> f32 {
    points.array_windows().map(|[a, b]| a.distance(*b)).sum()
}

/// Replaces each point by the mean of itself and up to `radius` points to either side. The window
/// narrows towards the line's ends, so that they stay in place.
pub(crate) fn smooth(points: &[Vec2], radius: usize) -> Vec<Vec2> {
    let mean = |at: usize| {
        let radius = at.min(points.len() - 1 - at).min(radius);
        points[at - radius..=at + radius].iter().sum::<Vec2>() / (2 * radius + 1) as f32
    };
    (0..points.len()).map(mean).collect()
}

/// A stretch of a scan line that lies inside an area.
struct Chord {
    middle: Vec2,
    /// The chord's length, reduced by the share of the area's extent in y that lies between the
    /// chord and the area's middle.
    score: f32,
}

/// Returns a point well inside the area that the closed `rings` bound: the middle of its longest
/// chord on a few scan lines along x, with central lines favoured. An area without any chord gives
/// its first corner.
pub(crate) fn interior_point(rings: &[Vec<Vec2>]) -> Vec2 {
    let corners = || rings.iter().flatten();
    let [min_y, max_y] =
        [f32::min, f32::max].map(|pick| corners().map(|at| at.y).reduce(pick).unwrap_or_default());
    let chords = SCAN_LINE_SHARES.into_iter().flat_map(|share| {
        let y = lerp(min_y, max_y, share);
        let crossing = |&[a, b]: &[Vec2; 2]| {
            ((a.y < y) != (b.y < y)).then(|| lerp(a.x, b.x, (y - a.y) / (b.y - a.y)))
        };
        let mut crossings: Vec<_> =
            rings.iter().flat_map(|ring| ring.array_windows()).filter_map(crossing).collect();
        crossings.sort_by(f32::total_cmp);
        let chord = |&[start, end]: &[f32; 2]| Chord {
            middle: Vec2::new(start.midpoint(end), y),
            score: (end - start) * (1.0 - (share - 0.5).abs()),
        };
        let (pairs, _) = crossings.as_chunks();
        pairs.iter().map(chord).collect::<Vec<_>>()
    });
    let best = chords.max_by(|a, b| a.score.total_cmp(&b.score));
    best.map(|chord| chord.middle).or(corners().next().copied()).unwrap_or_default()
}
