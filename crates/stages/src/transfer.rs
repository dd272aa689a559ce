use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, InputFile, Stage};
use terrane_paint::transfer::{GuideFiles, Options, Pictures};

use crate::adapter::{about, device};
use crate::artifacts::Picture;

/// Repaints a target from a painting, following pairs of guide pictures.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Transfer {
    /// The picture to paint from. Its transparent pixels are not used.
    painting: InputFile,
    /// Pairs of guide pictures. One of each pair describes the painting, and the other describes
    /// the target in the same colours.
    #[schemars(length(min = 1))]
    guides: Vec<Pair>,
    /// How softly neighbouring patches are blended, from 0 for hard edges to 1.
    #[serde(default = "default_blend")]
    #[schemars(range(min = 0, max = 1))]
    blend: f64,
    /// How far each patch's brightness is corrected towards what the target's guides ask for, from
    /// 0 for not at all to 1.
    #[serde(default = "default_relight")]
    #[schemars(range(min = 0, max = 1))]
    relight: f64,
    /// How the painting is searched for matching patches.
    #[serde(default)]
    search: Options,
}

#[derive(Deserialize, JsonSchema)]
struct Pair {
    /// The guide picture of the painting, which must have the painting's size.
    painting: InputFile,
    /// The guide picture of the target. Its size is the size of the result.
    target: InputFile,
    /// How much each channel of a guide counts, where each channel of the painting counts 1.
    #[serde(default = "default_weight")]
    #[schemars(range(min = 0, max = 50))]
    weight: f64,
}

fn default_blend() -> f64 {
    1.0
}

fn default_relight() -> f64 {
    0.7
}

fn default_weight() -> f64 {
    2.0
}

impl Stage for Transfer {
    const NAME: &str = "transfer";
    type Output = Picture;

    fn run(&self, context: &mut Context) -> miette::Result<Picture> {
        let guides = self.guides.iter().map(|pair| GuideFiles {
            painting: &pair.painting,
            target: &pair.target,
            weight: pair.weight as f32,
        });
        let pictures = Pictures::read(&self.painting, &guides.collect::<Vec<_>>())?;
        let (blend, relight) = (self.blend as f32, self.relight as f32);
        let result = pictures
            .repaint(&self.search, blend, relight, device(context), context.seed())
            .map_err(about(&self.painting))?;
        context.figure("coherence", result.coherence);
        Ok(Picture(result.picture))
    }
}
