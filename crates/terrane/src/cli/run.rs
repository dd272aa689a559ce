//! `terrane run`

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use terrane::engine::{Phase, Plan, Problem, Problems, Recipe, Shard};

use super::session::bytes;
use super::{Failure, Session};

#[derive(Args)]
pub struct RecipeArgs {
    /// A TOML file
    pub recipe: PathBuf,
    /// Change one option; `variables.NAME=VALUE` changes a variable
    #[arg(long = "set", value_name = "STAGE.OPTION=VALUE")]
    pub settings: Vec<String>,
    /// The folder for outputs [default: the recipe's]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

impl RecipeArgs {
    pub fn plan(&self) -> Result<Plan, Problems> {
        let mut recipe = Recipe::read(&self.recipe)?;
        self.settings.iter().try_for_each(|setting| recipe.set(setting))?;
        recipe.plan(&terrane::catalog(), self.out.as_deref())
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    recipe: RecipeArgs,
    /// List what would run and what is cached, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Only share I of N, from 1/N to N/N; a last run without this gathers them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Only one part of the work, for a scheduler; they go in this order
    #[arg(long, value_parser = phase())]
    phase: Option<Phase>,
    /// The most items that run at once [default: one for each thread]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// The memory within which those must fit, such as 8G [default: 60% of what is available]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory: Option<u64>,
}

fn phase() -> impl TypedValueParser<Value = Phase> {
    let named =
        |name: String| Phase::ALL.into_iter().find(|it| it.0 == name).expect("it is listed").1;
    PossibleValuesParser::new(Phase::ALL.map(|it| it.0)).map(named)
}

impl Run {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let (plan, mut settings) = (self.recipe.plan()?, session.settings());
        if settings.cache.is_none()
            && (self.phase.is_some() || self.shard.is_some() && plan.gathers())
        {
            let cause = "the cache is off, and only it carries a part's work to the next run";
            return Err(Problem::new(
                cause,
                "leave out --no-cache, and give all runs one --cache-dir",
            )
            .into());
        }
        if self.shard.is_some() && self.phase == Some(Phase::Gather) {
            return Err(Problem::new("gathering takes all items", "leave out --shard").into());
        }
        (settings.shard, settings.phase, settings.memory) = (self.shard, self.phase, self.memory);
        settings.jobs = self.jobs.map_or(settings.jobs, usize::from);
        if self.dry_run {
            return super::print(&plan.forecast(&settings).to_string());
        }
        session.report(&plan, &settings)?;
        if self.shard.is_some() && self.phase.is_none() && plan.gathers() {
            session.say("When all shards are done, run it once without --shard, to gather them.");
        }
        Ok(())
    }
}
