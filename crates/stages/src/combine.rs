use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, Stage};
use terrane_geo::transform_points;

use crate::artifacts::Scene;

/// Makes one scene of several, in the frame of the first. Each object keeps its place in the world,
/// whatever the CRS of its own scene.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Combine {
    /// The scenes.
    #[schemars(length(min = 1))]
    scenes: Vec<Link<Scene>>,
}

impl Stage for Combine {
    const NAME: &str = "combine";
    type Output = Scene;

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let scenes: Vec<_> = self.scenes.iter().map(|link| context.input(link)).collect();
        let (mut whole, to) = (scenes[0].whole.clone(), scenes[0].whole.crs());
        for (number, scene) in (2..).zip(&scenes[1..]) {
            let from = scene.whole.crs();
            if from.is_some() != to.is_some() {
                context.warn(format!(
                    "only one of scenes 1 and {number} has a CRS, so they are taken to share it"
                ));
            }
            whole.append(scene.whole.clone(), |points| transform_points(points, from, to))?;
        }
        context.figure("objects", whole.objects().len());
        let has_ground = scenes.iter().any(|scene| scene.has_ground);
        Ok(Scene { has_ground, ..Scene::new(whole, None) })
    }
}
