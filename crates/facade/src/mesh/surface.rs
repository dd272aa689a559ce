//! Flat pieces of geometry on an upright plane. Polygons run anticlockwise, seen from outside,
//! and depths are inwards.

use glam::{DQuat, DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use terrane_scene::Geometry;
use terrane_shape::geometry::{contains, edges};

/// The turn of a plane that at first faces south.
pub struct Sheet(pub DQuat);

/// The triangles of a polygon less its holes, which may overlap. None crosses the edge of a patch.
pub fn triangulate(
    outline: &[DVec2],
    holes: &[Vec<DVec2>],
    patches: &[Vec<DVec2>],
) -> Vec<[DVec2; 3]> {
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    for ends in edges(outline).chain(holes.iter().chain(patches).flat_map(|ring| edges(ring))) {
        let [from, to] = ends.map(|at| {
            mesh.insert(spade::mitigate_underflow(Point2::new(at.x, at.y)))
                .expect("corners are finite")
        });
        mesh.add_constraint_and_split(from, to, |at| at);
    }
    let triangles =
        mesh.inner_faces().map(|face| face.positions().map(|at| DVec2::new(at.x, at.y)));
    let is_wall = |[a, b, c]: &[DVec2; 3]| {
        let middle = (a + b + c) / 3.0;
        contains(outline, middle) && !holes.iter().any(|hole| contains(hole, middle))
    };
    triangles.filter(is_wall).collect()
}

impl Sheet {
    pub fn point(&self, at: DVec2, depth: f64) -> DVec3 {
        self.0 * DVec3::new(at.x, depth, at.y)
    }

    /// A flat convex face. Its texture repeats every metre.
    fn face(&self, geometry: &mut Geometry, corners: &[(DVec2, f64)]) {
        let points: Vec<_> = corners.iter().map(|&(at, depth)| self.point(at, depth)).collect();
        let Some(normal) = (points[1] - points[0]).cross(points[2] - points[0]).try_normalize()
        else {
            return;
        };
        let vertex = |(&point, &(at, depth)): (&DVec3, &(DVec2, f64))| {
            geometry.vertex(
                point,
                normal.as_vec3(),
                DVec2::new(at.x + depth, depth - at.y).as_vec2(),
            )
        };
        let indices: Vec<_> = points.iter().zip(corners).map(vertex).collect();
        indices[1..].array_windows().for_each(|&[b, c]| geometry.triangle([indices[0], b, c]));
    }

    /// A polygon less its holes, facing out.
    pub fn panel(
        &self,
        geometry: &mut Geometry,
        outline: &[DVec2],
        holes: &[Vec<DVec2>],
        depth: f64,
    ) {
        triangulate(outline, holes, &[])
            .iter()
            .for_each(|corners| self.face(geometry, &corners.map(|at| (at, depth))));
    }

    /// The sides of a polygon between two depths. They face inwards if the first is the lesser.
    pub fn sides(&self, geometry: &mut Geometry, polygon: &[DVec2], [near, far]: [f64; 2]) {
        edges(polygon)
            .for_each(|[a, b]| self.face(geometry, &[(a, near), (b, near), (b, far), (a, far)]));
    }

    /// A wall with holes in its front, and a blank back.
    pub fn slab(
        &self,
        geometry: &mut Geometry,
        outline: &[DVec2],
        holes: &[Vec<DVec2>],
        thickness: f64,
    ) {
        self.panel(geometry, outline, holes, 0.0);
        self.sides(geometry, outline, [thickness, 0.0]);
        triangulate(outline, &[], &[])
            .iter()
            .for_each(|&[a, b, c]| self.face(geometry, &[c, b, a].map(|at| (at, thickness))));
    }
}
