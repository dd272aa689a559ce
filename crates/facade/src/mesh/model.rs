//! The geometry of one object, and the projection of a picture onto it.

use glam::{DAffine3, DVec2, DVec3, Vec2};
use terrane_scene::Instance;
use terrane_shape::geometry::contains;
use terrane_shape::{Body, Finish, Projection, Solid};

use super::surface::triangulate;
use super::{GeometryByMaterial, MaterialKind};
use crate::building::Built;

/// A face is too oblique for the picture if the cosine between them is less.
const LEAST_FACING: f64 = 0.3;
/// The share of the picture's size by which a face may pass its edge, and not be cut there.
const MARGIN: f64 = 1e-3;
/// About the width of a panel of railing.
const PANEL: f64 = 1.0;

pub struct Model {
    /// What its points are measured from.
    pub origin: DVec3,
    pub parts: GeometryByMaterial,
    pub instances: Vec<Instance>,
    projection: Option<Projection>,
}

impl Model {
    pub fn new(origin: DVec3, projection: Option<Projection>) -> Self {
        Self { origin, parts: GeometryByMaterial::default(), instances: Vec::new(), projection }
    }

    pub fn faces_picture(&self, normal: DVec3) -> bool {
        self.projection
            .is_some_and(|it| normal.truncate().perp_dot(it.across.normalize()) >= LEAST_FACING)
    }

    /// Adds other parts, moved by `transform`.
    pub fn merge(
        &mut self,
        parts: &GeometryByMaterial,
        transform: DAffine3,
        projected: impl Fn(MaterialKind) -> bool,
    ) {
        for &(stuff, ref geometry) in &parts.0 {
            for corners in geometry.triangles() {
                self.face(
                    &corners.map(|at| transform.transform_point3(at)),
                    stuff,
                    projected(stuff),
                );
            }
        }
    }

    /// The outer skin of a wall less its holes. Its neighbours close it.
    pub fn wall(
        &mut self,
        built: &Built,
        outline: &[DVec2],
        holes: &[Vec<DVec2>],
        place: impl Fn(DVec2) -> DVec3,
    ) {
        let ring = |&([left, right, bottom, top], _): &([f64; 4], _)| {
            [[left, bottom], [right, bottom], [right, top], [left, top]].map(DVec2::from).to_vec()
        };
        let patches: Vec<_> = built.patches.iter().map(ring).collect();
        for corners in triangulate(outline, holes, &patches) {
            let middle = corners.iter().sum::<DVec2>() / 3.0;
            let uppermost = patches.iter().rposition(|patch| contains(patch, middle));
            let Finish { colour, projected } =
                uppermost.map_or(built.ground, |index| built.patches[index].1);
            self.face(&corners.map(&place), MaterialKind::Wall(colour), projected);
        }
    }

    pub fn solid(&mut self, solid: &Solid) {
        let Finish { colour, projected } = solid.finish;
        let (triangles, stuff) = match solid.body {
            Body::Roof(ref triangles) => (triangles, MaterialKind::Roof(colour)),
            Body::Mass(ref triangles) => (triangles, MaterialKind::Mass(colour)),
            Body::Railing(foot, height) => return self.railing(foot, height, solid.finish),
        };
        triangles.iter().for_each(|corners| self.face(corners, stuff, projected));
    }

    /// Panels of bars; or one of the picture, which has its own.
    fn railing(&mut self, [left, right]: [DVec3; 2], height: f64, finish: Finish) {
        let panel = |a: DVec3, b: DVec3| [a, b, b + DVec3::Z * height, a + DVec3::Z * height];
        let Some(normal) = (right - left).cross(DVec3::Z).try_normalize() else { return };
        if finish.projected && self.faces_picture(normal) {
            self.face(&panel(left, right), MaterialKind::Mass(finish.colour), true);
            return self.face(&panel(right, left), MaterialKind::Mass(finish.colour), false);
        }
        let count = (left.distance(right) / PANEL).round().max(1.0);
        for index in 0..count as u32 {
            let [a, b] = [index, index + 1].map(|post| left.lerp(right, f64::from(post) / count));
            let uvs = [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO];
            self.fan(
                MaterialKind::Railing(finish.colour),
                panel(a, b).into_iter().zip(uvs),
                normal,
            );
        }
    }

    /// A convex face. If it is `projected`, it shows the picture as far as that reaches.
    fn face(&mut self, corners: &[DVec3], stuff: MaterialKind, projected: bool) {
        let Some(normal) = (corners[1] - corners[0]).cross(corners[2] - corners[0]).try_normalize()
        else {
            return;
        };
        let plain = |corners: Vec<DVec3>| corners.into_iter().map(|at| (at, Vec2::ZERO));
        let Some(Projection { corner, across, height }) =
            self.projection.filter(|_| projected && self.faces_picture(normal))
        else {
            return self.fan(stuff, plain(corners.to_vec()), normal);
        };
        let uv = |at: DVec3| {
            DVec2::new(
                (at - corner).truncate().dot(across) / across.length_squared(),
                1.0 - (at.z - corner.z) / height,
            )
        };
        let mut inside = corners.to_vec();
        for (axis, edge, sign) in [(0, 0.0, 1.0), (0, 1.0, -1.0), (1, 0.0, 1.0), (1, 1.0, -1.0)] {
            let within = |at: DVec3| (uv(at)[axis] - edge) * sign;
            if inside.iter().any(|&at| within(at) < -MARGIN) {
                self.fan(stuff, plain(clip(&inside, |at| -within(at))), normal);
                inside = clip(&inside, within);
            }
        }
        self.fan(MaterialKind::Photo, inside.into_iter().map(|at| (at, uv(at).as_vec2())), normal);
    }

    fn fan(
        &mut self,
        stuff: MaterialKind,
        corners: impl ExactSizeIterator<Item = (DVec3, Vec2)>,
        normal: DVec3,
    ) {
        if corners.len() >= 3 {
            let geometry = self.parts.of(stuff);
            let indices: Vec<_> =
                corners.map(|(at, uv)| geometry.vertex(at, normal.as_vec3(), uv)).collect();
            indices[1..].array_windows().for_each(|&[b, c]| geometry.triangle([indices[0], b, c]));
        }
    }
}

/// The part of a convex polygon where `side` is not negative.
fn clip(corners: &[DVec3], side: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
    let mut kept = Vec::new();
    for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (from, to) = (side(a), side(b));
        kept.extend((from >= 0.0).then_some(a));
        kept.extend((from * to < 0.0).then(|| a.lerp(b, from / (from - to))));
    }
    kept
}
