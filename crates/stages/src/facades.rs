//! The stage that finds facades in a scan.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::toml::InputFile;
use terrane_engine::{BadOption, Context, Link, Stage};
use terrane_facade::Counts;
use terrane_facade_scan::{Options, Orthophoto, reconstruct};

use crate::adapter::about;
use crate::artifacts::{Cloud, Facades};

/// Finds the walls in a scan, and models their windows and doors.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FindFacades {
    /// The scan.
    cloud: Link<Cloud>,
    #[serde(flatten)]
    options: Options,
    /// Square-on pictures of facades, which are used in place of the points' colour or intensity.
    #[serde(default)]
    orthophotos: Vec<Photo>,
}

#[derive(Deserialize, JsonSchema)]
struct Photo {
    /// The picture of the facade, as seen from outside.
    file: InputFile,
    /// The number of the facade that the picture shows. Facades are numbered by area, from the
    /// largest.
    #[serde(default = "first_facade")]
    #[schemars(range(min = 1))]
    facade: u32,
    /// The picture's left, right, bottom and top, in metres from the facade's lower left corner.
    /// Default: the picture spans exactly the facade.
    extent: Option<[f64; 4]>,
}

fn first_facade() -> u32 {
    1
}

impl Stage for FindFacades {
    const NAME: &str = "facades";
    type Output = Facades;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        for extent in self.orthophotos.iter().filter_map(|photo| photo.extent) {
            Orthophoto::check_extent(extent)
                .map_err(|error| BadOption::new("orthophotos", error))?;
        }
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Facades> {
        let Cloud { source, points } = &*context.input(&self.cloud);
        let read =
            |photo: &Photo| Orthophoto::read(photo.facade as usize - 1, &photo.file, photo.extent);
        let photos = self.orthophotos.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let found = reconstruct(points, &photos, &self.options, context.seed())
            .map_err(about(source.as_ref()))?;
        let Counts { facades, openings, inferred, .. } = found.counts();
        context.summarise(format!(
            "{facades} facades with {openings} openings, {inferred} of them inferred"
        ));
        context.figure("facades", facades);
        context.figure("openings", openings);
        context.figure("inferred", inferred);
        Ok(Facades(found))
    }
}
