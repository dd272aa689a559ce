//! Reconstructions of synthetic scans.

use glam::{DQuat, DVec2, DVec3};
use terrane_base::random::Stream;
use terrane_facade::internal::FacadeInternals;
use terrane_geo::Cloud;

use crate::labels::Label;
use crate::reconstruct::known_walls;
use crate::walls;
use crate::{Options, reconstruct};
use terrane_facade::{Class, Detail, Facade, scene};

/// Returns whether a place on a wall lies in one of its windows, which are 1.2 × 1.6 m and repeat
/// every 3 m both ways.
fn is_window(x: f64, z: f64) -> bool {
    (0.9..2.1).contains(&(x % 3.0)) && (1.0..2.6).contains(&(z % 3.0))
}

/// Samples a rectangle at a hundred places to the square metre. `place` turns each into a point, or
/// into none, and the points get a little noise.
fn scan_surface(
    [width, height]: [f64; 2],
    place: impl Fn(f64, f64) -> Option<DVec3>,
) -> Vec<DVec3> {
    let mut random = Stream::new(1, 0);
    let mut unit = move || f64::from(random.between(0.0, 1.0));
    let point = |index: usize| {
        let (x, z) = (
            (index % (width * 10.0) as usize) as f64 + unit(),
            (index / (width * 10.0) as usize) as f64 + unit(),
        );
        Some(place(x / 10.0, z / 10.0)? + (DVec3::new(unit(), unit(), unit()) - 0.5) * 0.015)
    };
    (0..(width * height * 100.0) as usize).filter_map(point).collect()
}

/// Returns the points of a wall at `y` that faces south, with its glass 0.15 m in.
fn wall(left: f64, y: f64, size: [f64; 2]) -> Vec<DVec3> {
    scan_surface(size, |x, z| Some(DVec3::new(left + x, y + 0.15 * f64::from(is_window(x, z)), z)))
}

fn cloud(points: &[DVec3]) -> Cloud {
    Cloud::new(points.iter().map(|&point| point.into()).collect())
}

/// Reconstructs the facades of some points, and returns them from west to east.
fn facades(points: &[DVec3]) -> Vec<Facade> {
    let mut facades = reconstruct(&cloud(points), &[], &Options::default(), 0).unwrap().facades;
    facades.sort_by(|a, b| origin(a).x.total_cmp(&origin(b).x));
    facades
}

fn origin(facade: &Facade) -> DVec3 {
    facade.point([0.0; 2])
}

fn opening_counts(facades: &[Facade]) -> Vec<usize> {
    facades.iter().map(|facade| facade.openings().len()).collect()
}

#[test]
fn glass_tells_the_outside_at_any_heading_and_place() {
    for turn in [0.0, 1.0, 2.5, 4.0] {
        let (rotation, shift) =
            (DQuat::from_rotation_z(turn), DVec3::new(718_000.0, 4_295_000.0, 110.0));
        let moved: Vec<_> =
            wall(0.0, 0.0, [12.0, 6.5]).iter().map(|&point| rotation * point + shift).collect();
        let [facade] = &facades(&moved)[..] else { panic!("{turn}") };
        assert!(facade.normal().dot(rotation * -DVec3::Y) > 0.9999, "{turn}");
        assert_eq!(facade.openings().len(), 8);
        for opening in facade.openings() {
            let corner = rotation.inverse() * (facade.corners(opening)[0] - shift);
            assert!((corner % 3.0 - DVec3::new(0.9, 0.0, 1.0)).length() < 0.12, "{corner}");
            assert!(
                (opening.depth - 0.15).abs() < 0.02
                    && opening.class == Class::Window
                    && !opening.inferred
            );
        }
    }
}

#[test]
fn the_ground_tells_the_outside_of_a_blank_wall_unless_a_viewpoint_does() {
    for side in [1.0, -1.0] {
        let scan = cloud(
            &[
                scan_surface([8.0, 5.0], |x, z| Some(DVec3::new(x, 0.0, z))),
                scan_surface([8.0, 6.0], |x, y| Some(DVec3::new(x, side * y, 0.0))),
            ]
            .concat(),
        );
        let normal = |viewpoint| {
            reconstruct(&scan, &[], &Options { viewpoint, ..Options::default() }, 0)
                .unwrap()
                .facades[0]
                .normal()
                .y
                .round()
        };
        assert_eq!([normal(None), normal(Some([0.0, -9.0 * side]))], [side, -side]);
    }
}

#[test]
fn a_terrace_is_split_where_its_plane_or_height_changes() {
    // The second house lies in the plane of the first one's glass.
    for start in [0.0, 0.13, 0.26, 0.39, 7.0] {
        let by_plane =
            [wall(start, 0.0, [9.0, 6.5]), wall(start + 9.0, 0.15, [12.0, 6.5])].concat();
        assert_eq!(opening_counts(&facades(&by_plane)), [6, 8], "{start}");
    }
    let by_height = [wall(0.0, 0.0, [9.0, 6.5]), wall(9.0, 0.0, [12.0, 9.5])].concat();
    assert_eq!(opening_counts(&facades(&by_height)), [6, 12]);
}

#[test]
fn a_wall_that_bellies_out_keeps_its_shallow_windows() {
    let belly = |z: f64| -0.05 * (z / 4.0).sin();
    let scan = scan_surface([12.0, 12.5], |x, z| {
        Some(DVec3::new(x, belly(z) + 0.05 * f64::from(is_window(x, z)), z))
    });
    let line = ([DVec2::ZERO, DVec2::new(12.0, 0.0)], [0.0, 12.5]);
    let found = known_walls(&cloud(&scan), &[line], true, &Options::default(), 0).concat();
    assert_eq!(opening_counts(&found), [16]);
    for opening in found[0].openings() {
        let [low, _, high, _] = found[0].corners(opening);
        assert!((high - low - DVec3::new(1.2, 0.0, 1.6)).length() < 0.2, "{low} {high}");
    }
}

#[test]
fn shallow_windows_are_found_among_strays_in_any_order_of_the_points() {
    // Four hundred points to the square metre, and every twentieth a stray.
    let (mut random, mut scan) = (Stream::new(2, 0), Vec::new());
    for index in 0..31_200 {
        let [x, z, noise] = [12.0, 6.5, 1.0].map(|most| f64::from(random.between(0.0, most)));
        let noise = (noise - 0.5) * if index % 20 == 0 { 0.3 } else { 0.015 };
        scan.push(DVec3::new(x, noise + 0.05 * f64::from(is_window(x, z)), z));
    }
    let line = ([DVec2::ZERO, DVec2::new(12.0, 0.0)], [0.0, 6.5]);
    for sense in [1.0, -1.0] {
        scan.sort_by(|a, b| (sense * a.y).total_cmp(&(sense * b.y)));
        let found = known_walls(&cloud(&scan), &[line], true, &Options::default(), 0).concat();
        assert_eq!(opening_counts(&found), [8], "{sense}");
    }
}

#[test]
fn a_very_long_wall_is_cut_between_its_windows() {
    let found = facades(&wall(0.0, 0.0, [180.0, 3.5]));
    assert!(
        found.len() > 2 && opening_counts(&found).iter().sum::<usize>() == 60,
        "{:?}",
        opening_counts(&found)
    );
}

#[test]
fn a_lone_hole_in_a_small_wall_is_a_window() {
    assert_eq!(
        opening_counts(&facades(
            &scan_surface([3.3, 3.3], |x, z| (!is_window(x, z)).then_some(DVec3::new(x, 0.0, z)))
        )),
        [1]
    );
}

#[test]
fn a_curved_wall_becomes_several() {
    let bend = |x: f64, z: f64| {
        let radius = 20.0 - 0.15 * f64::from(is_window(x, z));
        Some(DVec3::new(radius * (x / 20.0).sin(), -radius * (x / 20.0).cos(), z))
    };
    let found = facades(&scan_surface([30.0, 6.5], bend));
    let length: f64 = found.iter().map(|facade| facade.size()[0]).sum();
    assert!(found.len() >= 4 && (26.0..36.0).contains(&length), "{} of {length} m", found.len());
    assert!(
        found.iter().all(|facade| facade.normal().dot(facade.point([2.0, 0.0]).normalize()) > 0.98)
    );
    assert!(
        (14..=24).contains(&opening_counts(&found).iter().sum::<usize>()),
        "{:?}",
        opening_counts(&found)
    );
}

#[test]
fn holes_are_told_apart() {
    let place = |x: f64, z: f64| match (is_window(x, z) && z > 3.0).then_some(x as u32 / 3) {
        Some(0) => Some(DVec3::new(x, 0.15, z)),
        Some(1) => None,
        Some(2) => Some(DVec3::new(x, -0.4, z)),
        Some(_) => Some(DVec3::new(x, -4.0 - (x * z * 977.0).fract(), z)),
        None => Some(DVec3::new(x, 0.0, z)),
    };
    let options = Options { viewpoint: Some([0.0, -20.0]), ..Options::default() };
    let raster = walls::find(&cloud(&scan_surface([12.0, 7.0], place)), &options, 0).remove(0);
    let label = |x: f64| raster.labels[[4.8, x].map(|at| (at / raster.pixel_m()) as usize)];
    let expected =
        [Label::Recess, Label::Wall, Label::SeeThrough, Label::Screened, Label::Unobserved];
    assert_eq!([1.5, 3.0, 4.5, 7.5, 10.5].map(label), expected);
}

#[test]
fn a_wall_that_was_scanned_from_inside_too_keeps_its_windows() {
    let inside =
        scan_surface([12.0, 6.5], |x, z| (!is_window(x, z)).then_some(DVec3::new(x, 0.3, z)));
    let scan = cloud(&[wall(0.0, 0.0, [12.0, 6.5]), inside].concat());
    let options = Options { viewpoint: Some([0.0, -20.0]), ..Options::default() };
    let found = reconstruct(&scan, &[], &options, 0).unwrap().facades;
    assert_eq!(opening_counts(&found), [8]);
    assert!(origin(&found[0]).y.abs() < 0.03);
}

#[test]
fn a_gable_keeps_its_shape_and_its_mesh_has_real_openings() {
    let top = |x: f64| 9.0 - 0.7 * (x - 4.5).abs();
    let found = facades(
        &wall(0.0, 0.0, [9.0, 9.0]).into_iter().filter(|at| at.z < top(at.x)).collect::<Vec<_>>(),
    );
    let facade = &found[0];
    assert!(
        [0.5, 2.0, 4.0, 8.0].iter().all(|&x| (facade.outline().top_at(x) - top(x)).abs() < 0.3),
        "{:?}",
        facade.outline()
    );
    assert!(facade.openings().len() >= 6);

    let scene = scene(&found, Detail::Full);
    let object = &scene.objects()[0];
    assert!(object.instances[..2].iter().all(|instance| instance.mesh == object.instances[0].mesh));
    let triangles = scene.draws(object).flat_map(|(geometry, _, at)| {
        geometry.triangles().map(move |corners| corners.map(|corner| at.transform_point3(corner)))
    });
    let triangles: Vec<_> = triangles
        .map(|[a, b, c]| ((a + b + c) / 3.0 - object.position, (b - a).cross(c - a) / 2.0))
        .collect();
    // A closed surface's areas cancel, and all that faces out adds up to the outline.
    assert!(triangles.iter().map(|(_, area)| area).sum::<DVec3>().length() < 1e-6);
    let facing = |set_in: bool| {
        let parts = triangles.iter().filter(|(at, _)| (at.dot(facade.normal()) < -0.01) == set_in);
        parts.map(|(_, area)| area.dot(facade.normal()).max(0.0)).sum::<f64>()
    };
    assert!((facing(false) + facing(true) - facade.outline().area()).abs() < 1e-6);
    assert!((6.0 * 1.7..8.0 * 2.1).contains(&facing(true)), "{}", facing(true));
}

#[test]
fn what_is_no_wall_is_no_facade() {
    let roof = scan_surface([10.0, 8.0], |x, z| Some(DVec3::new(x, z, z)));
    let fence = scan_surface([30.0, 1.8], |x, z| Some(DVec3::new(x, 0.0, z)));
    let crown =
        scan_surface([10.0, 10.0], |x, z| Some(DVec3::new(x, (x * z * 977.0).fract() * 3.0, z)));
    let pole = (0..500).map(|step| DVec3::Z * f64::from(step) / 50.0).collect();
    // A sparse scanner's sweeps through a crown, which are each flat and upright.
    let sweep = |y: f64| {
        scan_surface([6.0, 5.0], |x, z| {
            ((x * z * 977.0 + y).fract() < 0.06).then_some(DVec3::new(x, y, z))
        })
    };
    let swept = [0.0, 0.9, 1.8, 2.7].map(sweep).concat();
    for scan in [swept, roof, fence, crown, pole, vec![DVec3::ONE; 40], Vec::new()] {
        let error = reconstruct(&cloud(&scan), &[], &Options::default(), 0).unwrap_err();
        assert!(error.to_string().starts_with("no facade found"));
    }
}
