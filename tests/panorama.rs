//! `terrane panorama`

use ndarray::Array2;
use terrane::geo::{Grid, geotiff};

use super::*;

const SMALL: &str =
    "panorama dem.tif --landcover landcover.tif --size 240x150 --style painting.png";

#[test]
fn the_demo_matches_its_snapshot() {
    let desk = Desk::new();
    let outcome = desk.run("demo panorama --out demo --set view.size=[480,300]", 0);
    assert_eq!(outcome.stdout, "demo/dem.tif\ndemo/landcover.tif\ndemo/panorama.png\n");
    // Maths libraries differ in their last bits, and that moves strokes: compare at a quarter size.
    let small = image::imageops::thumbnail(&desk.picture("demo/panorama.png"), 120, 75);
    let snapshot = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots/demo.png");
    if std::env::var_os("TERRANE_REGENERATE").is_some() {
        small.save(&snapshot).unwrap();
    }
    let expected = image::open(snapshot).unwrap().into_rgb8();
    let difference: usize =
        small.iter().zip(expected.iter()).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
    assert!(
        difference < 5 * small.len(),
        "the demo has changed: look at it, then run `just snapshots`"
    );

    let info: Value =
        serde_json::from_str(&desk.run("info demo/dem.tif --json", 0).stdout).unwrap();
    assert_eq!(
        ["kind", "width", "height", "crs"].map(|key| info[key].to_string()),
        ["\"raster\"", "512", "512", "\"EPSG:32632\""]
    );
}

#[test]
fn every_device_and_thread_count_gives_the_same_bytes() {
    let desk = Desk::with_mountains();
    let paint = |options: &str| {
        let stages = desk.run_for_stages(&format!("{SMALL} -o out.png --no-cache {options}"));
        let device =
            stages.iter().find(|stage| stage["name"] == "paint").unwrap()["device"].to_string();
        assert_eq!(device.starts_with("\"vulkan"), options.contains("vulkan"));
        desk.bytes("out.png")
    };
    let expected = paint("--device cpu --threads 1");
    for options in
        ["--device cpu --threads 2", "--device vulkan --threads 1", "--device vulkan --threads 2"]
    {
        assert!(paint(options) == expected, "{options}");
    }
    assert!(paint("--device cpu --seed 1") != expected);
    assert_eq!(desk.file_hashes("cache").len(), 1, "it has only the receipt of the mountains");
}

#[test]
fn a_new_style_keeps_the_view_and_a_new_dem_does_not() {
    let desk = Desk::with_mountains();
    desk.write("style.toml", "version = 1\npainting = 'painting.png'");
    let stages_run = |style: &str| {
        let stages =
            desk.run_for_stages(&format!("{} -o out.png", SMALL.replace("painting.png", style)));
        let names = stages
            .iter()
            .filter(|stage| stage["cached"] == false)
            .map(|stage| stage["name"].as_str().unwrap());
        names.collect::<Vec<_>>().join(" ")
    };
    stages_run("painting.png");
    let fresh = desk.bytes("out.png");
    assert_eq!(stages_run("style.toml"), "style paint save");
    assert!(desk.bytes("out.png") == fresh, "a cached view paints the same");
    assert_eq!(stages_run("style.toml"), "");
    image::imageops::rotate90(&desk.picture("painting.png"))
        .save(desk.path("painting.png"))
        .unwrap();
    assert_eq!(stages_run("style.toml"), "style paint save");
    desk.run("run mountains.toml --set mountains.side=96 --seed 5", 0);
    assert_eq!(stages_run("style.toml"), "terrain cover view paint save");
}

#[test]
fn a_printed_recipe_makes_the_same_picture_from_another_folder() {
    let desk = Desk::with_mountains();
    std::fs::rename(desk.path("dem.tif"), desk.path("${dem}.tif")).unwrap();
    let call = format!(
        "{} --azimuth -20 --sun-altitude 20 --set paint.search.radius=1 --guides g -o a.png",
        SMALL.replace("dem.tif", "${dem}.tif")
    );
    desk.write("elsewhere/recipe.toml", &desk.run(&format!("{call} --print-recipe"), 0).stdout);
    assert!(!desk.path("a.png").exists());
    desk.run(&call, 0);
    desk.run("run elsewhere/recipe.toml --no-cache", 0);
    assert!(desk.bytes("a.png") == desk.bytes("elsewhere/a.png"));
    for guide in ["landcover", "altitude", "depth", "shading", "shadow", "silhouettes"] {
        let picture = desk.picture(&format!("elsewhere/g/{guide}.png"));
        assert!(
            picture.dimensions() == (240, 150)
                && picture.pixels().any(|pixel| pixel != picture.get_pixel(0, 0)),
            "{guide}"
        );
    }
}

#[test]
fn a_legend_is_announced_given_or_asked_for() {
    let desk = Desk::with_mountains();
    desk.run(&format!("{SMALL} -o a.png"), 0).assert_stderr_has(&["warning", "`worldcover`"]);
    let codes = |name: &str, west: f64| {
        let grid = Grid::new([west, 5_190_000.0], [2000.0; 2], Some("EPSG:32632"));
        std::fs::write(
            desk.path(name),
            geotiff(&Array2::from_shape_fn((10, 10), |(_, x)| 1 + u8::from(x > 4)), &grid).unwrap(),
        )
        .unwrap();
        SMALL.replace("landcover.tif", name) + " -o b.png"
    };
    let own = codes("own.tif", 640_000.0);
    desk.run(&own, 1)
        .assert_stderr_has(&["own.tif: cannot tell the legend of its codes (1, 2)", "--legend"]);
    desk.run(&format!("{own} --legend nlcd"), 1)
        .assert_stderr_has(&["own.tif: the legend lacks 2 of its codes"]);
    desk.run(&codes("far.tif", 300_000.0), 1)
        .assert_stderr_has(&["far.tif: the land cover misses the DEM"]);
    assert!(!desk.path("b.png").exists());

    let with_legend = |classes: &str, code| {
        desk.write("legend.toml", &format!("version = 1\n[classes]\n{classes}"));
        desk.run(&format!("{own} --legend legend.toml --azimuth 0 --guides g"), code)
    };
    with_legend("water = [1]\nforrest = [2]", 2)
        .assert_stderr_has(&["legend.toml:4", "did you mean `forest`?"]);
    with_legend("water = [1]\nsnow = [1, 2]", 2)
        .assert_stderr_has(&["code 1 is both `water` and `snow`"]);
    with_legend("water = [1]\nsnow = 2", 0);
    let guide = desk.picture("g/landcover.png");
    assert_eq!([guide.get_pixel(2, 149).0, guide.get_pixel(237, 149).0], [[0, 80, 224], [255; 3]]);
}

#[test]
fn wrong_calls_exit_2_and_failed_work_exits_1() {
    let desk = Desk::with_mountains();
    desk.write("text.tif", "no raster");
    desk.write("bad.toml", "version = 1\npainting = 'painting.png'\n[colours]\nwater = 'blue'");
    let before = desk.bytes("dem.tif");
    for (arguments, code, expected) in [
        ("gone.tif -o a.png", 2, "cannot find gone.tif"),
        ("dem.tif -o a.bmp", 2, "end it in .png"),
        ("dem.tif -o dem.tif", 2, "would replace an input"),
        ("dem.tif -o a.png --report dem.tif", 2, "would replace an input"),
        ("dem.tif -o a.png --size 0x10", 2, "from 16 to 32000"),
        ("dem.tif -o a.png --size 30000x30000", 2, "30000×30000"),
        ("dem.tif -o a.png --pitch 120", 2, "from 2 to 75"),
        ("dem.tif -o a.png --crs EPSG:1", 2, "not a known CRS"),
        ("dem.tif -o a.png --style sumer", 2, "`summer`"),
        ("dem.tif -o a.png --style bad.toml", 2, "bad.toml: `colours.water` cannot be `blue`"),
        ("text.tif -o a.png", 1, "text.tif: cannot read the raster"),
        ("painting.png -o a.png", 1, "a colour picture, not a DEM"),
        ("dem.tif -o a.png --size 32x32 --style text.tif", 1, "text.tif: cannot read the picture"),
        ("dem.tif -o a.png --target 1,2", 1, "outside the DEM"),
    ] {
        desk.run(&format!("panorama {arguments}"), code).assert_stderr_has(&[expected]);
    }
    assert!(!desk.path("a.png").exists() && desk.bytes("dem.tif") == before);
}
