pub(super) mod textures;

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, Stage};
use terrane_forest::{self as forest, Options, TileOptions};

use crate::adapter::{check_crs, device};
use crate::artifacts::{Plants, Scene, Trees};
use textures::{Textures, read_looks};

/// Meshes plants, and replaces each group of similar branches by instances of one of them.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Forest {
    /// The plants to mesh.
    plants: Link<Plants>,
    /// Keep every branch as it is, without instances.
    #[serde(default)]
    exact: bool,
    #[serde(flatten)]
    options: Options,
    /// Bark and leaf textures in place of the generated ones.
    #[serde(default)]
    textures: Vec<Textures>,
    /// The plants' coordinate system, such as `EPSG:27700`, to be named in the scene.
    crs: Option<String>,
    #[serde(flatten)]
    tiling: TileOptions,
}

impl Stage for Forest {
    const NAME: &str = "forest";
    type Output = Scene;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_crs(self.crs.as_deref()).map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let plants = &context.input(&self.plants).0;
        let looks = read_looks(&self.textures, plants, context)?;
        let (mut stand, sample) = if self.exact {
            (forest::Forest::exact(plants).stand(), None)
        } else {
            let device = device(context);
            let forest = forest::Forest::compress(plants, &self.options, device, context.seed())?;
            let counts = forest.counts();
            context
                .summarise(format!("{} branches in {} clusters", counts.branches, counts.clusters));
            context.figure("branches", counts.branches);
            context.figure("clusters", counts.clusters);
            context.figure("instances", counts.instances);
            context.figure("exact_gpu_bytes", forest.exact_gpu_bytes());
            (forest.stand(), Some(forest.exact_sample(&looks)))
        };
        self.crs.iter().for_each(|crs| stand.set_crs(crs));
        if let Some(side) = stand.apply_tiling(&self.tiling, context.warnings()) {
            context.figure("tile_m", side);
        }
        Ok(Scene {
            has_ground: false,
            whole: stand.scene(&looks),
            sample,
            front: None,
            trees: Some(Trees { stand, looks, rows: None }),
        })
    }
}
