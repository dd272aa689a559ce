//! `terrane train-facade`

use std::path::PathBuf;

use clap::Args;

use super::job::JobArgs;
use super::{Failure, Session};

const RECIPE: &str = include_str!("../../pipeline/train-facade.toml");

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.value_name("MODEL").help("The model to write, for `terrane facade --model`")))]
pub struct TrainFacade {
    /// A folder with each photograph NAME.jpg beside its labels NAME_label.png
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// All the photographs are front views already
    #[arg(long)]
    rectified: bool,
    #[command(flatten)]
    job: JobArgs,
}

impl TrainFacade {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let mut draft = self.job.draft(RECIPE)?;
        draft.set("save.folder", Some(draft.input(&self.folder)?));
        draft.set("save.rectified", self.rectified.then_some(true));
        draft.finish(session)
    }
}
