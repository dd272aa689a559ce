use std::path::{Path, PathBuf};

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, NameOrFile, Names, Stage, read_toml};
use terrane_paint::picture;
use terrane_panorama::{self as panorama, ByClass, Masks};

use super::{Style, about};

struct Styles;

impl Names for Styles {
    fn names() -> Vec<&'static str> {
        vec!["summer"]
    }
}

/// Prepares a painting for painting from, or paints the built-in one.
#[derive(Deserialize, JsonSchema)]
pub(super) struct LoadStyle {
    /// A built-in style, a painting, or a style file that ends in `.toml`.
    #[serde(default)]
    style: NameOrFile<Styles>,
}

/// A painting with rough masks. Paths are relative to this file.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct StyleFile {
    /// The format's version: 1.
    #[serde(rename = "version")]
    _version: u32,
    /// The painting. Its transparent pixels are not used.
    painting: InputFile,
    /// A mask with each class in its colour. Other colours and transparency name no class.
    classes: Option<InputFile>,
    /// The mask's colours, such as `water = "#0000ff"`. Default: those of the land-cover guide.
    colours: Option<ByClass<String>>,
    /// A mask that is white over what must not be used: lettering, frames, figures.
    exclude: Option<InputFile>,
}

impl StyleFile {
    const VERSION: i64 = 1;

    /// `None` if `path` is not a style file.
    fn read(path: &Path) -> miette::Result<Option<(Self, Masks)>> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return Ok(None);
        }
        let (file, mut masks): (Self, _) = (read_toml(path, Self::VERSION)?, Masks::default());
        for (&class, text) in file.colours.iter().flat_map(|colours| &colours.0) {
            let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6);
            let Some([_, rgb @ ..]) = digits
                .and_then(|digits| u32::from_str_radix(digits, 16).ok())
                .map(u32::to_be_bytes)
            else {
                return Err(miette!(
                    help = "write it as \"#rrggbb\"",
                    "{}: `colours.{}` cannot be `{text}`",
                    path.display(),
                    class.name()
                ));
            };
            masks.colours.push((class, rgb));
        }
        Ok(Some((file, masks)))
    }
}

impl Stage for LoadStyle {
    const NAME: &str = "style";
    type Output = Style;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let file = self
            .style
            .file()
            .map_or(Ok(None), StyleFile::read)
            .map_err(|error| BadOption::new("style", error))?;
        let named = file
            .into_iter()
            .flat_map(|(file, _)| [Some(file.painting), file.classes, file.exclude]);
        Ok(named.flatten().map(|file| file.to_path_buf()).collect())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Style> {
        let Some(path) = self.style.file() else {
            return Ok(Style(terrane_samples::summer_style()?));
        };
        let (painting, masks) = match StyleFile::read(path)? {
            None => (picture::read(path)?, Masks::default()),
            Some((file, mut masks)) => {
                masks.classes = file.classes.as_deref().map(picture::read).transpose()?;
                masks.exclude = file.exclude.as_deref().map(picture::read).transpose()?;
                (picture::read(&file.painting)?, masks)
            }
        };
        Ok(Style(
            panorama::Style::from_painting(&painting, &masks, context.warnings())
                .map_err(about(path))?,
        ))
    }
}
