//! A user's own bark and leaves.

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, InputFile};
use terrane_forest::{Looks, Plant};
use terrane_scene::Texture;

#[derive(Deserialize, JsonSchema)]
pub struct Textures {
    /// The type of plant that they are for. The default is all others.
    #[serde(rename = "type")]
    kind: Option<String>,
    /// A picture that repeats both ways, twice as tall as wide.
    bark: Option<InputFile>,
    /// A sprig or leaf that grows from the middle of the bottom edge, on a transparent ground.
    leaves: Option<InputFile>,
}

pub fn looks(
    textures: &[Textures],
    plants: &[Plant],
    context: &mut Context,
) -> miette::Result<Looks> {
    let mut looks = Looks::default();
    for Textures { kind, bark, leaves } in textures {
        if let Some(kind) = kind
            && !plants.iter().any(|plant| plant.kind().to_lowercase() == kind.to_lowercase())
        {
            context.warn(format!("no plant is of the type `{kind}`, so its textures are unused"));
        }
        if let Some(file) = bark {
            looks.set_bark(kind.as_deref(), Texture::read(file)?);
        }
        if let Some(file) = leaves {
            let texture = Texture::read(file)?;
            let doubt = match texture.coverage() {
                1.0 => Some("nothing is transparent, so leaves are squares"),
                0.0 => Some("all is transparent, so leaves are invisible"),
                _ => None,
            };
            context.warnings().extend(doubt.map(|doubt| format!("{}: {doubt}", file.display())));
            looks.set_leaves(kind.as_deref(), texture);
        }
    }
    Ok(looks)
}
