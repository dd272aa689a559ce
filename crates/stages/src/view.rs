use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, Stage};
use terrane_panorama::{self as panorama, ViewOptions};

use crate::artifacts::{Cover, Terrain, View};

/// Frames and lights a terrain, and renders the guides that a painting follows.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Render {
    /// The terrain to show.
    terrain: Link<Terrain>,
    /// The terrain's land cover.
    landcover: Link<Cover>,
    #[serde(flatten)]
    options: ViewOptions,
}

impl Stage for Render {
    const NAME: &str = "view";
    type Output = View;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        self.options.check().map_err(|error| BadOption::new("size", error))?;
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<View> {
        let (terrain, cover) = (context.input(&self.terrain), context.input(&self.landcover));
        let view = panorama::View::render(
            &terrain.0,
            &cover.0,
            &self.options,
            context.seed(),
            context.warnings(),
        )?;
        let camera = view.camera();
        context.figure("azimuth", camera.azimuth);
        context.figure("pitch", camera.pitch);
        context.figure("target", camera.target);
        context.figure("distance", camera.distance);
        context.figure("length", camera.length());
        context.figure("exaggeration", camera.exaggeration);
        Ok(View(view))
    }
}
