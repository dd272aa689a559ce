//! The stage that meshes a facade file or a text of derivations.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::toml::InputFile;
use terrane_engine::{BadOption, Context, Stage};
use terrane_facade::{Counts, Detail, Facade};
use terrane_facade_edit::{Document, MeshedFacades};

use crate::artifacts::Scene;

/// Meshes the facades of a facade file or of a text of derivations, each as a wall by itself.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FacadeModel {
    /// A facade file, which ends in `.json`, or a text of derivations.
    file: InputFile,
    /// The facade file whose walls the derivations of a text stand on. Default: the one that the
    /// text names.
    on: Option<InputFile>,
    /// How far down its derivation a facade is modelled: blank walls, the rows of grids as bands,
    /// flat panels, or real openings. Default: `full`.
    #[serde(default)]
    detail: Detail,
}

impl Stage for FacadeModel {
    const NAME: &str = "facade_model";
    type Output = Scene;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Ok(Document::files(&self.file))
    }

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let document = Document::open(&self.file, self.on.as_deref())?;
        let MeshedFacades { scene, facades, .. } =
            document.mesh(self.detail, context.warnings())?;
        let counts = Counts::of(&facades);
        context.summarise(format!("{} facades with {} openings", counts.facades, counts.openings));
        context.figure("facades", counts.facades);
        context.figure("openings", counts.openings);
        Ok(Scene::new(scene, facades.first().map(Facade::azimuth)))
    }
}
