//! The repair of DEMs, and the land cover that is derived from them.

use terrane_base::random::hash;

use super::*;
use crate::terrain::Surface;

#[test]
fn a_small_void_is_filled_to_the_slope_around_it() {
    let plane = |x: f32, y: f32| 500.0 + 8.0 * x + 3.0 * y;
    let hole = |x: f32, y: f32| (x - 50.0).hypot(y - 60.0) < 9.0;
    let (terrain, warnings) =
        terrain_with(
            &TerrainOptions::default(),
            |x, y| if hole(x, y) { f32::NAN } else { plane(x, y) },
        );
    for ((y, x), height) in terrain.dem().heights.indexed_iter() {
        let (x, y) = (x as f32, y as f32);
        assert!(
            (height - plane(x, y)).abs() <= if hole(x, y) { 3.0 } else { 0.0 },
            "{height} at {x}, {y}"
        );
    }
    assert!(warnings.contains("small voids"));
}

#[test]
fn a_large_void_makes_no_cliff_and_stays_out_of_view() {
    let terrain = terrain(|x, y| if x > 70.0 { f32::NAN } else { hills(x, y) });
    let heights = &terrain.dem().heights;
    let steepest = |columns: std::ops::Range<usize>| {
        let rises = columns.flat_map(|x| {
            (1..SIDE).map(move |y| {
                [[y, x - 1], [y - 1, x]].map(|to| (heights[[y, x]] - heights[to]).abs())
            })
        });
        rises.flatten().fold(0.0, f32::max)
    };
    assert!(steepest(71..SIDE) <= 1.2 * steepest(1..70));
    assert!(
        steepest(105..SIDE) < 0.1 * steepest(1..70),
        "the rim's waves do not run on as stripes"
    );
    let view =
        view(&terrain, &cover(|x, _| if x > 72 { Class::Town } else { Class::Rock }), |_| {});
    assert!(view.pixels.iter().all(|pixel| pixel.class() != Class::Town));
    assert_eq!(view.warnings, "");
}

#[test]
fn the_sea_is_level_water_whether_void_zero_or_sea_floor() {
    for offshore in [|_| f32::NAN, |_| 0.0, |x: f32| 20.0 * (x - 40.0)] {
        let terrain = terrain(|x, _| if x < 40.0 { offshore(x) } else { 3.0 + 12.0 * (x - 40.0) });
        let classes = Cover::derive(&terrain, &CoverOptions::default()).classes;
        assert_eq!((terrain.dem().heights[[60, 5]], classes[[60, 5]]), (0.0, Class::Water));
        assert_ne!(classes[[60, 45]], Class::Water);
    }
}

#[test]
fn a_dry_basin_below_zero_is_flooded_only_on_request() {
    let basin = |x: f32, _| 2.0 * x - 81.0;
    let (dry, warnings) = terrain_with(&TerrainOptions::default(), basin);
    assert!(dry.surface[[9, 9]] == Surface::Land && warnings.contains("sea_level"));
    let (wet, _) =
        terrain_with(&TerrainOptions { sea_level: Some(0.0), ..Default::default() }, basin);
    assert_eq!(wet.surface[[9, 9]], Surface::Sea);
}

#[test]
fn noise_is_smoothed_and_real_slopes_are_not() {
    let noisy = |x: f32, y: f32| 1000.0 + (hash(x as u32 / 3, y as u32 / 3) % 200) as f32;
    let spread = |terrain: &Terrain| terrain.dem().heights.std(0.0);
    let kept = terrain_with(&TerrainOptions { denoise: false, ..Default::default() }, noisy).0;
    assert!(spread(&terrain(noisy)) < 0.3 * spread(&kept));
    let ridges = |x: f32, y: f32| 1000.0 + 9.0 * y + 150.0 * (x / 2.0).sin();
    assert_eq!(terrain(ridges).dem().heights[[33, 44]], ridges(44.0, 33.0));
}

#[test]
fn derived_cover_runs_from_forest_to_snow_and_finds_lakes() {
    let lake = |x: f32, y: f32| (x - 60.0).hypot(y - 100.0) < 7.0;
    let terrain = terrain(|x, y| if lake(x, y) { 1100.0 } else { 3900.0 - 26.0 * y });
    let classes = Cover::derive(&terrain, &CoverOptions::default()).classes;
    let most = |row: usize| {
        Class::iter()
            .max_by_key(|&class| classes.row(row).iter().filter(|&&other| other == class).count())
    };
    assert_eq!([5, 40, 88].map(most), [Class::Snow, Class::Rock, Class::Forest].map(Some));
    assert_eq!(classes[[100, 60]], Class::Water);

    let terraces = self::terrain(|x, _| (200.0 + x / 10.0).floor());
    assert!(
        Cover::derive(&terraces, &CoverOptions::default())
            .classes
            .iter()
            .all(|&class| class != Class::Water)
    );
}

#[test]
fn a_collar_of_zeros_round_high_ground_is_no_sea() {
    let (terrain, warnings) =
        terrain_with(
            &TerrainOptions::default(),
            |x, y| if x + y < 40.0 { 0.0 } else { hills(x, y) },
        );
    assert!(terrain.surface[[2, 2]] == Surface::Unknown && terrain.dem().heights[[2, 2]] > 700.0);
    assert!(warnings.contains("zeros"));
}

#[test]
fn an_island_is_shown_whole_in_an_open_sea() {
    for (shore, sea_level) in [(15.0, None), (90.0, Some(0.0))] {
        let cone = |x: f32, y: f32| {
            Some(20.0 * (50.0 - (x - 60.0).hypot(y - 60.0)))
                .filter(|rise| *rise >= 0.0)
                .map_or(f32::NAN, |rise| shore + rise / 4.0)
        };
        let (terrain, _) = terrain_with(&TerrainOptions { sea_level, ..Default::default() }, cone);
        let view = view(&terrain, &Cover::derive(&terrain, &CoverOptions::default()), |_| {});
        let dry = |pixel: &view::Pixel| pixel.class().is_land() && pixel.class() != Class::Water;
        assert!(
            ![view.pixels.column(0), view.pixels.column(319), view.pixels.row(199)]
                .into_iter()
                .flatten()
                .any(dry)
        );
        assert!(view.pixels.iter().filter(|pixel| dry(pixel)).count() > view.pixels.len() / 5);
        assert_eq!(view.warnings, "");
    }
}
