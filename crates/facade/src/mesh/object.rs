//! Builds the geometry of one object, and projects a picture onto it.

use glam::{DAffine3, DVec2, DVec3, Vec2};
use terrane_geometry::{clip_convex, ring_contains};
use terrane_scene::Instance;
use terrane_shape::{Body, Element, Finish, Projection};

use super::material::{GeometryByMaterial, MaterialKind};
use super::plane::triangulate;
use crate::building::{BuildingWall, Patch};

/// A face is too oblique to show the projected picture if the cosine between its normal and the
/// picture's is less than this.
const MIN_FACING_COSINE: f64 = 0.3;
/// A face may pass the picture's edge by this share of the picture's size without being cut there.
const EDGE_SLACK_SHARE: f64 = 1e-3;
/// A railing is divided into panels of about this width.
const RAILING_PANEL_M: f64 = 1.0;

/// The geometry of one building, or of one facade that stands alone, while it is built.
pub struct ObjectBuilder {
    /// The point in world coordinates that the geometry is measured from.
    pub origin: DVec3,
    pub geometry: GeometryByMaterial,
    pub instances: Vec<Instance>,
    projection: Option<Projection>,
}

impl ObjectBuilder {
    pub fn new(origin: DVec3, projection: Option<Projection>) -> Self {
        Self { origin, geometry: GeometryByMaterial::default(), instances: Vec::new(), projection }
    }

    /// Returns whether a face with this normal is turned to the projected picture enough to show
    /// it.
    pub fn faces_picture(&self, normal: DVec3) -> bool {
        self.projection.is_some_and(|Projection { across, .. }| {
            normal.truncate().perp_dot(across.normalize()) >= MIN_FACING_COSINE
        })
    }

    /// Adds other geometry, moved by `transform`. Faces whose material passes `projected` show the
    /// projected picture, where they face it and it reaches them.
    pub fn merge(
        &mut self,
        GeometryByMaterial(parts): &GeometryByMaterial,
        transform: DAffine3,
        projected: impl Fn(MaterialKind) -> bool,
    ) {
        for &(kind, ref geometry) in parts {
            for corners in geometry.triangles() {
                self.add_face(
                    &corners.map(|at| transform.transform_point3(at)),
                    kind,
                    projected(kind),
                );
            }
        }
    }

    /// Adds the outer face of a wall less its holes, in the finishes of its patches. `place` takes
    /// a point from the facade's coordinates to the object's. The wall needs no back, since the
    /// rest of the building closes it.
    pub fn add_wall(
        &mut self,
        wall: &BuildingWall,
        outline: &[DVec2],
        holes: &[Vec<DVec2>],
        place: impl Fn(DVec2) -> DVec3,
    ) {
        let ring = |&Patch { bounds: [left, right, bottom, top], .. }| {
            [[left, bottom], [right, bottom], [right, top], [left, top]].map(DVec2::from).to_vec()
        };
        let patches: Vec<_> = wall.patches.iter().map(ring).collect();
        for corners in triangulate(outline, holes, &patches) {
            let middle = corners.iter().sum::<DVec2>() / 3.0;
            let uppermost = patches.iter().rposition(|patch| ring_contains(patch, middle));
            let Finish { colour, projected } =
                uppermost.map_or(wall.base_finish, |index| wall.patches[index].finish);
            self.add_face(&corners.map(&place), MaterialKind::Wall(colour), projected);
        }
    }

    /// Adds a roof, a mass or a railing.
    pub fn add_solid(&mut self, solid: &Element) {
        let Finish { colour, projected } = solid.finish;
        let (triangles, kind) = match solid.body {
            Body::Roof(ref triangles) => (triangles, MaterialKind::Roof(colour)),
            Body::Mass(ref triangles) => (triangles, MaterialKind::Mass(colour)),
            Body::Railing(foot, height) => return self.add_railing(foot, height, solid.finish),
        };
        triangles.iter().for_each(|corners| self.add_face(corners, kind, projected));
    }

    /// Adds a railing as panels of bars. If it shows the picture, which has bars of its own, it is
    /// one solid panel instead.
    fn add_railing(&mut self, [left, right]: [DVec3; 2], height: f64, finish: Finish) {
        let panel = |a: DVec3, b: DVec3| [a, b, b + DVec3::Z * height, a + DVec3::Z * height];
        let Some(normal) = (right - left).cross(DVec3::Z).try_normalize() else { return };
        if finish.projected && self.faces_picture(normal) {
            self.add_face(&panel(left, right), MaterialKind::Mass(finish.colour), true);
            return self.add_face(&panel(right, left), MaterialKind::Mass(finish.colour), false);
        }
        let count = (left.distance(right) / RAILING_PANEL_M).round().max(1.0);
        for index in 0..count as u32 {
            let [a, b] = [index, index + 1].map(|post| left.lerp(right, f64::from(post) / count));
            let uvs = [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO];
            self.add_fan(
                MaterialKind::Railing(finish.colour),
                panel(a, b).into_iter().zip(uvs),
                normal,
            );
        }
    }

    /// Adds a convex face. If it is `projected`, it shows the picture as far as the picture
    /// reaches, and the rest of it is of the material `kind`.
    fn add_face(&mut self, corners: &[DVec3], kind: MaterialKind, projected: bool) {
        let Some(normal) = (corners[1] - corners[0]).cross(corners[2] - corners[0]).try_normalize()
        else {
            return;
        };
        let plain = |corners: Vec<DVec3>| corners.into_iter().map(|at| (at, Vec2::ZERO));
        let Some(Projection { corner, across, height }) =
            self.projection.filter(|_| projected && self.faces_picture(normal))
        else {
            return self.add_fan(kind, plain(corners.to_vec()), normal);
        };
        let uv = |at: DVec3| {
            DVec2::new(
                (at - corner).truncate().dot(across) / across.length_squared(),
                1.0 - (at.z - corner.z) / height,
            )
        };
        let mut inside = corners.to_vec();
        // The face is cut at each of the picture's four edges, whose inside has the given sign.
        for (axis, edge, sign) in [(0, 0.0, 1.0), (0, 1.0, -1.0), (1, 0.0, 1.0), (1, 1.0, -1.0)] {
            let within = |at: DVec3| (uv(at)[axis] - edge) * sign;
            if inside.iter().any(|&at| within(at) < -EDGE_SLACK_SHARE) {
                self.add_fan(kind, plain(clip_convex(&inside, |at| -within(at))), normal);
                inside = clip_convex(&inside, within);
            }
        }
        self.add_fan(
            MaterialKind::Photo,
            inside.into_iter().map(|at| (at, uv(at).as_vec2())),
            normal,
        );
    }

    /// Adds a convex polygon as a fan of triangles. Each corner is a point and its texture
    /// coordinates.
    fn add_fan(
        &mut self,
        kind: MaterialKind,
        corners: impl ExactSizeIterator<Item = (DVec3, Vec2)>,
        normal: DVec3,
    ) {
        if corners.len() >= 3 {
            let geometry = self.geometry.of(kind);
            let indices: Vec<_> =
                corners.map(|(at, uv)| geometry.vertex(at, normal.as_vec3(), uv)).collect();
            indices[1..].array_windows().for_each(|&[b, c]| geometry.triangle([indices[0], b, c]));
        }
    }
}
