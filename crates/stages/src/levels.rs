use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_forest::{Level, LevelFiles, LevelOptions, Levels};
use terrane_scene::Profile;

use crate::artifacts::{Scene, Trees};
use crate::gltf;

/// Writes a scene of trees at four levels of detail, each as binary glTF, and a manifest of the
/// distances to show them at. All the files go in one folder.
#[derive(Deserialize, JsonSchema)]
pub(super) struct WriteLevels {
    /// The scene of trees. Levels can only be switched tile by tile, so the stage that makes the
    /// scene should have `tiles = true`.
    scene: Link<Scene>,
    /// The glTF file for the trees in full detail, and for the ground.
    file: OutputFile,
    /// The glTF file for the trees with a quarter of their twigs and leaves.
    simple: OutputFile,
    /// The glTF file for the trees with a fourteenth of their twigs and leaves.
    simpler: OutputFile,
    /// The glTF file for the trees whose crowns are impostors.
    impostor: OutputFile,
    /// The JSON file that lists the levels' files, their distances and the tiles.
    manifest: OutputFile,
    /// The glTF extensions that the files may require: `portable` needs none, `instanced` needs GPU
    /// instancing, and `web` also needs quantisation and meshopt.
    #[serde(default)]
    profile: Profile,
    #[serde(flatten)]
    options: LevelOptions,
}

impl WriteLevels {
    /// Returns the levels' files, in the order of [`Level::ALL`].
    fn outputs(&self) -> [&OutputFile; 4] {
        [&self.file, &self.simple, &self.simpler, &self.impostor]
    }

    fn files(&self) -> LevelFiles<'_> {
        LevelFiles::new(self.outputs().map(|file| &**file), &self.manifest)
    }
}

impl Stage for WriteLevels {
    const NAME: &str = "levels";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        for (level, file) in Level::ALL.into_iter().zip(self.outputs()) {
            let option = if level == Level::Full { "file" } else { level.name() };
            gltf::check(option, file)?;
            self.files().check(level).map_err(|error| BadOption::new(option, error))?;
        }
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let scene = context.input(&self.scene);
        let Some(Trees { stand, looks, .. }) = &scene.trees else {
            return Err(miette!(
                help = "give that of a `forest` or an `amplify` stage",
                "the scene has no trees"
            ));
        };
        let (levels, mut sizes) = (Levels::new(stand, looks, &self.options), Vec::new());
        for (level, file) in Level::ALL.into_iter().zip(self.outputs()) {
            // The full level is the input scene, which need not be built again.
            let made = (level != Level::Full).then(|| levels.scene(level));
            let (_, figures) =
                gltf::write(made.as_ref().unwrap_or(&scene.whole), file, self.profile, context)?;
            let [(_, bytes), ..] = figures;
            sizes.push(format!("{:.2}", bytes as f64 / 1e6));
            match level {
                Level::Full => {
                    figures.into_iter().for_each(|(name, value)| context.figure(name, value))
                }
                _ => context.figure(
                    level.name(),
                    Map::from_iter(figures.map(|(name, value)| (name.into(), Value::from(value)))),
                ),
            }
        }
        context.figure("clusters", levels.clusters());
        context.summarise(format!(
            "{} clusters of trees; levels of {} MB",
            levels.clusters(),
            sizes.join(", ")
        ));
        context.write(&self.manifest, levels.manifest_of(&self.files()).as_bytes())
    }
}
