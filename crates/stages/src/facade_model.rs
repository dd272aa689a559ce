use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_city::Detail;
use terrane_city::modeller::Document;
use terrane_engine::{BadOption, Context, InputFile, Stage};

use crate::adapter::azimuth;
use crate::artifacts::Scene;

/// Meshes the facades of a facade file or of a text of derivations, each as a wall by itself.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FacadeModel {
    /// A facade file, which ends in `.json`, or a text.
    file: InputFile,
    /// The facade file on whose walls a text stands. Default: the one that it names.
    on: Option<InputFile>,
    /// As in `facade_mesh`.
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
        let (scene, facades) =
            Document::open(&self.file, self.on.as_deref())?.scene(self.detail)?;
        if facades.iter().any(|facade| facade.building().is_some()) {
            context.warn("these are only walls: for whole buildings, run the command that made the facade file again");
        }
        let openings: usize = facades.iter().map(|facade| facade.openings().len()).sum();
        context.summarise(format!("{} facades with {openings} openings", facades.len()));
        context.figure("facades", facades.len());
        context.figure("openings", openings);
        Ok(Scene::new(scene, facades.first().map(azimuth)))
    }
}
