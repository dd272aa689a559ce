//! Synthetic trees beside their originals.

use std::collections::BTreeMap;

use ndarray::Array1;
use serde_json::{Value, json};
use terrane_forest::{Looks, Measure, Stand};
use terrane_scene::Scene;

/// The trees in a row.
const ROW: usize = 6;

fn by_type(stand: &Stand) -> BTreeMap<&str, Vec<Measure>> {
    let mut types = BTreeMap::<_, Vec<_>>::new();
    stand.trees().for_each(|(kind, measure)| types.entry(kind).or_default().push(measure));
    types
}

/// For each type, the means and the standard deviations of both.
pub fn figures(originals: &Stand, new: &Stand) -> Value {
    let moments = |trees: &[Measure]| {
        let of = |value: fn(&Measure) -> f64| {
            let values = Array1::from_iter(trees.iter().map(value));
            json!({ "mean": values.mean(), "spread": values.std(0.0) })
        };
        json!({
            "trees": trees.len(),
            "height_m": of(|tree| tree.height),
            "width_m": of(|tree| tree.width),
            "branches": of(|tree| tree.branches as f64),
            "sticks": of(|tree| tree.sticks as f64),
        })
    };
    let originals = by_type(originals);
    let both = |(kind, new): (&str, Vec<_>)| json!({ "type": kind, "originals": moments(&originals[kind]), "new": moments(&new) });
    by_type(new).into_iter().map(both).collect()
}

/// The same types in the same places of both.
pub fn rows(originals: &Stand, new: &Stand, looks: &Looks) -> [Scene; 2] {
    let types: Vec<_> = by_type(new).into_keys().collect();
    let kinds: Vec<_> = (0..ROW).map(|place| types[place * types.len() / ROW]).collect();
    let shown = || originals.trees().filter(|tree| kinds.contains(&tree.0)).map(|tree| tree.1);
    let gap = shown().map(|tree| (1.15 * tree.width).max(0.8 * tree.height)).sum::<f64>()
        / shown().count() as f64;
    [originals, new].map(|stand| stand.row(looks, &kinds, gap))
}
