//! `terrane transfer`

use std::path::PathBuf;

use clap::Args;
use terrane::engine::Problem;
use toml_edit::{Array, InlineTable};

use super::job::JobArgs;
use super::{Failure, Session};

#[derive(Args)]
pub struct Transfer {
    /// The picture to paint from
    painting: PathBuf,
    /// What the painting shows, and what the target wants; repeat for more guides
    #[arg(long, required = true, num_args = 2, value_names = ["PAINTING_GUIDE", "TARGET_GUIDE"])]
    guide: Vec<PathBuf>,
    /// How much a guide counts against the painting's colours; one for each guide [default: 2]
    #[arg(long)]
    weight: Vec<f64>,
    #[command(flatten)]
    job: JobArgs,
}

impl Transfer {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        if !self.weight.is_empty() && 2 * self.weight.len() != self.guide.len() {
            let cause = format!(
                "there are {} weights for {} guides",
                self.weight.len(),
                self.guide.len() / 2
            );
            return Err(
                Problem::new(cause, "give one `--weight` for each `--guide`, or none").into()
            );
        }
        let mut draft = self.job.draft(include_str!("../../pipeline/transfer.toml"))?;
        let mut guides = Array::new();
        for (index, pair) in self.guide.chunks(2).enumerate() {
            let mut guide = InlineTable::from_iter([
                ("painting", draft.input(&pair[0])?),
                ("target", draft.input(&pair[1])?),
            ]);
            guide.extend(self.weight.get(index).map(|&weight| ("weight", weight)));
            guides.push(guide);
        }
        draft.set("transfer.painting", Some(draft.input(&self.painting)?));
        draft.set("transfer.guides", Some(guides));
        draft.finish(session)
    }
}
