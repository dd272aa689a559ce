//! The rows and columns of a facade's windows, to repeat on walls that were not seen.

use glam::DVec2;
use terrane_city::Class;
use terrane_geo::Return;

use super::runs::Run;
use super::{Cut, carve};
use crate::quantile;
use crate::solid::Solid;

/// Windows whose heads differ by less are in one row.
const ROW: f64 = 0.4;
/// The least wall between windows, beside them at a corner, and under and over them.
const PIER: f64 = 0.5;
const SILL: f64 = 0.3;
/// Points so far outside a wall are a neighbour's, and not its own eaves.
const NEIGHBOUR: std::ops::Range<f64> = 0.8..2.5;

pub struct Pattern {
    /// One window of each, about 0.
    rows: Vec<Cut>,
    pitch: f64,
}

impl Pattern {
    /// `None` without a window.
    pub fn of(cuts: &[Cut], ground: f64) -> Option<Self> {
        let mut windows: Vec<_> = cuts.iter().filter(|cut| cut.class == Class::Window).collect();
        windows.sort_by(|a, b| a.heights[1].total_cmp(&b.heights[1]));
        let rows: Vec<_> = windows.chunk_by(|a, b| b.heights[1] - a.heights[1] < ROW).collect();
        let fullest = rows.iter().max_by_key(|row| row.len())?;
        let mut middles: Vec<_> =
            fullest.iter().map(|it| it.span[0].midpoint(it.span[1])).collect();
        middles.sort_by(f64::total_cmp);
        let usual = |row: &&[&Cut]| {
            let median = |of: fn(&Cut) -> f64| quantile(row.iter().map(|it| of(it)), 0.5);
            let half = median(|it| it.span[1] - it.span[0])? / 2.0;
            let heights = [median(|it| it.heights[0])?, median(|it| it.heights[1])?];
            Some(Cut { span: [-half, half], heights, inferred: true, ..*row[0] })
        };
        // A short row lights a stair or an attic.
        let mut rows: Vec<_> =
            rows.iter().filter(|row| 3 * row.len() > fullest.len()).filter_map(usual).collect();
        // Shops and doors are not repeated, so their storey gets the windows of the next.
        if let [first, second, ..] = rows[..] {
            let heights = first.heights.map(|z| z - (second.heights[1] - first.heights[1]));
            let fits = heights[0] > ground + SILL && heights[1] + SILL < first.heights[0];
            rows.extend(fits.then_some(Cut { heights, ..first }));
        }
        let widest = rows.iter().map(|row| 2.0 * row.span[1]).fold(0.0, f64::max);
        let pitch =
            quantile(middles.array_windows().map(|[a, b]| b - a), 0.5).unwrap_or(2.5 * widest);
        Some(Self { rows, pitch: pitch.max(widest + PIER) })
    }

    /// As many columns as fit, less the windows that the roof or a neighbour would cover.
    pub fn repeat(&self, run: &Run, solid: &Solid, origin: DVec2, near: &[Return]) -> Vec<Cut> {
        let half = self.rows.iter().map(|row| row.span[1]).fold(0.0, f64::max);
        let count = ((run.length() - 2.0 * (half + PIER)) / self.pitch + 1.0).floor();
        let outside: Vec<_> = run.beside(origin, near, NEIGHBOUR).collect();
        let is_free = |cut: &Cut| {
            let before =
                |it: &&(f64, f64)| (cut.span[0] - PIER..cut.span[1] + PIER).contains(&it.0);
            outside.iter().filter(before).filter(|it| it.1 > cut.heights[0]).count() < 4
                && carve::top_over(solid, run, cut.span) > cut.heights[1] + SILL
        };
        let column = |index: u32| {
            let middle = run.length() / 2.0 + (f64::from(index) - (count - 1.0) / 2.0) * self.pitch;
            self.rows.iter().map(move |row| Cut { span: row.span.map(|x| x + middle), ..*row })
        };
        (0..count as u32).flat_map(column).filter(is_free).collect()
    }
}
