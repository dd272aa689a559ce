//! Checks given and found outlines, and the ground under them.

use ndarray::Array2;
use terrane_geo::{Dem, Grid};

use super::*;

/// Returns the height of a square ring of pitched roof around a courtyard.
fn court(at: DVec2) -> Option<f64> {
    (5.0..12.0)
        .contains(&at.abs().max_element())
        .then(|| 12.0 - (at.abs().max_element() - 8.5).abs())
}

/// Removes the points for whose position and class `is_gone` holds.
fn without(mut cloud: Cloud, is_gone: impl Fn(DVec2, u8) -> bool) -> Cloud {
    let kept = cloud.points.iter().copied().zip(cloud.classes.iter().copied());
    (cloud.points, cloud.classes) =
        kept.filter(|&([x, y, _], class)| !is_gone(DVec2::new(x, y) - CORNER, class)).unzip();
    cloud
}

#[test]
fn a_courtyard_stays_open_whether_its_outline_is_given_or_found() {
    let cloud = airborne_scan(0.3, court);
    let given =
        footprints(&[vec![rectangle([-12.0; 2], [12.0; 2]), rectangle([-5.0; 2], [5.0; 2])]]);
    let raw = unclassified(cloud.clone());
    for (cloud, footprints, tolerance) in
        [(&cloud, Some(&given), 0.01), (&cloud, None, 25.0), (&raw, None, 25.0)]
    {
        let [building] = &build(&[cloud], footprints)[..] else { panic!() };
        let model = building.model.as_ref().unwrap();
        assert_near(model.area_m2, 476.0, tolerance);
        assert_eq!((model.roof, model.shells(Lod::Block)[0].faces.len()), (RoofKind::Hipped, 10));
    }
}

#[test]
fn bad_footprints_are_repaired_or_named_and_change_no_other() {
    let points = airborne_scan(0.3, block);
    let all = footprints(&[
        vec![vec![[-6.0, -4.0], [6.0, 4.0], [6.0, -4.0], [-6.0, 4.0]]],
        vec![vec![
            [-6.0, -4.0],
            [6.0, -4.0],
            [6.0, 4.0],
            [0.05, 4.0],
            [0.0, 60.0],
            [0.0, 4.0],
            [-6.0, 4.0],
        ]],
        vec![vec![
            [-6.0, -4.0],
            [6.0, -4.0],
            [6.0, 4.0],
            [0.0, 40_000.0],
            [-6.0, 4.0],
            [-6.0, -4.0],
        ]],
        vec![vec![[0.0, 0.0], [3.0, 3.0], [6.0, 6.0]]],
        vec![vec![[0.0, 0.0], [3.0, f64::NAN], [6.0, 0.0]]],
        vec![rectangle([100.0, 0.0], [110.0, 10.0])],
        vec![rectangle([10.0, 10.0], [15.0, 15.0])],
        vec![plot()],
    ]);
    let found = build(&[&points], Some(&all));
    use Status::*;
    let wanted = [
        (Built, "repaired", 48.0),
        (Built, "spike", 96.0),
        (Built, "spike", 96.0),
        (Failed, "no area", 0.0),
        (Failed, "no number", 0.0),
        (Unscanned, "no point", 0.0),
        (Guessed, "near the ground", 25.0),
    ];
    for (building, (status, reason, area)) in found.iter().zip(wanted) {
        assert!(building.status == status && building.reasons[0].contains(reason), "{building:?}");
        assert_near(building.model.as_ref().map_or(0.0, |model| model.area_m2), area, 0.05);
    }
    assert_eq!(found[0].typed_reasons(), [Reason::OutlineRepaired]);
    assert_eq!(found[3].typed_reasons(), [Reason::UnusableFootprint(FootprintFlaw::NoArea)]);
    assert_eq!((&*found[0].name, &*found[7].name), ("house", "house (8)"));
    assert_eq!(found[7].model, Some(house(&points, &[plot()]).1));
}

#[test]
fn buildings_do_not_depend_on_tiles_their_order_or_their_overlap() {
    let whole = airborne_scan(0.3, court);
    let mut west = without(whole.clone(), |at, _| at.x > 3.0);
    let east = without(whole.clone(), |at, _| at.x < -1.0);
    west.points.reverse();
    west.classes.reverse();
    for footprints in [None, Some(&footprints(&[vec![rectangle([-12.0, 5.0], [12.0; 2])]]))] {
        assert_eq!(build(&[&east, &west], footprints), build(&[&whole], footprints));
    }
}

#[test]
fn the_ground_comes_from_the_best_that_there_is() {
    let (whole, mut given) = (airborne_scan(0.3, block), footprints(&[vec![plot()]]));
    let far = without(whole.clone(), |at, class| class == 2 && at.length() < 18.0);
    let roof = without(whole.clone(), |_, class| class == 2);
    let ground = |cloud: &Cloud, footprints: &Footprints, dem: Option<&Dem>| {
        let sources = Sources { footprints: Some(footprints), dem, ..Sources::default() };
        let building =
            district(&spool(&[cloud]), &sources, &Options::default()).buildings.remove(0);
        let model = building.model.unwrap();
        (
            model.ground_source,
            ((model.ground_m - GROUND) * 5.0).round() / 5.0,
            building.reasons.concat(),
        )
    };
    let slope = |level: f32, east: f64| {
        let heights = Array2::from_shape_fn((20, 20), |(_, x)| {
            GROUND as f32 + level + 0.2 * (x as f32 - 9.5)
        });
        Dem::new(
            heights,
            Grid::new((CORNER + DVec2::new(east - 20.0, 20.0)).into(), [2.0; 2], None),
        )
    };
    use GroundSource::{Assumed, Footprint, Points};
    assert_eq!(ground(&far, &given, None), (Points, 0.0, String::new()));
    assert_eq!(
        ground(&roof, &given, Some(&slope(0.0, 0.0))),
        (GroundSource::Dem, -0.6, String::new())
    );
    assert_eq!(
        ground(&whole, &given, Some(&slope(40.0, 0.0))),
        (Points, 0.0, "the DEM disagrees with its points, and is not used".into())
    );
    assert_eq!(
        ground(&whole, &given, Some(&slope(0.0, 99.0))),
        (Points, 0.0, "the DEM does not cover it".into())
    );
    let low = ground(&whole, &given, Some(&slope(-2.0, 0.0)));
    assert_eq!(
        low,
        (GroundSource::Dem, -2.6, "the DEM lies over a metre below its ground points".into())
    );
    for level in [-200.0, 3.0] {
        let (source, ..) = ground(&whole, &given, Some(&slope(level, 0.0)));
        assert_eq!(source, Points);
    }
    for cloud in [&roof, &unclassified(roof.clone())] {
        assert_eq!(
            ground(cloud, &given, None),
            (Assumed, 5.0, "nothing shows the ground around it".into())
        );
    }
    given.footprints[0].ground = GROUND + 1.0;
    assert_eq!(ground(&roof, &given, None), (Footprint, 1.0, String::new()));
}

#[test]
fn a_turned_house_on_a_hillside_is_found_square_and_the_hill_is_none() {
    let turn = DVec2::from_angle(-0.5);
    let cloud = unclassified(airborne_scan(0.3, |at| {
        block(turn.rotate(at)).or(Some(0.25 * at.x - 0.004 * at.y * at.y))
    }));
    let [building] = &build(&[&cloud], None)[..] else { panic!() };
    let model = building.model.as_ref().unwrap();
    assert_eq!(
        (&*building.name, model.shells(Lod::Block)[0].faces.len()),
        ("building 512345 5412345", 6)
    );
    for at in corners(model, Lod::Block) {
        assert_near(turn.rotate(at.truncate()).abs().distance(DVec2::new(6.0, 4.0)), 0.0, 0.4);
    }
}

#[test]
fn no_building_at_all_is_an_error_that_says_why() {
    let points = spool(&[&airborne_scan(0.3, |_| None)]);
    let cause = |footprints: Option<&Footprints>| {
        let sources = Sources { footprints, ..Sources::default() };
        assemble(&points, &sources, &Options::default(), 0).unwrap_err().to_string()
    };
    assert!(cause(None).starts_with("no building found"));
    let elsewhere = footprints(&[vec![rectangle([100.0, 0.0], [110.0, 10.0])]]);
    assert!(
        cause(Some(&elsewhere)).ends_with("the footprints from 512445, 5412345 to 512455, 5412355")
    );
}
