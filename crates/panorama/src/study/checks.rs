//! Looks for the usual mistakes in the masks and control points that come with a painting.

use std::collections::BTreeMap;

use terrane_base::Warn;

use crate::style::painting::binarised;
use crate::{Error, Painting, Registration, Warning};

/// With fewer control points than this, bending the terrain can explain a wrong one away.
const MIN_CHECKABLE_POINTS: usize = 10;
/// A mask that excludes more of its painting than this is probably inverted.
const MAX_EXCLUDED_PERCENT: usize = 60;
/// A scribbled colour that names no class gets a warning if it has this many pixels, plus one for
/// each [`NAMED_PER_STRAY_PIXEL`] pixels that do name a class. The colours of a painting or of soft
/// edges are rarer.
const MIN_STROKE_PIXELS: usize = 20;
const NAMED_PER_STRAY_PIXEL: usize = 30;

/// Warns of a doubtful exclusion mask, of strokes in unknown colours and of too few control points.
/// The masks are judged on a grid of `shape`.
pub(super) fn check_inputs(
    painting: &Painting,
    registration: Option<&Registration>,
    shape: (usize, usize),
    warnings: &mut dyn Warn<Warning>,
) {
    let name = || painting.name.clone();
    if let Some(percent) = doubtful_exclusion(painting, shape) {
        warnings.warn(Warning::DoubtfulExclusion { painting: name(), percent });
    }
    let colours = unknown_stroke_colours(painting);
    if !colours.is_empty() {
        warnings.warn(Warning::UnknownStrokeColours { painting: name(), colours });
    }
    let count = registration.map(|registration| registration.residuals.len());
    if let Some(count) = count.filter(|&count| count < MIN_CHECKABLE_POINTS) {
        warnings.warn(Warning::FewControlPoints { painting: name(), count });
    }
}

/// Returns `error`, which says that the scribbles name no class, unless the exclusion mask covers
/// most of the painting or nothing. The returned error then blames that mask, as the likelier
/// cause.
pub(super) fn blame_exclusion(error: Error, painting: &Painting, shape: (usize, usize)) -> Error {
    doubtful_exclusion(painting, shape).map_or(error, |percent| {
        Error::input(
            format!("{}: no scribble in a class's colour can be used", painting.name),
            format!("the mask excludes {percent}% of it, and should be white only over what must not be used"),
        )
    })
}

/// Returns the percentage of the painting that its mask excludes, if that is most of it or nothing.
fn doubtful_exclusion(painting: &Painting, shape: (usize, usize)) -> Option<usize> {
    let excluded = binarised(painting.masks.exclude.as_ref()?, shape);
    let count = excluded.iter().filter(|&&excluded| excluded).count();
    let percent = 100 * count / excluded.len();
    (percent > MAX_EXCLUDED_PERCENT || count == 0).then_some(percent)
}

/// Lists the colours of the strokes in the class mask that name no class. A colour that covers a
/// quarter of the mask is its background, and no stroke.
fn unknown_stroke_colours(painting: &Painting) -> Vec<[u8; 3]> {
    let Some(mask) = &painting.masks.classes else { return Vec::new() };
    let (mut named, mut counts) = (0, BTreeMap::<_, usize>::new());
    // Only a pixel that recurs two columns on can be part of a flat stroke.
    let runs = mask.rows().into_iter().flat_map(|row| row.into_iter().zip(row.into_iter().skip(2)));
    for (&[r, g, b, alpha], _) in runs.filter(|(a, b)| a == b && a[3] == u8::MAX) {
        match painting.masks.class_of([r, g, b, alpha]) {
            Some(_) => named += 1,
            None => *counts.entry([r, g, b]).or_default() += 1,
        }
    }
    let stroke_sizes = named / NAMED_PER_STRAY_PIXEL + MIN_STROKE_PIXELS..mask.len() / 4;
    counts.retain(|_, count| stroke_sizes.contains(count));
    counts.into_keys().collect()
}
