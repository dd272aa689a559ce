//! Takes a derivation out of a facade for a person to edit, and puts the edited one back.

use terrane_base::Problem;

use crate::description::description_of;
use crate::evidence::Evidence;
use crate::facade::{Derivation, Facade};
use crate::grammar::{Class, ClassedRect, Limits, Part, Scope, enclose};
use crate::length::Rect;
use crate::opening::{DEFAULT_DEPTH_M, MIN_SEEN_SHARE, Opening};
use crate::text;

/// Returns a facade's derivation in the facade grammar. A facade without one gets a tree that has as
/// many of its openings as the grammar can place, with a note on how many were left out.
pub fn tree_of(facade: &Facade) -> Part {
    if let Some(derivation) = &facade.derivation {
        return derivation.tree.clone();
    }
    let (whole, mut openings) = (Scope::whole(facade.size_cm), Vec::<ClassedRect>::new());
    for &Opening { rect, class, .. } in &facade.openings {
        let clamped = |axis: usize| rect[axis].map(|at| at.clamp(0, facade.size_cm[axis]));
        let rect = Rect::from([0, 1].map(clamped));
        if Limits::EDITING.allows(rect.size())
            && !openings.iter().any(|other| other.rect.overlaps(rect, 0))
        {
            openings.push(ClassedRect { rect, class });
        }
    }
    let mut tree = enclose(&openings, &whole).unwrap_or_else(|| {
        let mut kept = Vec::new();
        for opening in openings {
            kept.push(opening);
            if enclose(&kept, &whole).is_none() {
                kept.pop();
            }
        }
        enclose(&kept, &whole).expect("each opening that was kept could be enclosed")
    });
    let lost = facade.openings.len() - tree.openings(whole.rect).len();
    if lost > 0 {
        tree.note = format!("Left out, since the grammar has no place for them: {lost} openings.");
    }
    tree
}

/// Returns the stamp, a short hash, of the derivation that [`tree_of`] returns.
pub fn stamp_of(facade: &Facade) -> String {
    text::stamp(&tree_of(facade), facade.size_cm)
}

/// Returns the evidence that a facade's derivations are scored against. That is its recorded scan or
/// photograph, or else the openings that it was made with. A facade that a person drew has none.
/// Fails if the record is damaged.
pub fn evidence_of(facade: &Facade) -> Result<Option<Evidence>, Problem> {
    let rects = facade.openings.iter().map(|opening| opening.rect);
    match &facade.record.evidence {
        Some(packed) => packed.unpack(facade.size_cm).map(Some),
        None => Ok((!facade.corrected).then(|| Evidence::from_openings(facade.size_cm, rects))),
    }
}

/// Returns the index of the opening that is most like `rect`: the nearest of the same size, or else
/// the nearest of all. With a `class`, only openings of that class count.
pub fn most_similar(openings: &[Opening], rect: Rect, class: Option<Class>) -> Option<usize> {
    let difference = |&index: &usize| {
        let other = openings[index].rect;
        let distance: i32 =
            (0..2).map(|axis| (other[axis].middle() - rect[axis].middle()).abs()).sum();
        (other.size() != rect.size(), distance)
    };
    let is_eligible = |&index: &usize| class.is_none_or(|class| openings[index].class == class);
    (0..openings.len()).filter(is_eligible).min_by_key(difference)
}

/// Gives a facade the derivation `tree` and its openings, and marks the facade as corrected. A new
/// opening takes its depth from the most similar old one.
///
/// The tree must have been checked, and `evidence` must be what [`evidence_of`] returns.
pub fn rederive(facade: &mut Facade, tree: Part, evidence: Option<&Evidence>) {
    let old = &facade.openings;
    let opening = |ClassedRect { rect, class }| match most_similar(old, rect, Some(class)) {
        Some(index) if old[index].rect == rect => old[index],
        similar => Opening {
            class,
            depth: similar.map_or(DEFAULT_DEPTH_M, |index| old[index].depth),
            inferred: evidence.is_some_and(|evidence| evidence.seen_share(rect) < MIN_SEEN_SHARE),
            rect,
        },
    };
    facade.openings =
        tree.openings(Scope::whole(facade.size_cm).rect).into_iter().map(opening).collect();
    if facade.record.evidence.is_none() {
        facade.record.evidence = evidence.map(Evidence::pack);
    }
    let description = description_of(&tree, facade.size_cm, evidence);
    (facade.derivation, facade.corrected) = (Some(Derivation { tree, description }), true);
}
