//! A lot cut into triangles along lines, and the labelling of those triangles.

mod expansion;
mod mosaic;
mod noding;

use glam::DVec2;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, PositionInTriangulation, Triangulation};

use crate::lot::Lot;
pub use expansion::expand;
pub use mosaic::{Border, Mosaic, OUTSIDE};

/// An edge, with what lies on its left and on its right.
pub struct Seam {
    pub ends: [usize; 2],
    pub between: [usize; 2],
    /// It is part of one of the lines.
    pub is_drawn: bool,
}

pub struct Partition {
    /// The lot's corners come first.
    pub points: Vec<DVec2>,
    pub triangles: Vec<[usize; 3]>,
    pub seams: Vec<Seam>,
    /// The edges on the lot's sides: their ends, their triangle and their side.
    rim: Vec<([usize; 2], usize, usize)>,
    mesh: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// For each face of the mesh that is in the lot, its triangle.
    numbers: Vec<Option<usize>>,
}

impl Partition {
    /// Lines that come first keep their crossings most exactly. `None` if rounding those makes the
    /// lot's sides cross. `pegs` become corners of triangles too.
    pub fn new(lot: &Lot, lines: &[[DVec2; 2]], pegs: &[DVec2]) -> Option<Self> {
        let noding::Nodes { points, sides, pieces } = noding::node(lot, lines, pegs);
        let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        for (index, at) in points.iter().enumerate() {
            (mesh.insert(Point2::new(at.x, at.y)).ok()?.index() == index).then_some(())?;
        }
        let mut fence = |ends: [usize; 2]| {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            mesh.try_add_constraint(from, to)
        };
        let mut fences = Vec::new();
        for (ends, side) in sides {
            let [edge] = fence(ends)[..] else { return None };
            fences.push((edge, ends, side));
        }
        // A piece that rounding has made cross another is left out.
        pieces.into_iter().for_each(|ends| drop(fence(ends)));

        let mut is_rim = vec![false; mesh.num_undirected_edges()];
        fences.iter().for_each(|(edge, ..)| is_rim[edge.as_undirected().index()] = true);
        let (mut numbers, mut triangles) = (vec![None; mesh.num_all_faces()], Vec::new());
        let mut open: Vec<_> = fences.iter().map(|it| mesh.directed_edge(it.0).face()).collect();
        while let Some(face) = open.pop() {
            let face = face.as_inner()?;
            if numbers[face.index()].is_none() {
                numbers[face.index()] = Some(triangles.len());
                triangles.push(face.vertices().map(|vertex| vertex.index()));
                let edges = face.adjacent_edges().into_iter();
                let gates = edges.filter(|edge| !is_rim[edge.as_undirected().index()]);
                open.extend(gates.map(|edge| edge.rev().face()));
            }
        }
        let seams = mesh.undirected_edges().filter_map(|edge| {
            let way = edge.as_directed();
            Some(Seam {
                ends: way.vertices().map(|vertex| vertex.index()),
                between: [numbers[way.face().index()]?, numbers[way.rev().face().index()]?],
                is_drawn: edge.is_constraint_edge(),
            })
        });
        let rim = fences.into_iter().map(|(edge, ends, side)| {
            Some((ends, numbers[mesh.directed_edge(edge).face().index()]?, side))
        });
        let (seams, rim) = (seams.collect(), rim.collect::<Option<_>>()?);
        Some(Self { points, triangles, seams, rim, mesh, numbers })
    }

    /// The triangle that a place is in. It is quickest near the last place.
    pub fn locate(&self, at: DVec2) -> Option<usize> {
        match self.mesh.locate(spade::mitigate_underflow(Point2::new(at.x, at.y))) {
            PositionInTriangulation::OnFace(face) => self.numbers[face.index()],
            PositionInTriangulation::OnEdge(edge) => {
                self.numbers[self.mesh.directed_edge(edge).face().index()]
            }
            _ => None,
        }
    }

    pub fn length(&self, seam: &Seam) -> f64 {
        self.points[seam.ends[0]].distance(self.points[seam.ends[1]])
    }

    /// The regions of like triangles.
    pub fn mosaic(&self, lot: &Lot, labels: &[usize]) -> Mosaic {
        let inner = self.seams.iter().map(|seam| Border {
            ends: seam.ends,
            labels: seam.between.map(|triangle| labels[triangle]),
            side: None,
        });
        let rim = self.rim.iter().map(|&(ends, triangle, side)| Border {
            ends,
            labels: [labels[triangle], OUTSIDE],
            side: Some(side),
        });
        let borders = rim.chain(inner.filter(|it| it.labels[0] != it.labels[1])).collect();
        Mosaic::new(self.points.clone(), lot.corners().count(), borders)
    }
}
