//! Checks the geometry that each operation makes.

use glam::DVec3;
use proptest::prelude::*;
use terrane_geometry::{check_solid as check, volume};

use crate::{Body, DerivedBuilding, Footprint, FootprintFlaw, Grammar};

fn grammar(rules: &str) -> Grammar {
    Grammar::parse("a.rules", &format!("version 1\nlot 10, 8\n{rules}")).unwrap()
}

fn derive(rules: &str) -> DerivedBuilding {
    grammar(rules).derive(None, 0).unwrap()
}

fn meshes(building: &DerivedBuilding) -> Vec<&[[DVec3; 3]]> {
    let bodies = building.solids.iter().map(|solid| &solid.body);
    bodies
        .filter_map(|body| {
            if let Body::Roof(all) | Body::Mass(all) = body { Some(&all[..]) } else { None }
        })
        .collect()
}

/// Asserts the bounding box of each element that `rules` derive: its least x, y and z, and then its
/// greatest.
#[track_caller]
fn assert_boxes(rules: &str, expected: &[[f64; 6]]) {
    let around = |triangles: &[[DVec3; 3]]| {
        let ends = [DVec3::min, DVec3::max]
            .map(|pick| triangles.as_flattened().iter().copied().reduce(pick).unwrap());
        ends.map(|end| ((end * 1e4).round() / 1e4).to_array()).concat()
    };
    assert_eq!(meshes(&derive(rules)).into_iter().map(around).collect::<Vec<_>>(), expected);
}

fn footprint(rings: &[&[[f64; 2]]], shift: f64) -> Footprint {
    let ring = |ring: &&[[f64; 2]]| ring.iter().map(|at| at.map(|value| value + shift)).collect();
    Footprint::new(&[rings.iter().map(ring).collect()], &[("HEIGHT".into(), 7.0)]).unwrap()
}

/// An L-shaped outline with a courtyard.
const COURT: [&[[f64; 2]]; 2] = [
    &[[0.0, 0.0], [20.0, 0.0], [20.0, 10.0], [10.0, 10.0], [10.0, 16.0], [0.0, 16.0]],
    &[[3.0, 3.0], [7.0, 3.0], [7.0, 7.0], [3.0, 7.0]],
];

#[test]
fn transformations_work_in_the_scope() {
    assert_boxes(
        "A -> translate(1, 2, 3) box(1, 1, 1) scale(2, 3, 4)",
        &[[1., 2., 3., 3., 5., 7.]],
    );
    assert_boxes("A -> rotate(z, 90) translate(1, 0, 0) extrude(2)", &[[1., 0., 0., 9., 10., 2.]]);
    assert_boxes(
        "A -> [ offset(1) ] crop(1, 2, 3, 40)",
        &[[-1., -1., 0., 11., 9., 0.], [1., 3., 0., 2., 8., 0.]],
    );
    assert_boxes(
        "A -> extrude(3) faces { right: crop(1, 2, 1, 2) extrude(0.5) }",
        &[[10., 1., 1., 10.5, 2., 2.]],
    );
}

#[test]
fn divisions_share_out_their_scope() {
    let strips = |rules: &str, spans: &[[f64; 2]]| {
        let boxes: Vec<_> =
            spans.iter().map(|&[left, right]| [left, 0., 0., right, 8., 0.]).collect();
        assert_boxes(rules, &boxes);
    };
    strips("A -> split(x) { ~1: solid | 2: solid | ~3: solid }", &[[0., 2.], [2., 4.], [4., 10.]]);
    strips("A -> split(x) { 7: solid | ~1: solid | 7: solid | 1: solid }", &[[0., 7.], [7., 10.]]);
    strips(
        "A -> repeat(x, 2.4) { B }\nB if scope.index % 2 -> solid\nB -> nil",
        &[[2.5, 5.], [7.5, 10.]],
    );
    strips("A -> repeat(x, 50) { solid }", &[[0., 10.]]);
    strips("A -> mirror(x) { split(x) { 1: nil | 2: solid } }", &[[1., 3.], [7., 9.]]);
    strips(
        "A -> B(2)\nB(n) if not n == 0 and 1 + 2 * 3 == 7 -> split(x) { n: solid | ~1: B(n - 1) }\nB(n) -> nil",
        &[[0., 2.], [2., 3.]],
    );
}

#[test]
fn slices_of_a_concave_volume_are_solids_that_add_up() {
    let rules = "param height = 1\nA -> extrude(height) repeat(x, 4) { mirror(y) { repeat(z, 3) { solid } } }";
    let building = grammar(rules).derive(Some(&footprint(&COURT, 5e6)), 0).unwrap();
    assert!(meshes(&building).into_iter().all(|solid| check(solid).is_ok()));
    let total: f64 = meshes(&building).into_iter().map(volume).sum();
    assert!((total - 7.0 * (260.0 - 16.0)).abs() < 1e-6, "{total}");
}

#[test]
fn roofs_take_their_slopes_and_heights() {
    assert_boxes("A -> extrude(3) hipped(45)", &[[0., 0., 3., 10., 8., 7.]]);
    assert_boxes("A -> hipped(45, 1) faces { top: solid }", &[[1., 1., 1., 9., 7., 1.]]);
    assert_boxes(
        "A -> mansard(45, 1, if(scope.side, 90, 45), 2) faces { top: solid }",
        &[[1., 3., 3., 9., 5., 3.]],
    );
    // A dormer stands on the slope, and runs back into it.
    assert_boxes(
        "A -> hipped(45) faces { front: crop(4, 6, 1, 2.5) box }",
        &[[4., 1., 1., 6., 2.5, 2.5]],
    );
    let gabled = derive("A -> hipped(if(scope.side, 90, 45)) faces { walls: wall }");
    let top = |wall: &crate::Wall| wall.top.iter().map(|at| at.map(|value| value as f32)).collect();
    assert_eq!(
        gabled.walls.iter().map(top).collect::<Vec<Vec<_>>>(),
        [[[0., 0.], [4., 4.], [8., 0.]]; 2]
    );
}

#[test]
fn random_choices_follow_the_seed_and_their_weights() {
    let grammar = grammar("A -> repeat(x, 0.01) { choose { 1: solid | 0: extrude(1) | 3: nil } }");
    let count = |seed| grammar.derive(None, seed).unwrap().solids.len();
    assert!((200..300).contains(&count(1)) && count(1) == count(1) && count(1) != count(2));
    let halves = derive("A -> mirror(x) { extrude(rand(1, 9)) }");
    assert!((volume(meshes(&halves)[0]) - volume(meshes(&halves)[1])).abs() < 1e-9);
}

#[test]
fn a_footprint_is_the_same_however_its_ring_is_written() {
    let grammar = grammar("A -> extrude(rand(1, 9))");
    let held = |ring: &[[f64; 2]], shift| {
        volume(meshes(&grammar.derive(Some(&footprint(&[ring], shift)), 0).unwrap())[0])
    };
    let mut other = COURT[0].to_vec();
    other.reverse();
    other.rotate_left(2);
    other.push(other[0]);
    assert_eq!(held(COURT[0], 0.0), held(&other, 0.0));
    assert_ne!(held(COURT[0], 0.0), held(COURT[0], 50.0));
}

#[test]
fn an_unusable_footprint_has_a_typed_flaw_with_the_text_of_its_error() {
    let line = [vec![vec![[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]]];
    assert_eq!(Footprint::from_polygons(&line).unwrap_err(), FootprintFlaw::NoArea);
    let wide = [vec![vec![[0.0, 0.0], [1e5, 0.0], [0.0, 2.0]]]];
    assert_eq!(
        Footprint::new(&wide, &[]).unwrap_err().to_string(),
        "it is over 10000 m wide, or a corner is no number"
    );
}

proptest! {
    #![proptest_config(super::repeatable())]

    #[test]
    fn the_built_in_grammars_take_any_footprint(
        rings in super::roofs::footprints(),
        grammar in 0..3_usize,
        height in prop::option::of(0.5..30.0),
    ) {
        // The footprint's holes are filled, and it is moved far from the origin.
        let polygon = |ring: &Vec<glam::DVec2>| vec![ring.iter().map(|at| (at + 4e6).to_array()).collect()];
        prop_assume!(!rings.is_empty());
        let attributes = Vec::from_iter(height.map(|height| ("height".into(), height)));
        let footprint = Footprint::new(&rings.iter().map(polygon).collect::<Vec<_>>(), &attributes).unwrap();
        let (name, text) = Grammar::built_in().nth(grammar).unwrap();
        let built = Grammar::parse(name, text).unwrap().derive(Some(&footprint), 0);
        prop_assert_eq!(built.map(|building| building.walls.len() >= 3).map_err(|error| error.to_string()), Ok(true));
    }
}
