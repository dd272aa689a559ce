//! The paper's two detectors that know no structure. Both look for holes among the points on the
//! wall, so recessed glass is a hole to them too.

use glam::Vec2;
use ndarray::Array2;
use rustc_hash::FxHashSet;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::nearest::{components, dilate};
use crate::labels::Label;
use crate::wall_raster::Survey;
use terrane_facade::grammar::{Limits, Rect, size};

/// The raster is closed by a disc of this many point spacings in radius.
const CLOSING: f32 = 1.9;
/// A window's triangles have sides that add up to this many point spacings.
const PERIMETER: f32 = 7.0;
/// Denser points are thinned to this spacing first.
const FINEST: f32 = 0.12;

/// The box of some points, if it has the size of an opening.
fn bounds(points: impl Iterator<Item = Vec2> + Clone, limits: &Limits) -> Option<Rect> {
    let [low, high] = [Vec2::min, Vec2::max]
        .map(|pick| points.clone().reduce(pick).map(|at| (at * 100.0).round().as_ivec2()));
    let rect = [[low?.x, high?.x], [low?.y, high?.y]];
    limits.allows(size(&rect)).then_some(rect)
}

/// The boxes of what stays empty when the raster of the points is closed.
pub fn raster(survey: &Survey, limits: &Limits) -> Vec<Rect> {
    let pixel = survey.pixel() as f32;
    let mut filled = survey.labels.mapv(|label| label == Label::Outside);
    for at in survey.points.iter().map(|at| (at / pixel).as_uvec2()) {
        filled.get_mut([at.y as usize, at.x as usize]).into_iter().for_each(|on| *on = true);
    }
    let radius = CLOSING * survey.spacing.max(FINEST) / pixel;
    let empty: Array2<bool> = dilate(&dilate(&filled, radius).mapv(|on| !on), radius);
    let corners =
        |&[y, x]: &[usize; 2]| [0.0, 1.0].map(|end| (Vec2::new(x as f32, y as f32) + end) * pixel);
    components(empty)
        .iter()
        .filter_map(|hole| bounds(hole.iter().flat_map(corners), limits))
        .collect()
}

/// The boxes of connected large triangles of the points' Delaunay triangulation.
pub fn delaunay(survey: &Survey, limits: &Limits) -> Vec<Rect> {
    let mut taken = FxHashSet::default();
    let points = survey.points.iter().filter(|at| taken.insert((**at / FINEST).as_ivec2()));
    let points = points.map(|at| Point2::new(f64::from(at.x), f64::from(at.y))).collect();
    let Ok(mesh) = DelaunayTriangulation::<Point2<f64>>::bulk_load(points) else {
        return Vec::new();
    };
    let longest = PERIMETER * survey.spacing.max(FINEST);
    let corners = |face| {
        mesh.face(face).positions().map(|at: Point2<f64>| Vec2::new(at.x as f32, at.y as f32))
    };
    let is_large = |face| {
        let [a, b, c] = corners(face);
        let middle = (a + b + c).as_dvec2() / 3.0;
        a.distance(b) + b.distance(c) + c.distance(a) > longest
            && middle.y < survey.outline.top_at(middle.x)
    };
    let (mut seen, mut found) = (vec![false; mesh.num_all_faces()], Vec::new());
    for start in mesh.fixed_inner_faces() {
        let (mut open, mut points) = (vec![start], Vec::new());
        while let Some(face) = open.pop() {
            if !std::mem::replace(&mut seen[face.index()], true) && is_large(face) {
                points.extend(corners(face));
                open.extend(
                    mesh.face(face)
                        .adjacent_edges()
                        .iter()
                        .filter_map(|edge| Some(edge.rev().face().as_inner()?.fix())),
                );
            }
        }
        found.extend(bounds(points.into_iter(), limits));
    }
    found
}
