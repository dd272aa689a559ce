use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_forest::{Level, LevelOptions, Levels};
use terrane_scene::Profile;

use crate::artifacts::{Scene, Trees};
use crate::gltf;

/// Writes a scene of trees at four levels of detail, each as binary glTF, and a manifest of the
/// distances to show them at. All the files go in one folder.
#[derive(Deserialize, JsonSchema)]
pub(super) struct WriteLevels {
    /// The trees. They can only be switched tile by tile, so they should have `tiles = true`.
    scene: Link<Scene>,
    /// For the whole trees, and the ground.
    file: OutputFile,
    /// For meshes with a quarter of the detail.
    simple: OutputFile,
    /// For meshes with a fourteenth.
    simpler: OutputFile,
    /// For the impostors.
    impostor: OutputFile,
    /// For the manifest, in JSON.
    manifest: OutputFile,
    /// As in `gltf`.
    #[serde(default)]
    profile: Profile,
    #[serde(flatten)]
    options: LevelOptions,
}

impl WriteLevels {
    fn files(&self) -> [(&'static str, &OutputFile); 4] {
        [
            ("file", &self.file),
            ("simple", &self.simple),
            ("simpler", &self.simpler),
            ("impostor", &self.impostor),
        ]
    }
}

impl Stage for WriteLevels {
    const NAME: &str = "levels";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        for (option, file) in self.files() {
            gltf::check(option, file)?;
            if file.parent() != self.manifest.parent() {
                let error = miette!(
                    help = "put them in one folder",
                    "{}: it is not beside its manifest",
                    file.display()
                );
                return Err(BadOption::new(option, error));
            }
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
        for (level, (name, file)) in Level::ALL.into_iter().zip(self.files()) {
            let made = (level != Level::Full).then(|| levels.scene(level));
            let (_, figures) =
                gltf::write(made.as_ref().unwrap_or(&scene.whole), file, self.profile, context)?;
            sizes.push(format!("{:.2}", figures[0].1 as f64 / 1e6));
            match level {
                Level::Full => {
                    figures.into_iter().for_each(|(name, value)| context.figure(name, value))
                }
                _ => context.figure(
                    name,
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
        let names =
            self.files().map(|(_, file)| file.file_name().unwrap_or_default().to_string_lossy());
        context
            .write(&self.manifest, levels.manifest(names.each_ref().map(|name| &**name)).as_bytes())
    }
}
