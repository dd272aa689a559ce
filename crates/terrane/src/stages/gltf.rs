use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_scene::{Profile, to_glb};

use super::{Scene, check_ending};

/// Writes a scene as binary glTF.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Gltf {
    /// The scene.
    scene: Link<Scene>,
    /// A name that ends in `.glb`.
    file: OutputFile,
    /// `portable` needs no extension; `instanced` needs GPU instancing; `web` needs that,
    /// quantisation and meshopt.
    #[serde(default)]
    profile: Profile,
}

impl Stage for Gltf {
    const NAME: &str = "gltf";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_ending("file", &self.file, &["glb"], "only binary glTF is written")
            .map(|()| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let scene = &context.input(&self.scene).whole;
        let (glb, [stored, drawn]) = (to_glb(scene, self.profile)?, scene.triangle_counts());
        let [file, gpu] = [glb.bytes.len(), glb.gpu_bytes].map(|bytes| bytes as f64 / 1e6);
        context.summarise(format!(
            "{file:.2} MB, {gpu:.1} MB on a GPU, {} draw calls",
            glb.draw_calls
        ));
        context.figure("bytes", glb.bytes.len());
        context.figure("gpu_bytes", glb.gpu_bytes);
        context.figure("draw_calls", glb.draw_calls);
        context.figure("stored_triangles", stored);
        context.figure("drawn_triangles", drawn);
        context.write(&self.file, &glb.bytes)
    }
}
