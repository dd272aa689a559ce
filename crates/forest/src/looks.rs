//! The bark and leaf materials of each type of plant.

mod bark;
mod shade;
pub(crate) mod species;
mod sprig;

use std::path::Path;

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_base::Warn;
use terrane_scene::{Material, Texture};

use crate::error::Error;
use crate::plant::Plant;
use crate::warning::Warning;
use species::Species;

/// The bark and leaf textures of plants. A type for which none was set gets generated ones that
/// suit its species.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Looks {
    bark: Vec<CustomTexture>,
    leaves: Vec<CustomTexture>,
}

/// A texture that was set in place of a generated one.
#[derive(Clone, Debug, Deserialize, Serialize)]
struct CustomTexture {
    /// The type of plant in lower case, or `None` for all types that have no texture of their own.
    kind: Option<String>,
    texture: Texture,
}

/// The picture files for one type of plant, as [`Looks::read`] takes them.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TextureFiles<'a> {
    /// The type of plant, or `None` for all types that have no textures of their own.
    pub kind: Option<&'a str>,
    /// A picture of bark, as [`Looks::set_bark`] needs it.
    pub bark: Option<&'a Path>,
    /// A picture of a leaf or sprig, as [`Looks::set_leaves`] needs it.
    pub leaves: Option<&'a Path>,
}

impl Looks {
    /// Reads textures from picture files. It warns of a type that none of `plants` has, and of a
    /// leaf picture that is wholly opaque or wholly transparent.
    pub fn read(
        files: &[TextureFiles],
        plants: &[Plant],
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        Self::read_files(files, plants, warnings)
    }

    fn read_files(
        files: &[TextureFiles],
        plants: &[Plant],
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        let read = |path| Texture::read(path).map_err(Error::from_diagnostic);
        let mut looks = Self::default();
        for &TextureFiles { kind, bark, leaves } in files {
            if let Some(kind) = kind
                && !plants.iter().any(|plant| plant.kind().to_lowercase() == kind.to_lowercase())
            {
                warnings.warn(Warning::UnusedTextures { kind: kind.into() });
            }
            if let Some(file) = bark {
                looks.set_bark(kind, read(file)?);
            }
            if let Some(file) = leaves {
                let texture = read(file)?;
                match texture.coverage() {
                    1.0 => warnings.warn(Warning::OpaqueLeafTexture { file: file.into() }),
                    0.0 => warnings.warn(Warning::InvisibleLeafTexture { file: file.into() }),
                    _ => {}
                }
                looks.set_leaves(kind, texture);
            }
        }
        Ok(looks)
    }

    /// Sets the bark of one type of plant, or with `None`, of all types that have none of their
    /// own. The texture should repeat both ways, and be twice as tall as wide.
    pub fn set_bark(&mut self, kind: Option<&str>, texture: Texture) {
        self.bark.push(CustomTexture { kind: kind.map(str::to_lowercase), texture });
    }

    /// Sets the leaves of one type of plant, or with `None`, of all types that have none of their
    /// own. The texture should show a sprig or a leaf that grows from the middle of the bottom
    /// edge, on a transparent background.
    pub fn set_leaves(&mut self, kind: Option<&str>, texture: Texture) {
        self.leaves.push(CustomTexture { kind: kind.map(str::to_lowercase), texture });
    }

    pub(crate) fn bark_material(&self, kind: &str) -> Material {
        let (name, texture) = choose(&self.bark, kind, |species| species.bark.draw());
        Material::opaque(format!("{name} bark"), texture)
    }

    pub(crate) fn leaf_material(&self, kind: &str) -> Material {
        let (name, texture) = choose(&self.leaves, kind, |species| species.leaves.draw());
        Material::cut_out(format!("{name} leaves"), texture)
    }
}

/// Returns a name for a type's material, and its texture. That is the last one set for the type, or
/// else the last one set for all types, or else the one that `draw` generates.
fn choose(
    custom: &[CustomTexture],
    kind: &str,
    draw: impl Fn(&Species) -> Array2<[u8; 4]>,
) -> (String, Texture) {
    let kind = kind.to_lowercase();
    let find = |key: Option<&str>| custom.iter().rev().find(|custom| custom.kind.as_deref() == key);
    if let Some(CustomTexture { kind, texture }) = find(Some(&kind)).or(find(None)) {
        return (kind.clone().unwrap_or("plant".into()), texture.clone());
    }
    let species = Species::of(&kind);
    (species.names[0].clone(), Texture::from_pixels(&draw(species)))
}
