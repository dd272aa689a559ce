use std::path::PathBuf;

use ndarray::{Axis, concatenate};
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_paint::picture::{Format, Pixels};
use terrane_scene::{Studio, difference};

use crate::artifacts::{ExactSample, Scene};

/// The azimuths, from the stage's own, and the elevations of the views that are scored.
const VIEWS: [[f64; 2]; 4] = [[0.0, 8.0], [120.0, 8.0], [240.0, 25.0], [60.0, 60.0]];

/// Renders a scene. Below a compressed one it shows a few objects from nearby, exact on the left
/// and compressed on the right, and it scores those by SSIM and FLIP from four sides. Of
/// synthetic trees it shows a part, and below it a row of originals and a row of new trees.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Preview {
    /// The scene.
    scene: Link<Scene>,
    /// A name that ends in `.png`, `.jpg` or `.tif`.
    file: OutputFile,
    /// In pixels.
    #[serde(default = "default_width")]
    #[schemars(range(min = 64, max = 4096))]
    width: u32,
    /// Where the camera stands, in degrees clockwise from north. The default is near the south, or
    /// near the front of the largest facade.
    #[schemars(range(min = -360, max = 360))]
    azimuth: Option<f64>,
    /// The camera's degrees above the horizon.
    #[serde(default = "default_elevation")]
    #[schemars(range(min = 0, max = 90))]
    elevation: f64,
    /// How many times the first picture is enlarged about its middle.
    #[serde(default = "default_zoom")]
    #[schemars(range(min = 0.1, max = 100))]
    zoom: f64,
    /// The most synthetic trees that it shows.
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
    1280
}

fn default_elevation() -> f64 {
    20.0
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
        let azimuth = self.azimuth.unwrap_or(front.map_or(195.0, |front| front - 20.0));
        let all = |scene: &terrane_scene::Scene| (0..scene.objects().len()).collect::<Vec<_>>();
        let synthetic = trees.as_ref().and_then(|trees| Some((trees, trees.rows.as_ref()?)));
        let excerpt =
            synthetic.map(|(trees, _)| trees.stand.excerpt(&trees.looks, self.trees as usize));
        let shown = excerpt.as_ref().unwrap_or(whole);
        let (mut studio, half) =
            (Studio::new(shown, &all(shown), azimuth), self.width as usize / 2);
        if *has_ground {
            studio = studio.without_ground();
        }
        let mut picture = studio
            .render(&studio.camera(azimuth, self.elevation, [2 * half, half]).zoomed(self.zoom));

        if let Some((_, rows)) = synthetic {
            let studios = rows.each_ref().map(|row| Studio::new(row, &all(row), 180.0));
            let camera = Studio::shared_camera(&studios, [180.0, 4.0], [2 * half, half * 9 / 20]);
            let [originals, new] = studios.map(|studio| studio.render(&camera));
            picture = concatenate![Axis(0), picture, originals, new];
        }
        if let Some(ExactSample { objects, exact }) = sample {
            let studios =
                [Studio::new(exact, &all(exact), azimuth), Studio::new(whole, objects, azimuth)];
            let pairs = VIEWS.map(|[turn, elevation]| {
                let camera = studios[0].camera(azimuth + turn, elevation, [half, half * 7 / 8]);
                studios.each_ref().map(|studio| studio.render(&camera))
            });
            let scores = pairs.each_ref().map(|[exact, compressed]| difference(exact, compressed));
            let by_view = [("ssim", scores.map(|s| s.ssim)), ("flip", scores.map(|s| s.flip))];
            let [ssim, flip] = by_view.map(|(name, views)| {
                let mean = views.iter().sum::<f64>() / views.len() as f64;
                context.figure(name, mean);
                context.figure(&format!("{name}_by_view"), views);
                mean
            });
            context.summarise(format!("SSIM {ssim:.3} and FLIP {flip:.3} against the exact scene"));
            let [exact, compressed] = &pairs[0];
            picture = concatenate![Axis(0), picture, concatenate![Axis(1), *exact, *compressed]];
        }
        context.write(&self.file, &Format::of(&self.file)?.encode(Pixels::Rgb(&picture))?)
    }
}
