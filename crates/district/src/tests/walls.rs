//! Checks the openings that come from street scans and photographs, and those that are inferred.

use terrane_facade::Class;

use super::*;
use crate::millimetres::metres;
use crate::shell::{ShellFace, Surface};

/// Returns the left, right, bottom and top of four windows on each of two floors.
fn windows() -> impl Iterator<Item = [f64; 4]> {
    (0..8).map(|index| {
        let (x, z) = (-4.2 + 2.8 * f64::from(index % 4), 1.2 + 3.0 * f64::from(index / 4));
        [x - 0.6, x + 0.6, z, z + 1.6]
    })
}

/// Returns a street scan of the south wall at `y` and the street before it. The wall has a gable
/// that rises by `gable` metres.
fn front(y: f64, gable: f64) -> Cloud {
    let mut random = Stream::new(2, 0);
    let places = (0..150 * 150)
        .map(|index| [index % 150, index / 150].map(|step| (f64::from(step) + 0.5) * 0.08));
    let point = |[x, z]: [f64; 2]| {
        let x = x - 6.0;
        let is_glass = windows().any(|[left, right, bottom, top]| {
            (left..right).contains(&x) && (bottom..top).contains(&z)
        });
        let depth = if is_glass { 0.15 } else { 0.0 } + f64::from(random.between(-0.01, 0.01));
        (z < 8.0 + gable * (1.0 - x.abs() / 6.0)).then_some([x, y + depth, z])
    };
    let street = (0..1200).map(|index| {
        [f64::from(index % 40) * 0.3 - 6.0, y - 0.3 - f64::from(index / 40) * 0.3, 0.0]
    });
    let all = places.filter_map(point).chain(street);
    Cloud::new(all.map(|at| (DVec3::from(at) + CORNER.extend(GROUND)).into()).collect())
}

/// The back face of an opening in a model.
#[derive(Clone, Copy, Debug)]
struct Found {
    class: Class,
    inferred: bool,
    normal: DVec3,
    /// The lower left and the upper right corner, measured from the ground at [`CORNER`].
    corners: [DVec3; 2],
}

fn openings(model: &Model) -> Vec<Found> {
    let faces = model.shells(Lod::Openings).iter().flat_map(|shell| &shell.faces);
    let opening = |face: &ShellFace| {
        let Surface::Opening { class, inferred, .. } = face.surface else { return None };
        let corner =
            |index: usize| metres(face.rings[0][index]) + (model.origin - CORNER).extend(-GROUND);
        Some(Found {
            class,
            inferred,
            normal: face.in_metres().normal,
            corners: [corner(0), corner(2)],
        })
    };
    faces.filter_map(opening).collect()
}

#[test]
fn a_street_scan_puts_windows_in_the_wall_though_the_footprint_is_a_little_off() {
    let buildings =
        build(&[&airborne_scan(0.3, block), &front(-3.7, 0.0)], Some(&footprints(&[vec![plot()]])));
    let model = buildings[0].model.as_ref().unwrap();
    assert_eq!((model.lod(), model.walls_seen, model.openings()), (Lod::Openings, 1, [8, 0]));
    let found = openings(model);
    for [left, right, bottom, top] in windows() {
        let wanted = [DVec3::new(left, -3.85, bottom), DVec3::new(right, -3.85, top)];
        let is_wanted = |ends: [DVec3; 2]| {
            ends.iter().zip(wanted).all(|(at, wanted)| at.distance(wanted) < 0.15)
        };
        assert!(
            found.iter().any(|found| found.class == Class::Window
                && found.normal == DVec3::NEG_Y
                && is_wanted(found.corners)),
            "{found:?}"
        );
    }
}

#[test]
fn windows_are_inferred_on_request_but_not_behind_a_neighbour() {
    let terrace = airborne_scan(0.3, |at| block(at).or(block(at - DVec2::X * 12.0).map(|_| 3.5)));
    let (points, given) = (spool(&[&terrace, &front(-4.0, 0.0)]), footprints(&[vec![plot()]]));
    let sources = Sources { footprints: Some(&given), ..Sources::default() };
    let all = district(&points, &sources, &Options { infer: true, ..Options::default() });
    let found = openings(all.buildings[0].model.as_ref().unwrap());
    let count = |normal: DVec3, inferred| {
        found.iter().filter(|found| found.normal == normal && found.inferred == inferred).count()
    };
    let inferred =
        [DVec3::NEG_Y, DVec3::Y, DVec3::NEG_X, DVec3::X].map(|normal| count(normal, true));
    assert_eq!((count(DVec3::NEG_Y, false), inferred), (8, [0, 8, 6, 3]));

    let roofs =
        district(&points, &sources, &Options { infer: true, lod: Lod::Roof, ..Options::default() });
    assert_eq!(roofs.buildings[0].model.as_ref().unwrap().lod(), Lod::Roof);
}

#[test]
fn a_front_alone_gives_a_house_whose_roof_follows_its_gable() {
    for (given, area) in [(Some(&footprints(&[vec![plot()]])), 96.0), (None, 120.0)] {
        let [building] = &build(&[&front(-4.0, 3.5)], given)[..] else { panic!() };
        let model = building.model.as_ref().unwrap();
        assert_eq!(
            (building.status, model.roof, model.openings()),
            (Status::Guessed, RoofKind::Gabled, [8, 0])
        );
        assert_near(model.ridge_m - GROUND, 11.5, 0.3);
        assert_near(model.area_m2, area, 8.0);
    }
}

#[test]
fn a_photograph_is_stretched_to_the_wall_that_it_names() {
    let rules = "version 1\nlot 6, 5\nHut -> extrude(4) faces { front: Front | walls: wall | top: solid }\nFront -> wall crop(1, 2, 1, 3) window";
    let grammar = terrane_shape::Grammar::parse("hut", rules).unwrap();
    let hut = terrane_facade::derive(&grammar, None, None, 0).unwrap().model;
    let (points, given) = (spool(&[&airborne_scan(0.3, block)]), footprints(&[vec![plot()]]));
    let sources = |name| {
        let photos = vec![WallPhoto::new(name, 10.0, &hut.facades[0])];
        Sources { footprints: Some(&given), photos, ..Sources::default() }
    };
    let all = district(&points, &sources("house"), &Options::default());
    let found = openings(all.buildings[0].model.as_ref().unwrap());
    let [Found { inferred: false, normal, corners: [low, high], .. }] = found[..] else {
        panic!("{found:?}")
    };
    assert!(normal.abs_diff_eq(DVec3::Y, 1e-9), "{normal}");
    for (found, wanted) in [(low.x, 4.0), (high.x, 2.0), (low.z, 2.0), (high.z, 6.0)] {
        assert_near(found, wanted, 0.06);
    }
    let stray = Sources { corrections: &hut.facades[..1], ..sources("house") };
    let mut warnings = Vec::new();
    assert_eq!(all.check_corrections(&stray, &Options::default(), &mut warnings), 0);
    assert!(warnings[0].starts_with("corrections that stand on no wall"), "{warnings:?}");
    let error = assemble(&points, &sources("mill"), &Options::default(), 0).unwrap_err();
    assert!(error.to_string().contains("`mill`, but none has that name"));
}
