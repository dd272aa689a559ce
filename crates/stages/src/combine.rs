use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, Stage};
use terrane_geo::transform_points;

use crate::artifacts::Scene;

/// Joins several scenes into one, with the origin and CRS of the first. Each object keeps its place
/// in the world, whatever the CRS of its own scene.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Combine {
    /// The scenes to join. The first one gives the origin and the CRS.
    #[schemars(length(min = 1))]
    scenes: Vec<Link<Scene>>,
}

impl Stage for Combine {
    const NAME: &str = "combine";
    type Output = Scene;

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let scenes: Vec<_> = self.scenes.iter().map(|link| context.input(link)).collect();
        let others: Vec<_> = scenes[1..].iter().map(|scene| &scene.whole).collect();
        let whole = scenes[0].whole.combined(&others, transform_points, context.warnings())?;
        context.figure("objects", whole.objects().len());
        let has_ground = scenes.iter().any(|scene| scene.has_ground);
        Ok(Scene { has_ground, ..Scene::new(whole, None) })
    }
}
