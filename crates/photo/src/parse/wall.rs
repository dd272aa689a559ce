//! The wall's floors and columns. The paper solves the two MRFs apart; here each then sees the
//! other's result, so that a column counts only where floors have their windows.

use ndarray::{Array2, Axis, concatenate, s};
use rayon::prelude::*;

use super::windows::{Windows, soft};
use crate::canvas::{Canvas, FLOOR, floors, smear};
use crate::layout::{Floor, Label};
use crate::mrf::{self, Lines, STEP, Tables, Terms, pixels};
use crate::sums::{Rect, Span};

const ROUNDS: usize = 2;
/// What a column of windows gains beforehand; that makes up for the terms between columns.
const COLUMN_GAIN: f32 = 0.02;
/// A column loses by as much as the wall between its windows scores above this.
const SPANDREL: f32 = -0.3;
/// The weight of the paper's boundary term.
const BOUNDARY: f32 = 0.15;
/// The least wall above a window, in floors.
const HEAD: f32 = 0.12;
/// The cost of each floor of wall that lies above shops and doors within their floor.
const LINTEL: f32 = 4.0;
/// How much more a window must score among the clutter of the street.
const GROUND_COST: f32 = 0.1;

/// The wall's rows and its columns, a line for each step.
pub struct Stripes {
    pub rows: Lines,
    pub columns: Lines,
}

impl Stripes {
    pub fn new(canvas: &Canvas, rows: Span) -> Self {
        let [light, blue] = [(&canvas.light, 1.0), (&canvas.blue, 2.0)].map(|(plane, weight)| {
            // Shadows fall across whole floors, and are taken out.
            let plane = (smear(plane, [1, 1]) - smear(plane, [floors(1.0); 2])) * weight;
            let step = STEP as isize;
            plane.slice(s![rows.range();step, ..;step]).to_owned()
        });
        Self {
            rows: Lines::new(concatenate![Axis(1), light, blue]),
            columns: Lines::new(concatenate![Axis(1), light.t(), blue.t()]),
        }
    }
}

/// A wall's rows, and the terms between them and between its columns.
pub struct Wall {
    rows: Span,
    down: Tables,
    across: Tables,
}

impl Wall {
    pub fn new(canvas: &Canvas, rows: Span) -> Self {
        let stripes = Stripes::new(canvas, rows);
        let (down, across) =
            rayon::join(|| Tables::new(&stripes.rows), || Tables::new(&stripes.columns));
        Self { rows, down, across }
    }

    /// The floors with their windows, and the columns. The lowest floor is as high as
    /// all that stands in the street.
    pub fn split(&self, windows: &Windows, street: &[(Label, Rect)]) -> (Vec<Floor>, Vec<Span>) {
        let Self { rows, ref down, ref across } = *self;
        let lintel = street.iter().map(|(_, rect)| rect.y.start).min().unwrap_or(rows.end);

        // At first, windows may be at any height.
        let tops = (rows.start..lintel.max(rows.start + 1)).step_by(floors(0.125));
        let anywhere: Vec<_> = tops.map(|top| Span::new(top, top + floors(0.45))).collect();
        let mut columns = columns_for(windows, across, |x| {
            3.0 * anywhere.iter().map(|&y| windows.score(Rect { x, y }).max(0.0)).sum::<f32>()
                / anywhere.len() as f32
        });
        let mut found = Vec::new();
        for _ in 0..ROUNDS {
            found = floors_for(windows, down, rows, lintel, &columns);
            let bands: Vec<_> = found
                .iter()
                .filter_map(|floor| floor.1)
                .filter(|band| band.start < lintel)
                .collect();
            columns = columns_for(windows, across, |x| {
                // What goes on from one window to the next is a pipe or a pilaster.
                let between = bands.array_windows().map(|[a, b]| {
                    windows.density(Rect { x, y: Span::new(a.end, b.start) }) - SPANDREL
                });
                let between = between.sum::<f32>().max(0.0);
                (bands.iter().map(|&y| soft(windows.score(Rect { x, y }))).sum::<f32>() - between)
                    / bands.len().max(1) as f32
            });
        }
        let floor = |(floor, band): (Span, Option<Span>)| {
            let cost = if floor.end == rows.end { GROUND_COST } else { 0.0 };
            let found =
                band.into_iter().flat_map(|band| windows.in_floor(floor, band, &columns, cost));
            Floor {
                rows: floor,
                openings: found.map(|rect| (Label::Window, rect)).collect(),
                balconies: Vec::new(),
            }
        };
        (found.into_par_iter().map(floor).collect(), columns)
    }
}

fn columns_for(windows: &Windows, terms: &impl Terms, score: impl Fn(Span) -> f32) -> Vec<Span> {
    let cost = |span| -COLUMN_GAIN - score(pixels(span, 0));
    let (_, spans) = mrf::columns(windows.width / STEP, terms, cost);
    spans.into_iter().map(|span| pixels(span, 0)).collect()
}

/// Each floor's rows, and those of its windows if it has room for any.
fn floors_for(
    windows: &Windows,
    terms: &impl Terms,
    rows: Span,
    lintel: usize,
    columns: &[Span],
) -> Vec<(Span, Option<Span>)> {
    let (length, tallest) = (rows.len() / STEP, mrf::steps(2.0));
    // The best band within each span, by its start and its length.
    let mut within = Array2::from_elem((length + 1, tallest + 1), (f32::MIN, None));
    for band in Windows::bands(rows) {
        let score = windows.row_score(band, columns) / columns.len().max(1) as f32;
        within[((band.start - rows.start) / STEP, band.len() / STEP)] = (score, Some(band));
    }
    for (size, start) in (1..=tallest).flat_map(|size| (0..length).map(move |start| (size, start)))
    {
        for inner in [within[(start, size - 1)], within[(start + 1, size - 1)]] {
            if inner.0 > within[(start, size)].0 {
                within[(start, size)] = inner;
            }
        }
    }
    // Windows keep clear of the floor above.
    let holds = |floor: Span| {
        let head = if floor.start == 0 { 0 } else { mrf::steps(HEAD).min(floor.len()) };
        within[(floor.start + head, floor.len() - head)]
    };
    let boundary = |step: usize| {
        let (y, x) = (pixels(Span::new(step, step), rows.start), Span::new(0, windows.width));
        if y.start > lintel {
            return f32::INFINITY;
        }
        -BOUNDARY * windows.edges.0[1].mean(Rect { x, y: y.grown(2) })
    };
    let contents = |floor: Span| {
        // Shops and doors fill their floor to near its top.
        let above = lintel.saturating_sub(pixels(floor, rows.start).start + floors(0.25));
        let misfit = if floor.end == length && lintel < rows.end {
            above as f32 / FLOOR * LINTEL
        } else {
            0.0
        };
        misfit - holds(floor).0.max(0.0)
    };
    let (_, found) = mrf::floors(length, terms, boundary, contents);
    let floor = |&span: &Span| {
        let Span { start, end } = pixels(span, rows.start);
        let end = if span.end == length { rows.end } else { end };
        (Span::new(start, end), holds(span).1)
    };
    if found.is_empty() { vec![(rows, None)] } else { found.iter().map(floor).collect() }
}
