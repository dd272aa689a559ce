use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Warn;
use terrane_district::{Lod, Warning};
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};

use crate::adapter::check_ending;
use crate::artifacts::Buildings;

/// Writes buildings as CityJSON 2.0, with semantic surfaces, windows and doors.
#[derive(Deserialize, JsonSchema)]
pub(super) struct CityJson {
    /// The buildings to write.
    buildings: Link<Buildings>,
    /// The file to write, whose name ends in `.json`, and usually in `.city.json`.
    file: OutputFile,
    /// The only level of detail to write, from 1 to 3. Default: all levels are written.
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
            context.warnings().warn(Warning::NoEpsgCode { file: self.file.to_path_buf() });
        }
        let bytes = district.to_cityjson(self.lod);
        context.figure("bytes", bytes.len());
        context.write(&self.file, &bytes)
    }
}
