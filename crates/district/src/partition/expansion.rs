//! Labelling by graph cuts: Y. Boykov, O. Veksler and R. Zabih, "Fast approximate energy
//! minimization via graph cuts".

use ndarray::Array2;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Seam;

const SWEEPS: usize = 4;
/// Flows are whole numbers of so many to a unit of cost.
const STEPS: f64 = 1e5;

/// A label for each triangle, with nearly the least sum of costs. `costs` is indexed by label and
/// triangle; it is infinite where a label is barred, and each triangle must allow one. `parting`
/// is the cost of a seam between two different labels, and must be a metric.
pub fn expand(
    costs: &Array2<f32>,
    seams: &[Seam],
    parting: impl Fn(&Seam, [usize; 2]) -> f64,
) -> Vec<usize> {
    let cheapest = |triangle: usize| {
        let order = |&a: &usize, &b: &usize| costs[[a, triangle]].total_cmp(&costs[[b, triangle]]);
        (0..costs.nrows()).min_by(order).expect("there is a label")
    };
    let mut labels: Vec<_> = (0..costs.ncols()).map(cheapest).collect();
    let parting =
        |seam: &Seam, [a, b]: [usize; 2]| if a == b { 0.0 } else { parting(seam, [a, b]) };
    let mut idle = 0;
    for label in (0..costs.nrows()).cycle().take(SWEEPS * costs.nrows()) {
        let won = winnings(label, &labels, costs, seams, parting);
        won.iter().for_each(|&triangle| labels[triangle] = label);
        idle = if won.is_empty() { idle + 1 } else { 1 };
        if idle == costs.nrows() {
            break;
        }
    }
    labels
}

/// The triangles that had best change to `label`: those on the sink's side of the least cut.
fn winnings(
    label: usize,
    labels: &[usize],
    costs: &Array2<f32>,
    seams: &[Seam],
    parting: impl Fn(&Seam, [usize; 2]) -> f64,
) -> Vec<usize> {
    let (mut nodes, mut free, mut extras) = (vec![None; labels.len()], Vec::new(), Vec::new());
    for (triangle, &own) in labels.iter().enumerate() {
        if own != label && costs[[label, triangle]].is_finite() {
            nodes[triangle] = Some(free.len());
            free.push(triangle);
            extras.push(f64::from(costs[[label, triangle]] - costs[[own, triangle]]));
        }
    }
    let mut links = Vec::new();
    for seam in seams.iter().filter(|seam| seam.between.iter().any(|&it| nodes[it].is_some())) {
        let [a, b] = seam.between.map(|triangle| labels[triangle]);
        let [kept, first, second] = [[a, b], [label, b], [a, label]].map(|it| parting(seam, it));
        match seam.between.map(|triangle| nodes[triangle]) {
            [Some(p), Some(q)] => {
                let shared = (first + second - kept).max(0.0) / 2.0;
                extras[p] += first - kept - shared;
                extras[q] += second - kept - shared;
                links.extend([(p, q, shared), (q, p, shared)]);
            }
            [Some(p), None] => extras[p] += first - kept,
            [None, Some(q)] => extras[q] += second - kept,
            [None, None] => {}
        }
    }
    if extras.iter().all(|&extra| extra >= 0.0) {
        return Vec::new();
    }
    let [source, sink] = [free.len(), free.len() + 1];
    let end = |(node, extra): (usize, f64)| {
        if extra > 0.0 { (source, node, extra) } else { (node, sink, -extra) }
    };
    let mut graph = DiGraph::<(), u64>::with_capacity(sink + 1, links.len() + free.len());
    (0..=sink).for_each(|_| _ = graph.add_node(()));
    for (from, to, cost) in extras.into_iter().enumerate().map(end).chain(links) {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), (cost * STEPS).round() as u64);
    }
    let (_, flows) = dinics(&graph, NodeIndex::new(source), NodeIndex::new(sink));

    let (mut reaches, mut open) = (vec![false; sink + 1], vec![NodeIndex::new(sink)]);
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut reaches[node.index()], true) {
            let spare = graph.edges_directed(node, Incoming);
            open.extend(
                spare.filter(|it| flows[it.id().index()] < *it.weight()).map(|it| it.source()),
            );
            let used = graph.edges_directed(node, Outgoing);
            open.extend(used.filter(|it| flows[it.id().index()] > 0).map(|it| it.target()));
        }
    }
    free.into_iter().zip(reaches).filter_map(|(triangle, wins)| wins.then_some(triangle)).collect()
}
