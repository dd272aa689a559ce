//! The part of `terrane facade` that is for photographs.

use std::path::{Path, PathBuf};

use clap::Args;
use terrane::engine::Problem;
use toml_edit::Array;

use crate::cli::job::{Draft, JobArgs, text};

const RECIPE: &str = include_str!("../../../pipeline/photo.toml");

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For a photograph")]
pub struct PhotoArgs {
    /// It is the facade's front view already
    #[arg(long)]
    rectified: bool,
    /// The facade's four corners in pixels, in place of vanishing points
    #[arg(long, value_name = "X,Y,X,Y,X,Y,X,Y", value_parser = corners, allow_hyphen_values = true, conflicts_with = "rectified")]
    corners: Option<[[f64; 2]; 4]>,
    /// From the street to the top of the roof as it is seen [default: by the floors]
    #[arg(long, value_name = "METRES")]
    height: Option<f64>,
    /// The facade's width [default: by the floors]
    #[arg(long, value_name = "METRES")]
    width: Option<f64>,
    /// From one upper floor to the next [default: 3.2]
    #[arg(long, value_name = "METRES", conflicts_with_all = ["height", "width"])]
    floor_height: Option<f64>,
    /// A classifier from `terrane train-facade`
    #[arg(long)]
    model: Option<PathBuf>,
    /// Also write a label for each of its pixels
    #[arg(long, value_name = "OUT.png")]
    labels: Option<PathBuf>,
}

fn corners(text: &str) -> Result<[[f64; 2]; 4], String> {
    let words = text.split([',', ';', ' ']).filter(|word| !word.is_empty());
    let numbers: Option<Vec<f64>> =
        words.map(|word| word.parse().ok().filter(|n: &f64| n.is_finite())).collect();
    let corners = numbers.filter(|numbers| numbers.len() == 8);
    corners.map(|numbers| [0, 2, 4, 6].map(|at| [numbers[at], numbers[at + 1]])).ok_or_else(|| {
        "give eight numbers as one argument, such as 40,30,900,80,880,700,60,740".into()
    })
}

impl PhotoArgs {
    pub fn draft<'a>(&self, file: &Path, job: &'a JobArgs) -> Result<Draft<'a>, Problem> {
        let mut draft = job.draft(RECIPE)?;
        draft.set("photo.file", Some(draft.input(file)?));
        draft.set("photo.model", self.model.as_deref().map(|file| draft.input(file)).transpose()?);
        draft.set("photo.rectified", self.rectified.then_some(true));
        draft.set(
            "photo.corners",
            self.corners.map(|all| Array::from_iter(all.map(Array::from_iter))),
        );
        draft.set("photo.height_m", self.height);
        draft.set("photo.width_m", self.width);
        draft.set("photo.floor_height_m", self.floor_height);
        draft.set("grammar.labels", self.labels.as_deref().map(text).transpose()?);
        let beside = [
            ("grammar.rules", "rules"),
            ("grammar.texture", "texture.jpg"),
            ("grammar.picture", "facade.png"),
            ("describe.file", "facade.json"),
            ("describe.tree", "facade.txt"),
        ];
        beside.iter().try_for_each(|(key, ending)| draft.set_beside(key, ending))?;
        Ok(draft)
    }
}
