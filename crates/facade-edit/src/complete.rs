//! Automatic completion, which searches for the parts that a person has not pinned.

use ndarray::Array2;
use terrane_base::Problem;
use terrane_facade::Class;
use terrane_facade::internal::{
    DEFAULT_DEPTH_M, Evidence, FacadeInternals, Hold, LocatedPart, Part, Rect, Scope, SearchEffort,
    SummedEvidence, best_derivation, classify, description_of, opening_rect, raster_shape,
};

use crate::sketch::Sketch;

/// A part of a derivation that automatic completion may derive anew, because no hold forbids it.
struct FreePart {
    path: Vec<usize>,
    scope: Scope,
}

/// Returns the evidence in a scope's region, summed over all repeated and mirrored copies of that
/// region, and measured from its lower left corner. The search then needs to know nothing of the
/// rules above that scope.
fn fold_copies(Evidence { bits, pixel_cm }: &Evidence, scope: &Scope) -> SummedEvidence {
    let middle = |start: i32, pixel: usize| start + pixel as i32 * pixel_cm + pixel_cm / 2;
    let folded =
        Array2::from_shape_fn(raster_shape(scope.rect.size(), *pixel_cm), |(row, column)| {
            let (x, y) = (middle(scope.rect.x.start, column), middle(scope.rect.y.start, row));
            let copies = scope.copies_of(Rect::new([x; 2], [y; 2]));
            let pixels =
                copies.map(|at| [at.y.start, at.x.start].map(|at| (at / pixel_cm) as usize));
            pixels.filter_map(|at| bits.get(at)).sum()
        });
    let mut evidence = SummedEvidence::new(&folded, *pixel_cm);
    // The last pixels may reach past the scope.
    evidence.size_cm = scope.rect.size();
    evidence
}

impl Sketch {
    /// Returns the largest parts at or under `path` that completion may replace without changing a
    /// pinned part, or the region of a placed one.
    fn free_parts(&self, path: &[usize]) -> Vec<FreePart> {
        let (parts, mut free) = (self.parts(), Vec::<FreePart>::new());
        for LocatedPart { path: own, scope, .. } in
            parts.iter().filter(|part| part.path.starts_with(path))
        {
            let forbids = |other: &LocatedPart| match other.part.hold {
                Hold::Free => false,
                Hold::Placed => other.path.starts_with(own) && other.path != *own,
                Hold::Pinned => other.path.starts_with(own) || own.starts_with(&other.path),
            };
            if !parts.iter().any(forbids) && !free.iter().any(|above| own.starts_with(&above.path))
            {
                free.push(FreePart { path: own.clone(), scope: scope.clone() });
            }
        }
        free
    }

    /// Returns the class of a new opening at `rect`. The class depends on depth, which is taken
    /// from the old opening under the middle of `rect`, if there is one.
    fn class_at(&self, rect: Rect) -> Class {
        let middle = Rect::from(rect.middle().map(|at| [at, at + 1]));
        let old = self.facade.openings().iter().find(|old| opening_rect(old).overlaps(middle, 0));
        classify(rect, old.map_or(DEFAULT_DEPTH_M, |old| old.depth), self.facade.outline())
    }

    /// Derives anew, by the rjMCMC search, each part under the node at `path` that is not held. A part
    /// stays as it is unless the search finds a shorter description.
    ///
    /// Returns how many parts were searched. Fails if the facade has no evidence.
    pub fn complete(&mut self, path: &[usize], seed: u32) -> Result<usize, Problem> {
        let (located, _) = self.find(path)?;
        let free = self.free_parts(&located.path);
        let evidence = self.evidence.as_ref().ok_or_else(|| {
            let remedy = "complete a facade from `terrane facade`, or start one with `--photo`";
            Problem::new("there is no scan or photograph to complete it from", remedy)
        })?;
        for FreePart { path, scope } in &free {
            let old = self.tree.descendant_mut(path).clone();
            let corner = [scope.rect.x.start, scope.rect.y.start];
            let shifted = |rect: Rect, sign: i32| {
                Rect::from([0, 1].map(|axis| rect[axis].map(|at| at + sign * corner[axis])))
            };
            let hints: Vec<_> =
                old.openings(scope.rect).iter().map(|opening| shifted(opening.rect, -1)).collect();
            // The old openings help the search to start, but may also hold it back, so it runs both
            // with them and without.
            let (folded, runs) = (fold_copies(evidence, scope), [&hints[..], &[]]);
            let runs = runs.iter().take(1 + usize::from(!hints.is_empty()));
            let nodes =
                runs.map(|hints| best_derivation(&folded, hints, SearchEffort::DEFAULT, seed));
            let whole_tree = |node| {
                let part = Part::from_node(&node, &|rect| self.class_at(shifted(rect, 1)));
                let mut part = Part { hold: old.hold, ..part };
                part.shift(corner);
                self.with_part(path, part).ok()
            };
            let bits =
                |tree: &Part| description_of(tree, self.facade.size_cm(), Some(evidence)).bits();
            let best = nodes.filter_map(whole_tree).min_by(|a, b| bits(a).total_cmp(&bits(b)));
            if let Some(tree) = best.filter(|tree| bits(tree) < bits(&self.tree)) {
                self.tree = tree;
            }
        }
        Ok(free.len())
    }
}
