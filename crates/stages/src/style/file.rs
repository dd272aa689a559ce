//! The style file, which names paintings and their masks.

use std::path::{Path, PathBuf};

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{InputFile, read_toml};
use terrane_paint::picture;
use terrane_panorama::{ByClass, Colour, Painting, StyleOptions};

/// What a style folder calls its file.
pub const NAME: &str = "style.toml";
pub const VERSION: i64 = 1;

/// Paintings with rough masks. Paths are relative to this file.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct StyleFile {
    /// The format's version: 1.
    #[serde(rename = "version")]
    _version: u32,
    #[serde(flatten)]
    first: Entry,
    /// Further paintings.
    #[serde(default)]
    #[schemars(length(max = 32))]
    paintings: Vec<Entry>,
    #[serde(flatten)]
    pub options: StyleOptions,
}

#[derive(Deserialize, JsonSchema)]
struct Entry {
    /// The painting. Its transparent pixels are not used.
    painting: Option<InputFile>,
    /// A mask with each class in its colour. Other colours and transparency name no class.
    classes: Option<InputFile>,
    /// The mask's colours, such as `water = "#0000ff"`. Default: those of the land-cover guide.
    colours: Option<ByClass<String>>,
    /// A mask that is white over what must not be used: lettering, frames, figures.
    exclude: Option<InputFile>,
    /// A mask that is white in shadow. Default: the darkest and bluest part of each class.
    shadow: Option<InputFile>,
    /// Black for the lowest ground, white for the highest. Default: the height in the picture.
    altitude: Option<InputFile>,
    /// White for the nearest ground, black for the farthest. Default: the height in the picture.
    depth: Option<InputFile>,
    /// White along edges that hide what lies behind them.
    silhouettes: Option<InputFile>,
}

impl Entry {
    fn files(&self) -> impl Iterator<Item = &InputFile> {
        let Self { painting, classes, exclude, shadow, altitude, depth, silhouettes, .. } = self;
        [painting, classes, exclude, shadow, altitude, depth, silhouettes].into_iter().flatten()
    }
}

/// The colours of classes, as a mask needs them.
pub fn colours(
    given: &Option<ByClass<String>>,
) -> miette::Result<Vec<(terrane_panorama::Class, [u8; 3])>> {
    let parse = |(&class, text): (&terrane_panorama::Class, &String)| match text.parse::<Colour>() {
        Ok(colour) => Ok((class, colour.rgb())),
        Err(_) => Err(miette!(
            help = "write it as \"#rrggbb\"",
            "`colours.{}` cannot be `{text}`",
            class.name()
        )),
    };
    given.iter().flat_map(|colours| &colours.0).map(parse).collect()
}

impl StyleFile {
    /// From a file or a folder; `None` if `path` is neither a style file nor a folder.
    pub fn read(path: &Path) -> miette::Result<Option<Self>> {
        let inside = path.join(NAME);
        if path.is_dir() && !inside.exists() {
            return Err(miette!(
                help = "`terrane style` makes a style folder",
                "{}: the folder has no {NAME}",
                path.display()
            ));
        }
        let path = if path.is_dir() { &inside } else { path };
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return Ok(None);
        }
        let file: Self = read_toml(path, VERSION)?;
        for entry in file.entries() {
            colours(&entry.colours).map_err(|error| {
                miette!(help = "write it as \"#rrggbb\"", "{}: {error}", path.display())
            })?;
            if entry.painting.is_none() {
                return Err(miette!(
                    help = "name a picture with it, beside its masks",
                    "{}: `painting` is missing",
                    path.display()
                ));
            }
        }
        Ok(Some(file))
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        let used = |first: &&Entry| {
            self.paintings.is_empty() || first.files().next().is_some() || first.colours.is_some()
        };
        Some(&self.first).filter(used).into_iter().chain(&self.paintings)
    }

    /// All that it names.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.entries().flat_map(Entry::files).map(|file| file.to_path_buf())
    }

    pub fn paintings(&self) -> miette::Result<Vec<Painting>> {
        let load = |(entry, path): (&Entry, &InputFile)| {
            let mut painting = Painting::new(path.display().to_string(), picture::read(path)?);
            let (masks, read) = (&mut painting.masks, |file: &Option<InputFile>| {
                file.as_deref().map(picture::read).transpose()
            });
            (masks.classes, masks.colours) = (read(&entry.classes)?, colours(&entry.colours)?);
            (masks.exclude, masks.shadow) = (read(&entry.exclude)?, read(&entry.shadow)?);
            (masks.altitude, masks.depth) = (read(&entry.altitude)?, read(&entry.depth)?);
            masks.silhouettes = read(&entry.silhouettes)?;
            Ok(painting)
        };
        self.entries()
            .filter_map(|entry| Some((entry, entry.painting.as_ref()?)))
            .map(load)
            .collect()
    }
}
