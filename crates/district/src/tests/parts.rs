//! Checks the graph cut and the table by themselves.

use ndarray::Array2;

use super::*;
use crate::partition::{InnerEdge, label_triangles};

#[test]
fn a_cut_between_two_labels_is_the_best_of_all() {
    const COUNT: usize = 10;
    for seed in 0..30 {
        let mut random = Stream::new(seed, 0);
        let costs = Array2::from_shape_fn((2, COUNT), |_| random.between(0.0, 1.0));
        let edge = |index: usize| InnerEdge {
            ends: [index; 2],
            triangles: [index % COUNT, (index * 3 + 1 + index / COUNT * 2) % COUNT],
            is_on_line: true,
        };
        let edges: Vec<_> = (0..2 * COUNT).map(edge).collect();
        let border_cost = |edge: &InnerEdge, _| 0.02 * edge.ends[0] as f64;
        let total = |labels: Vec<usize>| {
            let borders =
                edges.iter().filter(|edge| labels[edge.triangles[0]] != labels[edge.triangles[1]]);
            let own =
                labels.iter().enumerate().map(|(index, &label)| f64::from(costs[[label, index]]));
            own.chain(borders.map(|edge| border_cost(edge, [0, 1]))).sum::<f64>()
        };
        let all =
            (0..1 << COUNT).map(|bits: usize| total((0..COUNT).map(|at| bits >> at & 1).collect()));
        assert_near(
            total(label_triangles(&costs, &edges, border_cost)),
            all.fold(f64::MAX, f64::min),
            1e-3,
        );
    }
}

#[test]
fn a_name_stays_text_in_the_table() {
    let mut given = footprints(&[vec![plot()]]);
    given.footprints[0].name = "=1+1, \"mill\"".into();
    let sources = Sources { footprints: Some(&given), ..Sources::default() };
    let table =
        district(&spool(&[&airborne_scan(0.3, block)]), &sources, &Options::default()).table();
    let table = String::from_utf8(table).unwrap();
    assert!(
        table.starts_with("name,status,reason,lod,")
            && table.contains("\n\"'=1+1, \"\"mill\"\"\",built,,2,"),
        "{table}"
    );
}
