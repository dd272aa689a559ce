//! Constrained Delaunay triangulation of polygons with holes, through `spade`.

use std::collections::HashSet;

use glam::{DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::ring::edges;
use crate::triangle::Triangle;

/// Triangulates the region that lies on the left of `rings` once `project` has mapped them to the
/// plane. The triangles have no corners but those of the rings.
pub(crate) fn triangulate(rings: &[Vec<DVec3>], project: impl Fn(DVec3) -> DVec2) -> Vec<Triangle> {
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let (mut corners, mut boundary) = (Vec::new(), Vec::new());
    for ring in rings {
        let insert = |&at: &DVec3| {
            let DVec2 { x, y } = project(at);
            let handle = mesh.insert(spade::mitigate_underflow(Point2::new(x, y))).ok()?;
            corners.extend((handle.index() == corners.len()).then_some(at));
            Some(handle)
        };
        boundary.extend(edges(&ring.iter().filter_map(insert).collect::<Vec<_>>()));
    }
    let constraints: Vec<_> =
        boundary.into_iter().flat_map(|[from, to]| mesh.try_add_constraint(from, to)).collect();

    // A flood fill from the left of each boundary edge reaches the inside and nothing else.
    let mut pending: Vec<_> =
        constraints.iter().map(|&edge| mesh.directed_edge(edge).face()).collect();
    let (mut seen, mut triangles) = (HashSet::new(), Vec::new());
    while let Some(face) = pending.pop() {
        let Some(face) = face.as_inner().filter(|face| seen.insert(face.index())) else {
            continue;
        };
        triangles.push(face.vertices().map(|vertex| corners[vertex.index()]));
        let inner = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
        pending.extend(inner.map(|edge| edge.rev().face()));
    }
    triangles
}
