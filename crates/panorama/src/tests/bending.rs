//! The painter's geometry: the bent ground, the curved horizon, warped peaks and adjusted light.

use glam::Vec2;

use super::viewing::{aim, peak};
use super::*;
use crate::camera::PeakWarps;

/// Renders a level plain through a fixed camera, after `change` has edited its options.
fn plain(change: impl Fn(&mut CameraOptions)) -> RenderedView {
    view(&terrain(|_, _| 100.0), &cover(|_, _| Class::Meadow), |options| {
        (options.camera.target, options.camera.pitch) = (Some([3000.0, -3000.0]), Some(25.0));
        (options.camera.distance, options.camera.length) = (Some(8000.0), Some(4000.0));
        change(&mut options.camera);
    })
}

#[test]
fn the_ground_bends_from_a_steep_front_to_a_flat_horizon() {
    let [straight, bent, steep] = [0.0, 1.0, 2.0].map(|bend| {
        let camera = plain(|camera| camera.bend = bend).view.camera;
        [camera.near, camera.far - 100.0]
            .map(|along| camera.elevation(100.0, along + 100.0) - camera.elevation(100.0, along))
    });
    assert!(steep[0] > 1.2 * bent[0] && bent[0] > 1.3 * straight[0]);
    assert!((0.0..0.1 * straight[1]).contains(&bent[1]) && steep[1] == bent[1]);
}

#[test]
fn the_horizon_sinks_at_the_sides_by_its_share_of_the_width() {
    for curve in [0.0, 0.05] {
        let view = plain(|camera| camera.curve = curve);
        let sky = |x: usize| {
            view.pixels.column(x).iter().map(|pixel| 1.0 - pixel.land_share()).sum::<f32>()
        };
        assert!([0, 319].iter().all(|&x| (sky(x) - sky(160) - 320.0 * curve as f32).abs() < 1.0));
    }
}

#[test]
fn exaggeration_grows_with_distance() {
    let [even, growing] = [1.0, 2.5].map(|factor| {
        let camera = plain(|camera| camera.far_exaggeration = factor).view.camera;
        [camera.near, camera.far]
            .map(|along| camera.elevation(600.0, along) - camera.elevation(100.0, along))
    });
    assert!((growing[0] / even[0] - 1.0).abs() < 1e-3 && (growing[1] / even[1] - 2.5).abs() < 1e-3);
}

#[test]
fn a_peak_is_enlarged_and_turned_and_nothing_else_moves() {
    let (terrain, mut cover) = peak();
    // A patch of snow east of the summit.
    cover.classes.slice_mut(ndarray::s![54..57, 54..57]).fill(Class::Snow);
    let with = |enlarge: f64, turn: f64| {
        let peak =
            Peak { radius: 1800.0, enlarge: Some(enlarge), turn, ..Peak::new([2525.0, -2775.0]) };
        view(&terrain, &cover, |options| {
            aim(options);
            (options.camera.peaks, options.camera.sky, options.detail) =
                (vec![peak.clone()], 0.0, 0.0);
        })
    };
    let [usual, large, turned] = [with(1.0, 0.0), with(1.3, 0.0), with(1.0, 90.0)];
    let rock = |view: &RenderedView| {
        view.pixels.iter().filter(|pixel| pixel.class() == Class::Rock).count() as f32
    };
    assert!(
        (1.4..1.75).contains(&(rock(&large) / rock(&usual))),
        "{}",
        rock(&large) / rock(&usual)
    );
    let top = |view: &RenderedView| view.range(Guide::Altitude).unwrap()[1];
    assert!((top(&large) - top(&usual)).abs() < 25.0, "altitudes stay true");
    let snow = |view: &RenderedView| centroid(view, |pixel| pixel.class() == Class::Snow);
    assert!(
        snow(&usual).x > 175.0 && (snow(&turned).x - 160.0).abs() < 3.0,
        "east turns to the south"
    );
    assert!(snow(&turned).y > snow(&usual).y);
}

#[test]
fn what_is_shown_leads_back_to_its_ground() {
    let peaks = [(2500.0, 3.0, -120.0), (3300.0, 0.7, 60.0)].map(|(x, enlarge, turn)| Peak {
        radius: 1500.0,
        enlarge: Some(enlarge),
        turn,
        ..Peak::new([x, -3000.0])
    });
    let warps = PeakWarps::new(&terrain(hills), &peaks).unwrap();
    for (y, x) in ndarray::indices((40, 40)) {
        let point = Vec2::new(x as f32, y as f32) * 150.0;
        assert!(warps.true_point(warps.shown_point(point)).distance(point) < 0.5, "{point}");
        assert!(
            (warps.true_height(point, warps.shown_height(point, 1200.0)) - 1200.0).abs() < 0.01
        );
    }
    assert_eq!(warps.shown_point(Vec2::new(900.0, 3000.0)), Vec2::new(900.0, 3000.0));
}

#[test]
fn ridges_that_run_towards_the_sun_get_a_light_and_a_dark_side() {
    let terrain = terrain(|x, _| 1000.0 + 120.0 * (x / 3.0).sin());
    let [fixed, adjusted] = [0.0, 30.0].map(|adjust| {
        let view = view(&terrain, &cover(|_, _| Class::Rock), |options| {
            options.sun = SunOptions { azimuth: Some(190.0), adjust, ..SunOptions::default() };
            options.detail = 0.0;
        });
        let side = |leftward: bool| {
            let slopes = view
                .pixels
                .iter()
                .filter(|pixel| pixel.steepness > 100 && (pixel.fall_line < 128) == leftward);
            ndarray::Array1::from_iter(slopes.map(|pixel| f32::from(pixel.shading))).mean().unwrap()
        };
        side(true) - side(false)
    });
    assert!(fixed > 0.0 && adjusted > 1.7 * fixed, "{fixed} and {adjusted}");
}
