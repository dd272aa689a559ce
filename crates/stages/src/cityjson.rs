use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_district::Lod;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};

use crate::adapter::check_ending;
use crate::artifacts::Buildings;

/// Writes buildings as CityJSON 2.0, with semantic surfaces, windows and doors.
#[derive(Deserialize, JsonSchema)]
pub(super) struct CityJson {
    /// The buildings.
    buildings: Link<Buildings>,
    /// A name that ends in `.json`, usually `.city.json`.
    file: OutputFile,
    /// The one level of detail to write. Default: all.
    lod: Option<Lod>,
}

impl Stage for CityJson {
    const NAME: &str = "cityjson";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_ending("file", &self.file, &["json", "cityjson"], "CityJSON is written")
            .map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let district = &context.input(&self.buildings).0;
        if !district.has_epsg_code() {
            let file = self.file.display();
            context.warn(format!(
                "{file} is in metres and names no CRS, for want of an EPSG code; the scan's `crs` can give one"
            ));
        }
        let bytes = district.to_cityjson(self.lod);
        context.figure("bytes", bytes.len());
        context.write(&self.file, &bytes)
    }
}
