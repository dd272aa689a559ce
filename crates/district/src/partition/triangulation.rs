//! The constrained Delaunay triangulation of a polygon and the lines across it.

use glam::DVec2;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, PositionInTriangulation, Triangulation};
use terrane_geometry::Polygon;

use super::noding::{self, Nodes, SidePiece};
use super::subdivision::{Border, OUTSIDE, Subdivision};

/// An edge between two triangles of a partition.
pub struct InnerEdge {
    /// The indices of the edge's two points.
    pub ends: [usize; 2],
    /// The indices of the triangles on the edge's left and on its right.
    pub triangles: [usize; 2],
    /// Whether the edge is part of one of the lines along which the polygon was cut.
    pub is_on_line: bool,
}

/// An edge of a triangle that lies on a side of the polygon.
struct OuterEdge {
    piece: SidePiece,
    triangle: usize,
}

/// A polygon that is cut into triangles, none of which crosses one of the given lines.
pub struct Partition {
    /// The corners of the triangles. The polygon's own corners come first.
    pub points: Vec<DVec2>,
    pub triangles: Vec<[usize; 3]>,
    pub inner_edges: Vec<InnerEdge>,
    outer_edges: Vec<OuterEdge>,
    /// The number of the polygon's own corners.
    corner_count: usize,
    mesh: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// For each face of the mesh that is in the polygon, its index in `triangles`.
    triangle_of_face: Vec<Option<usize>>,
}

impl Partition {
    /// Triangulates `polygon` along `lines`, with `steiner_points` as further corners. Earlier
    /// lines keep their crossings most exactly. Returns `None` if rounding the crossings makes the
    /// polygon's sides cross each other.
    pub fn new(polygon: &Polygon, lines: &[[DVec2; 2]], steiner_points: &[DVec2]) -> Option<Self> {
        let Nodes { points, side_pieces, line_pieces } =
            noding::node(polygon, lines, steiner_points);
        let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        for (index, at) in points.iter().enumerate() {
            (mesh.insert(Point2::new(at.x, at.y)).ok()?.index() == index).then_some(())?;
        }
        let mut constrain = |ends: [usize; 2]| {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            mesh.try_add_constraint(from, to)
        };
        let mut boundary = Vec::new();
        for piece in &side_pieces {
            let [edge] = constrain(piece.ends)[..] else { return None };
            boundary.push(edge);
        }
        // A piece that rounding has made cross another is left out.
        line_pieces.into_iter().for_each(|ends| drop(constrain(ends)));

        // A flood fill from the left of the boundary numbers the triangles inside.
        let mut is_boundary = vec![false; mesh.num_undirected_edges()];
        boundary.iter().for_each(|edge| is_boundary[edge.as_undirected().index()] = true);
        let (mut triangle_of_face, mut triangles) = (vec![None; mesh.num_all_faces()], Vec::new());
        let mut pending: Vec<_> =
            boundary.iter().map(|&edge| mesh.directed_edge(edge).face()).collect();
        while let Some(face) = pending.pop() {
            let face = face.as_inner()?;
            if triangle_of_face[face.index()].is_none() {
                triangle_of_face[face.index()] = Some(triangles.len());
                triangles.push(face.vertices().map(|vertex| vertex.index()));
                let edges = face.adjacent_edges().into_iter();
                let inner = edges.filter(|edge| !is_boundary[edge.as_undirected().index()]);
                pending.extend(inner.map(|edge| edge.rev().face()));
            }
        }
        let inner_edges = mesh.undirected_edges().filter_map(|edge| {
            let directed = edge.as_directed();
            let [left, right] = [directed, directed.rev()].map(|edge| edge.face().index());
            Some(InnerEdge {
                ends: directed.vertices().map(|vertex| vertex.index()),
                triangles: [triangle_of_face[left]?, triangle_of_face[right]?],
                is_on_line: edge.is_constraint_edge(),
            })
        });
        let outer_edges = side_pieces.into_iter().zip(boundary).map(|(piece, edge)| {
            let triangle = triangle_of_face[mesh.directed_edge(edge).face().index()]?;
            Some(OuterEdge { piece, triangle })
        });
        let (inner_edges, outer_edges) =
            (inner_edges.collect(), outer_edges.collect::<Option<_>>()?);
        let corner_count = polygon.corners().count();
        Some(Self {
            points,
            triangles,
            inner_edges,
            outer_edges,
            corner_count,
            mesh,
            triangle_of_face,
        })
    }

    /// Returns the triangle that holds `at`, if any does. It is fastest near the last position
    /// that was asked for.
    pub fn locate(&self, at: DVec2) -> Option<usize> {
        match self.mesh.locate(spade::mitigate_underflow(Point2::new(at.x, at.y))) {
            PositionInTriangulation::OnFace(face) => self.triangle_of_face[face.index()],
            PositionInTriangulation::OnEdge(edge) => {
                self.triangle_of_face[self.mesh.directed_edge(edge).face().index()]
            }
            _ => None,
        }
    }

    /// Returns the length of an edge, in metres.
    pub fn length(&self, edge: &InnerEdge) -> f64 {
        self.points[edge.ends[0]].distance(self.points[edge.ends[1]])
    }

    /// Merges neighbouring triangles into regions where they have the same entry in `labels`.
    pub fn dissolve(&self, labels: &[usize]) -> Subdivision {
        let inner = self.inner_edges.iter().map(|edge| Border {
            ends: edge.ends,
            labels: edge.triangles.map(|triangle| labels[triangle]),
            side: None,
        });
        let outer = self.outer_edges.iter().map(|OuterEdge { piece, triangle }| Border {
            ends: piece.ends,
            labels: [labels[*triangle], OUTSIDE],
            side: Some(piece.side),
        });
        let borders = outer.chain(inner.filter(|border| border.labels[0] != border.labels[1]));
        Subdivision::new(self.points.clone(), self.corner_count, borders.collect())
    }
}
