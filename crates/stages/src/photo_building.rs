//! The stage that builds the house in a parsed photograph.

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, Stage};
use terrane_scene::Texture;
use terrane_shape::Grammar;

use crate::artifacts::{Facades, Parsed};

/// Builds the house in a parsed photograph, by deriving the shape grammar that was fitted to it.
#[derive(Deserialize, JsonSchema)]
pub(super) struct PhotoBuilding {
    /// The parsed photograph.
    photo: Link<Parsed>,
}

impl Stage for PhotoBuilding {
    const NAME: &str = "photo_building";
    type Output = Facades;

    fn run(&self, context: &mut Context) -> miette::Result<Facades> {
        let Parsed { parse, jpeg } = &*context.input(&self.photo);
        let grammar = Grammar::parse("the photograph's rules", &parse.rules("texture.jpg"))?;
        let texture = Texture::from_bytes(jpeg.clone())?;
        Ok(Facades(terrane_facade::derive(&grammar, Some(texture), None, context.seed())?.model))
    }
}
