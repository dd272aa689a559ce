//! `terrane facade` on photographs, and `terrane train-facade`.

pub mod frontage;

use std::process::Command;

use glam::{DMat3, DVec3};
use image::codecs::jpeg::JpegEncoder;
use image::{ImageEncoder, Rgb, RgbImage, imageops};
use serde_json::Value;

use crate::{TestFolder, run_expecting};
use frontage::{BALCONY, COLUMNS, DOOR, Frontage, ROOF, SHOP, SKY, WALL, WIDTH, WINDOW};

impl TestFolder {
    /// Returns a folder with the house's front view in `front.png`, and the true labels of that
    /// view.
    fn with_front(house: &Frontage) -> (Self, RgbImage) {
        let (folder, [labels, picture]) = (Self::new(), house.front_view());
        picture.save(folder.path("front.png")).unwrap();
        (folder, labels)
    }

    /// Returns the left, right, bottom and top in metres of each window of a facade file's first
    /// facade, from the lowest row up.
    fn windows(&self, name: &str) -> Vec<[f64; 4]> {
        let openings = self.json(name)["facades"][0]["openings"].as_array().unwrap().clone();
        let windows = openings.into_iter().filter(|opening| opening["class"] == "window");
        windows.map(|window| serde_json::from_value(window["bounds"].clone()).unwrap()).collect()
    }
}

/// Returns the intersection over union of one label's pixels in two label pictures.
fn overlap(truth: &RgbImage, found: &RgbImage, label: [u8; 3]) -> f64 {
    assert_eq!(truth.dimensions(), found.dimensions());
    let count = |least: usize| {
        let has = |(a, b): &(&Rgb<u8>, &Rgb<u8>)| {
            usize::from(a.0 == label) + usize::from(b.0 == label) >= least
        };
        truth.pixels().zip(found.pixels()).filter(has).count() as f64
    };
    count(2) / count(1)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn a_front_view_gives_every_part_and_the_true_metres() {
    let house = Frontage::default();
    let (folder, truth) = TestFolder::with_front(&house);
    let stages = folder
        .run_for_stages("facade front.png --rectified --width 14 --labels labels.png -o house.glb");
    let figures = &stages.iter().find(|stage| stage["name"] == "photo").unwrap()["figures"];
    let counts = serde_json::json!({"floors": 5, "windows": 16, "balconies": 1, "doors": 1, "shops": 1, "dormers": 4});
    assert_eq!(figures["counts"], counts);
    assert_near(figures["height_m"].as_f64().unwrap(), house.ridge(), 0.2);
    let found = folder.picture("labels.png");
    for label in [WINDOW, WALL, BALCONY, DOOR, ROOF, SKY, SHOP] {
        // A railing is recognised by its texture, which is measured 15 cm around a pixel.
        let (overlap, least) =
            (overlap(&truth, &found, label), if label == BALCONY { 0.7 } else { 0.8 });
        assert!(overlap > least, "{label:?}: {overlap}");
    }
    let windows = folder.windows("house.facade.json");
    assert_eq!(windows.len(), 16);
    for (at, &[left, right, _, top]) in windows.iter().enumerate() {
        assert_near(left, COLUMNS[at % 4][0], 0.15);
        assert_near(right, COLUMNS[at % 4][1], 0.15);
        assert_near(top, 6.4 + house.floors[..at / 4].iter().sum::<f64>(), 0.15);
    }
    assert!(
        folder.json("house.facade.json")["facades"][0]["derivation"].to_string().contains("Floor4")
    );

    let check =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/viewer/check.js");
    run_expecting(Command::new("node").arg(check).arg(folder.path("house.glb")), 0);
}

#[test]
fn the_scale_follows_a_height_or_else_the_floors_of_any_number() {
    for count in [1, 2, 9] {
        let house = Frontage { floors: vec![3.2; count], ..Frontage::default() };
        let (folder, _) = TestFolder::with_front(&house);
        let right = |option: &str| {
            folder.run(
                &format!("facade front.png --rectified {option} --no-preview -o house.glb"),
                0,
            );
            let windows = folder.windows("house.facade.json");
            assert_eq!(windows.len(), 4 * count);
            windows[3][1]
        };
        assert_near(right(&format!("--height {}", 2.0 * house.ridge())), 25.2, 0.6);
        if count > 1 {
            assert_near(right(""), 12.6, 0.6);
            assert_near(right("--floor-height 4.8"), 18.9, 0.9);
        }
    }
}

#[test]
fn the_rules_the_recipe_and_any_thread_count_give_the_same_bytes() {
    let (folder, _) = TestFolder::with_front(&Frontage::default());
    let call = "facade front.png --rectified --no-preview --no-cache";
    folder.run(&format!("{call} --threads 3 -o out/house.glb"), 0);
    folder.run(&format!("{call} --threads 1 -o one.glb"), 0);
    folder.run("derive out/house.rules --no-preview -o again.glb", 0);
    folder.write("photo.toml", &folder.run(&format!("{call} --print-recipe"), 0).stdout);
    folder.run("run photo.toml", 0);
    for name in ["one", "again", "house"] {
        for ending in ["glb", "facade.json"] {
            assert!(
                folder.bytes(&format!("{name}.{ending}"))
                    == folder.bytes(&format!("out/house.{ending}")),
                "{name}.{ending}"
            );
        }
    }
    folder.run("derive out/house.rules --param recess=0.35 --no-preview -o deep.glb", 0);
    let opening = |name| {
        folder.json(name)["facades"][0]["openings"].as_array().unwrap().last().unwrap()["depth"]
            .clone()
    };
    assert_eq!(
        [opening("one.facade.json"), opening("deep.facade.json")],
        [0.2, 0.35].map(Value::from)
    );
}

#[test]
fn a_photograph_from_the_street_is_rectified_and_labelled_on_its_own_grid() {
    let (folder, house) = (TestFolder::new(), Frontage::default());
    // The camera's x is right, y down and z ahead.
    let turn =
        DMat3::from_rotation_y(0.4) * DMat3::from_rotation_x(0.28) * DMat3::from_rotation_z(0.04);
    let (eye, centre) = (DVec3::new(-4.0, -1.7, -26.0), DVec3::new(300.0, 400.0, -800.0));
    let [truth, picture] = house.render([600, 800], |x, y| {
        let ray = turn * (DVec3::new(x, y, 0.0) - centre);
        let hit = eye - ray * eye.z / ray.z;
        [hit.x, -hit.y]
    });
    // A phone stores the picture on its side, with EXIF orientation 6.
    let stored = imageops::rotate270(&picture);
    let mut encoder =
        JpegEncoder::new_with_quality(std::fs::File::create(folder.path("IMG.JPG")).unwrap(), 92);
    encoder
        .set_exif_metadata(
            b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0".to_vec(),
        )
        .unwrap();
    encoder.write_image(&stored, 800, 600, image::ExtendedColorType::Rgb8).unwrap();

    let corners =
        [[0.0, 0.0], [WIDTH, 0.0], [0.0, house.eaves()], [WIDTH, house.eaves()]].map(|[x, z]| {
            let ray = turn.transpose() * (DVec3::new(x, -z, 0.0) - eye);
            let at = centre + ray * 800.0 / ray.z;
            format!("{:.0},{:.0}", at.x, at.y)
        });
    for option in [String::new(), format!("--corners {}", corners.join(","))] {
        folder.run(
            &format!("facade IMG.JPG {option} --labels labels.png --no-preview -o house.glb"),
            0,
        );
        let windows = overlap(&imageops::rotate270(&truth), &folder.picture("labels.png"), WINDOW);
        assert!(windows > 0.65, "{option}: {windows}");
        assert_eq!(
            terrane::raster::picture::read(&folder.path("labels.png")).unwrap().dim(),
            (800, 600)
        );
        let windows = folder.windows("house.facade.json");
        assert_eq!(windows.len(), 16, "{option}");
        // This is the distance from the first column to the last, over that from the first floor to
        // the fourth.
        assert_near(
            (windows[3][0] - windows[0][0]) / (windows[12][3] - windows[0][3]),
            10.4 / 9.8,
            0.05,
        );
    }
}

#[test]
fn a_model_learns_its_labels_and_names_the_pairs_it_cannot_use() {
    let mislabelled =
        |stone, floors| Frontage { stone, floors: vec![3.2; floors], has_false_balconies: true };
    let (folder, truth) = TestFolder::with_front(&mislabelled([200, 170, 150], 3));
    std::fs::create_dir(folder.path("set")).unwrap();
    for (name, stone) in
        [("a", [205, 185, 150]), ("b", [190, 150, 130]), ("c", [220, 215, 195]), ("d", [0; 3])]
    {
        let [labels, picture] = mislabelled(stone, 3).front_view();
        let labels = if name == "d" { picture.clone() } else { labels };
        labels.save(folder.path(&format!("set/{name}_Label.PNG"))).unwrap();
        picture.save(folder.path(&format!("set/{name}.jpg"))).unwrap();
    }
    std::fs::copy(folder.path("front.png"), folder.path("set/lone.png")).unwrap();
    let train = |options: &str| {
        folder.run(&format!("train-facade set --set save.effort=0.04 {options}"), 1)
    };
    train("--threads 1 -o one.json").assert_stderr_has(&[
        "d_Label.PNG",
        "no label's colour",
        "window #ff0000",
        "lone.png",
        "trained on 3",
    ]);
    train("--threads 3 -o model.json");
    assert!(folder.bytes("one.json") == folder.bytes("model.json"));

    let balconies = |option: &str| {
        folder.run(&format!("facade front.png --rectified {option} --labels labels.png --no-preview -o house.glb"), 0);
        overlap(&truth, &folder.picture("labels.png"), BALCONY)
    };
    let (trained, untrained) = (balconies("--model model.json"), balconies(""));
    // The real balcony is about 0.71 of what the labels call balconies. Only a model that has
    // learnt the mislabelled windows can reach 0.8.
    assert!(trained > 0.8 && trained > untrained, "{trained} and {untrained}");

    let text = String::from_utf8(folder.bytes("model.json")).unwrap();
    for (damaged, cause) in [
        (text[..text.len() / 2].to_owned(), "EOF"),
        (text.replace("\"version\":1", "\"version\":2"), "version 2"),
        (text.replacen("\"biases\":[", "\"biases\":[0,", 1), "do not fit"),
        ("{\"version\": 1, \"facades\": []}".into(), "`kind`"),
    ] {
        folder.write("bad.json", &damaged);
        folder
            .run("facade front.png --model bad.json -o bad.glb", 1)
            .assert_stderr_has(&["bad.json", cause]);
    }
    folder.write("empty/notes.txt", "");
    folder
        .run("train-facade empty -o none.json", 1)
        .assert_stderr_has(&["empty", "no labelled photograph"]);
}

#[test]
fn wrong_pictures_and_calls_are_refused_and_write_nothing() {
    let (folder, _) = TestFolder::with_front(&Frontage::default());
    let cloud = |x: u32, y: u32| {
        Rgb([(128.0 + 60.0 * (f64::from(x) / 23.0 + (f64::from(y) / 17.0).sin()).sin()) as u8; 3])
    };
    RgbImage::from_fn(400, 300, cloud).save(folder.path("clouds.png")).unwrap();
    folder.write("cut.jpg", "");
    folder.write("scan.xyz", "0 0 0\n");
    for (arguments, code, message) in [
        ("clouds.png", 1, &["clouds.png", "no facade found"][..]),
        ("clouds.png --rectified", 1, &["clouds.png", "no facade found"]),
        ("cut.jpg", 1, &["cut.jpg", "cannot read the picture"]),
        ("front.png clouds.png", 2, &["only input"]),
        ("front.png --method raster", 2, &["options for a scan"]),
        ("scan.xyz --rectified", 2, &["scan.xyz", "options for a photograph"]),
        ("front.png --corners 1,2,3", 2, &["eight numbers"]),
        ("front.png --height 0", 2, &["height_m"]),
        ("front.png --labels labels.jpg", 2, &["labels.jpg", ".png"]),
        ("front.png --labels front.png", 2, &["front.png", "replace an input"]),
    ] {
        folder.run(&format!("facade {arguments} -o house.glb"), code).assert_stderr_has(message);
    }
    assert!(!folder.path("house.glb").exists() && !folder.path("house.rules").exists());
}
