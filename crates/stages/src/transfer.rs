use std::path::Path;

use miette::miette;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, InputFile, Stage};
use terrane_paint::picture;
use terrane_paint::transfer::{Guide, Job, Labels, Options, relight, transfer};

use crate::adapter::{about, device};
use crate::artifacts::Picture;

/// Repaints a target from a painting, following pairs of guide pictures.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Transfer {
    /// The picture to paint from. Its transparent pixels are not used.
    painting: InputFile,
    /// What the painting shows and what the target wants, in any colours that the two share.
    #[schemars(length(min = 1))]
    guides: Vec<Pair>,
    /// How softly neighbouring patches meet; 0 leaves their edges hard.
    #[serde(default = "default_blend")]
    #[schemars(range(min = 0, max = 1))]
    blend: f64,
    /// How far each patch's brightness is corrected for what its guides lack; 0 leaves it.
    #[serde(default = "default_relight")]
    #[schemars(range(min = 0, max = 1))]
    relight: f64,
    /// How the painting is searched.
    #[serde(default)]
    search: Options,
}

#[derive(Deserialize, JsonSchema)]
struct Pair {
    /// A guide of the painting's size.
    painting: InputFile,
    /// A guide of the size that the result is to have.
    target: InputFile,
    /// How much each of its channels counts, where each of the painting's counts 1.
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
        let painting = picture::read(&self.painting)?;
        let (mut guides, mut target_shape) = (Vec::new(), None);
        for pair in &self.guides {
            let (exemplar, target) = (picture::read(&pair.painting)?, picture::read(&pair.target)?);
            check_size(&pair.painting, &exemplar, &self.painting, painting.dim())?;
            check_size(
                &pair.target,
                &target,
                &self.guides[0].target,
                *target_shape.get_or_insert(target.dim()),
            )?;
            guides.extend(Guide::channels(&exemplar, &target, pair.weight as f32));
        }
        let colours = painting.mapv(|[r, g, b, _]| [r, g, b]);
        let mut job = Job::new(&colours, guides);
        job.labels = Labels::opaque(&painting, target_shape.unwrap_or_default());
        let mapping = transfer(&job, &self.search, device(context), context.seed())
            .map_err(about(&self.painting))?;
        context.figure("coherence", mapping.coherence());
        let mut picture = mapping.paint(&colours, self.blend as f32);
        relight(&mut picture, &job, &mapping, self.relight as f32);
        Ok(Picture(picture))
    }
}

fn check_size(
    path: &Path,
    picture: &Array2<[u8; 4]>,
    model: &Path,
    shape: (usize, usize),
) -> miette::Result<()> {
    if picture.dim() == shape {
        return Ok(());
    }
    let size = |(height, width): (usize, usize)| format!("{width}×{height}");
    Err(miette!(
        help = "give each guide as the painting's, then the target's; the painting's must have its size, and all the target's one size",
        "{} is {}, but {} is {}",
        path.display(),
        size(picture.dim()),
        model.display(),
        size(shape)
    ))
}
