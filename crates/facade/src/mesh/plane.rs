//! Flat pieces of geometry on an upright plane. Polygons run anticlockwise, seen from outside, and
//! depths are measured into the wall.

use glam::{DQuat, DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use terrane_geometry::{edges, ring_contains};
use terrane_scene::Geometry;

/// An upright plane through the origin.
pub struct UprightPlane {
    /// The turn about the vertical, from facing south.
    pub rotation: DQuat,
}

/// Triangulates a polygon less its `holes`, which may overlap. No triangle crosses the edge of one
/// of the `patches`.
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
        ring_contains(outline, middle) && !holes.iter().any(|hole| ring_contains(hole, middle))
    };
    triangles.filter(is_wall).collect()
}

impl UprightPlane {
    /// Returns the point in space that lies `depth` behind the place `at` on the plane.
    pub fn point(&self, at: DVec2, depth: f64) -> DVec3 {
        self.rotation * DVec3::new(at.x, depth, at.y)
    }

    /// Adds a flat, convex face whose corners are each a place and a depth. Its texture repeats
    /// every metre.
    fn add_face(&self, geometry: &mut Geometry, corners: &[(DVec2, f64)]) {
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

    /// Adds a polygon less its holes at a depth, facing out.
    pub fn add_panel(
        &self,
        geometry: &mut Geometry,
        outline: &[DVec2],
        holes: &[Vec<DVec2>],
        depth: f64,
    ) {
        triangulate(outline, holes, &[])
            .iter()
            .for_each(|corners| self.add_face(geometry, &corners.map(|at| (at, depth))));
    }

    /// Adds the sides of a polygon that is extruded between two depths. They face the polygon's
    /// inside if the first depth is the smaller, and else its outside.
    pub fn add_sides(&self, geometry: &mut Geometry, polygon: &[DVec2], [near, far]: [f64; 2]) {
        edges(polygon).for_each(|[a, b]| {
            self.add_face(geometry, &[(a, near), (b, near), (b, far), (a, far)])
        });
    }

    /// Adds a wall of some thickness that has holes in its front, and a blank back.
    pub fn add_slab(
        &self,
        geometry: &mut Geometry,
        outline: &[DVec2],
        holes: &[Vec<DVec2>],
        thickness: f64,
    ) {
        self.add_panel(geometry, outline, holes, 0.0);
        self.add_sides(geometry, outline, [thickness, 0.0]);
        triangulate(outline, &[], &[])
            .iter()
            .for_each(|&[a, b, c]| self.add_face(geometry, &[c, b, a].map(|at| (at, thickness))));
    }
}
