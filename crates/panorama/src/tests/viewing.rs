//! The framing, the light and the guides of views.

use super::*;

#[test]
fn land_fills_the_frame_up_to_a_sky_from_any_side_and_in_any_shape() {
    let (terrain, cover) = (terrain(hills), cover(|_, _| Class::Meadow));
    for (azimuth, size) in
        [(0.0, [320, 200]), (45.0, [320, 200]), (200.0, [120, 200]), (-90.0, [480, 120])]
    {
        let view = view(&terrain, &cover, |options| {
            (options.camera.azimuth, options.size) = (Some(azimuth), size)
        });
        for column in view.pixels.columns() {
            let sky = column.iter().take_while(|pixel| pixel.land_share() < 1.0).count();
            assert!((1..column.len() * 6 / 10).contains(&sky), "{sky} rows of sky at {azimuth}°");
            assert!(column.iter().skip(sky).all(|pixel| pixel.land_share() == 1.0));
        }
        assert_eq!(view.warnings, "", "all of it is inside the DEM");
    }
}

#[test]
fn cover_shows_where_it_lies_and_is_not_mirrored() {
    let terrain = terrain(|_, _| 100.0);
    let north_east = cover(|x, y| {
        if (68..80).contains(&x) && (40..52).contains(&y) { Class::Water } else { Class::Meadow }
    });
    let lake = |azimuth: f64| {
        let centred = |options: &mut ViewOptions| {
            (options.camera.azimuth, options.camera.target) =
                (Some(azimuth), Some([3000.0, -3000.0]))
        };
        centroid(&view(&terrain, &north_east, centred), |pixel| pixel.class() == Class::Water)
    };
    let [north, east, south, west] = [0.0, 90.0, 180.0, 270.0].map(lake);
    assert!(north.x > 180.0 && east.x < 140.0 && south.x < 140.0 && west.x > 180.0);
    assert!(north.y.max(east.y) < south.y.min(west.y), "far is higher in the picture");
}

#[test]
fn the_default_view_looks_uphill() {
    let terrain = terrain(|x, y| hills(x, y) + 14.0 * x);
    assert_eq!(
        view(&terrain, &cover(|_, _| Class::Rock), |options| options.camera.azimuth = None)
            .camera
            .azimuth,
        90.0
    );
}

/// Makes a cone of rock, 700 m high, on a level meadow.
pub fn peak() -> (Terrain, Cover) {
    let cone = |x: f32, y: f32| (x - 50.0).hypot(y - 55.0);
    (
        terrain(|x, y| 100.0 + (700.0 - 60.0 * cone(x, y)).max(0.0)),
        cover(|x, y| if cone(x as f32, y as f32) < 13.0 { Class::Rock } else { Class::Meadow }),
    )
}

/// Aims the camera at the summit of [`peak`], without exaggeration.
pub fn aim(options: &mut ViewOptions) {
    (options.camera.target, options.camera.pitch, options.camera.exaggeration) =
        (Some([2525.0, -2775.0]), Some(25.0), Some(1.0));
}

#[test]
fn target_field_of_view_and_exaggeration_do_what_they_say() {
    let (terrain, cover) = peak();
    let rock = |change: &dyn Fn(&mut CameraOptions)| {
        let view = view(&terrain, &cover, |options| {
            aim(options);
            change(&mut options.camera);
        });
        let is_rock = |pixel: &view::Pixel| pixel.class() == Class::Rock;
        assert!((centroid(&view, is_rock).x - 160.0).abs() < 2.0, "the target is in the middle");
        assert!(
            (view.range(Guide::Altitude).unwrap()[1] - 780.0).abs() < 40.0,
            "altitudes are true metres"
        );
        [0, 1].map(|axis| {
            view.pixels
                .axis_iter(ndarray::Axis(axis))
                .filter(|line| line.iter().any(is_rock))
                .count() as f32
        })
    };
    let [height, width] = rock(&|_| {});
    assert!((rock(&|camera| camera.fov = 16.0)[1] / width - 1.5).abs() < 0.1);
    let [taller, as_wide] = rock(&|camera| camera.exaggeration = Some(1.5));
    assert!(taller > 1.25 * height && (as_wide - width).abs() <= 2.0);
}

#[test]
fn a_peak_casts_its_shadow_away_from_the_sun() {
    let (terrain, cover) = peak();
    let plain_in_shadow =
        |pixel: &view::Pixel| pixel.shadow > 200 && pixel.class() == Class::Meadow;
    let lit_from = |azimuth: f64, shadows: bool| {
        let lit = |options: &mut ViewOptions| {
            aim(options);
            options.sun =
                SunOptions { azimuth: Some(azimuth), altitude: 25.0, shadows, adjust: 0.0 };
        };
        view(&terrain, &cover, lit)
    };
    assert!(centroid(&lit_from(270.0, true), plain_in_shadow).x > 200.0);
    assert!(centroid(&lit_from(90.0, true), plain_in_shadow).x < 120.0);
    assert!(
        centroid(&lit_from(0.0, true), plain_in_shadow).y
            > centroid(&lit_from(90.0, true), plain_in_shadow).y
    );
    assert!(!lit_from(270.0, false).pixels.iter().any(plain_in_shadow));
}

#[test]
fn silhouettes_lie_where_ground_hides_ground_and_nowhere_else() {
    let cuts = |view: &RenderedView| {
        let rows = ndarray::indices((199, 320))
            .into_iter()
            .filter(|&(y, x)| view.cuts.separate([y, x], [y + 1, x]));
        // Ground recedes without end at the horizon.
        let inland =
            rows.filter(|&(y, x)| view.pixels[[y.saturating_sub(1), x]].land_share() > 0.0);
        inland.map(|(y, x)| view.pixels[[y + 2, x]].class()).collect::<Vec<_>>()
    };
    let (terrain, cover) = peak();
    let below_cuts = cuts(&view(&terrain, &cover, aim));
    assert!(
        below_cuts.len() > 30 && below_cuts.iter().all(|&class| class == Class::Rock),
        "{below_cuts:?}"
    );
    assert_eq!(cuts(&view(&self::terrain(|_, _| 100.0), &cover, aim)), []);
}

#[test]
fn guides_are_anti_aliased() {
    let view = view(&terrain(hills), &cover(|_, _| Class::Forest), |_| {});
    let Some(GuideImage::Colour(colours)) = view.guides(&[Guide::Landcover]).next() else {
        panic!("land cover has colours")
    };
    let mixed = colours
        .iter()
        .filter(|&&colour| colour != Class::Sky.colour() && colour != Class::Forest.colour())
        .count();
    assert!((100..700).contains(&mixed), "{mixed} mixed pixels along a skyline of 320");
}

#[test]
fn a_view_beyond_the_data_warns_and_a_target_outside_is_refused() {
    let (terrain, cover) = (terrain(hills), cover(|_, _| Class::Meadow));
    assert!(
        view(&terrain, &cover, |options| options.camera.distance = Some(40_000.0))
            .warnings
            .contains("invented")
    );
    let mut options = ViewOptions::default();
    options.camera.target = Some([-3000.0, 3000.0]);
    assert!(
        View::render(&terrain, &cover, &options, 0, &mut Vec::new())
            .unwrap_err()
            .to_string()
            .contains("outside the DEM")
    );
}

#[test]
fn tiny_and_narrow_dems_render() {
    for (shape, size) in [((2, 2), [16, 16]), ((2, 900), [300, 16]), ((900, 3), [16, 300])] {
        let heights = Array2::from_shape_fn(shape, |(y, x)| hills(x as f32, y as f32));
        let terrain = Terrain::new(
            Dem::new(heights, Grid::new([0.0; 2], [CELL; 2], None)),
            &Default::default(),
            &mut Vec::new(),
        );
        let view = view(&terrain, &Cover::derive(&terrain, &Default::default()), |options| {
            options.size = size
        });
        assert!(view.pixels[[size[1] as usize - 1, 8]].class().is_land());
    }
}

#[test]
fn the_chosen_camera_given_back_shows_the_same_view() {
    let (terrain, cover) = (terrain(|x, y| hills(x, y) + 5.0 * x), cover(|_, _| Class::Meadow));
    let chosen = view(&terrain, &cover, |_| {});
    let camera = chosen.camera();
    let pinned = view(&terrain, &cover, |options| {
        let given = &mut options.camera;
        [given.pitch, given.distance, given.length, given.exaggeration] =
            [camera.pitch, camera.distance, camera.length(), camera.exaggeration]
                .map(|value| Some(value.into()));
        given.target = Some(camera.target);
    });
    let moved = chosen
        .pixels
        .iter()
        .zip(&pinned.pixels)
        .filter(|(a, b)| (a.altitude - b.altitude).abs() > 1.0)
        .count();
    assert!(moved < 50, "{moved} pixels differ");
}
