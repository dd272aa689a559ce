//! The cameras, the motion and the steadiness of fly-throughs.

use glam::Vec2;
use terrane_compute::Device;
use terrane_raster::filter::{bicubic, blur, luma};

use super::*;
use crate::flight::motion::FrameGuides;

/// Returns the optical flow from `view` back to the frame before it.
fn motion(view: &View, last: &View, pan: f32) -> terrane_paint::flow::Motion {
    flight::motion::motion(
        FrameGuides { camera: &view.camera, guides: &view.render_whole() },
        FrameGuides { camera: &last.camera, guides: &last.render_whole() },
        pan,
    )
}

/// Returns the options of a small view of the middle of a test terrain.
fn options() -> ViewOptions {
    let mut options = ViewOptions { size: [240, 150], ..ViewOptions::default() };
    (options.camera.azimuth, options.camera.target) = (Some(350.0), Some([3000.0, -3000.0]));
    options
}

fn route(stops: &[Stop]) -> Route {
    Route::Path(stops.to_vec())
}

#[test]
fn a_path_meets_its_stops_by_the_shorter_turn_and_never_overshoots() {
    let (terrain, options) = (terrain(hills), options());
    let stops = [
        Stop { time: 0.0, distance: Some(6000.0), ..Stop::default() },
        Stop { time: 1.0, azimuth: Some(20.0), target: Some([3400.0, -2800.0]), ..Stop::default() },
        Stop { time: 3.0, distance: Some(3000.0), pitch: Some(40.0), ..Stop::default() },
        Stop { time: 4.0, ..Stop::default() },
    ];
    let flight = Flight::plan(&terrain, &options, &route(&stops), 10.0, &mut Vec::new()).unwrap();
    let cameras = flight.cameras();
    assert_eq!(cameras.len(), 40);
    let state = |at: usize| {
        let Camera { azimuth, target, distance, .. } = cameras[at];
        [azimuth, target[0] as f32, target[1] as f32, distance].map(f32::round)
    };
    assert_eq!(
        [0, 10, 30].map(state),
        [
            [350.0, 3000.0, -3000.0, 6000.0],
            [380.0, 3400.0, -2800.0, 6000.0],
            [380.0, 3400.0, -2800.0, 3000.0]
        ]
    );
    assert_eq!((state(39), cameras[39].pitch), (state(30), 40.0));
    assert!(
        cameras
            .array_windows()
            .all(|[a, b]| a.azimuth <= b.azimuth + 1e-3 && b.distance <= a.distance + 0.1)
    );

    let refusal = |stops: &[Stop]| {
        Flight::plan(&terrain, &options, &route(stops), 10.0, &mut Vec::new())
            .err()
            .unwrap()
            .to_string()
    };
    assert!(refusal(&stops[..1]).contains("0 frames"));
    assert!(refusal(&[stops[2].clone(), stops[1].clone()]).contains("stop 2"));
    assert!(
        refusal(&[Stop { time: 1.0, target: Some([9e4, 0.0]), ..Stop::default() }])
            .contains("outside the DEM")
    );
}

#[test]
fn a_low_pass_shows_about_as_much_land_as_a_still_from_there() {
    let (terrain, mut options, cover) = (terrain(hills), options(), cover(|_, _| Class::Rock));
    let low = Stop { time: 2.0, distance: Some(1500.0), pitch: Some(8.0), ..Stop::default() };
    let stops = [low, Stop { time: 8.0, ..Stop::default() }];
    let flight = Flight::plan(&terrain, &options, &route(&stops), 1.0, &mut Vec::new()).unwrap();
    let flown = flight.view(7, &cover, &flight.generalise(&cover), 0);
    (options.camera.distance, options.camera.pitch) = (Some(1500.0), Some(8.0));
    let still = View::render(&terrain, &cover, &options, 0, &mut Vec::new()).unwrap();
    let [flown, still] = [flown, still]
        .map(|view| view.render_whole().pixels.map(view::Pixel::land_share).mean().unwrap());
    assert!((flown - still).abs() < 0.1, "{flown} and {still}");
}

#[test]
fn the_motion_leads_to_where_a_landmark_was() {
    let (terrain, options) = (terrain(|x, y| hills(x, y) / 3.0), options());
    let cover =
        cover(
            |x, y| if x.abs_diff(68) < 3 && y.abs_diff(66) < 3 { Class::Snow } else { Class::Rock },
        );
    let stop = Stop {
        time: 2.0,
        azimuth: Some(10.0),
        target: Some([2500.0, -3100.0]),
        fov: Some(20.0),
        ..Stop::default()
    };
    let flight = Flight::plan(&terrain, &options, &route(&[stop]), 1.0, &mut Vec::new()).unwrap();
    let shared = flight.generalise(&cover);
    let [last, view] =
        [0, 1].map(|frame| RenderedView::from(flight.view(frame, &cover, &shared, 0)));
    let [was, is] = [&last, &view].map(|view| centroid(view, |pixel| pixel.class() == Class::Snow));
    let (step, confidence) =
        motion(&view, &last, 0.0).at([is.y.round() as usize, is.x.round() as usize]);
    assert!(was.distance(is) > 8.0 && confidence == 1.0, "{was} and {is}");
    assert!((is + Vec2::from(step)).distance(was) < 1.0, "{is} + {step:?} is not {was}");
}

#[test]
fn trees_and_strokes_stay_on_the_ground() {
    let (terrain, options) = (terrain(hills), options());
    let cover = cover(|x, _| if x < 60 { Class::Forest } else { Class::Rock });
    let grain = blur(
        &Array2::from_shape_fn((120, 160), |(y, x)| {
            (terrane_base::random::hash(x as u32, y as u32) % 256) as f32
        }),
        1.2,
    );
    let painting = grain
        .mapv(|value| (3.0 * value - 250.0) as u8)
        .mapv(|value| [value, value, value / 2, 255]);
    let style = painting::grainy(&painting, Masks::default());
    let mut flight = Flight::plan(
        &terrain,
        &options,
        &Route::Orbit { degrees: 3.0, seconds: 3.0 },
        1.0,
        &mut Vec::new(),
    )
    .unwrap();
    let shared = flight.generalise(&cover);
    let [last, view] =
        [1, 2].map(|frame| RenderedView::from(flight.view(frame, &cover, &shared, 0)));
    let motion = motion(&view, &last, 0.0);
    let [steady, apart] = [true, false].map(|temporal| {
        flight.temporal = temporal;
        let (mut frames, options) =
            (Vec::new(), PaintOptions { brush: Some(1.0), ..PaintOptions::default() });
        let show = |picture: Array2<[u8; 3]>| {
            frames.push(picture.mapv(|colour| luma(colour.map(f32::from))));
            Ok(true)
        };
        flight.paint(&cover, &style, &options, &Device::Cpu, 0, show).unwrap();
        [Class::Rock, Class::Forest].map(|class| {
            let pixels = frames[2].indexed_iter().filter(|&((y, x), _)| {
                view.pixels[[y, x]].class() == class && motion.at([y, x]).1 == 1.0
            });
            let change = |((y, x), now): ((usize, usize), &f32)| {
                let ([right, down], _) = motion.at([y, x]);
                (now - bicubic(&frames[1], x as f32 + right, y as f32 + down)).abs()
            };
            ndarray::Array1::from_iter(pixels.map(change)).mean().unwrap()
        })
    });
    assert!(steady[0] < 0.4 * apart[0] && steady[1] < 0.6 * apart[1], "{steady:?} and {apart:?}");
}

#[test]
fn a_path_file_is_checked_as_it_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("path.toml");
    let read = |times: [u32; 2]| {
        let stops = times.map(|time| format!("[[stops]]\ntime = {time}\n")).concat();
        std::fs::write(&path, format!("version = 1\n{stops}")).unwrap();
        Route::read(&path, 10.0)
    };
    assert_eq!(read([0, 2]).unwrap().frames(10.0).unwrap(), 20);
    let refusal = read([2, 1]).unwrap_err().to_string();
    assert!(refusal.contains("path.toml: stop 2 is at 1 s"), "{refusal}");
}
