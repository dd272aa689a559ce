//! `terrane facade`

mod photo;

use std::path::PathBuf;

use clap::Args;
use terrane::engine::{Problem, escape};
use terrane::paint::picture::is_picture;
use toml_edit::{Array, InlineTable};

use super::job::{Draft, JobArgs, ModelArgs, PreviewArgs};
use super::{Failure, Session};
use photo::PhotoArgs;

pub const RECIPE: &str = include_str!("../../pipeline/facade.toml");

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.value_name("OUT.glb").help("The scene to write; OUT.facade.json and its companions go beside it")))]
pub struct Facade {
    /// A photograph; or a scan or its tiles: LAS, LAZ, COPC, PLY, or XYZ, PTS or CSV text
    #[arg(required = true, value_name = "SCAN|PHOTO")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    looks: ModelArgs,
    #[command(flatten)]
    preview: PreviewArgs,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    scan: ScanArgs,
    #[command(flatten)]
    photo: PhotoArgs,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For a scan")]
struct ScanArgs {
    /// How openings are found [default: grammar]
    #[arg(long, value_parser = ["grammar", "raster", "delaunay"], ignore_case = true)]
    method: Option<String>,
    /// The scan's CRS, in place of its own
    #[arg(long)]
    crs: Option<String>,
    /// The scan's unit, in place of its own
    #[arg(long, value_parser = ["m", "cm", "mm", "ft", "us-ft"], ignore_case = true)]
    units: Option<String>,
    /// A square-on picture of the largest facade; repeat for the next
    #[arg(long, value_name = "IMAGE")]
    orthophoto: Vec<PathBuf>,
}

/// Names the files that go beside a scan's scene.
pub fn name_files(draft: &mut Draft) -> Result<(), Problem> {
    for (key, ending) in [("file", "json"), ("tree", "txt"), ("picture", "png")] {
        draft.set_beside(&format!("describe.{key}"), &format!("facade.{ending}"))?;
    }
    Ok(())
}

impl ScanArgs {
    fn draft<'a>(&self, files: &[PathBuf], job: &'a JobArgs) -> Result<Draft<'a>, Problem> {
        let mut draft = job.draft(RECIPE)?;
        draft.set("cloud.files", draft.inputs(files)?);
        draft.set("cloud.crs", self.crs.as_deref().map(escape));
        draft.set("cloud.units", self.units.as_deref().map(str::to_lowercase));
        draft.set("facades.method", self.method.as_deref().map(str::to_lowercase));
        let mut photos = Array::new();
        for (number, file) in (1_i64..).zip(&self.orthophoto) {
            photos.push(InlineTable::from_iter([
                ("file", draft.input(file)?),
                ("facade", number.into()),
            ]));
        }
        draft.set("facades.orthophotos", Some(photos).filter(|photos| !photos.is_empty()));
        name_files(&mut draft)?;
        Ok(draft)
    }
}

impl Facade {
    fn draft(&self) -> Result<Draft<'_>, Problem> {
        let picture = self.files.iter().find(|file| is_picture(file));
        let name = picture.unwrap_or(&self.files[0]).display();
        match picture {
            None if self.photo == PhotoArgs::default() => self.scan.draft(&self.files, &self.job),
            None => Err(Problem::new(
                format!(
                    "{name}: options for a photograph were given, but this is no PNG, JPEG, TIFF or WebP file"
                ),
                "save a photograph in one of those formats; for a scan, leave those options out",
            )),
            Some(_) if self.files.len() > 1 => Err(Problem::new(
                format!("{name}: a photograph must be the only input"),
                "run each by itself or as a recipe's batch; a scan takes one with --orthophoto",
            )),
            Some(_) if self.scan != ScanArgs::default() => Err(Problem::new(
                format!("{name}: this is a photograph, but options for a scan were given"),
                "leave out --method, --crs, --units and --orthophoto",
            )),
            Some(file) => self.photo.draft(file, &self.job),
        }
    }

    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let mut draft = self.draft()?;
        self.looks.apply(&mut draft);
        self.preview.apply(&mut draft)?;
        draft.finish(session)
    }
}
