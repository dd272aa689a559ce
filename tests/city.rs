//! `terrane city`, and the landscape demo.

pub mod solids;

use glam::{DMat4, DVec2, DVec3};
use serde_json::{Value, json};
use terrane::geo::{Cloud, laz, transform_points};
use terrane::shape::check_solid;
use terrane_samples::{Town, TrueHouse};

use crate::{TestFolder, cjval, gltf_checker, run_expecting};
use solids::{CityJson, MeshNode, mesh_nodes};

/// The south-west corner of the test towns. It is on the central meridian of UTM zone 32, at about
/// 47° north.
pub const CORNER: DVec3 = DVec3::new(500_000.0, 5_200_000.0, 300.0);
const CITY: &str = "city air.laz fronts.laz --footprints lots.geojson --no-preview";

impl TestFolder {
    /// Returns a folder with `air.laz` and `lots.geojson`, and the true town. `plots` counts the 25
    /// m plots to the east and north, and `spacing` is the metres between points.
    pub fn with_suburb(plots: [u32; 2], spacing: f64) -> (Self, Town) {
        let corners = [[0, 0], plots]
            .map(|it| (CORNER.truncate() + DVec2::from(it.map(f64::from)) * 25.0).into());
        let (folder, town) = (Self::new(), Town::suburb(corners, 3));
        folder.write_laz("air.laz", &town.scan_from_above(corners, spacing), Some(Town::CRS));
        folder.write("lots.geojson", &town.footprints().to_string());
        (folder, town)
    }

    /// Returns a suburb of six houses that also has a street scan, `fronts.laz`.
    fn with_six_houses() -> (Self, Town) {
        let (folder, town) = Self::with_suburb([3, 2], 0.3);
        folder.write_laz("fronts.laz", &town.scan_fronts(0.09), None);
        (folder, town)
    }

    /// Writes a point cloud to the folder as LAZ.
    pub fn write_laz(&self, name: &str, cloud: &Cloud, crs: Option<&str>) {
        std::fs::write(self.path(name), laz(cloud, crs).unwrap()).unwrap();
    }

    /// It has neither an error nor a warning from cjval.
    #[track_caller]
    fn cityjson(&self, name: &str) -> CityJson {
        run_expecting(cjval().arg(self.path(name)), 0);
        CityJson::new(self.json(name))
    }
}

#[test]
fn cityjson_has_closed_solids_at_three_levels_with_the_true_roofs_and_openings() {
    let (folder, town) = TestFolder::with_six_houses();
    let outcome = folder.run(&format!("{CITY} -o out.city.json"), 0);
    assert_eq!(
        outcome.stdout,
        "out.facade.json\nout.facade.txt\nout.buildings.csv\nout.city.json\n"
    );
    let city = folder.cityjson("out.city.json");
    assert_eq!(
        city.0["metadata"]["referenceSystem"],
        "https://www.opengis.net/def/crs/EPSG/0/32632"
    );
    for house in &town.houses {
        let Value::Object(object) = &city.0["CityObjects"][&house.name] else { panic!() };
        let (attributes, finest) = (&object["attributes"], &object["geometry"][0]);
        assert_eq!([&attributes["true_roof"], &attributes["terrane_roof"]], [house.roof; 2]);
        assert!(
            (attributes["terrane_eaves_m"].as_f64().unwrap() - house.eaves).abs() < 0.25,
            "{attributes}"
        );
        assert!((attributes["terrane_ground_m"].as_f64().unwrap() - house.ground).abs() < 0.15);
        for (index, lod) in ["3", "2", "1"].into_iter().enumerate() {
            assert_eq!(object["geometry"][index]["lod"], lod);
            assert_eq!(check_solid(&city.triangles(&house.name, index, CORNER)), Ok(()));
        }
        let surfaces = finest["semantics"]["surfaces"].as_array().unwrap();
        let of = |kind: &'static str| (0..).zip(surfaces).filter(move |(_, it)| it["type"] == kind);
        assert_eq!([of("Window").count(), of("Door").count()], [house.openings.len() - 1, 1]);
        for (index, window) in of("Window") {
            let wall = &surfaces[window["parent"].as_u64().unwrap() as usize];
            assert!(
                wall["type"] == "WallSurface"
                    && wall["children"].as_array().unwrap().contains(&json!(index))
            );
        }
    }
    folder.run(&format!("{CITY} --lod 1 -o blocks.json"), 0);
    let blocks = folder.cityjson("blocks.json").0;
    let geometries = blocks["CityObjects"][&town.houses[0].name]["geometry"].as_array().unwrap();
    assert!(matches!(&geometries[..], [only] if only["lod"] == "1"));
}

#[test]
fn gltf_has_a_closed_upright_node_for_each_building_and_is_the_same_on_any_threads() {
    let (folder, town) = TestFolder::with_six_houses();
    folder.run(&format!("{CITY} --infer -o out.glb"), 0);
    let origin: DVec3 =
        serde_json::from_value(folder.gltf("out.glb")["asset"]["extras"]["origin"].clone())
            .unwrap();
    let nodes = mesh_nodes(&folder.bytes("out.glb"));
    assert_eq!(nodes.len(), town.houses.len());
    for (MeshNode { json: node, transform, triangles }, house) in nodes.iter().zip(&town.houses) {
        assert_eq!(
            (&node["name"], &node["extras"]["true_roof"]),
            (&json!(house.name), &json!(house.roof))
        );
        assert!(node["extras"]["terrane_inferred"].as_u64() > Some(10));
        // In 32-bit floats, coplanar faces may intersect slightly.
        let outcome = check_solid(triangles);
        assert!(matches!(outcome, Ok(()) | Err(terrane::shape::Flaw::CutsItself)), "{outcome:?}");
        assert!(terrane::shape::geometry::volume(triangles) > 400.0);
        assert!(
            triangles.iter().flatten().all(|at| at.length() < 20.0),
            "it is measured from its own foot"
        );
        for corner in house.outline().into_iter().map(|[x, y]| DVec3::new(x, y, house.ground)) {
            assert!(
                triangles
                    .iter()
                    .flatten()
                    .any(|at| corner.distance(origin + transform.translation + at) < 0.15)
            );
        }
    }
    folder.write(
        "city.toml",
        &folder.run(&format!("{CITY} --infer -o again.glb --print-recipe"), 0).stdout,
    );
    folder.run("run city.toml --threads 1 --no-cache", 0);
    assert!(folder.bytes("again.glb") == folder.bytes("out.glb"));

    folder.run(&format!("{CITY} --infer --profile web -o web.glb"), 0);
    folder.run(&format!("{CITY} --infer --profile web -o tileset.json"), 0);
    let files = ["out.glb", "web.glb", "tileset.tiles/0.lod3.glb"].map(|name| folder.path(name));
    assert_eq!(
        run_expecting(gltf_checker().args(files), 0).stdout.matches("\"problems\":[]").count(),
        3
    );
}

/// Converts a longitude, a latitude and an ellipsoidal height to geocentric WGS 84 coordinates.
fn on_globe([longitude, latitude, height]: [f64; 3]) -> DVec3 {
    const SQUARED_ECCENTRICITY: f64 = 0.006_694_379_990_14;
    let (sin, cos) = latitude.to_radians().sin_cos();
    let radius = 6_378_137.0 / (1.0 - SQUARED_ECCENTRICITY * sin * sin).sqrt();
    let level = DVec2::from_angle(longitude.to_radians()) * (radius + height) * cos;
    level.extend((radius * (1.0 - SQUARED_ECCENTRICITY) + height) * sin)
}

/// Checks the bounding volume and geometric error of a tile and of all tiles under it. Returns the
/// triangles' corners in the leaf tiles.
fn check_tile(folder: &TestFolder, tile: &Value, parents_error: f64) -> Vec<DVec3> {
    let error = tile["geometricError"].as_f64().unwrap();
    let bytes = folder.bytes(&format!(
        "web map/{}",
        tile["content"]["uri"].as_str().unwrap().replace("%C3%A4", "ä")
    ));
    let [MeshNode { transform, triangles, .. }] = &mesh_nodes(&bytes)[..] else {
        panic!("a tile is one node")
    };
    let own: Vec<_> = triangles.iter().flatten().map(|at| at + transform.translation).collect();
    let children = tile["children"].as_array().into_iter().flatten();
    let below: Vec<_> = children.flat_map(|child| check_tile(folder, child, error)).collect();
    let volume: [f64; 12] = serde_json::from_value(tile["boundingVolume"]["box"].clone()).unwrap();
    let (middle, half) = (DVec3::from_slice(&volume), DVec3::new(volume[3], volume[7], volume[11]));
    assert!(own.iter().chain(&below).all(|at| (at - middle).abs().cmple(half).all()));
    assert!(error < parents_error && (error == 0.0) == below.is_empty());
    if below.is_empty() { own } else { below }
}

#[test]
fn a_tileset_is_a_tree_whose_buildings_stand_at_their_place_on_the_globe() {
    let (folder, town) = TestFolder::with_suburb([130, 2], 0.7);
    let [stale, own] =
        ["033.lod3.glb", "0 mine.glb"].map(|name| format!("web map/städte.tileset.tiles/{name}"));
    [&stale, &own].into_iter().for_each(|name| folder.write(name, ""));
    let mut command =
        folder.command("city air.laz --footprints lots.geojson --no-preview --set save.geoid_m=48");
    run_expecting(command.args(["-o", "web map/städte.tileset.json"]), 0);
    let tileset = folder.json("web map/städte.tileset.json");
    assert!(!folder.path(&stale).exists() && folder.path(&own).exists());
    let root = &tileset["root"];
    assert_eq!((&tileset["asset"]["version"], &root["refine"]), (&json!("1.1"), &json!("REPLACE")));
    assert_eq!(root["children"].as_array().unwrap().len(), 4);
    let transform: DMat4 = serde_json::from_value(root["transform"].clone()).unwrap();
    let corners = check_tile(&folder, root, tileset["geometricError"].as_f64().unwrap());
    let corners: Vec<_> = corners.into_iter().map(|at| transform.transform_point3(at)).collect();

    let foot =
        |house: &TrueHouse| DVec2::from(house.outline()[0]).extend(house.ground + 48.0).into();
    let mut feet: Vec<_> = town.houses.iter().map(foot).collect();
    transform_points(&mut feet, Some(Town::CRS), Some("EPSG:4326")).unwrap();
    for foot in feet.into_iter().map(on_globe) {
        assert!(corners.iter().any(|at| at.distance(foot) < 0.15));
    }
    folder.write_laz(
        "bare.laz",
        &town.scan_from_above([CORNER, CORNER + 25.0].map(|at| at.truncate().into()), 0.3),
        None,
    );
    folder
        .run("city bare.laz -o tileset.json", 1)
        .assert_stderr_has(&["tileset.json: the buildings have no CRS", "`crs`"]);
}

#[test]
fn footprints_in_degrees_meet_points_in_feet_and_each_bad_one_has_its_row() {
    let (folder, town) = TestFolder::with_suburb([2, 1], 0.3);
    let corners = [CORNER, CORNER + DVec3::new(50.0, 25.0, 0.0)].map(|at| at.truncate().into());
    let mut cloud = town.scan_from_above(corners, 0.3);
    // As if the town stood in New York, whose state plane is in survey feet.
    let moved = |at: DVec3| {
        (at - CORNER.with_z(0.0)) * 3937.0 / 1200.0 + DVec3::new(990_000.0, 200_000.0, 0.0)
    };
    cloud.points.iter_mut().for_each(|at| *at = moved((*at).into()).into());
    folder.write_laz("feet.laz", &cloud, Some("EPSG:2263"));
    let ring = |house: usize| {
        let outline = town.houses[house]
            .outline()
            .into_iter()
            .map(|[x, y]| moved(DVec3::new(x, y, 0.0)).into());
        let mut ring: Vec<_> = outline.collect();
        transform_points(&mut ring, Some("EPSG:2263"), Some("EPSG:4326")).unwrap();
        ring.iter().chain(&ring[..1]).map(|at| [at[0], at[1]]).collect::<Vec<_>>()
    };
    let feature = |properties: Value, kind: &str, coordinates: Value| json!({ "type": "Feature", "properties": properties, "geometry": { "type": kind, "coordinates": coordinates } });
    let properties = json!({ "name": "Twins", "listed": true, "key": 503100000018603_i64, "rent": 7.5, "since": "1902-03-04" });
    let far = [[-73.9, 40.7], [-73.9, 40.7001], [-73.9001, 40.7], [-73.9, 40.7]];
    let features = [
        feature(properties.clone(), "MultiPolygon", json!([[ring(0)], [ring(1)]])),
        feature(json!({ "name": "Well" }), "Point", json!([-73.9, 40.7])),
        feature(json!({ "name": "Barn" }), "Polygon", json!([far])),
    ];
    folder.write(
        "lots.geojson",
        &json!({ "type": "FeatureCollection", "features": features }).to_string(),
    );
    folder
        .run("city feet.laz --footprints lots.geojson -o out.json", 1)
        .assert_stderr_has(&["Well is left out", "without points are left out (1), such as Barn"]);

    let table = String::from_utf8(folder.bytes("out.buildings.csv")).unwrap();
    let rows: Vec<_> =
        table.lines().map(|row| row.split(',').take(3).collect::<Vec<_>>().join(",")).collect();
    assert_eq!(
        rows[1..],
        [
            "Twins,built,",
            "Barn,unscanned,no point lies in its footprint",
            "Well,failed,it is no polygon"
        ]
    );
    let city = folder.cityjson("out.json");
    let twins = &city.0["CityObjects"]["Twins"];
    assert!(
        properties
            .as_object()
            .unwrap()
            .iter()
            .all(|(name, value)| twins["attributes"][name] == *value),
        "{twins}"
    );
    assert_eq!(twins["children"], json!(["Twins-1", "Twins-2"]));
    assert!(city.0["metadata"]["referenceSystem"].as_str().unwrap().ends_with("/2263"));
    let corner = moved(DVec2::from(town.houses[0].outline()[0]).extend(town.houses[0].ground));
    let parts = ["Twins-1", "Twins-2"].map(|id| city.triangles(id, 0, corner)).concat();
    assert!(parts.iter().flatten().any(|at| at.truncate().length() < 0.02 && at.z.abs() < 3.0));

    folder.write_laz("feet.laz", &cloud, None);
    folder.run("city feet.laz --units us-ft --crs EPSG:32118 -o metres.json", 0);
    let west = folder.json("metres.json")["metadata"]["geographicalExtent"][0].as_f64().unwrap();
    assert!((301_752.0..301_777.0).contains(&west), "it is in the unit of the CRS that it names");
    folder
        .run("city feet.laz --footprints lots.geojson -o out.glb", 1)
        .assert_stderr_has(&["feet.laz: no footprint has points", "state no CRS"]);
    folder.run("city feet.laz -o out.obj", 2).assert_stderr_has(&["end it in .glb"]);
}

#[test]
fn a_photograph_gives_a_wall_its_windows() {
    let (folder, town) = TestFolder::with_suburb([1, 1], 0.3);
    let [_, picture] = crate::photo::frontage::Frontage::default().front_view();
    picture.save(folder.path("front.png")).unwrap();
    let run = |facing: &str, code| {
        let mut command = folder.command(
            "city air.laz --footprints lots.geojson --no-preview -o out.glb --photo front.png",
        );
        run_expecting(
            command.args([&town.houses[0].name, facing, "--set", "photo1.rectified=true"]),
            code,
        )
    };
    run("South-West", 0).assert_stderr_has(&["1 building with 18 openings, 0 of them inferred"]);
    run("seaward", 2).assert_stderr_has(&["`seaward` is no direction"]);
}

#[test]
fn a_city_takes_up_corrected_facades_and_never_overwrites_them() {
    let (folder, town) = TestFolder::with_six_houses();
    let call = format!("{CITY} -o out.json");
    folder.write("city.toml", &folder.run(&format!("{call} --print-recipe"), 0).stdout);
    let counts = |name: &str| {
        let city = folder.cityjson(name).0;
        let count = |house: &TrueHouse| {
            city["CityObjects"][&house.name]["attributes"]["terrane_openings"].as_u64()
        };
        town.houses.iter().map(|house| count(house).unwrap()).collect::<Vec<_>>()
    };
    folder.run("run city.toml", 0);
    let mut expected = counts("out.json");
    assert_eq!(folder.json("out.facade.json")["facades"][1]["building"], town.houses[1].name);
    let is_cached =
        |stages: Vec<Value>| stages.iter().any(|it| it["name"] == "city" && it["cached"] == true);
    assert!(
        is_cached(folder.run_for_stages("run city.toml")),
        "its own facade file is no new input"
    );

    folder.run("derivation apply out.facade.json 2 wall", 0);
    folder.run("derivation apply out.facade.json 2 grid columns=2 rows=1", 0);
    let correction = folder.json("out.facade.json")["facades"][1].clone();
    expected[1] = 2;
    for seed in [0, 7] {
        folder.run(&format!("run city.toml --seed {seed}"), 0);
        let kept = &folder.json("out.facade.json")["facades"][1];
        assert_eq!(counts("out.json"), expected);
        assert!(["derivation", "corrected", "base"].iter().all(|key| kept[key] == correction[key]));
        assert_eq!(
            check_solid(&folder.cityjson("out.json").triangles(&town.houses[1].name, 0, CORNER)),
            Ok(())
        );
    }
    // A correction needs no scan of its wall.
    folder.run("city air.laz --footprints lots.geojson --corrections out.facade.json --no-preview -o air.json", 0);
    assert_eq!(counts("air.json"), [0, 2, 0, 0, 0, 0]);
    folder
        .run(&format!("{call} --corrections typo.facade.json"), 2)
        .assert_stderr_has(&["cannot find typo.facade.json"]);
}

#[test]
fn the_landscape_has_its_houses_on_the_terrain_and_no_tree_in_one() {
    let folder = TestFolder::new();
    let small = "--set plants.count=3 --set forest.variants=2 --set forest.stocking.meadow=1 --set city.lod=2 --set city.infer=false --set save.profile=portable --set preview.width=64";
    folder.run(&format!("demo landscape --out . {small}"), 0).assert_stderr_has(&["37 buildings"]);
    let (json, (town, _)) = (folder.gltf("landscape.glb"), Town::village(0));
    let origin: DVec3 = serde_json::from_value(json["asset"]["extras"]["origin"].clone()).unwrap();
    let nodes = mesh_nodes(&folder.bytes("landscape.glb"));
    let name = |node: &Value| node["name"].as_str().unwrap_or_default().to_owned();
    let (mut houses, mut grounds, mut nearest) = (town.houses.iter(), 0, f64::MAX);
    for MeshNode { json: node, transform, triangles } in &nodes {
        let position = transform.translation + origin;
        if name(node).starts_with("house") {
            let house = houses.next().unwrap();
            assert!(house.height([position.x, position.y]).is_some());
            // The true ground is that of the lowest corner, and the terrain may dip between the corners.
            assert!((-0.3..0.02).contains(&(position.z - house.ground)), "{}", name(node));
            continue;
        }
        if name(node).starts_with("ground") {
            grounds += 1;
            continue;
        }
        let distance = |house: &TrueHouse| position.truncate().distance(house.outline()[0].into());
        let near: Vec<_> = town.houses.iter().filter(|house| distance(house) < 35.0).collect();
        for at in triangles.iter().map(|corners| transform.transform_point3(corners[0]) + origin) {
            let roofs = near.iter().filter_map(|house| house.height([at.x, at.y]));
            assert!(roofs.into_iter().all(|roof| at.z > roof), "{} at {at}", name(node));
        }
        nearest = near.into_iter().map(distance).fold(nearest, f64::min);
    }
    assert!(houses.next().is_none() && grounds > 0 && nearest < 3.0, "{grounds} {nearest}");
}
