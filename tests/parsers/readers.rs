//! Terrane's own parsers, each with fixtures that it accepts.

use std::path::Path;

use terrane::base::{table, text, toml};
use terrane::engine::Recipe;
use terrane::facade::Detail;
use terrane::facade_edit::Document;
use terrane::{forest, geo};

/// Reads a file, and returns whether it was accepted.
pub type Reader = fn(&Path) -> bool;

/// A parser to test with damaged files.
pub struct Parser {
    pub name: &'static str,
    pub read: Reader,
    /// Files under `tests/fixtures` that the parser accepts.
    pub fixtures: &'static [&'static str],
}

const fn parser(name: &'static str, read: Reader, fixtures: &'static [&'static str]) -> Parser {
    Parser { name, read, fixtures }
}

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
        text::read(path).ok().and_then(|text| terrane::shape::Grammar::parse("", &text).ok());
    grammar.is_some_and(|grammar| terrane::facade::derive(&grammar, None, None, 0).is_ok())
}

fn facades(path: &Path) -> bool {
    Document::open(path, None).is_ok_and(|all| {
        all.numbers().all(|number| all.sketch(number).map(|it| it.view(&[])).is_ok())
            && all.scene(Detail::Full).is_ok()
    })
}

static CATALOG: std::sync::LazyLock<terrane::engine::Catalog> =
    std::sync::LazyLock::new(terrane::catalog);

pub const PARSERS: [Parser; 15] = [
    parser("las", cloud, &["foreign/keys.las", "foreign/wkt.laz"]),
    parser("cloud", cloud, &["foreign/points.ply", "foreign/points.pts", "foreign/points.csv"]),
    parser("mat", plants, &["foreign/qsm.mat", "foreign/packed.mat"]),
    parser("mtg", plants, &["foreign/plant.mtg"]),
    parser(
        "plant tables",
        plants,
        &["foreign/cylinders.csv", "foreign/qsm.txt", "foreign/raycloud.txt", "foreign/nodes.csv"],
    ),
    parser("skeletons", plants, &["foreign/lines.obj", "foreign/skeleton.ply", "v1/plants.json"]),
    parser(
        "positions",
        |path| geo::level_dem(path, &Default::default()).is_ok(),
        &["foreign/points.csv"],
    ),
    parser(
        "palette",
        |path| terrane::raster::picture::read(path).is_ok(),
        &["foreign/palette.tif", "foreign/nibbles.tif"],
    ),
    parser("table", |path| table::read(path).is_ok(), &["v1/views.csv", "foreign/points.csv"]),
    parser(
        "legend",
        |path| toml::read::<terrane::panorama::Legend>(path, 1).is_ok_and(|it| it.check().is_ok()),
        &["v1/legend.toml"],
    ),
    parser("recipe", recipe, &["v1/batch.toml"]),
    parser("rules", rules, &["v1/house.rules"]),
    parser("derivations", facades, &["v1/house.txt"]),
    parser("facade files", facades, &["v1/wall.facade.json"]),
    parser("model", |path| terrane::photo::Model::read(path).is_ok(), &["v1/model.json"]),
];
