//! `terrane demo`

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use terrane::engine::Recipe;
use toml_edit::Array;

use super::job::{JobArgs, PreviewArgs, text};
use super::{Failure, Session, facade, forest, panorama};

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    /// Generated mountains, painted in the built-in style
    Panorama,
    /// A simulated scan of a street, and the facades found in it
    Facade,
    /// Grown trees, amplified into a forest on a lake shore
    Forest,
}

#[derive(Args)]
pub struct Demo {
    /// Which demo [default: all]
    name: Option<Name>,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "terrane-demo")]
    out: PathBuf,
    /// Change an option of the demo's recipe; without a name, only the panorama is made
    #[arg(long = "set", value_name = "STAGE.OPTION=VALUE")]
    settings: Vec<String>,
}

impl Demo {
    pub fn run(self, session: &Session) -> Result<(), Failure> {
        match self.name {
            Some(Name::Facade) => self.facade(session),
            Some(Name::Forest) => self.forest(session),
            None if self.settings.is_empty() => {
                self.facade(session).and(self.panorama(session)).and(self.forest(session))
            }
            Some(Name::Panorama) | None => self.panorama(session),
        }
    }

    /// Runs the recipe that makes a demo's input, and starts its job.
    fn prepare(&self, session: &Session, recipe: &str, output: &str) -> Result<JobArgs, Failure> {
        session.run(&Recipe::built_in(recipe)?.plan(&terrane::catalog(), Some(&self.out))?)?;
        Ok(JobArgs {
            output: Some(self.out.join(output)),
            settings: self.settings.clone(),
            print_recipe: false,
        })
    }

    fn files(&self, name: &str) -> Result<Option<Array>, Failure> {
        Ok(Some(Array::from_iter([text(&self.out.join(name))?])))
    }

    fn panorama(&self, session: &Session) -> Result<(), Failure> {
        let job =
            self.prepare(session, include_str!("../../pipeline/mountains.toml"), "panorama.png")?;
        let mut draft = job.draft(panorama::RECIPE)?;
        draft.set("terrain.files", self.files("dem.tif")?);
        draft.set("cover.files", self.files("landcover.tif")?);
        draft.set("cover.legend", Some("worldcover"));
        draft.finish(session)
    }

    fn forest(&self, session: &Session) -> Result<(), Failure> {
        let job = self.prepare(session, include_str!("../../pipeline/shore.toml"), "forest.glb")?;
        let mut draft = job.draft(include_str!("../../pipeline/woodland.toml"))?;
        draft.set("terrain.files", self.files("shore.tif")?);
        draft.set("cover.files", self.files("shore_cover.tif")?);
        forest::name_levels(&mut draft)?;
        PreviewArgs::default().apply(&mut draft)?;
        draft.finish(session)
    }

    fn facade(&self, session: &Session) -> Result<(), Failure> {
        let job =
            self.prepare(session, include_str!("../../pipeline/street.toml"), "street.glb")?;
        let mut draft = job.draft(facade::RECIPE)?;
        draft.set("cloud.files", self.files("street.laz")?);
        facade::name_files(&mut draft)?;
        PreviewArgs::default().apply(&mut draft)?;
        draft.finish(session)
    }
}
