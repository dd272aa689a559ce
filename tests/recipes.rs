//! `terrane check`, `run` and `stages`, and how flags fill in a recipe.

use super::*;

#[test]
fn check_points_at_the_line_and_does_no_work() {
    let folder = TestFolder::with_mountains();
    let recipe = include_str!("../pipeline/panorama.toml");
    folder.write("good.toml", recipe);
    assert_eq!(folder.run("check good.toml", 0).stdout, "good.toml: ok\n");
    folder.write(
        "bad.toml",
        &recipe.replace("landcover = \"cover\"", "landcover = \"terrain\"\nazimut = 90"),
    );
    for command in ["check", "run"] {
        folder.run(&format!("{command} bad.toml"), 2).assert_stderr_has(&[
            "bad.toml:15: `view.landcover` needs land cover, but the stage `terrain` gives terrain",
            "bad.toml:16: unknown key `view.azimut`",
            "azimut = 90",
            "did you mean `azimuth`?",
        ]);
    }
    assert!(!folder.path("panorama.png").exists());
}

#[test]
fn a_batch_goes_on_after_a_failure_and_names_it() {
    let folder = TestFolder::with_mountains();
    folder.write("tiles/broken.tif", "no raster");
    std::fs::copy(folder.path("dem.tif"), folder.path("tiles/good.tif")).unwrap();
    folder.write("batch.toml", include_str!("../pipeline/batch.toml"));
    let outcome = folder.run("run batch.toml --out maps --set variables.style=painting.png --set view.size=[64,40] --set batch.azimuth=[0,90]", 1);
    assert_eq!(outcome.stdout, "maps/good-0.png\nmaps/good-90.png\n");
    outcome.assert_stderr_has(&[
        "2 of 4 items failed",
        "nothing was gathered, for want of 2 of the items",
        "dem=tiles/broken.tif, azimuth=90: tiles/broken.tif: cannot read the raster",
    ]);
    assert!(!outcome.stderr.contains(['\r', '\u{1b}']), "a pipe gets plain lines");
    assert!(folder.bytes("maps/good-0.png") != folder.bytes("maps/good-90.png"));
}

#[test]
fn stages_lists_types_and_their_options() {
    let folder = TestFolder::new();
    assert!(folder.run("stages", 0).stdout.lines().any(|line| line.starts_with("view ")));
    assert!(
        folder
            .run("stages view", 0)
            .stdout
            .contains("sun.altitude: a number from 1 to 89; default 34")
    );
    folder.run("stages veiw", 2).assert_stderr_has(&["did you mean `view`?"]);
}

#[test]
fn paths_are_relative_to_where_they_were_written() {
    let folder = TestFolder::with_mountains();
    folder.write("recipes/batch.toml", include_str!("../pipeline/batch.toml"));
    let check = "check recipes/batch.toml --set variables.style=painting.png";
    folder.run(check, 2).assert_stderr_has(&["`batch.dem` has no items"]);
    folder.run(&format!("{check} --set batch.dem=dem.tif"), 0);
    assert!(
        folder.run(&format!("{check} --set batch.dem.glob=*.tif"), 0).stdout.contains("8 items")
    );
}

#[test]
fn a_flag_sets_its_option_in_every_stage_that_its_row_names() {
    let folder = TestFolder::new();
    let recipe = |call: &str| folder.run(&format!("{call} --print-recipe"), 0).stdout;
    let still = recipe("panorama dem.tif --dpi 150 --svg a.svg --guides g");
    assert_eq!(still.matches("dpi = 150").count(), 3, "{still}");
    let flight = recipe("panorama dem.tif --fps 5 --fov 30");
    assert!(flight.contains("fov = 30.0") && !flight.contains("stages.view"), "{flight}");
    let style = recipe("style a.png b.png --exclude - --exclude m.png");
    let paintings = r#"[{ painting = "a.png" }, { painting = "b.png", exclude = "m.png" }]"#;
    assert!(style.contains(paintings), "{style}");
}

#[test]
fn a_flag_takes_its_choices_from_the_schema_in_any_letter_case() {
    let folder = TestFolder::new();
    let recipe = folder.run("forest a.json --profile WEB --print-recipe", 0).stdout;
    assert!(recipe.contains("profile = \"web\""), "{recipe}");
    folder
        .run("forest a.json --profile wep -o a.glb", 2)
        .assert_stderr_has(&["portable, instanced, web"]);
}
