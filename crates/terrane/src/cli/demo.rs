//! `terrane demo`

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use terrane::engine::Recipe;
use toml_edit::Array;

use super::job::{JobArgs, text};
use super::{Failure, Session, panorama};

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    /// Generated mountains, painted in the built-in style
    Panorama,
}

#[derive(Args)]
pub struct Demo {
    /// Which demo [default: all]
    name: Option<Name>,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "terrane-demo")]
    out: PathBuf,
    /// Change an option of the demo's recipe
    #[arg(long = "set", value_name = "STAGE.OPTION=VALUE")]
    settings: Vec<String>,
}

impl Demo {
    pub fn run(self, session: &Session) -> Result<(), Failure> {
        let (None | Some(Name::Panorama)) = self.name;
        let mountains = Recipe::built_in(include_str!("../../pipeline/mountains.toml"))?;
        session.run(&mountains.plan(&terrane::catalog(), Some(&self.out))?)?;

        let job = JobArgs {
            output: Some(self.out.join("panorama.png")),
            settings: self.settings,
            print_recipe: false,
        };
        let mut draft = job.draft(panorama::RECIPE)?;
        for (key, file) in [("terrain.files", "dem.tif"), ("cover.files", "landcover.tif")] {
            draft.set(key, Some(Array::from_iter([text(&self.out.join(file))?])));
        }
        draft.set("cover.legend", Some("worldcover"));
        draft.finish(session)
    }
}
