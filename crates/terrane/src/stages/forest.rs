use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, Link, Stage};
use terrane_forest::{self as forest, Looks, Options, Plant};
use terrane_scene::Texture;

use super::{Plants, Scene, check_crs, device};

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
}

#[derive(Deserialize, JsonSchema)]
struct Textures {
    /// The type of plant that they are for. The default is all others.
    #[serde(rename = "type")]
    kind: Option<String>,
    /// A picture that repeats both ways, twice as tall as wide.
    bark: Option<InputFile>,
    /// A sprig or leaf that grows from the middle of the bottom edge, on a transparent ground.
    leaves: Option<InputFile>,
}

impl Forest {
    fn looks(&self, plants: &[Plant], context: &mut Context) -> miette::Result<Looks> {
        let mut looks = Looks::default();
        for Textures { kind, bark, leaves } in &self.textures {
            if let Some(kind) = kind
                && !plants.iter().any(|plant| plant.kind().to_lowercase() == kind.to_lowercase())
            {
                context
                    .warn(format!("no plant is of the type `{kind}`, so its textures are unused"));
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
                context
                    .warnings()
                    .extend(doubt.map(|doubt| format!("{}: {doubt}", file.display())));
                looks.set_leaves(kind.as_deref(), texture);
            }
        }
        Ok(looks)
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
        let looks = self.looks(plants, context)?;
        let (mut whole, sample) = if self.exact {
            (forest::Forest::exact(plants).scene(&looks), None)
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
            (forest.scene(&looks), Some((group.clone(), forest.exact_scene(&looks, &group))))
        };
        self.crs.iter().for_each(|crs| whole.set_crs(crs));
        Ok(Scene { whole, sample, front: None })
    }
}
