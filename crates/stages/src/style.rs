pub(crate) mod file;

use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, NameOrFile, Names, Stage};
use terrane_paint::picture;
use terrane_panorama::{self as panorama, Painting, Season};

use crate::artifacts::Style;
use file::StyleFile;

struct Styles;

impl Names for Styles {
    fn names() -> Vec<&'static str> {
        vec!["summer", "winter"]
    }
}

/// Prepares paintings for painting from, or paints a built-in one.
#[derive(Deserialize, JsonSchema)]
pub(super) struct LoadStyle {
    /// A built-in style; or paintings, style folders and style files that end in `.toml`. Several
    /// are joined, in the colours of the first.
    #[serde(default = "summer")]
    #[schemars(length(min = 1, max = 32))]
    style: Vec<NameOrFile<Styles>>,
}

fn summer() -> Vec<NameOrFile<Styles>> {
    vec![NameOrFile::default()]
}

impl Stage for LoadStyle {
    const NAME: &str = "style";
    type Output = Style;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let mut named = Vec::new();
        for style in &self.style {
            let files = match style.file() {
                Some(path) => StyleFile::read(path)
                    .map(|file| file.iter().flat_map(StyleFile::files).collect()),
                None if self.style.len() == 1 => Ok(Vec::new()),
                None => Err(miette!(
                    help = "give it alone",
                    "the built-in style `{}` cannot be joined with others",
                    style.as_str()
                )),
            };
            named.extend(files.map_err(|error| BadOption::new("style", error))?);
        }
        Ok(named)
    }

    fn run(&self, context: &mut Context) -> miette::Result<Style> {
        let (mut paintings, mut options) = (Vec::new(), None);
        for style in &self.style {
            let Some(path) = style.file() else {
                let season =
                    if style.as_str() == "winter" { Season::Winter } else { Season::Summer };
                return Ok(Style(terrane_samples::built_in_style(season)?));
            };
            match StyleFile::read(path)? {
                None => {
                    paintings.push(Painting::new(path.display().to_string(), picture::read(path)?))
                }
                Some(file) => {
                    paintings.extend(file.paintings()?);
                    options.get_or_insert(file.options);
                }
            }
        }
        Ok(Style(panorama::Style::from_paintings(
            &paintings,
            &options.unwrap_or_default(),
            context.warnings(),
        )?))
    }
}
