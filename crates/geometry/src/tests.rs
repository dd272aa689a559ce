use glam::{DVec2, DVec3, Vec2};

use crate::*;

fn ring(corners: &[[f64; 2]]) -> Ring {
    corners.iter().copied().map(DVec2::from).collect()
}

fn square(low: f64, high: f64) -> Ring {
    Polygon::from(Rect::new([low, high], [low, high])).rings.remove(0)
}

/// Returns a square of 10 m with a square hole of 2 m in its middle.
fn courtyard() -> Polygon {
    Polygon { rings: vec![square(0.0, 10.0), square(4.0, 6.0).into_iter().rev().collect()] }
}

fn prism(base: &Polygon, height: f64) -> Solid {
    let wall = |[a, b]: [DVec2; 2]| Face {
        rings: vec![vec![a.extend(0.0), b.extend(0.0), b.extend(height), a.extend(height)]],
        normal: (a - b).perp().normalize().extend(0.0),
    };
    let caps = [Face::level(&base.rings, 0.0).reversed(), Face::level(&base.rings, height)];
    Solid { faces: base.edges().map(wall).chain(caps).collect() }
}

#[track_caller]
fn assert_near(found: f64, wanted: f64) {
    assert!((found - wanted).abs() < 1e-6, "{found} is not {wanted}");
}

#[test]
fn spans_of_pixels_never_have_a_negative_length() {
    let span = Span::new(2_usize, 6);
    assert_eq!((span.len(), span.middle(), span.range()), (4, 4, 2..6));
    assert!(Span::new(5_usize, 3).is_empty());
    assert_eq!(span.grown(3).to_array(), [0, 9]);
    assert_eq!(span.intersection(Span::new(8, 9)).to_array(), [8, 8]);
    assert_eq!(span.iou(Span::new(4, 10)), 0.25);
}

#[test]
fn rectangles_are_measured_compared_and_indexed() {
    let (mut rect, beside) = (Rect::new([-5, 0], [2, 6]), Rect::new([0, 3], [3, 4]));
    assert_eq!((rect.size(), rect.middle(), rect.area()), ([5, 4], [-2, 4], 20));
    assert!(!rect.overlaps(beside, 0) && rect.overlaps(beside, 1));
    assert!(rect.union(beside).contains(beside) && !rect.contains(beside));
    assert_eq!(rect.grown(1).intersection(beside), Rect::new([0, 1], [3, 4]));
    rect[1][0] = 1;
    assert_eq!(rect.map(|side| 2 * side).to_array(), [[-10, 0], [2, 12]]);
    assert_eq!(Rect::from(rect.spans()), rect);
}

#[test]
fn a_bounding_rectangle_holds_its_points() {
    let bounds = Rect::bounding(ring(&[[1.0, 5.0], [-2.0, 7.0]]));
    assert_eq!(bounds.min_max(), [DVec2::new(-2.0, 5.0), DVec2::new(1.0, 7.0)]);
    assert!(bounds.contains_point(DVec2::new(1.0, 5.0)));
    assert_eq!(Rect::bounding([]), Rect::EMPTY);
    assert!(!Rect::EMPTY.contains_point(DVec2::ZERO));
}

#[test]
fn a_hole_is_no_part_of_a_polygon() {
    let polygon = courtyard();
    assert_eq!((polygon.area(), signed_area(&polygon.rings[1])), (96.0, -4.0));
    assert!(polygon.contains(DVec2::ONE) && !polygon.contains(DVec2::splat(5.0)));
    assert_near(polygon.distance_to_boundary(DVec2::new(3.5, 5.0)), 0.5);
    assert_eq!(polygon.bounding_rect().size(), [10.0; 2]);
}

#[test]
fn regions_are_intersected_and_offset() {
    let area = |rings| Polygon { rings }.area();
    assert_near(area(intersection(&courtyard().rings, &[square(5.0, 12.0)])), 24.0);
    assert_near(area(enclosed(&[square(0.0, 10.0), square(4.0, 6.0)])), 96.0);
    assert_near(area(offset(&courtyard().rings, -1.0, 100)), 48.0);
}

#[test]
fn repair_parts_a_bow_tie() {
    let bow_tie = [ring(&[[0.0, 0.0], [4.0, 4.0], [4.0, 0.0], [0.0, 4.0]])];
    let parts = repair(&bow_tie, 100).unwrap();
    assert_eq!(parts.len(), 2);
    assert!(parts.iter().all(|part| (part.area() - 4.0).abs() < 0.01));
    assert_eq!(repair(&bow_tie, 5), Err(RepairError::TooManyCorners { count: 6, limit: 5 }));
}

#[test]
fn a_segment_ends_where_a_line_goes_on() {
    let (ends, beyond) = ([DVec2::ZERO, DVec2::X], DVec2::new(4.0, 4.0));
    assert_eq!((distance_to_segment(beyond, ends), distance_to_line(beyond, ends)), (5.0, 4.0));
    let nearest = nearest_on_segment(DVec3::ONE, [DVec3::ZERO, 4.0 * DVec3::Z]);
    assert_eq!(nearest, NearestPoint { point: DVec3::Z, fraction: 0.25 });
}

#[test]
fn clipping_keeps_the_positive_side() {
    assert_eq!(signed_area(&clip_convex(&square(0.0, 4.0), |at| at.x - 1.0)), 12.0);
    let slice = Face::level(&courtyard().rings, 3.0).between(DVec3::X, [5.0, 8.0]).unwrap();
    assert_near(slice.area(), 28.0);
}

#[test]
fn simplification_keeps_the_corners() {
    let line = [[0.0, 0.0], [1.0, 0.05], [2.0, 0.0], [2.05, 1.0], [2.0, 2.0]].map(Vec2::from);
    assert_eq!(simplify(&line, 0.1), [line[0], line[2], line[4]]);
    let error =
        |at: Vec2, ends: [Vec2; 2]| distance_to_line(at.as_dvec2(), ends.map(|end| end.as_dvec2()));
    assert_eq!(simplify_by(&line, 0.1, error), simplify(&line, 0.1));
    assert_eq!(simplify_by(&line, 0.01, error), line);
    assert_eq!(simplify_by(&line[..1], 0.1, error), line[..1]);
}

#[test]
fn a_fitted_plane_passes_through_its_points() {
    let plane = Plane { slope: DVec2::new(0.5, 0.0), height: 2.0 };
    let lift = |at: DVec2| at.extend(plane.height_at(at));
    let moments = Moments::of(Polygon::from(Rect::new([0.0, 8.0], [0.0, 2.0])).corners().map(lift));
    assert_eq!(moments.fit_plane(), Some(plane));
    assert_eq!(moments.fit_plane_along(DVec2::X), plane);
    assert_near(moments.rms(&plane), 0.0);
    assert_near(moments.rms(&Plane::level(0.0)), 2.0);
    assert_near(moments.principal_direction().x, 1.0);
    assert_near(plane.distance(moments.mean() + plane.normal()), 1.0);
    assert_eq!(Moments::of([DVec3::ZERO, DVec3::X, DVec3::Z]).fit_plane(), None);
}

#[test]
fn a_prism_is_a_solid_until_it_is_damaged() {
    let mut solid = prism(&courtyard(), 2.0);
    assert_eq!(solid.validate(), Ok(()));
    assert_near(solid.volume(), 192.0);
    assert_near(rms_distance(&[DVec3::new(1.0, 2.0, 5.0)], &solid.triangles()).unwrap(), 3.0);

    let inverted = Solid { faces: solid.faces.iter().map(Face::reversed).collect() };
    assert_eq!(inverted.validate(), Err(Flaw::InsideOut));
    solid.faces.pop();
    assert_eq!(solid.validate(), Err(Flaw::Open));
}

fn pyramid(shift: DVec3) -> Vec<Triangle> {
    let [o, x, y, z] = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|at| at + shift);
    vec![[o, y, x], [o, x, z], [o, z, y], [x, y, z]]
}

#[test]
fn the_check_tells_broken_solids_from_sound_ones() {
    let sound = pyramid(DVec3::ZERO);
    let with = |shift: [f64; 3]| check_solid(&[sound.clone(), pyramid(shift.into())].concat());
    let flip = |&[a, b, c]: &Triangle| [c, b, a];
    assert_eq!(check_solid(&sound), Ok(()));
    assert_eq!(with([2.0, 0.0, 0.0]), Ok(()));
    assert_eq!(with([0.2, 0.2, 0.2]), Err(Flaw::CutsItself));
    assert_eq!(with([0.33, 0.33, 0.3399]), Err(Flaw::CutsItself));
    assert_eq!(with([0.0; 3]), Err(Flaw::Open));
    assert_eq!(check_solid(&sound[1..]), Err(Flaw::Open));
    assert_eq!(check_solid(&[&sound[1..], &[flip(&sound[0])]].concat()), Err(Flaw::Open));
    assert_eq!(check_solid(&sound.iter().map(flip).collect::<Vec<_>>()), Err(Flaw::InsideOut));
    assert_eq!(check_solid(&[sound[0], flip(&sound[0])]), Err(Flaw::CutsItself));
}

#[test]
fn distances_are_to_the_nearest_face_edge_or_corner() {
    let floor = [DVec3::ZERO, DVec3::X * 4.0, DVec3::Y * 4.0];
    let triangles = [floor.map(|at| at + DVec3::Z * 10.0), floor];
    let distance = |at: [f64; 3]| rms_distance(&[at.into()], &triangles).unwrap();
    assert_eq!(
        [[1.0, 1.0, 2.0], [2.0, -3.0, 4.0], [-2.0, -1.0, 12.0]].map(distance),
        [2.0, 5.0, 3.0]
    );
    let both = [DVec3::new(1.0, 1.0, 1.0), DVec3::new(1.0, 1.0, 17.0)];
    assert_eq!((rms_distance(&both, &triangles), rms_distance(&[], &triangles)), (Some(5.0), None));
}
