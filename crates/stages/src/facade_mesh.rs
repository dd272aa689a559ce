//! The stage that meshes facades and their buildings.

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, Stage};
use terrane_facade::{Detail, Facade};

use crate::artifacts::{Facades, Scene};

/// Meshes facades as walls with openings, and the rest of their buildings if they have any.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FacadeMesh {
    /// The facades to mesh.
    facades: Link<Facades>,
    /// How far down its derivation a facade is modelled: blank walls, the rows of grids as bands,
    /// flat panels, or real openings. Default: `full`.
    #[serde(default)]
    detail: Detail,
}

impl Stage for FacadeMesh {
    const NAME: &str = "facade_mesh";
    type Output = Scene;

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let found = &context.input(&self.facades).0;
        Ok(Scene::new(found.scene(self.detail), found.facades.first().map(Facade::azimuth)))
    }
}
