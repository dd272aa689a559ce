//! The style file, which names paintings and their masks, and the loading of styles by path.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Warn;
use terrane_base::toml::{self, InputFile};
use terrane_raster::picture;

use super::Style;
use super::error::StyleError;
use super::options::StyleOptions;
use super::painting::{Masks, Painting};
use crate::{ByClass, Class, Error, Warning};

/// A TOML file that names paintings and their rough masks. Its paths are relative to the file.
#[derive(Deserialize, JsonSchema)]
pub struct StyleFile {
    /// The format's version: 1.
    #[serde(rename = "version")]
    _version: u32,
    #[serde(flatten)]
    first: Entry,
    /// Further paintings, each with its masks.
    #[serde(default)]
    #[schemars(length(max = 32))]
    paintings: Vec<Entry>,
    #[serde(flatten)]
    options: StyleOptions,
}

// The files of one painting. A doc comment here would become the description of the whole schema.
#[derive(Deserialize, JsonSchema)]
struct Entry {
    /// The painting. Its transparent pixels are not used.
    painting: Option<InputFile>,
    /// A mask with each class in its colour. Other colours and transparency name no class.
    classes: Option<InputFile>,
    /// The colours of the class mask, such as `water = "#0000ff"`. Default: the colours of the
    /// land-cover guide.
    colours: Option<ByClass<String>>,
    /// A mask that is white over what must not be used: lettering, frames, figures.
    exclude: Option<InputFile>,
    /// A mask that is white in shadow. Default: the darkest and bluest part of each class.
    shadow: Option<InputFile>,
    /// A picture that is black for the lowest ground and white for the highest. Default: the height
    /// in the picture.
    altitude: Option<InputFile>,
    /// A picture that is white for the nearest ground and black for the farthest. Default: the
    /// height in the picture.
    depth: Option<InputFile>,
    /// A mask that is white along edges that hide what lies behind them.
    silhouettes: Option<InputFile>,
}

impl Entry {
    fn files(&self) -> impl Iterator<Item = &InputFile> {
        let Self { painting, classes, exclude, shadow, altitude, depth, silhouettes, .. } = self;
        [painting, classes, exclude, shadow, altitude, depth, silhouettes].into_iter().flatten()
    }

    fn colours(&self) -> Result<Vec<(Class, [u8; 3])>, Error> {
        self.colours.as_ref().map_or(Ok(Vec::new()), Masks::parse_colours)
    }

    /// Reads the painting at `path`, and gives it the entry's masks.
    fn read_painting(&self, path: &Path) -> Result<Painting, Error> {
        let read = |file: &Option<InputFile>| file.as_deref().map(picture::read).transpose();
        let mut painting = Painting::read(path)?;
        painting.masks = Masks {
            classes: read(&self.classes)?,
            colours: self.colours()?,
            exclude: read(&self.exclude)?,
            shadow: read(&self.shadow)?,
            altitude: read(&self.altitude)?,
            depth: read(&self.depth)?,
            silhouettes: read(&self.silhouettes)?,
        };
        Ok(painting)
    }
}

impl StyleFile {
    /// The name of the style file in a style folder.
    pub const NAME: &str = "style.toml";
    /// The newest version of the file format.
    pub const VERSION: i64 = 1;

    /// Reads and checks the style file at `path`, or the one in the style folder at `path`. Returns
    /// `None` for a file whose name does not end in `.toml`, which may be a bare painting.
    pub fn read(path: &Path) -> Result<Option<Self>, StyleError> {
        let inside = path.join(Self::NAME);
        if path.is_dir() && !inside.exists() {
            let cause = format!("{}: the folder has no {}", path.display(), Self::NAME);
            return Err(Error::input(cause, "`terrane style` makes a style folder").into());
        }
        let path = if path.is_dir() { &inside } else { path };
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return Ok(None);
        }
        let file: Self = toml::read(path, Self::VERSION)?;
        for entry in file.entries() {
            entry.colours().map_err(|error| error.in_file(path))?;
            if entry.painting.is_none() {
                let cause = format!("{}: `painting` is missing", path.display());
                return Err(Error::input(cause, "name a picture with it, beside its masks").into());
            }
        }
        Ok(Some(file))
    }

    /// Lists the entries. The keys at the top of the file make the first one, unless they are all
    /// absent and `paintings` has entries.
    fn entries(&self) -> impl Iterator<Item = &Entry> {
        let is_used = |first: &&Entry| {
            self.paintings.is_empty() || first.files().next().is_some() || first.colours.is_some()
        };
        Some(&self.first).filter(is_used).into_iter().chain(&self.paintings)
    }

    /// Lists the paths of all paintings and masks that the file names.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.entries().flat_map(Entry::files).map(|file| file.to_path_buf())
    }

    /// Returns the options that the file sets.
    pub fn options(&self) -> &StyleOptions {
        &self.options
    }

    /// Reads the paintings that the file names, with their masks.
    pub fn paintings(&self) -> Result<Vec<Painting>, Error> {
        self.entries()
            .filter_map(|entry| Some(entry.read_painting(entry.painting.as_ref()?)))
            .collect()
    }
}

impl Style {
    /// Reads paintings, style files and style folders, and joins them into one style in the colours
    /// of the first painting. The first style file among them gives the options.
    ///
    /// ```no_run
    /// use std::path::Path;
    ///
    /// let mut warnings = Vec::new();
    /// let style = terrane_panorama::Style::load(&[Path::new("berann.jpg")], &mut warnings)?;
    /// # Ok::<(), terrane_panorama::StyleError>(())
    /// ```
    pub fn load(paths: &[&Path], warnings: &mut impl Warn<Warning>) -> Result<Self, StyleError> {
        load(paths, warnings)
    }
}

fn load(paths: &[&Path], warnings: &mut dyn Warn<Warning>) -> Result<Style, StyleError> {
    let (mut paintings, mut options) = (Vec::new(), None);
    for path in paths {
        match StyleFile::read(path)? {
            None => paintings.push(Painting::read(path)?),
            Some(file) => {
                paintings.extend(file.paintings()?);
                options.get_or_insert(file.options);
            }
        }
    }
    Ok(Style::derive(&paintings, &options.unwrap_or_default(), warnings)?)
}
