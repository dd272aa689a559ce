//! Usual mistakes in the masks and points that come with a painting.

use std::collections::BTreeMap;

use crate::colour::hex;
use crate::style::painting::marked;
use crate::{Error, Painting, Registration};

/// With fewer control points, a bend can explain a wrong one.
const CHECKABLE: usize = 10;

fn exclusion(painting: &Painting, shape: (usize, usize)) -> Option<String> {
    let excluded = marked(painting.masks.exclude.as_ref()?, shape);
    let percent = 100 * excluded.iter().filter(|&&excluded| excluded).count() / excluded.len();
    let is_doubtful = percent > 60 || !excluded.iter().any(|&excluded| excluded);
    is_doubtful.then(|| {
        format!("the mask excludes {percent}% of it, and should be white only over what must not be used")
    })
}

/// Strokes in colours that name no class. A ground is too large to be one, and the colours of a
/// painting or of soft edges are too rare.
fn strays(painting: &Painting) -> Option<String> {
    let (mask, mut counts) = (painting.masks.classes.as_ref()?, BTreeMap::<_, usize>::new());
    let mut named = 0;
    let runs = mask.rows().into_iter().flat_map(|row| row.into_iter().zip(row.into_iter().skip(2)));
    for (&[r, g, b, alpha], _) in runs.filter(|(a, b)| a == b && a[3] == u8::MAX) {
        match painting.masks.class_of([r, g, b, alpha]) {
            Some(_) => named += 1,
            None => *counts.entry([r, g, b]).or_default() += 1,
        }
    }
    let is_stroke = |count: usize| (named / 30 + 20..mask.len() / 4).contains(&count);
    let colours: Vec<_> =
        counts.into_iter().filter(|it| is_stroke(it.1)).map(|it| hex(it.0)).collect();
    (!colours.is_empty()).then(|| {
        let some = colours[..colours.len().min(6)].join(", ");
        format!("strokes in {some} name no class, and are not used; take the classes' colours, or set `colours`")
    })
}

pub(super) fn doubts(
    painting: &Painting,
    survey: Option<&Registration>,
    shape: (usize, usize),
) -> Vec<String> {
    let few = survey.filter(|survey| survey.residuals.len() < CHECKABLE).map(|survey| {
        format!(
            "among {} control points a wrong one may pass; give about 20",
            survey.residuals.len()
        )
    });
    let all = [exclusion(painting, shape), strays(painting), few].into_iter().flatten();
    all.map(|doubt| format!("{}: {doubt}", painting.name)).collect()
}

/// For scribbles that name nothing: a mask that hides them is the likelier cause.
pub(super) fn explain(error: Error, painting: &Painting, shape: (usize, usize)) -> Error {
    exclusion(painting, shape).map_or(error, |doubt| {
        Error::input(
            format!("{}: no scribble in a class's colour can be used", painting.name),
            doubt,
        )
    })
}
