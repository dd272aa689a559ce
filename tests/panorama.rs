//! `terrane panorama`

use ndarray::Array2;
use terrane::geo::{Grid, geotiff};

use super::*;

const SMALL: &str =
    "panorama dem.tif --landcover landcover.tif --size 240x150 --style painting.png";

#[test]
fn every_device_and_thread_count_gives_the_same_bytes() {
    let folder = TestFolder::with_mountains();
    let paint = |options: &str| {
        let stages = folder.run_for_stages(&format!("{SMALL} -o out.png --no-cache {options}"));
        let device =
            stages.iter().find(|stage| stage["name"] == "paint").unwrap()["device"].to_string();
        assert_eq!(device.starts_with("\"vulkan"), options.contains("vulkan"));
        folder.bytes("out.png")
    };
    let expected = paint("--device cpu --threads 1");
    for options in
        ["--device cpu --threads 2", "--device vulkan --threads 1", "--device vulkan --threads 2"]
    {
        assert!(paint(options) == expected, "{options}");
    }
    assert!(paint("--device cpu --seed 1") != expected);
    assert_eq!(folder.file_hashes("cache").len(), 1, "it has only the receipt of the mountains");
}

#[test]
fn a_new_style_keeps_the_view_and_a_new_dem_does_not() {
    let folder = TestFolder::with_mountains();
    folder.write("style.toml", "version = 1\npainting = 'painting.png'");
    let stages_run = |style: &str| {
        let stages =
            folder.run_for_stages(&format!("{} -o out.png", SMALL.replace("painting.png", style)));
        let names = stages
            .iter()
            .filter(|stage| stage["cached"] == false)
            .map(|stage| stage["name"].as_str().unwrap());
        names.collect::<Vec<_>>().join(" ")
    };
    stages_run("painting.png");
    let fresh = folder.bytes("out.png");
    assert_eq!(stages_run("style.toml"), "style paint save");
    assert!(folder.bytes("out.png") == fresh, "a cached view paints the same");
    assert_eq!(stages_run("style.toml"), "");
    image::imageops::rotate90(&folder.picture("painting.png"))
        .save(folder.path("painting.png"))
        .unwrap();
    assert_eq!(stages_run("style.toml"), "style paint save");
    folder.run("run mountains.toml --set mountains.side=96 --seed 5", 0);
    assert_eq!(stages_run("style.toml"), "terrain cover view paint save");
}

#[test]
fn a_printed_recipe_makes_the_same_picture_from_another_folder() {
    let folder = TestFolder::with_mountains();
    std::fs::rename(folder.path("dem.tif"), folder.path("${dem}.tif")).unwrap();
    let call = format!(
        "{} --azimuth -20 --sun-altitude 20 --set paint.search.radius=1 --guides g -o a.png",
        SMALL.replace("dem.tif", "${dem}.tif")
    );
    folder.write("elsewhere/recipe.toml", &folder.run(&format!("{call} --print-recipe"), 0).stdout);
    assert!(!folder.path("a.png").exists());
    folder.run(&call, 0);
    folder.run("run elsewhere/recipe.toml --no-cache", 0);
    assert!(folder.bytes("a.png") == folder.bytes("elsewhere/a.png"));
    for guide in ["landcover", "altitude", "depth", "shading", "shadow", "silhouettes"] {
        let picture = folder.picture(&format!("elsewhere/g/{guide}.png"));
        assert!(
            picture.dimensions() == (240, 150)
                && picture.pixels().any(|pixel| pixel != picture.get_pixel(0, 0)),
            "{guide}"
        );
    }
}

#[test]
fn a_legend_is_announced_given_or_asked_for() {
    let folder = TestFolder::with_mountains();
    folder.run(&format!("{SMALL} -o a.png"), 0).assert_stderr_has(&["warning", "`worldcover`"]);
    let codes = |name: &str, west: f64| {
        let grid = Grid::new([west, 5_190_000.0], [2000.0; 2], Some("EPSG:32632"));
        std::fs::write(
            folder.path(name),
            geotiff(&Array2::from_shape_fn((10, 10), |(_, x)| 1 + u8::from(x > 4)), &grid).unwrap(),
        )
        .unwrap();
        SMALL.replace("landcover.tif", name) + " -o b.png"
    };
    let own = codes("own.tif", 640_000.0);
    folder
        .run(&own, 1)
        .assert_stderr_has(&["own.tif: cannot tell the legend of its codes (1, 2)", "--legend"]);
    folder
        .run(&format!("{own} --legend nlcd"), 1)
        .assert_stderr_has(&["own.tif: the legend lacks 2 of its codes"]);
    folder
        .run(&codes("far.tif", 300_000.0), 1)
        .assert_stderr_has(&["far.tif: the land cover misses the DEM"]);
    assert!(!folder.path("b.png").exists());

    let with_legend = |classes: &str, code| {
        folder.write("legend.toml", &format!("version = 1\n[classes]\n{classes}"));
        folder.run(&format!("{own} --legend legend.toml --azimuth 0 --guides g"), code)
    };
    with_legend("water = [1]\nforrest = [2]", 2)
        .assert_stderr_has(&["legend.toml:4", "did you mean `forest`?"]);
    with_legend("water = [1]\nsnow = [1, 2]", 2)
        .assert_stderr_has(&["code 1 is both `water` and `snow`"]);
    with_legend("water = [1]\nsnow = 2", 0);
    let guide = folder.picture("g/landcover.png");
    assert_eq!([guide.get_pixel(2, 149).0, guide.get_pixel(237, 149).0], [[0, 80, 224], [255; 3]]);
}

#[test]
fn wrong_calls_exit_2_and_failed_work_exits_1() {
    let folder = TestFolder::with_mountains();
    folder.write("text.tif", "no raster");
    folder.write("bad.toml", "version = 1\npainting = 'painting.png'\n[colours]\nwater = 'blue'");
    let before = folder.bytes("dem.tif");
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
        folder.run(&format!("panorama {arguments}"), code).assert_stderr_has(&[expected]);
    }
    assert!(!folder.path("a.png").exists() && folder.bytes("dem.tif") == before);
}
