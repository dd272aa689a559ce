//! Searches for what a person has not pinned.

use ndarray::Array2;
use terrane_base::Problem;

use super::Sketch;
use terrane_facade::grammar::part::Spot;
use terrane_facade::grammar::{Hold, Part, Scope, middle, overlap, size};
use terrane_facade::opening::{USUAL_DEPTH, classify};
use terrane_facade::record::{Savings, shape};
use terrane_facade::search::{self, Evidence};

/// The evidence of a scope's copies, summed, from the scope's own corner. The search then needs to
/// know nothing of what lies above it in the tree.
fn fold(Savings { bits, pixel_cm }: &Savings, scope: &Scope) -> Evidence {
    let ([[left, _], [bottom, _]], size) = (scope.rect, size(&scope.rect));
    let folded = Array2::from_shape_fn(shape(size, *pixel_cm), |(y, x)| {
        let [x, y] = [(left, x), (bottom, y)]
            .map(|(low, at)| [low + at as i32 * pixel_cm + pixel_cm / 2; 2]);
        let pixels =
            scope.places([x, y]).map(|[[x, _], [y, _]]| [y, x].map(|at| (at / pixel_cm) as usize));
        pixels.filter_map(|at| bits.get(at)).sum()
    });
    let mut evidence = Evidence::new(&folded, *pixel_cm);
    // Its last pixels may reach past the scope.
    evidence.size = size;
    evidence
}

impl Sketch {
    /// The largest parts under `path` in which nothing is held.
    fn open_parts(&self, path: &[usize]) -> Vec<(Vec<usize>, Scope)> {
        let (spots, mut open) = (self.spots(), Vec::<(Vec<usize>, Scope)>::new());
        for Spot { path: own, scope, .. } in spots.iter().filter(|it| it.path.starts_with(path)) {
            let holds = |other: &Spot| match other.part.hold {
                Hold::Free => false,
                Hold::Placed => other.path.starts_with(own) && other.path != *own,
                Hold::Pinned => other.path.starts_with(own) || own.starts_with(&other.path),
            };
            if !spots.iter().any(holds) && !open.iter().any(|it| own.starts_with(&it.0)) {
                open.push((own.clone(), scope.clone()));
            }
        }
        open
    }

    /// Lets rjMCMC derive anew each part under `path` that is not held. A part keeps what it has
    /// unless the search does better. Returns how many parts were searched.
    pub fn complete(&mut self, path: &[usize], seed: u32) -> Result<usize, Problem> {
        let open = self.open_parts(&self.find(path)?.0.path);
        let savings = self.savings.as_ref().ok_or_else(|| {
            let remedy = "complete a facade from `terrane facade`, or start one with `--photo`";
            Problem::new("there is no scan or photograph to complete it from", remedy)
        })?;
        for (path, scope) in &open {
            let (corner, old) = (scope.rect.map(|span| span[0]), self.tree.at(path).clone());
            let moved = |rect: terrane_facade::grammar::Rect, sign: i32| {
                [0, 1].map(|axis| rect[axis].map(|at| at + sign * corner[axis]))
            };
            let seeds: Vec<_> = old.openings(scope.rect).iter().map(|it| moved(it.0, -1)).collect();
            // What is there helps the search to start, but may also hold it back.
            let (evidence, starts) = (fold(savings, scope), [&seeds[..], &[]]);
            let starts = starts.iter().take(1 + usize::from(!seeds.is_empty()));
            let nodes =
                starts.map(|seeds| search::best(&evidence, seeds, search::Effort::DEFAULT, seed));
            let class = |rect| {
                let rect = moved(rect, 1);
                let under = self
                    .facade
                    .openings
                    .iter()
                    .find(|it| overlap(&it.rect, &middle(&rect).map(|at| [at, at + 1]), 0));
                classify(&rect, under.map_or(USUAL_DEPTH, |it| it.depth), &self.facade.outline)
            };
            let tree = |node| {
                let mut part = Part { hold: old.hold, ..Part::of(&node, &class) };
                part.shift(corner);
                self.with(path, part).ok()
            };
            let bits =
                |tree: &Part| super::Description::of(tree, self.facade.size, Some(savings)).bits();
            let best = nodes.filter_map(tree).min_by(|a, b| bits(a).total_cmp(&bits(b)));
            if let Some(tree) = best.filter(|it| bits(it) < bits(&self.tree)) {
                self.tree = tree;
            }
        }
        Ok(open.len())
    }
}
