//! Checks the roofs that are fitted to simulated scans.

use proptest::prelude::*;

use super::*;
use crate::shell::Surface;

/// Gives a roof's height over its eaves, from a position and its distances inside the walls along x
/// and y.
type Shape = fn(DVec2, DVec2) -> f64;

/// Each kind of roof, with its number of faces, its rise from eaves to ridge, and its shape.
const KINDS: [(RoofKind, usize, f64, Shape); 5] = [
    (RoofKind::Flat, 1, 0.0, |_, _| 0.0),
    (RoofKind::Shed, 1, 2.4, |at, _| 0.3 * (at.y + 4.0)),
    (RoofKind::Gabled, 2, 3.2, |_, inset| 0.8 * inset.y),
    (RoofKind::Hipped, 4, 3.2, |_, inset| 0.8 * inset.min_element()),
    (RoofKind::Mansard, 4, 3.6, |_, inset| (2.0 * inset.y).min(2.4 + 0.3 * inset.y)),
];

fn roof_faces(model: &Model) -> usize {
    model.shells(Lod::Roof)[0].faces.iter().filter(|face| face.surface == Surface::Roof).count()
}

#[test]
fn five_kinds_of_roof_get_their_name_their_faces_and_their_heights_at_any_heading() {
    for ((kind, faces, rise, shape), angle) in
        KINDS.into_iter().flat_map(|roof| [(roof, 0.0), (roof, 2.2)])
    {
        let turn = DVec2::from_angle(angle);
        let cloud = airborne_scan(0.3, |at| {
            let at = DVec2::from_angle(-angle).rotate(at);
            block(at).map(|_| 6.0 + shape(at, DVec2::new(6.0, 4.0) - at.abs()))
        });
        let ring = plot().into_iter().map(|at| turn.rotate(at.into()).into()).collect();
        let (building, model) = house(&cloud, &[ring]);
        assert_eq!(
            (building.status, model.roof, roof_faces(&model), model.roof_parts),
            (Status::Built, kind, faces, 1)
        );
        assert_near(model.ground_m, GROUND, 0.05);
        assert_near(model.eaves_m, GROUND + 6.0, 0.06);
        assert_near(model.ridge_m, GROUND + 6.0 + rise, 0.06);
        assert!(model.rms_m.unwrap() < 0.03 && model.lod() == Lod::Roof, "{model:?}");
    }
}

#[test]
fn steps_part_a_roof_even_where_high_and_low_take_turns_around_a_point() {
    let cloud =
        airborne_scan(0.3, |at| block(at).map(|top| if at.x * at.y > 0.0 { top } else { 4.0 }));
    let (building, model) = house(&cloud, &[plot()]);
    assert_eq!((building.status, model.roof), (Status::Built, RoofKind::Flat));
    assert!(model.roof_parts >= 2 && roof_faces(&model) >= 3);
    assert_near(model.volume_m3, 96.0 * 6.0, 12.0);
    assert!(model.rms_m.unwrap() < 0.06, "{:?}", model.rms_m);
}

#[test]
fn a_block_is_as_high_as_seven_tenths_of_the_roof() {
    let cloud = airborne_scan(0.3, |at| block(at).map(|_| 10.0 - at.y.abs()));
    let top = corners(&house(&cloud, &[plot()]).1, Lod::Block).map(|at| at.z).fold(0.0, f64::max);
    assert_near(top, 6.0 + 0.7 * 4.0, 0.15);
}

#[test]
fn a_crown_over_an_unclassified_roof_is_no_part_of_it() {
    let crown = |at: DVec2| 9.0 + 4.0 * (at.x * 913.7 + at.y * 377.1).rem_euclid(1.0);
    let cloud = airborne_scan(0.3, |at| {
        if at.distance(DVec2::new(5.0, 3.0)) < 3.0 { Some(crown(at)) } else { block(at) }
    });
    let model = house(&unclassified(cloud), &[plot()]).1;
    assert_eq!((roof_faces(&model), model.ground_source), (1, GroundSource::Lowest));
    assert_near(model.ridge_m - model.ground_m, 8.0, 0.1);
}

#[test]
fn a_few_points_give_a_level_roof_and_say_so() {
    let (building, model) = house(&airborne_scan(4.5, block), &[plot()]);
    assert_eq!((building.status, model.roof), (Status::Guessed, RoofKind::Flat));
    assert!(building.reasons[0].contains("no plane"));
    assert_near(model.ridge_m, GROUND + 8.0, 0.05);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: prop::test_runner::RngSeed::Fixed(9),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_planes_over_any_outline_give_a_closed_roof_that_fits(
        radii in prop::collection::vec(5.0..17.0, 4..14),
        planes in prop::collection::vec([-14.0..14.0, -14.0..14.0, 8.0..14.0, -0.3..0.3, -0.3..0.3], 2..16),
    ) {
        let corner = |(index, radius): (usize, &f64)| {
            DVec2::from_angle(std::f64::consts::TAU * index as f64 / radii.len() as f64) * radius
        };
        let ring: Vec<_> = radii.iter().enumerate().map(corner).collect();
        let cloud = airborne_scan(0.33, |at| {
            let offset = |plane: &[f64; 5]| at - DVec2::new(plane[0], plane[1]);
            let nearest = planes.iter().min_by(|a, b| offset(a).length().total_cmp(&offset(b).length()))?;
            let height = nearest[2] + offset(nearest).dot(DVec2::new(nearest[3], nearest[4]));
            terrane_geometry::ring_contains(&ring, at).then_some(height.max(2.0))
        });
        let (building, model) = house(&cloud, &[ring.iter().map(|at| at.to_array()).collect()]);
        prop_assert_eq!(building.status, Status::Built, "{:?}", building.reasons);
        prop_assert!(model.rms_m.unwrap() < 0.2, "{:?}", model.rms_m);
    }
}
