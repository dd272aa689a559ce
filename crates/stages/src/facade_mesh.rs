use schemars::JsonSchema;
use serde::Deserialize;
use terrane_city::Detail;
use terrane_engine::{Context, Link, Stage};

use crate::adapter::azimuth;
use crate::artifacts::{Facades, Scene};

/// Meshes facades as walls with openings, and the rest of their buildings if they have any.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FacadeMesh {
    /// The facades.
    facades: Link<Facades>,
    /// How far down the derivation: blank walls, the rows of grids as bands, flat panels, or
    /// real openings. The default is `full`.
    #[serde(default)]
    detail: Detail,
}

impl Stage for FacadeMesh {
    const NAME: &str = "facade_mesh";
    type Output = Scene;

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let found = &context.input(&self.facades).0;
        Ok(Scene::new(found.scene(self.detail), found.facades.first().map(azimuth)))
    }
}
