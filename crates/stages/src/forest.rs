pub(super) mod textures;

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, Stage};
use terrane_forest::{self as forest, Options, Stand};

use crate::adapter::{check_crs, device};
use crate::artifacts::{ExactSample, Plants, Scene, Trees};
use textures::{Textures, looks};

/// The plants that a preview compares with their originals.
const SAMPLE: usize = 3;

/// Meshes plants, and replaces like branches by instances of one of them.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Forest {
    /// The plants.
    plants: Link<Plants>,
    /// Keep every branch as it is, without instances.
    #[serde(default)]
    exact: bool,
    #[serde(flatten)]
    options: Options,
    /// Textures in place of the generated ones.
    #[serde(default)]
    textures: Vec<Textures>,
    /// The plants' coordinate system, such as `EPSG:27700`, to be named in the scene.
    crs: Option<String>,
    #[serde(flatten)]
    tiling: Tiling,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct Tiling {
    /// Whether the trees are put in square tiles that an engine can cull. Default: if they stand
    /// on a terrain, or `tile_size` is given. `true` makes them small enough to switch levels by.
    tiles: Option<bool>,
    /// A tile's side in metres. Default: by the trees' size and number.
    #[schemars(range(min = 1, max = 1_000_000))]
    tile_size: Option<f64>,
}

impl Tiling {
    pub fn apply(&self, stand: &mut Stand, context: &mut Context) {
        if self.tiles.unwrap_or(stand.has_ground() || self.tile_size.is_some()) {
            let side = stand.cut_into_tiles(self.tile_size, self.tiles.is_some());
            context.figure("tile_m", side);
            if self.tile_size.is_some_and(|wanted| wanted < side) {
                context.warn(format!(
                    "tiles are {side:.0} m wide, since smaller ones would be too many"
                ));
            }
        }
    }
}

impl Stage for Forest {
    const NAME: &str = "forest";
    type Output = Scene;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_crs(self.crs.as_deref()).map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let plants = &context.input(&self.plants).0;
        let looks = looks(&self.textures, plants, context)?;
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
            let group = forest::central_group(plants, SAMPLE);
            (forest.stand(), Some((group.clone(), forest.exact_stand(&group).scene(&looks))))
        };
        self.crs.iter().for_each(|crs| stand.set_crs(crs));
        self.tiling.apply(&mut stand, context);
        Ok(Scene {
            has_ground: false,
            whole: stand.scene(&looks),
            sample: sample.map(|(objects, exact)| ExactSample { objects, exact }),
            front: None,
            trees: Some(Trees { stand, looks, rows: None }),
        })
    }
}
