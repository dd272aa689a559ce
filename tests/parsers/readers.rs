//! Each parser that is ours, with fixtures that it takes.

use std::path::Path;

use terrane::city::Detail;
use terrane::city::modeller::Document;
use terrane::engine::{Recipe, read_table, read_text, read_toml};
use terrane::{forest, geo};

/// Whether it takes a file.
pub type Reader = fn(&Path) -> bool;

fn cloud(path: &Path) -> bool {
    geo::read_cloud(&[path], &Default::default(), &mut Vec::new()).is_ok()
}

fn plants(path: &Path) -> bool {
    forest::read(&[path], &Default::default()).is_ok_and(|it| it.failures.is_empty())
}

fn recipe(path: &Path) -> bool {
    Recipe::read(path).and_then(|recipe| recipe.plan(&CATALOG, None)).is_ok()
}

fn rules(path: &Path) -> bool {
    let grammar =
        read_text(path).ok().and_then(|text| terrane::shape::Grammar::parse("", &text).ok());
    grammar.is_some_and(|grammar| terrane::city::derive(&grammar, None, None, 0).is_ok())
}

fn facades(path: &Path) -> bool {
    Document::open(path, None).is_ok_and(|all| {
        all.numbers().all(|number| all.sketch(number).map(|it| it.view(&[])).is_ok())
            && all.scene(Detail::Full).is_ok()
    })
}

static CATALOG: std::sync::LazyLock<terrane::engine::Catalog> =
    std::sync::LazyLock::new(terrane::catalog);

pub const READERS: [(&str, Reader, &[&str]); 15] = [
    ("las", cloud, &["foreign/keys.las", "foreign/wkt.laz"]),
    ("cloud", cloud, &["foreign/points.ply", "foreign/points.pts", "foreign/points.csv"]),
    ("mat", plants, &["foreign/qsm.mat", "foreign/packed.mat"]),
    ("mtg", plants, &["foreign/plant.mtg"]),
    (
        "plant tables",
        plants,
        &["foreign/cylinders.csv", "foreign/qsm.txt", "foreign/raycloud.txt", "foreign/nodes.csv"],
    ),
    ("skeletons", plants, &["foreign/lines.obj", "foreign/skeleton.ply", "v1/plants.json"]),
    (
        "positions",
        |path| geo::level_dem(path, &Default::default()).is_ok(),
        &["foreign/points.csv"],
    ),
    (
        "palette",
        |path| terrane::paint::picture::read(path).is_ok(),
        &["foreign/palette.tif", "foreign/nibbles.tif"],
    ),
    ("table", |path| read_table(path).is_ok(), &["v1/views.csv", "foreign/points.csv"]),
    (
        "legend",
        |path| read_toml::<terrane::panorama::Legend>(path, 1).is_ok_and(|it| it.check().is_ok()),
        &["v1/legend.toml"],
    ),
    ("recipe", recipe, &["v1/batch.toml"]),
    ("rules", rules, &["v1/house.rules"]),
    ("derivations", facades, &["v1/house.txt"]),
    ("facade files", facades, &["v1/wall.facade.json"]),
    ("model", |path| terrane::photo::Model::read(path).is_ok(), &["v1/model.json"]),
];
