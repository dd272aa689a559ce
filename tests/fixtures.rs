//! Files of earlier versions keep opening, and mean what they meant.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::TestFolder;

/// Returns the path of a file or folder under `tests/fixtures`.
pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

impl TestFolder {
    /// Returns a folder with the mountains, and a copy of each file in `tests/fixtures/FOLDER`.
    pub fn with_fixtures(version: &str) -> Self {
        let folder = Self::with_mountains();
        for entry in fixture(version).read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), folder.path("").join(entry.file_name())).unwrap();
        }
        folder
    }
}

#[test]
fn version_1_of_every_format_opens_whole() {
    let folder = TestFolder::with_fixtures("v1");
    let stages = folder.run_for_stages("run recipe.toml --out out");
    let figures =
        |name: &str| stages.iter().find(|it| it["name"] == name).unwrap()["figures"].clone();
    assert!(folder.picture("out/süd.png") != folder.picture("out/north.png"));
    assert_eq!(folder.file_hashes("out/süd").len(), 3);
    assert_eq!(
        folder.json("out/north.facade.json")["facades"][0]["openings"][0]["bounds"],
        json!([2.2, 3.4, 0.9, 2.5])
    );
    assert_eq!(figures("wall")["openings"], 6);

    let listing = folder.run("derivation show wall.facade.json", 0).stdout;
    assert!(
        listing.contains("SymmetricFacadeMiddle") && listing.contains("Door (1.00 x 2.20)"),
        "{listing}"
    );
    assert!(folder.run("derivation score wall.facade.txt", 0).stdout.contains("0.9792"));

    let plants: Value =
        serde_json::from_str(&folder.run("info plants.json --json", 0).stdout).unwrap();
    assert!(
        (plants["wood_m3"].as_f64().unwrap() - std::f64::consts::PI * 0.0425).abs() < 1e-6
            && plants["leaves"] == 2
    );

    folder.run(
        "facade front.png --rectified --model model.json --labels now.png --no-preview -o out.glb",
        0,
    );
    let [now, then] = ["now.png", "labels.png"].map(|name| folder.picture(name));
    let same = now.pixels().zip(then.pixels()).filter(|(a, b)| a == b).count();
    assert!(100 * same > 98 * now.pixels().len(), "the model's features have changed");
}
