//! Places labels greedily. In the order of their importance, each takes the cheapest of its
//! positions that no earlier label touches.

use std::collections::HashSet;

use glam::Vec2;
use terrane_base::Warn;

use super::candidates::{Candidate, candidates};
use super::label::{Anchor, Label};
use super::space::LabelSpace;
use crate::drawing::TextMetrics;
use crate::{Drawing, Warning};

/// Only this many labels are tried, since no picture has room for more.
const MAX_LABELS: usize = 5000;
/// The side of the cells in which lines are recorded so that labels can avoid them, in map units
/// (pixels at the default picture size).
const LINE_CELL_UNITS: f32 = 5.0;
/// What a label adds to the cost of its position for each cell that it covers through which a line
/// runs. The cheapest free position is taken.
const COVERED_LINE_COST: f32 = 0.7;

/// The outcome of placing labels. Both lists start with the most important name.
pub(super) struct Lettering {
    /// The names that are written.
    pub placed: Vec<String>,
    /// The names that found no room, each listed once.
    pub crowded_out: Vec<String>,
}

/// Adds layers of markers and of `labels` to `drawing`, and a hidden layer of the labels that find
/// no room. Labels avoid `lines` where they can. A map unit has `unit_px` pixels.
pub(super) fn place_labels<'a>(
    drawing: &mut Drawing,
    mut labels: Vec<Label>,
    lines: impl Iterator<Item = &'a Vec<Vec2>>,
    unit_px: f32,
    warnings: &mut dyn Warn<Warning>,
) -> Lettering {
    labels.sort_by(|a, b| b.importance.partial_cmp(&a.importance).expect("all are finite"));
    let untried = labels.split_off(labels.len().min(MAX_LABELS));
    let metrics = measure(drawing, &labels, warnings);
    let picture_size = Vec2::from(drawing.size().map(|side| side as f32));
    let mut space = LabelSpace::new(picture_size, lines, LINE_CELL_UNITS * unit_px);
    let (mut markers_svg, mut placed_svg, mut crowded_svg) =
        (String::new(), String::new(), String::new());
    let (mut placed, mut crowded_out, mut named_lines) = (Vec::new(), Vec::new(), HashSet::new());
    for (label, metrics) in labels.iter().zip(metrics) {
        // A road comes in many features, and is named only once.
        let is_line = matches!(label.anchor, Anchor::Lines(_));
        if is_line && named_lines.contains(label.name) {
            continue;
        }
        match cheapest_free(candidates(label, metrics.width), &space) {
            Some(Candidate { text, marker, .. }) => {
                markers_svg.extend(marker.map(|marker| label.marker_svg(marker)));
                placed_svg += &label.text_svg(text.centre, text.direction);
                marker.into_iter().chain([text]).for_each(|area| space.take(area));
                placed.push(label.name);
                named_lines.extend(is_line.then_some(label.name));
            }
            None => {
                let centre = match label.anchor {
                    Anchor::Point(at) => at,
                    Anchor::Lines(lines) => lines[0][lines[0].len() / 2],
                };
                crowded_svg += &label.text_svg(centre, Vec2::X);
                crowded_out.push(label.name);
            }
        }
    }
    // A name that occurs twice is not crowded out if it has found room once.
    let mut listed: HashSet<_> = placed.iter().copied().collect();
    crowded_out.extend(untried.iter().map(|label| label.name));
    crowded_out.retain(|name| listed.insert(name));
    drawing.add_layer("Markers", true, markers_svg);
    drawing.add_layer("Labels", true, placed_svg);
    drawing.add_layer("Labels without room", false, crowded_svg);
    let owned = |names: Vec<&str>| names.into_iter().map(String::from).collect();
    Lettering { placed: owned(placed), crowded_out: owned(crowded_out) }
}

/// Measures each label in the drawing's fonts, and warns if those lack some of the characters.
fn measure(
    drawing: &Drawing,
    labels: &[Label],
    warnings: &mut dyn Warn<Warning>,
) -> Vec<TextMetrics> {
    let texts: Vec<_> = labels.iter().map(|label| label.text_svg(Vec2::ZERO, Vec2::X)).collect();
    let metrics = drawing.measure(&texts);
    let mut illegible = labels.iter().zip(&metrics).filter(|(_, it)| !it.has_all_glyphs);
    if let Some((first, _)) = illegible.next() {
        let count = 1 + illegible.count();
        warnings.warn(Warning::MissingGlyphs { count, example: first.name.into() });
    }
    metrics
}

/// Returns the cheapest of a label's positions that lies inside the picture and touches no other
/// label or marker. Covering lines adds to a position's cost.
fn cheapest_free(candidates: Vec<Candidate>, space: &LabelSpace) -> Option<Candidate> {
    let is_free = |it: &Candidate| {
        space.is_free(&it.text) && it.marker.iter().all(|marker| space.is_free(marker))
    };
    let cost =
        |it: &Candidate| it.cost + COVERED_LINE_COST * space.line_cells_under(&it.text) as f32;
    candidates.into_iter().filter(is_free).min_by(|a, b| cost(a).total_cmp(&cost(b)))
}
