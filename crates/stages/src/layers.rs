use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_panorama::write_layers;

use crate::adapter::{Resolution, check_ending};
use crate::artifacts::{Overlay, Picture, View};

/// Writes a panorama for retouching: the painting, its guides and its overlay as layers of one
/// OpenRaster file.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Layers {
    /// The painted panorama.
    picture: Link<Picture>,
    /// The view that was painted, whose guides become hidden layers.
    view: Link<View>,
    /// The lines and names that are drawn over the painting.
    overlay: Option<Link<Overlay>>,
    /// The file to write, whose name must end in `.ora`.
    file: OutputFile,
    #[serde(flatten)]
    resolution: Resolution,
}

impl Stage for Layers {
    const NAME: &str = "layers";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_ending("file", &self.file, &["ora"], "layers are written as OpenRaster")
            .map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let (picture, view) = (context.input(&self.picture), context.input(&self.view));
        let overlay = self.overlay.as_ref().map(|link| context.input(link));
        let drawing = overlay.as_ref().map(|overlay| &overlay.0);
        write_layers(&self.file, &picture.0, &view.0, drawing, self.resolution.dpi)?;
        context.wrote(self.file.to_path_buf());
        Ok(())
    }
}
