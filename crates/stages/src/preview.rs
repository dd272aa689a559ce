use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_raster::picture::{Format, Pixels};
use terrane_scene::{Comparison, Difference, RenderedPreview};

use crate::artifacts::{ExactSample, Scene};

/// Renders a picture of a scene. For a compressed scene it adds a few objects from nearby, exact on
/// the left and compressed on the right, and scores them by SSIM and FLIP from four sides. For
/// synthetic trees it shows a part of the stand, above a row of originals and a row of new trees.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Preview {
    /// The scene to render.
    scene: Link<Scene>,
    /// The picture to write. Its name ends in `.png`, `.jpg` or `.tif`.
    file: OutputFile,
    /// The width of the picture, in pixels.
    #[serde(default = "default_width")]
    #[schemars(range(min = 64, max = 4096))]
    width: u32,
    /// Where the camera stands, in degrees clockwise from north. Default: near the front of the
    /// largest facade, or else near the south.
    #[schemars(range(min = -360, max = 360))]
    azimuth: Option<f64>,
    /// The camera's angle above the horizon, in degrees.
    #[serde(default = "default_elevation")]
    #[schemars(range(min = 0, max = 90))]
    elevation: f64,
    /// How many times the main view is enlarged about its middle.
    #[serde(default = "default_zoom")]
    #[schemars(range(min = 0.1, max = 100))]
    zoom: f64,
    /// The largest number of synthetic trees that the main view shows.
    #[serde(default = "default_trees")]
    #[schemars(range(min = 1, max = 100_000))]
    trees: u32,
}

fn default_zoom() -> f64 {
    1.0
}

fn default_trees() -> u32 {
    250
}

fn default_width() -> u32 {
    terrane_scene::Preview::DEFAULT_WIDTH as u32
}

fn default_elevation() -> f64 {
    terrane_scene::Preview::DEFAULT_ELEVATION
}

impl Stage for Preview {
    const NAME: &str = "preview";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Format::of(&self.file).map_err(|error| BadOption::new("file", error))?;
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let Scene { whole, sample, front, trees, has_ground } = &*context.input(&self.scene);
        let synthetic = trees.as_ref().filter(|trees| trees.rows.is_some());
        let excerpt = synthetic.map(|trees| trees.stand.excerpt(&trees.looks, self.trees as usize));
        let mut preview = terrane_scene::Preview::new(excerpt.as_ref().unwrap_or(whole), *front);
        preview.width = self.width as usize;
        preview.azimuth = self.azimuth.unwrap_or(preview.azimuth);
        preview.elevation = self.elevation;
        preview.zoom = self.zoom;
        preview.has_ground = *has_ground;
        preview.rows = synthetic.and_then(|trees| trees.rows.as_ref());
        preview.comparison = sample.as_ref().map(|ExactSample { objects, exact }| Comparison {
            exact,
            approximate: whole,
            objects,
        });

        let RenderedPreview { picture, differences, .. } = preview.render();
        if let Some(views) = differences {
            let Difference { ssim, flip, .. } = Difference::mean(&views);
            context.figure("ssim", ssim);
            context.figure("ssim_by_view", views.iter().map(|view| view.ssim).collect::<Vec<_>>());
            context.figure("flip", flip);
            context.figure("flip_by_view", views.iter().map(|view| view.flip).collect::<Vec<_>>());
            context.summarise(format!("SSIM {ssim:.3} and FLIP {flip:.3} against the exact scene"));
        }
        context.write(&self.file, &Format::of(&self.file)?.encode(Pixels::Rgb(&picture))?)
    }
}
