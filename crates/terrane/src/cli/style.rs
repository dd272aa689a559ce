//! `terrane style`

use std::path::{Path, PathBuf};

use clap::Args;
use terrane::engine::Problem;
use toml_edit::{Array, InlineTable};

use super::job::JobArgs;
use super::{Failure, Session};

const RECIPE: &str = include_str!("../../pipeline/style.toml");

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.value_name("DIR").help("The style folder to write, for `terrane panorama --style`")))]
#[command(
    after_help = "With several paintings, give --scribbles, --exclude and --points once for each, in their order, with `-` for a painting that has none."
)]
pub struct Style {
    /// PNG, JPEG, TIFF or WebP files; the first sets the colours
    #[arg(required = true, value_name = "PAINTING")]
    paintings: Vec<PathBuf>,
    /// A few strokes in each class's colour [default: classes are proposed]
    #[arg(long, value_name = "IMAGE")]
    scribbles: Vec<PathBuf>,
    /// A mask that is white over lettering, frames and all else that must not be used
    #[arg(long, value_name = "IMAGE")]
    exclude: Vec<PathBuf>,
    /// Control points: a table with the columns x, y (or lon, lat), column and row
    #[arg(long, value_name = "FILE.csv", requires = "dem")]
    points: Vec<PathBuf>,
    /// The painted region's elevation; repeat for tiles
    #[arg(long, value_name = "RASTER", requires = "points")]
    dem: Vec<PathBuf>,
    /// The DEM's CRS, if it has none or a wrong one, such as EPSG:32632
    #[arg(long, requires = "dem")]
    crs: Option<String>,
    /// In winter, snow lies on all but the deepest valleys [default: summer]
    #[arg(long, value_parser = ["summer", "winter"], ignore_case = true)]
    season: Option<String>,
    #[command(flatten)]
    job: JobArgs,
}

impl Style {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let mut draft = self.job.draft_writing("save.folder", RECIPE)?;
        let mut sources = vec![InlineTable::new(); self.paintings.len()];
        let lists = [
            ("painting", &self.paintings),
            ("scribbles", &self.scribbles),
            ("exclude", &self.exclude),
            ("points", &self.points),
        ];
        for (key, files) in lists {
            if ![0, sources.len()].contains(&files.len()) {
                let cause = format!(
                    "there are {} paintings, and {} of `--{key}`",
                    sources.len(),
                    files.len()
                );
                return Err(Problem::new(
                    cause,
                    "give one for each painting, in their order, with `-` for none",
                )
                .into());
            }
            for (source, file) in
                sources.iter_mut().zip(files).filter(|(_, file)| *file != Path::new("-"))
            {
                source.insert(key, draft.input(file)?);
                source.extend((key == "points").then_some(("terrain", "terrain")));
            }
        }
        draft.set("save.paintings", Some(Array::from_iter(sources)));
        draft.set("save.season", self.season.as_deref());
        draft.set("terrain.type", (!self.dem.is_empty()).then_some("dem"));
        draft.set("terrain.files", draft.inputs(&self.dem)?);
        draft.set("terrain.crs", self.crs.as_deref());
        draft.finish(session)
    }
}
