use ndarray::Array2;

use super::*;
use crate::grid::Grid;

/// Reads a file onto a DEM of 30 m cells, whose column 10 lies on 9° E and row 10 on 47° N.
fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<(Vec<Feature>, String), String> {
    let grid = Grid::new([499_700.0, 5_205_464.11], [30.0; 2], Some("EPSG:32632"));
    let (folder, mut warnings) = (tempfile::tempdir().unwrap(), Vec::new());
    let (path, dem) = (folder.path().join(name), Dem::new(Array2::zeros((40, 40)), grid));
    std::fs::write(&path, bytes).unwrap();
    let features = read_features(&path, &FeatureOptions::default(), &dem, &mut warnings);
    Ok((features.map_err(|error| error.to_string())?, warnings.join("\n")))
}

#[track_caller]
fn assert_hut(feature: &Feature) {
    let [x, y] = feature.parts[0][0];
    assert!((x - 10.0).hypot(y - 10.0) < 0.01, "{x}, {y}");
    assert_eq!(feature.attribute("Name"), Some("Hütte"));
}

#[test]
fn a_gpx_file_gives_each_waypoint_and_track_once() {
    let gpx = r#"<?xml version="1.0"?><gpx version="1.1" creator="test">
        <wpt lat="47" lon="9"><name>Hütte</name></wpt><wpt lat="48" lon="9"><name>Far</name></wpt>
        <trk><trkseg><trkpt lat="47" lon="9"/><trkpt lat="46.999" lon="9.001"/></trkseg></trk></gpx>"#;
    let (features, warnings) = read("walk.GPX", gpx).unwrap();
    assert_hut(&features[0]);
    assert_eq!((features.len(), features[1].parts[0].len()), (2, 2));
    assert!(warnings.ends_with("outside the DEM are left out (1), among them `Far`"), "{warnings}");
}

#[test]
fn tables_and_geojson_are_placed_by_what_they_hold() {
    let point = r#"{"type": "Feature", "properties": {"name": "Hütte"},
        "geometry": {"type": "Point", "coordinates": [500000, 5205164.11]}}"#;
    for (name, text, guessed) in [
        ("a.csv", "name,lon,lat\nHütte,9,47\n", false),
        ("a.csv", "\u{feff}Name;Latitude;Longitude\r\nHütte;47,0;9,0\r\n", false),
        ("a.csv", "x,y,name\n500000,5205164.11,Hütte\n", true),
        ("a.csv", "x,y,name\n9,47,Hütte\n", true),
        ("a.geojson", point, true),
    ] {
        let (features, warnings) = read(name, text).unwrap();
        assert_hut(&features[0]);
        assert_eq!(warnings.contains("it has no CRS"), guessed, "{text}");
    }
}

#[test]
fn tables_are_read_as_people_save_them() {
    let wide = "\u{feff}name\tlon\tlat\nHütte\t9°\t47°\n".encode_utf16().flat_map(u16::to_le_bytes);
    for bytes in [
        &b"Huts of 2024\n\nname;x;y\nH\xfctte;500.000,0;5.205.164,11\n"[..],
        "sep=,\nname,x,y\nHütte,500 000,\"5,205,164.11\"\n".as_bytes(),
        &wide.collect::<Vec<_>>(),
    ] {
        assert_hut(&read("huts.TXT", bytes).unwrap().0[0]);
    }
    let (features, warnings) =
        read("a.csv", "name,lon,lat,height\n,deg,deg,m\nHütte,9,47\nInn,9 30,47\nTotal,9,47\n")
            .unwrap();
    assert_eq!(features.len(), 1);
    assert!(
        warnings.ends_with("no place are left out (3), among them number 1, `Inn`, `Total`"),
        "{warnings}"
    );
}

#[test]
fn level_ground_tells_degrees_from_metres_and_refuses_a_stray_point() {
    let folder = tempfile::tempdir().unwrap();
    let level = |rows: &str| {
        let path = folder.path().join("a.csv");
        std::fs::write(&path, rows).unwrap();
        crate::level_dem::level_dem(&path, &FeatureOptions::default())
    };
    assert_eq!(level("x,y\n4,52\n30,70\n").unwrap().grid.crs, None);
    assert!(level("x,y\n4.36,52.01\n4.37,52.01\n").unwrap().grid.crs.unwrap().contains("tmerc"));
    let refusal = level("lon,lat\n4.36,52.01\n0,0\n").err().unwrap();
    assert!(refusal.to_string().contains("over 500 km apart"));
}

#[test]
fn features_that_cannot_be_used_say_why() {
    for (text, cause) in [
        (&b"name,lon,lat\nHut,47,9\n"[..], "the DEM starts at 8.99"),
        (b"\xff\xfea\0,\0b\0\n\0", "UTF-16"),
        (b"name,height\nHut,2000\n", "no feature with a place"),
        (b"name,WKT\nH\xfctte,POINT (9 47)\n", "is not UTF-8"),
    ] {
        let refusal = read("a.csv", text).unwrap_err();
        assert!(refusal.contains("a.csv") && refusal.contains(cause), "{refusal}");
    }
}
