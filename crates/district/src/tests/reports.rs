//! Checks the summary, the warnings, and the tiles that are read and written.

use terrane_base::Warnings;
use terrane_scene::Profile;

use super::*;

#[test]
fn a_district_is_summarised_and_its_doubts_are_typed() {
    let line = vec![[0.0, 0.0], [3.0, 3.0], [6.0, 6.0]];
    let given =
        footprints(&[vec![plot()], vec![rectangle([100.0, 0.0], [110.0, 10.0])], vec![line]]);
    let sources = Sources { footprints: Some(&given), ..Sources::default() };
    let district = district(&spool(&[&airborne_scan(0.3, block)]), &sources, &Options::default());

    let summary = district.summary();
    assert_eq!((summary.buildings, summary.guessed, summary.left_out), (1, 0, 2));
    let text = summary.to_string();
    assert!(text.starts_with("1 building with 0 openings, 0 of them inferred; median RMS 0.0"));
    let mut warnings = Warnings::default();
    district.warn_of_doubts(&mut warnings);
    let (name, reasons) = ("house (2)".into(), vec![Reason::NoPoints]);
    assert_eq!(*warnings, [Warning::Unscanned { count: 1, name, reasons }]);
    let failures: Vec<_> = district.failures().iter().map(Warning::to_string).collect();
    assert_eq!(failures, ["house (3) is left out: it has no area"]);
}

#[test]
fn a_scan_tile_gives_a_tileset_whose_stale_tiles_are_removed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.laz");
    std::fs::write(&path, laz(&airborne_scan(0.3, block), None).unwrap()).unwrap();
    assert!(ScanTile::new(&path.with_extension("ply")).is_err());
    let tile = ScanTile::new(&path).unwrap();
    assert_eq!(tile.files(), [path.as_path()]);
    assert_eq!(tile.digest(), ScanTile::new(&path).unwrap().digest());

    let mut reading = CloudOptions::default();
    reading.crs = Some("EPSG:32632".into());
    let points = Spool::read(&[&path], &reading, None, &mut Vec::new()).unwrap();
    let territory = tile.territory();
    let sources = Sources { territory: Some(&territory), ..Sources::default() };
    let district = district(&points, &sources, &Options::default());
    let tileset = Tileset::new(&district, Some(0.0)).unwrap();
    let json_path = folder.path().join("town.json");
    let tiles = TileFolder::write(tileset, &json_path, Lod::Roof, Profile::default()).unwrap();
    assert_eq!(tiles.names.len(), 2);

    let [stale, foreign] = ["01.glb", "notes.txt"].map(|name| tiles.path.join(name));
    [&stale, &foreign].iter().for_each(|path| std::fs::write(path, "").unwrap());
    tiles.remove_stale(&mut Vec::new());
    assert!(!stale.exists() && foreign.exists() && tiles.path.join("0.lod2.glb").exists());
}
