use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, NameOrFile, Names, Stage};
use terrane_panorama::{self as panorama, Season, StyleFile};

use crate::artifacts::Style;

/// The names of the built-in styles.
struct BuiltIn;

impl Names for BuiltIn {
    fn names() -> Vec<&'static str> {
        vec!["summer", "winter"]
    }
}

/// Loads the style that a view is painted in, from paintings or by the name of a built-in one.
#[derive(Deserialize, JsonSchema)]
pub(super) struct LoadStyle {
    /// The name of a built-in style; or paintings, style folders and style files that end in
    /// `.toml`. Several are joined, in the colours of the first.
    #[serde(default = "default_style")]
    #[schemars(length(min = 1, max = 32))]
    style: Vec<NameOrFile<BuiltIn>>,
}

fn default_style() -> Vec<NameOrFile<BuiltIn>> {
    vec![NameOrFile::default()]
}

impl Stage for LoadStyle {
    const NAME: &str = "style";
    type Output = Style;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let mut named = Vec::new();
        for style in &self.style {
            if let Some(path) = style.file() {
                let file = StyleFile::read(path).map_err(|error| BadOption::new("style", error))?;
                named.extend(file.iter().flat_map(StyleFile::files));
            } else if self.style.len() > 1 {
                let error = miette!(
                    help = "give it alone",
                    "the built-in style `{}` cannot be joined with others",
                    style.as_str()
                );
                return Err(BadOption::new("style", error));
            }
        }
        Ok(named)
    }

    fn run(&self, context: &mut Context) -> miette::Result<Style> {
        if let Some(name) = self.style.iter().find(|style| style.file().is_none()) {
            let season = if name.as_str() == "winter" { Season::Winter } else { Season::Summer };
            return Ok(Style(terrane_samples::built_in_style(season)?));
        }
        let paths: Vec<_> = self.style.iter().filter_map(NameOrFile::file).collect();
        Ok(Style(panorama::Style::load(&paths, context.warnings())?))
    }
}
