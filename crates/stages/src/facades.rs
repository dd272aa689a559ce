use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_city::{Options, Orthophoto, reconstruct};
use terrane_engine::{BadOption, Context, InputFile, Link, Stage};
use terrane_paint::picture;

use crate::adapter::about;
use crate::artifacts::{Cloud, Facades};

/// Finds the walls in a scan, and models their windows and doors.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FindFacades {
    /// The scan.
    cloud: Link<Cloud>,
    #[serde(flatten)]
    options: Options,
    /// Pictures of facades, square on, in place of the points' colour or intensity.
    #[serde(default)]
    orthophotos: Vec<Photo>,
}

#[derive(Deserialize, JsonSchema)]
struct Photo {
    /// The picture, as seen from outside.
    file: InputFile,
    /// The facade's number. They are numbered by area, from the largest.
    #[serde(default = "first")]
    #[schemars(range(min = 1))]
    facade: u32,
    /// Its left, right, bottom and top, in metres from the facade's lower left corner. By
    /// default it spans just the facade.
    extent: Option<[f64; 4]>,
}

fn first() -> u32 {
    1
}

impl Stage for FindFacades {
    const NAME: &str = "facades";
    type Output = Facades;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        match self
            .orthophotos
            .iter()
            .flat_map(|photo| photo.extent)
            .find(|e| e[0] >= e[1] || e[2] >= e[3])
        {
            Some(extent) => {
                let error = miette!(
                    help = "give left, right, bottom and top",
                    "the extent {extent:?} is empty"
                );
                Err(BadOption::new("orthophotos", error))
            }
            None => Ok(Vec::new()),
        }
    }

    fn run(&self, context: &mut Context) -> miette::Result<Facades> {
        let Cloud { source: name, points: cloud } = &*context.input(&self.cloud);
        let read = |photo: &Photo| {
            Ok(Orthophoto::new(
                photo.facade as usize - 1,
                picture::read(&photo.file)?,
                photo.extent,
            ))
        };
        let photos = self.orthophotos.iter().map(read).collect::<miette::Result<Vec<_>>>()?;
        let found = reconstruct(cloud, &photos, &self.options, context.seed())
            .map_err(about(name.as_ref()))?;
        let openings = || found.facades.iter().flat_map(|facade| facade.openings());
        let (facades, inferred) =
            (found.facades.len(), openings().filter(|opening| opening.inferred).count());
        context.summarise(format!(
            "{facades} facades with {} openings, {inferred} of them inferred",
            openings().count()
        ));
        context.figure("facades", facades);
        context.figure("openings", openings().count());
        context.figure("inferred", inferred);
        Ok(Facades(found))
    }
}
