//! Labels triangles by alpha expansion, a sequence of minimum cuts.
//!
//! It follows Y. Boykov, O. Veksler and R. Zabih, "Fast approximate energy minimization via graph
//! cuts".

use ndarray::Array2;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::triangulation::InnerEdge;

/// Alpha expansion goes through all labels at most this many times.
const MAX_SWEEPS: usize = 4;
/// Costs are multiplied by this and rounded, to give the flow network whole-number capacities.
const CAPACITY_STEPS: f64 = 1e5;

/// A directed edge of the flow network.
struct Link {
    from: usize,
    to: usize,
    capacity: f64,
}

/// Returns a label for each triangle, such that the sum of all costs is nearly the least.
///
/// `data_costs` is indexed by label and triangle. It is infinite where a label is not allowed, and
/// each triangle must allow some label. `border_cost` gives the cost of an edge that has two
/// different labels on its sides, and must be a metric on the labels.
pub fn label_triangles(
    data_costs: &Array2<f32>,
    edges: &[InnerEdge],
    border_cost: impl Fn(&InnerEdge, [usize; 2]) -> f64,
) -> Vec<usize> {
    let (label_count, triangle_count) = data_costs.dim();
    let cheapest = |triangle: usize| {
        let cost = |label: usize| data_costs[[label, triangle]];
        (0..label_count).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).expect("there is a label")
    };
    let mut labels: Vec<_> = (0..triangle_count).map(cheapest).collect();
    let edge_cost =
        |edge: &InnerEdge, [a, b]: [usize; 2]| if a == b { 0.0 } else { border_cost(edge, [a, b]) };
    // This counts the labels in a row that are known to gain nothing from another expansion.
    let mut settled = 0;
    for label in (0..label_count).cycle().take(MAX_SWEEPS * label_count) {
        let gained = expansion_move(label, &labels, data_costs, edges, edge_cost);
        gained.iter().for_each(|&triangle| labels[triangle] = label);
        settled = if gained.is_empty() { settled + 1 } else { 1 };
        if settled == label_count {
            break;
        }
    }
    labels
}

/// Returns the triangles that lower the total cost most by changing to `label`.
fn expansion_move(
    label: usize,
    labels: &[usize],
    data_costs: &Array2<f32>,
    edges: &[InnerEdge],
    edge_cost: impl Fn(&InnerEdge, [usize; 2]) -> f64,
) -> Vec<usize> {
    // Each triangle that may change becomes a node, with the cost that changing it adds.
    let mut node_of = vec![None; labels.len()];
    let (mut triangle_of, mut change_costs) = (Vec::new(), Vec::new());
    for (triangle, &own) in labels.iter().enumerate() {
        if own != label && data_costs[[label, triangle]].is_finite() {
            node_of[triangle] = Some(triangle_of.len());
            triangle_of.push(triangle);
            change_costs
                .push(f64::from(data_costs[[label, triangle]] - data_costs[[own, triangle]]));
        }
    }
    let mut links = Vec::new();
    for edge in edges {
        let nodes = edge.triangles.map(|triangle| node_of[triangle]);
        if nodes == [None, None] {
            continue;
        }
        let [a, b] = edge.triangles.map(|triangle| labels[triangle]);
        let [kept, first_changed, second_changed] =
            [[a, b], [label, b], [a, label]].map(|pair| edge_cost(edge, pair));
        match nodes {
            [Some(p), Some(q)] => {
                let capacity = (first_changed + second_changed - kept).max(0.0) / 2.0;
                change_costs[p] += first_changed - kept - capacity;
                change_costs[q] += second_changed - kept - capacity;
                links
                    .extend([Link { from: p, to: q, capacity }, Link { from: q, to: p, capacity }]);
            }
            [Some(p), None] => change_costs[p] += first_changed - kept,
            [None, Some(q)] => change_costs[q] += second_changed - kept,
            [None, None] => {}
        }
    }
    if change_costs.iter().all(|&cost| cost >= 0.0) {
        return Vec::new();
    }
    let changes = triangle_of.into_iter().zip(sink_side_of_minimum_cut(&change_costs, links));
    changes.filter_map(|(triangle, changes)| changes.then_some(triangle)).collect()
}

/// Finds a minimum cut, and returns for each node whether it is on the sink's side. A node with a
/// positive cost is linked from the source, and any other to the sink.
fn sink_side_of_minimum_cut(node_costs: &[f64], links: Vec<Link>) -> Vec<bool> {
    let [source, sink] = [node_costs.len(), node_costs.len() + 1];
    let terminal_link = |(node, &cost): (usize, &f64)| match cost > 0.0 {
        true => Link { from: source, to: node, capacity: cost },
        false => Link { from: node, to: sink, capacity: -cost },
    };
    let mut graph = DiGraph::<(), u64>::with_capacity(sink + 1, links.len() + node_costs.len());
    (0..=sink).for_each(|_| _ = graph.add_node(()));
    for Link { from, to, capacity } in node_costs.iter().enumerate().map(terminal_link).chain(links)
    {
        let capacity = (capacity * CAPACITY_STEPS).round() as u64;
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), capacity);
    }
    let (_, flows) = dinics(&graph, NodeIndex::new(source), NodeIndex::new(sink));

    // The sink's side holds the nodes that still reach the sink in the residual network.
    let (mut reaches_sink, mut pending) = (vec![false; sink + 1], vec![NodeIndex::new(sink)]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reaches_sink[node.index()], true) {
            let incoming = graph.edges_directed(node, Incoming);
            let unsaturated = incoming.filter(|edge| flows[edge.id().index()] < *edge.weight());
            pending.extend(unsaturated.map(|edge| edge.source()));
            let outgoing = graph.edges_directed(node, Outgoing);
            let used = outgoing.filter(|edge| flows[edge.id().index()] > 0);
            pending.extend(used.map(|edge| edge.target()));
        }
    }
    reaches_sink.truncate(source);
    reaches_sink
}
