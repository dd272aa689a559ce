use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_scene::{Profile, to_glb};

use crate::adapter::check_ending;
use crate::artifacts::Scene;

/// Writes a scene as binary glTF.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Gltf {
    /// The scene to write.
    scene: Link<Scene>,
    /// The glTF file to write. Its name ends in `.glb`.
    file: OutputFile,
    /// Which glTF extensions the file may require: none for `portable`; GPU instancing for
    /// `instanced`; and also quantisation and meshopt for `web`.
    #[serde(default)]
    profile: Profile,
}

impl Stage for Gltf {
    const NAME: &str = "gltf";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check("file", &self.file).map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let scene = &context.input(&self.scene).whole;
        let (summary, figures) = write(scene, &self.file, self.profile, context)?;
        context.summarise(summary);
        figures.into_iter().for_each(|(name, value)| context.figure(name, value));
        Ok(())
    }
}

/// Refuses a file name that does not end in `.glb`.
pub(super) fn check(option: &'static str, file: &OutputFile) -> Result<(), BadOption> {
    check_ending(option, file, &["glb"], "only binary glTF is written")
}

/// Writes `scene` to `file`. Returns a line for the stage's summary, and the report's figures by
/// name.
pub(super) fn write(
    scene: &terrane_scene::Scene,
    file: &OutputFile,
    profile: Profile,
    context: &mut Context,
) -> miette::Result<(String, [(&'static str, usize); 5])> {
    let (glb, [stored, drawn]) = (to_glb(scene, profile)?, scene.triangle_counts());
    context.write(file, &glb.bytes)?;
    context.warnings().extend(glb.warning(file).map(|warning| warning.to_string()));
    let [size, gpu] = [glb.bytes.len(), glb.gpu_bytes].map(|bytes| bytes as f64 / 1e6);
    let figures = [
        ("bytes", glb.bytes.len()),
        ("gpu_bytes", glb.gpu_bytes),
        ("draw_calls", glb.draw_calls),
        ("stored_triangles", stored),
        ("drawn_triangles", drawn),
    ];
    Ok((format!("{size:.2} MB, {gpu:.1} MB on a GPU, {} draw calls", glb.draw_calls), figures))
}
