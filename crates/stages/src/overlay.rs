use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::toml::InputFile;
use terrane_engine::{BadOption, Context, Link, Stage};
use terrane_geo::{FeatureOptions, read_features};
use terrane_panorama::{self as panorama, ThemeOptions};

use crate::adapter::check_geodata;
use crate::artifacts::{Overlay, Terrain, View};

/// Drapes lines on a view, and writes names where they do not collide.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Drape {
    /// The view to draw over.
    view: Link<View>,
    /// The terrain that the view shows.
    terrain: Link<Terrain>,
    /// The files of features to draw, each with its own options.
    #[schemars(length(min = 1))]
    themes: Vec<Theme>,
    /// The factor on the size of all lines and names, which also grow with the picture.
    #[serde(default = "default_size")]
    #[schemars(range(min = 0.1, max = 10))]
    size: f64,
    /// TrueType or OpenType fonts to prefer to Noto Sans, which has Latin, Greek and Cyrillic.
    #[serde(default)]
    fonts: Vec<InputFile>,
}

#[derive(Deserialize, JsonSchema)]
struct Theme {
    /// A file of points, lines or areas in any format that GDAL reads, GPX and CSV included.
    file: InputFile,
    #[serde(flatten)]
    reading: FeatureOptions,
    #[serde(flatten)]
    drawing: ThemeOptions,
}

fn default_size() -> f64 {
    1.0
}

impl Stage for Drape {
    const NAME: &str = "overlay";
    type Output = Overlay;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let sidecars = |theme: &Theme| {
            check_geodata(std::slice::from_ref(&theme.file), theme.reading.crs.as_deref())
        };
        Ok(self.themes.iter().map(sidecars).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Overlay> {
        let (view, terrain) = (context.input(&self.view), context.input(&self.terrain));
        let mut read = Vec::new();
        for Theme { file, reading, .. } in &self.themes {
            read.push((
                file.display().to_string(),
                read_features(file, reading, terrain.0.dem(), context.warnings())?,
            ));
        }
        let themes: Vec<_> = (read.iter().zip(&self.themes))
            .map(|((name, features), theme)| panorama::Theme {
                name,
                features,
                options: &theme.drawing,
            })
            .collect();
        let fonts = self.fonts.iter().map(|file| panorama::Overlay::read_font(file));
        let fonts: Vec<_> = fonts.collect::<Result<_, _>>()?;
        let overlay = panorama::Overlay::new(
            &view.0,
            &terrain.0,
            &themes,
            self.size as f32,
            &fonts,
            context.warnings(),
        )?;
        context.summarise(format!(
            "lines: {}, names: {}, points out of sight: {}",
            overlay.lines,
            overlay.labels.len(),
            overlay.hidden.len()
        ));
        context.figure("lines", overlay.lines);
        context.figure("labels", overlay.labels);
        context.figure("hidden", overlay.hidden);
        context.figure("crowded_out", overlay.crowded_out);
        Ok(Overlay(overlay.drawing))
    }
}
