use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Problems;
use terrane_base::toml::{InputFile, NameOrFile};
use terrane_engine::{BadOption, Context, Link, Stage};
use terrane_geo::{CategoryOptions, read_categories};
use terrane_panorama::{self as panorama, BuiltInLegend, CoverOptions, Legend};

use crate::adapter::{check_geodata, paths};
use crate::artifacts::{Cover, Terrain};

/// Lays land cover over a terrain, or derives it from height and slope.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Landcover {
    /// The terrain to cover.
    terrain: Link<Terrain>,
    /// Rasters of land-cover codes, on any grid and in any CRS. Default: the cover is derived from
    /// height and slope.
    #[serde(default)]
    files: Vec<InputFile>,
    /// What the land-cover codes mean: a built-in legend, or a TOML file. Default: the one built-in
    /// legend that has all the codes, with a warning.
    legend: Option<NameOrFile<BuiltInLegend>>,
    #[serde(flatten)]
    reading: CategoryOptions,
    #[serde(flatten)]
    deriving: CoverOptions,
}

impl Stage for Landcover {
    const NAME: &str = "landcover";
    type Output = Cover;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        if let Some(legend) = &self.legend {
            if self.files.is_empty() {
                let error = miette!(
                    help = "give the land-cover raster too",
                    "a legend has nothing to explain"
                );
                return Err(BadOption::new("legend", error));
            }
            load(legend).map_err(|error| BadOption::new("legend", error))?;
        }
        check_geodata(&self.files, self.reading.crs.as_deref())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Cover> {
        let terrain = &context.input(&self.terrain).0;
        let Some(path) = self.files.first() else {
            return Ok(Cover(panorama::Cover::derive(terrain, &self.deriving)));
        };
        let raster =
            read_categories(&paths(&self.files), &self.reading, terrain.dem(), context.warnings())?;
        let (name, legend) = match &self.legend {
            Some(legend) => (legend.as_str(), load(legend)?),
            None => {
                let codes = panorama::Cover::codes(&raster);
                let found = BuiltInLegend::recognise(&codes, path, context.warnings())?;
                (found.name(), found.legend())
            }
        };
        context.figure("legend", name);
        let cover = panorama::Cover::from_codes(
            &raster,
            &legend,
            terrain,
            &self.deriving,
            context.warnings(),
        );
        Ok(Cover(cover.map_err(|error| error.in_file(path))?))
    }
}

/// Returns the built-in legend of the given name, or else reads the file of that name.
fn load(legend: &NameOrFile<BuiltInLegend>) -> Result<Legend, Problems> {
    match BuiltInLegend::named(legend.as_str()) {
        Some(built_in) => Ok(built_in.legend()),
        None => Legend::read(legend.as_str().as_ref()),
    }
}
