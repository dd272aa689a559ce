//! The paper's two baseline detectors, which find openings one by one and no structure. Both look
//! for holes among the points on the wall's surface, so recessed glass is a hole to them too.

use glam::Vec2;
use ndarray::Array2;
use rustc_hash::FxHashSet;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use terrane_facade::internal::{Limits, Rect};
use terrane_raster::regions;

use crate::distance::dilate;
use crate::labels::Label;
use crate::raster::WallRaster;

/// The mask of pixels that hold a point is closed morphologically by a disc whose radius is this
/// many point spacings.
const CLOSING_SPACINGS: f32 = 1.9;
/// A triangle lies in a hole if its perimeter is more than this many point spacings.
const PERIMETER_SPACINGS: f32 = 7.0;
/// The least point spacing that the detectors assume, however dense the scan. Points are also
/// thinned to one in each square of this side before they are triangulated.
const MIN_SPACING_M: f32 = 0.12;

/// Returns the bounding box in centimetres of points in metres, if it has the size of an opening.
fn opening_box(points: impl Iterator<Item = Vec2> + Clone, limits: &Limits) -> Option<Rect> {
    let [low, high] = [Vec2::min, Vec2::max]
        .map(|pick| points.clone().reduce(pick).map(|at| (at * 100.0).round().as_ivec2()));
    let rect = Rect::new([low?.x, high?.x], [low?.y, high?.y]);
    limits.allows(rect.size()).then_some(rect)
}

/// Marks the pixels that hold a point, closes that mask morphologically, and returns the box of
/// each hole that is left.
pub fn raster_holes(wall: &WallRaster, limits: &Limits) -> Vec<Rect> {
    let pixel = wall.pixel_m() as f32;
    let mut filled = wall.labels.mapv(|label| label == Label::Outside);
    for at in wall.points.iter().map(|at| (at / pixel).as_uvec2()) {
        filled.get_mut([at.y as usize, at.x as usize]).into_iter().for_each(|on| *on = true);
    }
    let radius = CLOSING_SPACINGS * wall.spacing_m.max(MIN_SPACING_M) / pixel;
    let empty: Array2<bool> = dilate(&dilate(&filled, radius).mapv(|on| !on), radius);
    let corners =
        |&[y, x]: &[usize; 2]| [0.0, 1.0].map(|end| (Vec2::new(x as f32, y as f32) + end) * pixel);
    regions::components(&empty)
        .iter()
        .filter_map(|hole| opening_box(hole.iter().flat_map(corners), limits))
        .collect()
}

/// Triangulates the wall's points, and returns the box of each connected patch of large triangles.
pub fn delaunay_holes(wall: &WallRaster, limits: &Limits) -> Vec<Rect> {
    let mut taken = FxHashSet::default();
    let points = wall.points.iter().filter(|at| taken.insert((**at / MIN_SPACING_M).as_ivec2()));
    let points = points.map(|at| Point2::new(f64::from(at.x), f64::from(at.y))).collect();
    let Ok(mesh) = DelaunayTriangulation::<Point2<f64>>::bulk_load(points) else {
        return Vec::new();
    };
    let min_perimeter = PERIMETER_SPACINGS * wall.spacing_m.max(MIN_SPACING_M);
    let corners = |face| {
        mesh.face(face).positions().map(|at: Point2<f64>| Vec2::new(at.x as f32, at.y as f32))
    };
    let is_large = |face| {
        let [a, b, c] = corners(face);
        let middle = (a + b + c).as_dvec2() / 3.0;
        a.distance(b) + b.distance(c) + c.distance(a) > min_perimeter
            && middle.y < wall.outline.top_at(middle.x)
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
        found.extend(opening_box(points.into_iter(), limits));
    }
    found
}
