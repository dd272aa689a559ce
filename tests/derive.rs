//! `terrane derive`

use image::{Rgb, RgbImage};
use serde_json::{Value, json};

use crate::TestFolder;

const HUT: &str = "version 1\nparam height = rand(3, 9)\nlot 8, 6
Hut -> extrude(height) faces { front: wall crop(1, 2, 0, 2) door | walls: wall | top: hipped(40) }\n";

/// Writes `town.geojson` in the Dutch national grid, from each footprint's properties and ring.
fn write_town(folder: &TestFolder, features: &[(Value, &[[f64; 2]])]) {
    let feature = |(properties, ring): &(Value, &[[f64; 2]])| {
        let ring: Vec<_> =
            ring.iter().chain(&ring[..1]).map(|[x, y]| [x + 85_000.0, y + 447_000.0]).collect();
        json!({ "type": "Feature", "properties": properties, "geometry": { "type": "Polygon", "coordinates": [ring] } })
    };
    let crs = json!({ "type": "name", "properties": { "name": "EPSG:28992" } });
    let features: Vec<_> = features.iter().map(feature).collect();
    folder.write(
        "town.geojson",
        &json!({ "type": "FeatureCollection", "crs": crs, "features": features }).to_string(),
    );
}

const SQUARE: &[[f64; 2]] = &[[0.0, 0.0], [12.0, 0.0], [12.0, 10.0], [0.0, 10.0]];
const L_SHAPE: &[[f64; 2]] =
    &[[20.0, 0.0], [35.0, 0.0], [35.0, 6.0], [27.0, 6.0], [27.0, 14.0], [20.0, 14.0]];

/// Returns the facades of one building in `out.facade.json`.
fn facades(folder: &TestFolder, building: &str) -> Vec<Value> {
    let file: Value = serde_json::from_slice(&folder.bytes("out.facade.json")).unwrap();
    file["facades"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["building"] == building)
        .cloned()
        .collect()
}

#[test]
fn each_built_in_grammar_gives_the_same_bytes_at_any_thread_count_and_from_its_printed_rules() {
    let folder = TestFolder::new();
    write_town(&folder, &[(json!({}), SQUARE), (json!({}), L_SHAPE)]);
    for name in ["haussmann", "victorian", "modern"] {
        folder.write("mine.rules", &folder.run(&format!("derive {name} --print-rules"), 0).stdout);
        let build = |rest: &str| {
            folder.run(
                &format!("derive {rest} --footprints town.geojson --no-preview -o out.glb"),
                0,
            );
            folder.bytes("out.glb")
        };
        let first = build(&format!("{name} --threads 1"));
        assert!(first == build("mine.rules --threads 3") && first != build("mine.rules --seed 1"));
        assert!(
            facades(&folder, "building 2").iter().any(|it| it["openings"][0]["class"] == "window")
        );
    }
}

#[test]
fn footprints_give_names_heights_and_a_place_and_a_bad_one_is_left_out() {
    let folder = TestFolder::new();
    folder.write("hut.rules", HUT);
    let line: &[[f64; 2]] = &[[0.0, 20.0], [5.0, 20.0], [9.0, 20.0]];
    let bow: &[[f64; 2]] = &[[0.0, 30.0], [9.0, 39.0], [9.0, 30.0], [0.0, 39.0]];
    let named = |name: &str, height: Value| json!({ "name": name, "Height": height, "eaves": 4.5 });
    write_town(
        &folder,
        &[
            (named("Mill", json!(11)), SQUARE),
            (named("Fence", json!(2)), line),
            (named("Pit", json!(-2)), SQUARE),
            (named("Bow", json!(5)), bow),
            (named("Barn", Value::Null), L_SHAPE),
        ],
    );
    let command = "derive hut.rules --footprints town.geojson --no-preview -o out.glb";
    folder.run(command, 1).assert_stderr_has(&[
        "Fence is left out: it has no area",
        "Pit is left out: hut.rules:4: this cannot be -2",
        "Bow: its outline",
    ]);
    let (mill, barn, glb) =
        (facades(&folder, "Mill"), facades(&folder, "Barn"), folder.gltf("out.glb"));
    assert_eq!(mill[0]["outline"][2], json!([12.0, 11.0]));
    assert_eq!(mill[0]["openings"][0]["corners"][2], json!([85_002.0, 447_000.0, 2.0]));
    assert_eq!(glb["asset"]["extras"]["crs"], "EPSG:28992");
    let names: Vec<_> =
        glb["nodes"].as_array().unwrap().iter().filter_map(|node| node["name"].as_str()).collect();
    assert_eq!(names, ["Mill", "Bow", "Barn"]);

    write_town(&folder, &[(named("Barn", Value::Null), L_SHAPE)]);
    folder.run(command, 0);
    assert_eq!(facades(&folder, "Barn"), barn);
    for (value, height) in [("6", 6.0), ("eaves", 4.5)] {
        folder.run(&format!("{command} --param height={value}"), 0);
        assert_eq!(facades(&folder, "Barn")[0]["outline"][2][1], height);
    }
    folder
        .run(&format!("{command} --param height=eave"), 1)
        .assert_stderr_has(&["did you mean `eaves`?"]);
}

#[test]
fn a_picture_lies_beside_its_rules_and_is_part_of_the_cache_key() {
    let folder = TestFolder::new();
    let rules = HUT
        .replace("lot 8, 6", "lot 8, 6\npicture \"front.png\", 0, 8, 0, 9")
        .replace("Hut ->", "Hut -> project");
    folder.write("house/hut.rules", &rules);
    let command = "derive house/hut.rules --set preview.width=128 -o out.glb";
    folder.run(command, 2).assert_stderr_has(&["cannot find the picture house/front.png"]);
    for channel in [0, 2] {
        let colour = Rgb(std::array::from_fn(|at| if at == channel { 220 } else { 0 }));
        RgbImage::from_pixel(16, 16, colour).save(folder.path("house/front.png")).unwrap();
        folder.run(command, 0);
        let preview = folder.picture("out.preview.png");
        assert!(preview.pixels().filter(|it| it[channel] > 150 && it[1] < 30).count() > 200);
    }
}

#[test]
fn rules_are_read_as_windows_saves_them_and_faults_point_at_their_line() {
    let folder = TestFolder::new();
    folder.write("hut.rules", HUT);
    let utf16 = format!("\u{feff}{}", HUT.replace('\n', "\r\n"));
    std::fs::write(
        folder.path("wide.rules"),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    folder.run("derive hut.rules --no-preview -o a.glb", 0);
    folder.run("derive wide.rules --no-preview -o b.glb", 0);
    assert!(folder.bytes("a.glb") == folder.bytes("b.glb"));

    folder.write("typo.rules", &HUT.replace("hipped", "hiped"));
    folder
        .run("derive typo.rules -o out.glb", 2)
        .assert_stderr_has(&["typo.rules:4: unknown operation `hiped`", "`hipped`?"]);
    folder.write("loop.rules", &HUT.replace("hipped(40)", "Hut"));
    folder
        .run("derive loop.rules -o out.glb", 1)
        .assert_stderr_has(&["loop.rules:4:", "limit of 200"]);
    folder
        .run("derive hut.rules --param hieght=3 -o out.glb", 2)
        .assert_stderr_has(&["did you mean `height`?"]);
    folder.run("derive gothic -o out.glb", 2).assert_stderr_has(&["`haussmann`"]);
    assert!(!folder.path("out.glb").exists());
}
