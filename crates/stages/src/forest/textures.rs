//! The option by which the `forest` and `amplify` stages take a user's own bark and leaves.

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, InputFile};
use terrane_forest::{Looks, Plant, TextureFiles};

#[derive(Deserialize, JsonSchema)]
pub struct Textures {
    /// The type of plant that the textures are for. Default: all types that have none of their own.
    #[serde(rename = "type")]
    kind: Option<String>,
    /// A picture of bark that repeats both ways, twice as tall as wide.
    bark: Option<InputFile>,
    /// A picture of a sprig or leaf that grows from the middle of the bottom edge, on a transparent
    /// background.
    leaves: Option<InputFile>,
}

impl Textures {
    fn files(&self) -> TextureFiles<'_> {
        let mut files = TextureFiles::default();
        files.kind = self.kind.as_deref();
        files.bark = self.bark.as_deref();
        files.leaves = self.leaves.as_deref();
        files
    }
}

/// Reads the pictures of bark and leaves that the option `textures` names, as the textures for
/// `plants`.
pub fn read_looks(
    textures: &[Textures],
    plants: &[Plant],
    context: &mut Context,
) -> miette::Result<Looks> {
    let files: Vec<_> = textures.iter().map(Textures::files).collect();
    Ok(Looks::read(&files, plants, context.warnings())?)
}
