//! Learns the rows and columns of one wall's windows, to repeat them on walls that were not seen.

use std::ops::Range;

use glam::DVec2;
use terrane_facade::Class;
use terrane_geo::Return;
use terrane_geometry::Span;

use super::opening::WallOpening;
use super::wall_line::WallLine;
use crate::quantile::median;
use crate::shell::Shell;

/// Windows whose heads differ in height by less than this are in one row.
const ROW_TOLERANCE_M: f64 = 0.4;
/// A row of windows is repeated on unseen walls only if the fullest row has fewer than this many
/// times as many windows. A shorter row lights a stair or an attic.
const MAX_ROW_RATIO: usize = 3;
/// Where no row has two windows, the centres of inferred columns of windows are this many window
/// widths apart.
const DEFAULT_PITCH_WIDTHS: f64 = 2.5;
/// The least width of wall between two inferred windows, and between such a window and a corner.
const MIN_PIER_M: f64 = 0.5;
/// The least height of wall under and over an inferred window.
const MIN_SPANDREL_M: f64 = 0.3;
/// Points that are this far in front of a wall belong to a neighbouring building, and not to the
/// wall's own eaves.
const NEIGHBOUR_RANGE_M: Range<f64> = 0.8..2.5;
/// A window is not inferred if this many points of a neighbouring building lie in front of the
/// window and above its sill.
const MIN_NEIGHBOUR_POINTS: usize = 4;

/// A regular grid of windows.
pub struct WindowPattern {
    /// The typical window of each row, with its horizontal span centred on 0.
    rows: Vec<WallOpening>,
    /// The distance between the centres of neighbouring columns, in metres.
    pitch: f64,
}

/// Returns an inferred window with the median size and heights of `row`, and with its horizontal
/// span centred on 0.
fn typical_window(row: &[&WallOpening]) -> Option<WallOpening> {
    let median_of = |of: fn(&WallOpening) -> f64| median(row.iter().map(|window| of(window)));
    let half_width = median_of(|window| window.span.len())? / 2.0;
    let sill = median_of(|window| window.heights.start)?;
    let head = median_of(|window| window.heights.end)?;
    let (span, heights) = ([-half_width, half_width].into(), [sill, head].into());
    Some(WallOpening { span, heights, inferred: true, ..*row[0] })
}

impl WindowPattern {
    /// Learns the pattern of the windows among `openings`, on a wall that starts at the height
    /// `ground`. Returns `None` if there is no window.
    pub fn of(openings: &[WallOpening], ground: f64) -> Option<Self> {
        let mut windows: Vec<_> =
            openings.iter().filter(|opening| opening.class == Class::Window).collect();
        windows.sort_by(|a, b| a.heights.end.total_cmp(&b.heights.end));
        let rows: Vec<_> =
            windows.chunk_by(|a, b| b.heights.end - a.heights.end < ROW_TOLERANCE_M).collect();
        let fullest = rows.iter().max_by_key(|row| row.len())?;
        let mut centres: Vec<_> = fullest.iter().map(|window| window.span.middle()).collect();
        centres.sort_by(f64::total_cmp);
        let full_rows = rows.iter().filter(|row| MAX_ROW_RATIO * row.len() > fullest.len());
        let mut rows: Vec<_> = full_rows.filter_map(|row| typical_window(row)).collect();
        // Shops and doors are not repeated, so their storey gets the windows of the one above.
        if let [first, second, ..] = rows[..] {
            let storey = second.heights.end - first.heights.end;
            let heights = first.heights.map(|z| z - storey);
            let fits = heights.start > ground + MIN_SPANDREL_M
                && heights.end + MIN_SPANDREL_M < first.heights.start;
            rows.extend(fits.then_some(WallOpening { heights, ..first }));
        }
        let widest = rows.iter().map(|row| 2.0 * row.span.end).fold(0.0, f64::max);
        let pitch = median(centres.array_windows().map(|[a, b]| b - a));
        let pitch = pitch.unwrap_or(DEFAULT_PITCH_WIDTHS * widest).max(widest + MIN_PIER_M);
        Some(Self { rows, pitch })
    }

    /// Returns as many columns of windows as fit on `line`, centred on it. It leaves out those that
    /// the roof of `shell` would cut, or that a neighbour among the `near` points would cover. The
    /// wall is measured from `origin`.
    pub fn repeat(
        &self,
        line: &WallLine,
        shell: &Shell,
        origin: DVec2,
        near: &[Return],
    ) -> Vec<WallOpening> {
        let half_width = self.rows.iter().map(|row| row.span.end).fold(0.0, f64::max);
        let count = ((line.length() - 2.0 * (half_width + MIN_PIER_M)) / self.pitch + 1.0).floor();
        let neighbours: Vec<_> = line.project_points(origin, near, NEIGHBOUR_RANGE_M).collect();
        let is_free = |&WallOpening { span, heights, .. }: &WallOpening| {
            let covers = |at: &&DVec2| {
                span.grown(MIN_PIER_M).range().contains(&at.x) && at.y > heights.start
            };
            neighbours.iter().filter(covers).count() < MIN_NEIGHBOUR_POINTS
                && line.lowest_top(shell, span) > heights.end + MIN_SPANDREL_M
        };
        let column = |index: u32| {
            let centre =
                line.length() / 2.0 + (f64::from(index) - (count - 1.0) / 2.0) * self.pitch;
            let moved = move |span: Span<f64>| span.map(|x| x + centre);
            self.rows.iter().map(move |row| WallOpening { span: moved(row.span), ..*row })
        };
        (0..count as u32).flat_map(column).filter(is_free).collect()
    }
}
