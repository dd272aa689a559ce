use schemars::JsonSchema;
use serde::Deserialize;
use terrane_district::Lod;
use terrane_engine::{Context, Link, Stage};

use crate::artifacts::{Buildings, Scene};

/// Meshes buildings as a scene, with a closed object for each that has its name and attributes.
#[derive(Deserialize, JsonSchema)]
pub(super) struct CityMesh {
    /// The buildings to mesh.
    buildings: Link<Buildings>,
    /// The level of detail, from 1 to 3. Default: each building's highest.
    lod: Option<Lod>,
}

impl Stage for CityMesh {
    const NAME: &str = "city_mesh";
    type Output = Scene;

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let district = &context.input(&self.buildings).0;
        Ok(Scene::new(district.scene(self.lod.unwrap_or(Lod::Openings)), district.front()))
    }
}
