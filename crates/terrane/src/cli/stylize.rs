//! `terrane stylize`

use std::path::PathBuf;

use clap::Args;
use toml_edit::Array;

use super::job::{JobArgs, size};
use super::{Failure, Session};

const RECIPE: &str = include_str!("../../pipeline/stylize.toml");

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.value_name("OUT").help("A picture, a video (.mp4, .mov, .mkv, .webm), a folder of frames, or - for raw frames")))]
pub struct Stylize {
    /// A picture, a video, a folder of frames, or - for raw frames
    #[arg(value_name = "IMAGE|VIDEO|FOLDER")]
    input: PathBuf,
    /// The painting whose brushwork to use
    #[arg(long, value_name = "IMAGE")]
    style: PathBuf,
    /// Take the painting's colours too
    #[arg(long, alias = "color")]
    colour: bool,
    /// Turn the strokes to follow the picture's forms
    #[arg(long)]
    direction: bool,
    /// The size of the strokes [default: 1 at 1280x720]
    #[arg(long, value_name = "FACTOR")]
    brush: Option<f64>,
    /// The contrast of the strokes [default: 1]
    #[arg(long, value_name = "FACTOR")]
    strength: Option<f64>,
    /// The kernels' radius, from 1 to 7; more is more abstract [default: 5]
    #[arg(long, value_name = "PIXELS")]
    radius: Option<u32>,
    /// How often a pixel tries a new place in the painting [default: 0.04]
    #[arg(long, value_name = "PROBABILITY")]
    random: Option<f64>,
    /// Passes over a picture, each turned a quarter [default: 2]
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,
    /// White where detail is to be kept: a picture, or a clip of them [default: by saliency]
    #[arg(long, value_name = "MASK")]
    importance: Option<PathBuf>,
    /// Keep as little detail in the subject as elsewhere
    #[arg(long, conflicts_with = "importance")]
    no_saliency: bool,
    /// Paint each frame on its own, which flickers
    #[arg(long)]
    no_temporal: bool,
    /// Use Ashikhmin's L-kernel, the slow baseline
    #[arg(long)]
    sequential: bool,
    /// The input is raw rgb24 frames of this size
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[i64; 2]>,
    /// Frames a second, unless the input is a video [default: 25]
    #[arg(long, value_name = "RATE")]
    fps: Option<f64>,
    #[command(flatten)]
    job: JobArgs,
}

impl Stylize {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let mut draft = self.job.draft_saving_in("stylize", RECIPE)?;
        draft.set("stylize.input", Some(draft.input(&self.input)?));
        draft.set("stylize.style", Some(draft.input(&self.style)?));
        draft.set("stylize.colour", self.colour.then_some(true));
        draft.set("stylize.direction", self.direction.then_some(true));
        draft.set("stylize.brush", self.brush);
        draft.set("stylize.strength", self.strength);
        draft.set("stylize.radius", self.radius.map(i64::from));
        draft.set("stylize.random", self.random);
        draft.set("stylize.iterations", self.iterations.map(i64::from));
        draft.set(
            "stylize.importance",
            self.importance.as_deref().map(|file| draft.input(file)).transpose()?,
        );
        draft.set("stylize.saliency", self.no_saliency.then_some(false));
        draft.set("stylize.temporal", self.no_temporal.then_some(false));
        draft.set("stylize.sequential", self.sequential.then_some(true));
        draft.set("stylize.size", self.size.map(Array::from_iter));
        draft.set("stylize.fps", self.fps);
        draft.finish(session)
    }
}
