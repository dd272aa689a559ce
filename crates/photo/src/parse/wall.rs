//! Splits the wall into floors and columns of windows. The paper solves the two MRFs separately.
//! Here they take turns and each sees the other's result, so that a column counts only where the
//! floors have their windows.

use ndarray::{Array2, Axis, concatenate, s};
use terrane_base::parallel;

use super::search::Scored;
use super::windows::{WindowScorer, discount_missing};
use crate::canvas::{Canvas, FLOOR_PX, floors_to_px};
use crate::filters::box_blur;
use crate::layout::{Floor, Label, Opening};
use crate::mrf::{self, STEP_PX, Scanlines, TermTables, Terms, steps_to_px};
use crate::region::{Rect, Span};

/// How many times a wall's floors and then its columns of windows are solved, each from the other's
/// last result.
const ROUNDS: usize = 2;
/// When two floors or two columns of windows are compared, blueness is scaled by this relative to
/// brightness.
const BLUE_WEIGHT: f32 = 2.0;
/// The radius of the local mean that is subtracted from the wall, to remove large shadows.
const SHADOW_RADIUS_FLOORS: f32 = 1.0;

/// The height, in floors, of the trial windows by which columns of windows are first scored, before
/// any floor is known.
const TRIAL_HEIGHT_FLOORS: f32 = 0.45;
/// The vertical spacing, in floor heights, of the trial windows by which columns of windows are
/// scored before any floor is known.
const TRIAL_SPACING_FLOORS: f32 = 0.125;
/// Before any floor is known, a column scores this times the mean score of trial windows at all
/// heights. The factor makes up for the many trials that miss a window.
const TRIAL_GAIN: f32 = 3.0;
/// This is subtracted from the energy of every column of windows, to make up for the pairwise
/// energy between columns. One clear window is worth about 1.
const COLUMN_BONUS: f32 = 0.02;
/// The window evidence that is expected of a spandrel, the wall between two windows of a column. A
/// column loses whatever its spandrels score above this.
const SPANDREL_EVIDENCE: f32 = -0.3;

/// The weight of the boundary term of Koutsourakis et al., which favours a horizontal edge between
/// two floors.
const BOUNDARY_WEIGHT: f32 = 0.15;
/// How far above and below the boundary between two floors the strength of horizontal edges is
/// averaged.
const BOUNDARY_RADIUS_PX: usize = 2;
/// The least height of wall between a window and the floor above it.
const MIN_ABOVE_WINDOW_FLOORS: f32 = 0.12;
/// The tallest floor, in floor heights, for which the best rows of windows are tabulated. No floor
/// that the MRF tries may be taller.
const MAX_FLOOR_HEIGHT_FLOORS: f32 = 2.0;
/// The height of wall above shops and doors that their floor may have at no cost.
const FREE_ABOVE_LINTEL_FLOORS: f32 = 0.25;
/// The ground floor's energy for each floor height of wall that it has above its shops and doors,
/// beyond `FREE_ABOVE_LINTEL_FLOORS`. One clear window is worth about -1.
const ABOVE_LINTEL_COST: f32 = 4.0;
/// How much more a window must score on the ground floor, among the clutter of the street. A clear
/// window scores about 1.
const GROUND_WINDOW_COST: f32 = 0.1;

/// A wall's brightness and blueness, as rows for finding floors and as columns for finding columns
/// of windows. One row and one column in `STEP_PX` is kept.
pub struct Stripes {
    pub rows: Scanlines,
    pub columns: Scanlines,
}

impl Stripes {
    pub fn new(canvas: &Canvas, rows: Span) -> Self {
        let [light, blue] =
            [(&canvas.light, 1.0), (&canvas.blue, BLUE_WEIGHT)].map(|(channel, weight)| {
                let channel = (box_blur(channel, [1, 1])
                    - box_blur(channel, [floors_to_px(SHADOW_RADIUS_FLOORS); 2]))
                    * weight;
                let step = STEP_PX as isize;
                channel.slice(s![rows.range();step, ..;step]).to_owned()
            });
        Self {
            rows: Scanlines::new(concatenate![Axis(1), light, blue]),
            columns: Scanlines::new(concatenate![Axis(1), light.t(), blue.t()]),
        }
    }
}

/// A wall that has been split into floors and columns.
pub struct WallGrid {
    /// The floors from the top down, with their windows.
    pub floors: Vec<Floor>,
    /// The pixel columns of each column of windows.
    pub columns: Vec<Span>,
}

/// The pixel rows of one floor.
struct FloorRows {
    rows: Span,
    /// The rows of the floor's windows, or `None` if it is too low for any.
    band: Option<Span>,
}

/// Splits a wall into floors and columns of windows. It holds the wall's pixel rows, and the tables
/// from which the two MRFs read how alike two stripes of the wall are.
pub struct WallSplitter {
    rows: Span,
    row_terms: TermTables,
    column_terms: TermTables,
}

impl WallSplitter {
    pub fn new(canvas: &Canvas, rows: Span) -> Self {
        let stripes = Stripes::new(canvas, rows);
        let (row_terms, column_terms) =
            parallel::join(|| TermTables::new(&stripes.rows), || TermTables::new(&stripes.columns));
        Self { rows, row_terms, column_terms }
    }

    /// Finds the floors with their windows, and the columns. The lowest floor is at least as high
    /// as the shops and doors in `street`.
    pub fn split(&self, windows: &WindowScorer, street: &[Opening]) -> WallGrid {
        let Self { rows, ref row_terms, ref column_terms } = *self;
        let lintel = street.iter().map(|opening| opening.rect.y.start).min().unwrap_or(rows.end);

        // No floors are known at first, so windows may be at any height.
        let tops =
            (rows.start..lintel.max(rows.start + 1)).step_by(floors_to_px(TRIAL_SPACING_FLOORS));
        let trial_bands: Vec<_> =
            tops.map(|top| Span::new(top, top + floors_to_px(TRIAL_HEIGHT_FLOORS))).collect();
        let mut columns = solve_columns(windows, column_terms, |x| {
            TRIAL_GAIN
                * trial_bands.iter().map(|&y| windows.score(Rect { x, y }).max(0.0)).sum::<f32>()
                / trial_bands.len() as f32
        });
        let mut found = Vec::new();
        for _ in 0..ROUNDS {
            found = solve_floors(windows, row_terms, rows, lintel, &columns);
            let bands: Vec<_> = found
                .iter()
                .filter_map(|floor| floor.band)
                .filter(|band| band.start < lintel)
                .collect();
            columns = solve_columns(windows, column_terms, |x| {
                // Something that continues from one window to the next is a pipe or a pilaster.
                let between = bands.array_windows().map(|[a, b]| {
                    windows.mean_gain(Rect { x, y: Span::new(a.end, b.start) }) - SPANDREL_EVIDENCE
                });
                let between = between.sum::<f32>().max(0.0);
                (bands.iter().map(|&y| discount_missing(windows.score(Rect { x, y }))).sum::<f32>()
                    - between)
                    / bands.len().max(1) as f32
            });
        }
        let floor = |FloorRows { rows: floor, band }| {
            let cost = if floor.end == rows.end { GROUND_WINDOW_COST } else { 0.0 };
            let found =
                band.into_iter().flat_map(|band| windows.in_floor(floor, band, &columns, cost));
            Floor {
                rows: floor,
                openings: found.map(|rect| Opening { label: Label::Window, rect }).collect(),
                balconies: Vec::new(),
            }
        };
        WallGrid { floors: parallel::map(found, floor), columns }
    }
}

/// Finds the columns of windows by solving their MRF, and returns the pixel columns of each.
/// `score` rates a span of pixel columns as a column of windows; higher is better.
fn solve_columns(
    windows: &WindowScorer,
    terms: &impl Terms,
    score: impl Fn(Span) -> f32,
) -> Vec<Span> {
    let cost = |span| -COLUMN_BONUS - score(steps_to_px(span, 0));
    let spans = mrf::find_columns(windows.width / STEP_PX, terms, cost).spans;
    spans.into_iter().map(|span| steps_to_px(span, 0)).collect()
}

/// Solves the MRF of the floors for the wall in `rows`, given its `columns` of windows. No floor
/// starts below the row `lintel`, which is the top of the shops and doors.
fn solve_floors(
    windows: &WindowScorer,
    terms: &impl Terms,
    rows: Span,
    lintel: usize,
    columns: &[Span],
) -> Vec<FloorRows> {
    let (length, tallest) = (rows.len() / STEP_PX, mrf::floors_to_steps(MAX_FLOOR_HEIGHT_FLOORS));
    // This table holds the best band of windows inside each span of steps, by the span's start and
    // length.
    let mut best_band =
        Array2::from_elem((length + 1, tallest + 1), Scored { value: None, score: f32::MIN });
    for band in WindowScorer::bands(rows) {
        let score = windows.row_score(band, columns) / columns.len().max(1) as f32;
        best_band[((band.start - rows.start) / STEP_PX, band.len() / STEP_PX)] =
            Scored { value: Some(band), score };
    }
    for (size, start) in (1..=tallest).flat_map(|size| (0..length).map(move |start| (size, start)))
    {
        for inner in [best_band[(start, size - 1)], best_band[(start + 1, size - 1)]] {
            if inner.score > best_band[(start, size)].score {
                best_band[(start, size)] = inner;
            }
        }
    }
    // Windows keep clear of the floor above.
    let band_of = |floor: Span| {
        let head = if floor.start == 0 {
            0
        } else {
            mrf::floors_to_steps(MIN_ABOVE_WINDOW_FLOORS).min(floor.len())
        };
        best_band[(floor.start + head, floor.len() - head)]
    };
    let boundary = |step: usize| {
        let (y, x) = (steps_to_px(Span::new(step, step), rows.start), Span::new(0, windows.width));
        if y.start > lintel {
            return f32::INFINITY;
        }
        -BOUNDARY_WEIGHT * windows.edges.horizontal.mean(Rect { x, y: y.grown(BOUNDARY_RADIUS_PX) })
    };
    let contents = |floor: Span| {
        // Shops and doors fill their floor to near its top.
        let above = lintel.saturating_sub(
            steps_to_px(floor, rows.start).start + floors_to_px(FREE_ABOVE_LINTEL_FLOORS),
        );
        let misfit = if floor.end == length && lintel < rows.end {
            above as f32 / FLOOR_PX * ABOVE_LINTEL_COST
        } else {
            0.0
        };
        misfit - band_of(floor).score.max(0.0)
    };
    let found = mrf::find_floors(length, terms, boundary, contents).spans;
    let floor = |&span: &Span| {
        let Span { start, end } = steps_to_px(span, rows.start);
        let end = if span.end == length { rows.end } else { end };
        FloorRows { rows: Span::new(start, end), band: band_of(span).value }
    };
    if found.is_empty() {
        vec![FloorRows { rows, band: None }]
    } else {
        found.iter().map(floor).collect()
    }
}
