//! `terrane forest`

use std::fmt::Write;

use glam::DVec3;
use image::{Rgba, RgbaImage};
use serde_json::{Value, json};
use terrane::base::random::Stream;

use crate::{TestFolder, gltf_checker, run_expecting};

impl TestFolder {
    /// Returns a folder with `grove.txt`: four leafless trees at map coordinates, in the format of
    /// raycloudtools.
    fn with_grove() -> Self {
        let mut text = String::from("x,y,z,radius,parent_id\n");
        for tree in 0..4 {
            let mut random = Stream::new(tree, 0);
            let mut jitter = || DVec3::from([(); 3].map(|()| f64::from(random.between(-1.0, 1.0))));
            let foot = DVec3::new(446_000.0 + f64::from(tree) * 4.0, 208_000.0, 120.0);
            write!(text, "{},{},{},0.2,-1", foot.x, foot.y, foot.z).unwrap();
            let (mut pending, mut count) = (vec![(0, foot, DVec3::Z * 3.0, 0.16)], 0);
            while let Some((parent, from, step, radius)) = pending.pop() {
                let to = from + step;
                write!(text, ", {:.3},{:.3},{:.3},{radius:.4},{parent}", to.x, to.y, to.z).unwrap();
                count += 1;
                for (share, spread) in
                    [(0.78, 0.25), (0.6, 1.0)].into_iter().filter(|_| radius > 0.02)
                {
                    let turned = (step.normalize() + jitter().normalize() * spread).normalize();
                    pending.push((count, to, turned * step.length() * share, radius * share));
                }
            }
            text.push('\n');
        }
        let folder = Self::new();
        folder.write("grove.txt", &text);
        folder
    }
}

/// Returns whether three.js has drawn on each pixel of its picture of `NAME.glb`.
fn drawn_pixels(folder: &TestFolder, name: &str) -> Vec<bool> {
    folder.picture(&format!("{name}.glb.png")).pixels().map(|pixel| pixel[2] < 200).collect()
}

/// Returns the intersection over union of two masks.
fn overlap(a: &[bool], b: &[bool]) -> f64 {
    let count = |wanted: fn(bool, bool) -> bool| {
        a.iter().zip(b).filter(|(a, b)| wanted(**a, **b)).count() as f64
    };
    count(|a, b| a && b) / count(|a, b| a || b)
}

#[test]
fn a_forest_comes_with_a_preview_and_a_report() {
    let folder = TestFolder::with_grove();
    let stages = folder.run_for_stages(
        "forest grove.txt --leaves --type birch -o out.glb --set preview.width=320",
    );
    let figures =
        |name: &str| &stages.iter().find(|stage| stage["name"] == name).unwrap()["figures"];
    let number = |stage: &str, name: &str| figures(stage)[name].as_f64().unwrap();
    assert_eq!(figures("save")["bytes"], folder.bytes("out.glb").len());
    assert!(number("forest", "clusters") * 2.0 < number("forest", "branches"));
    assert!(number("save", "gpu_bytes") > 0.0 && number("forest", "exact_gpu_bytes") > 0.0);
    assert!(
        (0.5..1.0).contains(&number("preview", "ssim"))
            && (0.001..0.2).contains(&number("preview", "flip"))
    );
    assert_eq!(figures("preview")["flip_by_view"].as_array().unwrap().len(), 4);
    let preview = folder.picture("out.preview.png");
    assert_eq!(preview.dimensions(), (320, 300));
    assert!(preview.pixels().filter(|pixel| pixel[1] > pixel[2].saturating_add(60)).count() > 3000);

    folder.run("forest grove.txt --exact --no-preview -o exact.glb --set forest.crs=EPSG:27700", 0);
    assert!(!folder.path("exact.preview.png").exists());
    let (compressed, exact) = (folder.gltf("out.glb"), folder.gltf("exact.glb"));
    assert!(compressed.get("extensionsRequired").is_none());
    assert_eq!(exact["nodes"].as_array().unwrap().len(), 4);
    assert_eq!(
        exact["asset"]["extras"],
        json!({ "origin": [446_006.0, 208_000.0, 120.0], "crs": "EPSG:27700" })
    );
    assert_eq!(compressed["asset"]["extras"]["origin"], exact["asset"]["extras"]["origin"]);
}

#[test]
fn every_profile_is_valid_and_looks_the_same_in_three_js() {
    let folder = TestFolder::with_grove();
    let mut node = gltf_checker();
    let names = ["exact", "portable", "instanced", "web"];
    for (name, choice) in names.iter().zip(["--exact", "", "--profile instanced", "--profile web"])
    {
        folder.run(&format!("forest grove.txt --leaves --no-preview {choice} -o {name}.glb"), 0);
        node.arg(folder.path(&format!("{name}.glb")));
    }
    assert_eq!(run_expecting(&mut node, 0).stdout.matches("\"problems\":[]").count(), 4);

    let masks = names.map(|name| drawn_pixels(&folder, name));
    let overlap = |a: usize, b: usize| overlap(&masks[a], &masks[b]);
    assert!(masks[0].iter().filter(|&&covered| covered).count() > 20_000);
    assert!(overlap(0, 1) > 0.55, "{}", overlap(0, 1));
    assert!(overlap(1, 2) > 0.99 && overlap(1, 3) > 0.95, "{} {}", overlap(1, 2), overlap(1, 3));
}

#[test]
fn devices_threads_and_the_printed_recipe_give_the_same_bytes() {
    let folder = TestFolder::with_grove();
    let job = "forest grove.txt --leaves --profile web --no-cache --set preview.width=128 --set forest.all_pairs=2 --set forest.bucket_size=12";
    folder.run(&format!("{job} --device cpu --threads 1 -o a.glb"), 0);
    folder.run(&format!("{job} --device vulkan --threads 3 -o b.glb"), 0);
    folder.write("recipe.toml", &folder.run(&format!("{job} -o c.glb --print-recipe"), 0).stdout);
    folder.run("run recipe.toml", 0);
    for name in ["b.glb", "c.glb", "b.preview.png", "c.preview.png"] {
        assert!(folder.bytes(name) == folder.bytes(&format!("a{}", &name[1..])), "{name}");
    }
}

#[test]
fn a_bad_file_is_named_and_the_rest_are_written() {
    let folder = TestFolder::with_grove();
    folder.write("bad.csv", "ID,parentID,startX,startY,startZ,endX,endY,endZ\n0,-1,0,0,0,0,0\n");
    // The second run takes the plants from the cache.
    for name in ["first.glb", "second.glb"] {
        let outcome =
            folder.run(&format!("forest bad.csv grove.txt --no-preview --quiet -o {name}"), 1);
        outcome.assert_stderr_has(&["bad.csv: line 2", "check that the line is whole"]);
        assert_eq!(folder.gltf(name)["scenes"][0]["nodes"].as_array().unwrap().len(), 4);
    }
    folder.run("forest bad.csv -o none.glb", 1).assert_stderr_has(&["bad.csv: line 2"]);
    assert!(!folder.path("none.glb").exists());
    folder.run("forest grove.txt -o out.obj", 2).assert_stderr_has(&["end it in .glb"]);
    folder.run("forest grove.txt --d-max 7 -o out.glb", 2).assert_stderr_has(&["from 0 to 1"]);
    folder
        .run("forest grove.txt --save-plants grove.txt -o out.glb", 2)
        .assert_stderr_has(&["grove.txt"]);
}

#[test]
fn a_folder_is_read_and_nothing_in_it_is_replaced() {
    let folder = TestFolder::with_grove();
    std::fs::create_dir_all(folder.path("plot/north")).unwrap();
    std::fs::rename(folder.path("grove.txt"), folder.path("plot/north/grove.txt")).unwrap();
    folder.write("plot/notes.txt", "Scanned in March.");
    let job = "forest plot --no-preview --save-plants plot/all.json -o out.glb";
    folder.run(job, 0).assert_stderr_has(&["notes.txt: files of no plant format"]);
    folder.run(job, 2).assert_stderr_has(&["all.json"]);
}

#[test]
fn saved_plants_hold_what_info_found() {
    let folder = TestFolder::with_grove();
    folder.run("forest grove.txt --no-preview --save-plants grove.json -o out.glb", 0);
    let info = |name: &str| {
        serde_json::from_str::<Value>(&folder.run(&format!("info {name} --json"), 0).stdout)
            .unwrap()
    };
    let (before, after) = (info("grove.txt"), info("grove.json"));
    assert_eq!((&before["kind"], &before["plants"]), (&json!("plants"), &json!(4)));
    ["plants", "segments", "wood_m3"].iter().for_each(|key| assert_eq!(before[key], after[key]));
}

#[test]
fn the_cache_notices_a_table_beside_the_nodes() {
    let folder = TestFolder::new();
    folder.write("nodes.csv", "node,parent,x,y,z,radius\n0,-1,0,0,0,0.1\n1,0,0,2,0,0.1\n");
    for count in [0, 1, 2] {
        if count > 0 {
            folder.write(
                "leaves.csv",
                &format!("node,x,y,z,size\n{}", "1,0,2,0,0.3\n".repeat(count)),
            );
        }
        assert_eq!(
            folder.run_for_stages("forest nodes.csv --no-preview -o out.glb")[0]["figures"]["leaves"],
            count
        );
    }
}

#[test]
fn a_users_textures_are_embedded_as_they_are() {
    let folder = TestFolder::with_grove();
    RgbaImage::from_fn(16, 16, |x, _| Rgba([200, 30, 30, x as u8 * 16]))
        .save(folder.path("leaf.png"))
        .unwrap();
    RgbaImage::from_pixel(16, 32, Rgba([9, 9, 9, 255])).save(folder.path("bark.png")).unwrap();
    let job = "forest grove.txt --leaves --no-preview -o out.glb";
    folder.run(&format!("{job} --leaf-texture leaf.png --bark-texture bark.png"), 0);
    for picture in ["leaf.png", "bark.png"].map(|name| folder.bytes(name)) {
        assert!(folder.bytes("out.glb").windows(picture.len()).any(|window| window == picture));
    }
    folder
        .run(&format!("{job} --leaf-texture bark.png"), 0)
        .assert_stderr_has(&["bark.png: nothing is transparent"]);
    folder
        .run(&format!("{job} --bark-texture grove.txt"), 1)
        .assert_stderr_has(&["grove.txt: cannot read the texture"]);
}

#[test]
fn new_trees_are_planted_on_a_terrain_in_tiles_and_levels_that_three_js_draws_alike() {
    let folder = TestFolder::with_grove();
    folder.write("shore.toml", include_str!("../pipeline/shore.toml"));
    folder.run("run shore.toml", 0);
    let call = "forest grove.txt --leaves --set plants.leaf_density=3 --dem shore.tif --landcover shore_cover.tif --legend nlcd --bounds 650000,5169900,650100,5170000 --lod --set save.clusters=3";
    let stages = folder.run_for_stages(&format!(
        "{call} --amplify 60 --tile 50 --profile web -o a.glb --set preview.width=320"
    ));
    let figures = &stages.iter().find(|stage| stage["name"] == "forest").unwrap()["figures"];
    assert_eq!(
        (&figures["different_trees"], &figures["types"][0]["originals"]["trees"]),
        (&json!(60), &json!(4))
    );
    assert_eq!(folder.picture("a.preview.png").dimensions(), (320, 304));

    let (manifest, mut node) = (folder.json("a.levels.json"), gltf_checker());
    let tiles = manifest["tiles"].as_array().unwrap();
    assert_eq!(
        (tiles.len(), tiles.iter().map(|tile| tile["trees"].as_u64().unwrap()).sum()),
        (4, 60)
    );
    let files =
        manifest["levels"].as_array().unwrap().iter().map(|level| level["file"].as_str().unwrap());
    for file in files.clone() {
        let gltf = folder.gltf(file);
        let names: Vec<_> =
            gltf["nodes"].as_array().unwrap().iter().map(|node| &node["name"]).collect();
        assert!(tiles.iter().all(|tile| names.contains(&&tile["name"])));
        assert_eq!(names.contains(&&json!("ground_1_1")), file == "a.glb");
        let extras = &gltf["asset"]["extras"];
        assert_eq!([&extras["origin"][0], &extras["origin"][1]], [650_050.0, 5_169_950.0]);
        node.arg(folder.path(file));
    }
    assert_eq!(run_expecting(&mut node, 0).stdout.matches("\"problems\":[]").count(), 4);
    let [simple, impostor] =
        ["simple", "impostor"].map(|level| drawn_pixels(&folder, &format!("a.{level}")));
    assert!(overlap(&simple, &impostor) > 0.75, "{}", overlap(&simple, &impostor));

    folder
        .run(&format!("{call} --amplify 5000 --variants 2 --no-preview -o b.glb"), 1)
        .assert_stderr_has(&["of the 5000 trees"]);
    assert_eq!(folder.gltf("b.impostor.glb")["meshes"].as_array().unwrap().len(), 2);
}

#[test]
fn positions_in_degrees_need_no_terrain() {
    let folder = TestFolder::with_grove();
    folder.write("street.csv", "lon,lat,height\n9,47,5\n9,47.0009,7\n9.001,47.0005,6\n");
    let house = [
        [9.0009, 47.0004],
        [9.0011, 47.0004],
        [9.0011, 47.0006],
        [9.0009, 47.0006],
        [9.0009, 47.0004],
    ];
    folder
        .write("house.geojson", &json!({ "type": "Polygon", "coordinates": [house] }).to_string());
    let call =
        "forest grove.txt --positions street.csv --obstacles house.geojson --no-preview -o a.glb";
    folder.run(call, 0).assert_stderr_has(&["lie in an obstacle get no tree (1)"]);
    let gltf = folder.gltf("a.glb");
    let roots = gltf["scenes"][0]["nodes"].as_array().unwrap().iter();
    let souths: Vec<_> = roots
        .map(|root| {
            gltf["nodes"][root.as_u64().unwrap() as usize]["translation"][2].as_f64().unwrap()
        })
        .collect();
    assert!(
        souths.len() == 2 && ((souths[1] - souths[0]).abs() - 100.05).abs() < 0.05,
        "{souths:?}"
    );
    assert!(gltf["asset"]["extras"]["crs"].as_str().unwrap().contains("tmerc"));
    folder.run(&format!("{call} --amplify 3"), 2);
}

#[test]
fn the_demo_is_a_forest_by_a_lake() {
    let folder = TestFolder::new();
    let settings =
        "--set plants.count=1 --set forest.count=150 --set save.clusters=1 --set preview.width=320";
    folder
        .run(&format!("demo forest --out . {settings}"), 0)
        .assert_stderr_has(&["150 different trees", "3 clusters"]);
    let preview = folder.picture("forest.preview.png");
    let share = |is: fn(&image::Rgb<u8>) -> bool| {
        preview.pixels().take(320 * 160).filter(|pixel| is(pixel)).count() / 512
    };
    assert!(
        share(|it| it[1] > it[0].max(it[2])) > 40
            && share(|it| it[2] > it[0].saturating_add(50)) > 2
    );
}
