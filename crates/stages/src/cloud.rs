use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, Stage};
use terrane_geo::{CloudOptions, read_cloud};

use crate::adapter::{check_crs, paths};
use crate::artifacts::Cloud;

/// Reads point cloud files as one cloud, thinned and in metres.
#[derive(Deserialize, JsonSchema)]
pub(super) struct ReadCloud {
    /// The files to read: LAS, LAZ, COPC, PLY, or text with a point on each line.
    #[schemars(length(min = 1))]
    files: Vec<InputFile>,
    #[serde(flatten)]
    options: CloudOptions,
}

impl Stage for ReadCloud {
    const NAME: &str = "cloud";
    type Output = Cloud;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_crs(self.options.crs.as_deref()).map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Cloud> {
        let cloud = read_cloud(&paths(&self.files), &self.options, context.warnings())?;
        context.figure("points", cloud.points.len());
        let names: Vec<_> = self
            .files
            .iter()
            .map(|file| file.file_name().unwrap_or_default().to_string_lossy())
            .collect();
        Ok(Cloud { source: names.join(", "), points: cloud })
    }
}
