use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, Link, Stage};
use terrane_geo::{FeatureOptions, read_features};
use terrane_panorama::{self as panorama, ThemeOptions};

use crate::adapter::check_geodata;
use crate::artifacts::{Overlay, Terrain, View};

/// Drapes lines on a view, and writes names where they do not collide.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Drape {
    /// The view.
    view: Link<View>,
    /// Its terrain.
    terrain: Link<Terrain>,
    /// What to draw.
    #[schemars(length(min = 1))]
    themes: Vec<Theme>,
    /// The size of all lines and names, relative to the usual, which grows with the picture.
    #[serde(default = "usual_size")]
    #[schemars(range(min = 0.1, max = 10))]
    size: f64,
    /// TrueType or OpenType files to prefer to Noto Sans, which has Latin, Greek and Cyrillic.
    #[serde(default)]
    fonts: Vec<InputFile>,
}

#[derive(Deserialize, JsonSchema)]
struct Theme {
    /// Points, lines or areas in any format that GDAL reads, GPX and CSV included.
    file: InputFile,
    #[serde(flatten)]
    reading: FeatureOptions,
    #[serde(flatten)]
    drawing: ThemeOptions,
}

fn usual_size() -> f64 {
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
        let font = |file: &InputFile| {
            let name = file.display().to_string();
            let bytes = std::fs::read(&**file)
                .map_err(|error| miette!(help = "give a font file", "{name}: {error}"))?;
            Ok((name, bytes))
        };
        let fonts: Vec<_> = self.fonts.iter().map(font).collect::<miette::Result<_>>()?;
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
