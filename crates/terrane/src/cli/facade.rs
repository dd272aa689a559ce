//! `terrane facade`

use std::path::PathBuf;

use clap::Args;
use terrane::engine::escape;
use toml_edit::{Array, InlineTable};

use super::job::{JobArgs, PreviewArgs};
use super::{Failure, Session};

pub const RECIPE: &str = include_str!("../../pipeline/facade.toml");

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.value_name("OUT.glb").help("The scene to write; OUT.facade.json, .txt and .png go beside it")))]
pub struct Facade {
    /// The scan, or its tiles: LAS, LAZ, COPC, PLY, or XYZ, PTS or CSV text
    #[arg(required = true)]
    scan: Vec<PathBuf>,
    /// How openings are found [default: grammar]
    #[arg(long, value_parser = ["grammar", "raster", "delaunay"], ignore_case = true)]
    method: Option<String>,
    /// How far down its derivation a facade is modelled [default: full]
    #[arg(long, value_parser = ["outline", "grids", "flat", "full"], ignore_case = true)]
    detail: Option<String>,
    /// Which glTF extensions the file may require [default: portable]
    #[arg(long, value_name = "NAME", value_parser = ["portable", "instanced", "web"], ignore_case = true)]
    profile: Option<String>,
    /// The scan's CRS, in place of its own
    #[arg(long)]
    crs: Option<String>,
    /// The scan's unit, in place of its own
    #[arg(long, value_parser = ["m", "cm", "mm", "ft", "us-ft"], ignore_case = true)]
    units: Option<String>,
    /// A square-on picture of the largest facade; repeat for the next
    #[arg(long, value_name = "IMAGE")]
    orthophoto: Vec<PathBuf>,
    #[command(flatten)]
    preview: PreviewArgs,
    #[command(flatten)]
    job: JobArgs,
}

/// Names the files that go beside the scene.
pub fn name_files(draft: &mut super::job::Draft) -> Result<(), Failure> {
    for (key, ending) in [("file", "json"), ("tree", "txt"), ("picture", "png")] {
        draft.set_beside(&format!("describe.{key}"), &format!("facade.{ending}"))?;
    }
    Ok(())
}

impl Facade {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let mut draft = self.job.draft(RECIPE)?;
        draft.set("cloud.files", draft.inputs(&self.scan)?);
        draft.set("cloud.crs", self.crs.as_deref().map(escape));
        let words = [
            ("facades.method", &self.method),
            ("mesh.detail", &self.detail),
            ("save.profile", &self.profile),
            ("cloud.units", &self.units),
        ];
        words.iter().for_each(|(key, word)| draft.set(key, word.as_deref().map(str::to_lowercase)));
        let mut photos = Array::new();
        for (number, file) in (1_i64..).zip(&self.orthophoto) {
            photos.push(InlineTable::from_iter([
                ("file", draft.input(file)?),
                ("facade", number.into()),
            ]));
        }
        draft.set("facades.orthophotos", Some(photos).filter(|photos| !photos.is_empty()));
        name_files(&mut draft)?;
        self.preview.apply(&mut draft)?;
        draft.finish(session)
    }
}
