//! Compares the sampler with exact enumeration, in languages that are small enough to list. A
//! proposal ratio that is off by a factor of two moves the total variation to about 0.15.

use std::collections::HashMap;
use std::hash::Hash;

use ndarray::array;
use rayon::prelude::*;
use terrane_base::random::Stream;

use crate::grammar::{Cell, Class, Grid, Limits, Node, Part, Rule, Scope};
use crate::length::Rect;
use crate::search::{Search, SummedEvidence};

/// Returns every sequence of `count` items from `options`, with repetition.
fn tuples<T: Clone>(options: &[T], count: usize) -> Vec<Vec<T>> {
    let extend = |all: Vec<Vec<T>>, _| {
        all.iter()
            .flat_map(|some| {
                options.iter().map(|next| [&some[..], std::slice::from_ref(next)].concat())
            })
            .collect()
    };
    (0..count).fold(vec![Vec::new()], extend)
}

/// Returns every tree of the language in a scope.
fn trees(scope: &Scope, limits: &Limits) -> Vec<Node> {
    let lines = [0, 1].map(|axis| {
        let positions: Vec<_> = (scope.rect[axis].start..=scope.rect[axis].end).collect();
        let all = (1..=limits.max_lines[axis]).flat_map(|count| tuples(&positions, count));
        all.filter(|lines| lines.is_sorted_by(|a, b| a < b)).collect::<Vec<_>>()
    });
    let [widths, heights] = limits.side_ranges_cm.map(|[min, max]| min..=max);
    let sizes =
        widths.flat_map(|width| heights.clone().map(move |height| Cell::Opening([width, height])));
    let cells: Vec<_> = sizes.chain([Cell::Missing, Cell::FromLeft, Cell::FromAbove]).collect();
    let mut all = vec![Node::leaf(Rule::Wall)];
    for (columns, rows) in
        lines[0].iter().flat_map(|columns| lines[1].iter().map(move |rows| (columns, rows)))
    {
        let grid = |cells| super::leaf(Grid { lines: [columns.clone(), rows.clone()], cells });
        all.extend(tuples(&cells, columns.len() * rows.len()).into_iter().map(grid));
    }
    for [a, b] in
        tuples(&(0..=scope.rect.x.end).collect::<Vec<_>>(), 2).iter().map(|pair| [pair[0], pair[1]])
    {
        let repeats =
            (2..=limits.max_copies as i32).map(|count| Rule::Repeat { start: a, pitch: b, count });
        let split = (b < 2).then_some(Rule::Split { axis: b as usize, at: a });
        for rule in repeats.chain(split).chain([Rule::Mirror { axis: a, half: b }]) {
            let mut families = vec![Vec::new()];
            for child in 0..rule.arity() {
                let options = rule
                    .child_scope(scope, child, limits)
                    .map_or(Vec::new(), |scope| trees(&scope, limits));
                families = families
                    .iter()
                    .flat_map(|some: &Vec<Node>| {
                        options.iter().map(|next| [&some[..], std::slice::from_ref(next)].concat())
                    })
                    .collect();
            }
            all.extend(families.into_iter().map(|children| Node { rule: rule.clone(), children }));
        }
    }
    all.retain(|tree| tree.visit(scope, limits, &mut |_, _| {}).is_some());
    all
}

/// Returns the total variation distance between the distribution of `feature` in the chains'
/// samples and its exact distribution.
fn total_variation<K: Eq + Hash + Send>(
    limits: &Limits,
    temperature: f64,
    samples: usize,
    feature: impl Fn(&Node) -> K + Sync,
) -> f64 {
    let evidence =
        SummedEvidence::new(&array![[30.0, -20.0, 25.0, 5.0], [10.0, -15.0, 35.0, -25.0]], 1);
    let search =
        Search::new(&evidence, vec![Rect::new([0, 1], [0, 1]), Rect::new([2, 3], [1, 2])], limits);
    let whole = Scope::whole(evidence.size_cm);
    let trees = trees(&whole, limits);
    let weight = |tree: &Node| (-search.bits(tree, &whole).unwrap() / temperature).exp2();
    let total: f64 = trees.iter().map(weight).sum();
    let mut differences = HashMap::<K, f64>::new();
    trees
        .iter()
        .for_each(|tree| *differences.entry(feature(tree)).or_default() += weight(tree) / total);
    assert!(
        differences.values().filter(|&&share| share > 0.002).count() >= 12,
        "the case is too plain"
    );

    let sample = |seed: u32| {
        let mut chain = search.chain(Node::leaf(Rule::Wall), Stream::new(seed, 0));
        let thinned = (0..samples).map(|_| {
            (0..20).for_each(|_| chain.step(temperature).unwrap_or_default());
            feature(&chain.state.tree)
        });
        let samples: Vec<_> = thinned.collect();
        assert!((chain.state.bits - search.bits(&chain.state.tree, &whole).unwrap()).abs() < 1e-6);
        samples
    };
    let samples: Vec<_> = (0..2).into_par_iter().flat_map(sample).collect();
    for key in &samples {
        *differences.get_mut(key).expect("it is in the language") -= 1.0 / samples.len() as f64;
    }
    differences.values().map(|difference| difference.abs()).sum::<f64>() / 2.0
}

#[test]
fn grids_are_sampled_as_often_as_they_are_probable() {
    let limits = Limits {
        max_aspect_ratio: 5,
        side_ranges_cm: [[1, 2], [1, 1]],
        margin_cm: 0,
        max_depth: 0,
        max_lines: [2, 2],
        max_copies: 1,
    };
    let summary = |tree: &Node| match &tree.rule {
        Rule::Grid(grid) => Some((
            grid.shape(),
            grid.sizes().len(),
            grid.lines[0][0],
            grid.cells.contains(&Cell::Missing),
        )),
        _ => None,
    };
    let distance = total_variation(&limits, 25.0, 100_000, summary);
    assert!(distance < 0.025, "{distance}");
}

#[test]
fn trees_are_sampled_as_often_as_they_are_probable() {
    let limits = Limits {
        max_aspect_ratio: 5,
        side_ranges_cm: [[1, 1], [1, 1]],
        margin_cm: 0,
        max_depth: 2,
        max_lines: [1, 1],
        max_copies: 2,
    };
    let summary = |tree: &Node| {
        (
            std::mem::discriminant(&tree.rule),
            tree.count(),
            Part::from_node(tree, &|_| Class::Window).openings(Rect::new([0, 4], [0, 2])).len(),
        )
    };
    let distance = total_variation(&limits, 11.0, 400_000, summary);
    assert!(distance < 0.025, "{distance}");
}
