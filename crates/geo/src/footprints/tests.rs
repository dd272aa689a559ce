use super::*;

/// Reads a table with geometry as text, which GDAL opens without a CRS.
fn read(rows: &str, crs: Option<&str>) -> (Result<Footprints, Error>, Vec<String>) {
    let (folder, mut failures) = (tempfile::tempdir().unwrap(), Vec::new());
    let path = folder.path().join("lots.csv");
    std::fs::write(&path, format!("WKT,Name,height\n{rows}")).unwrap();
    let options = FootprintOptions { crs: crs.map(Into::into), ..FootprintOptions::default() };
    (read_footprints(&path, &options, &mut failures), failures)
}

#[test]
fn polygons_of_any_kind_are_read_and_the_rest_is_named() {
    let rows = r#""POLYGON ((0 0,9 0,9 9,0 0),(5 1,8 1,8 4,5 1))",Mill,12.5 m
"MULTIPOLYGON Z (((0 0 4,9 0 3,9 9 5,0 0 4)),((20 0 4,29 0 4,29 9 4,20 0 4)))",,tall
"POINT (1 1)",Well,
,Ghost,
"CURVEPOLYGON (CIRCULARSTRING (0 0,8 0,0 0))",Tower,30
"#;
    let (all, failures) = read(rows, None);
    let Footprints { footprints, attributes, skipped, left_out, .. } = all.unwrap();
    let reasons: Vec<_> = skipped.iter().map(|it| (&*it.name, &it.reason)).collect();
    assert_eq!(reasons, [("Well", &SkipReason::NotPolygon), ("Ghost", &SkipReason::NotPolygon)]);
    assert_eq!(left_out[0], ("Well".into(), "it is no polygon".into()));
    let [mill, pair, tower] = &footprints[..] else { panic!("{footprints:?}") };
    assert_eq!((&*mill.name, mill.polygons[0].len(), mill.attributes[0].1), ("Mill", 2, 12.5));
    assert_eq!(
        (&*pair.name, pair.polygons.len(), pair.ground, pair.attributes.len()),
        ("building 2", 2, 3.0, 0)
    );
    assert!(tower.polygons[0][0].len() > 20 && attributes == ["height"]);
    assert!(
        matches!(&failures[..], [a, b] if a.contains("Well is left out") && b.contains("Ghost is")),
        "{failures:?}"
    );
}

#[test]
fn degrees_and_feet_become_metres() {
    let side = |rows: &str, crs| {
        let all = read(rows, Some(crs)).0.unwrap();
        let [[x0, y0], [x1, y1], ..] = all.footprints[0].polygons[0][0][..] else { panic!() };
        ((x1 - x0).hypot(y1 - y0), all.georeference.metric_crs().unwrap().to_owned())
    };
    let rows = "\"POLYGON ((9 48,9 48.0001,9.0001 48,9 48))\",,\n\"POLYGON ((10 480,9 481,9 480,10 480))\",,\n\"POLYGON ((9 48,9 48.0002,9.0001 48,9 48))\",,";
    let (length, crs) = side(rows, "EPSG:4326");
    assert!((length - 11.115).abs() < 0.01 && crs == "EPSG:32632", "{length} {crs}");
    let (length, _) = side(
        "\"POLYGON ((980000 200000,980100 200000,980000 200100,980000 200000))\",,",
        "EPSG:2263",
    );
    assert!((length - 30.48).abs() < 0.001, "{length}");
}

#[test]
fn a_wrong_unit_or_no_polygon_is_refused() {
    let cause = |rows, crs| read(rows, crs).0.unwrap_err().to_string();
    assert!(
        cause("\"POLYGON ((9 48,9 48.0001,9.0001 48,9 48))\",,", None)
            .contains("seem to be in degrees")
    );
    assert!(
        cause("\"POLYGON ((0 0,9 0,9 9,0 0))\",,", Some("EPSG:4326")).contains("CRS is in degrees")
    );
    assert!(cause("\"LINESTRING (0 0,9 0)\",,", None).contains("no polygon"));
}
