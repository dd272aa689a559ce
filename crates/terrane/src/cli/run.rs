//! `terrane run` and `terrane check`

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use terrane::base::{Problem, Problems};
use terrane::engine::{Phase, Plan, Recipe, Shard};

use super::catalog::CATALOG;
use super::failure::Failure;
use super::session::{MAX_THREADS, Session, parse_bytes};
use super::stdout::print;

#[derive(Args)]
pub struct RecipeArgs {
    /// The recipe, a TOML file
    pub recipe: PathBuf,
    /// Change one option; `variables.NAME=VALUE` changes a variable
    #[arg(long = "set", value_name = "STAGE.OPTION=VALUE")]
    pub settings: Vec<String>,
    /// The folder for outputs [default: the recipe's]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

impl RecipeArgs {
    /// Reads the recipe, applies the values of `--set`, and checks the result.
    pub fn plan(&self) -> Result<Plan, Problems> {
        let mut recipe = Recipe::read(&self.recipe)?;
        self.settings.iter().try_for_each(|setting| recipe.set(setting))?;
        recipe.plan(&CATALOG, self.out.as_deref())
    }

    /// Checks the recipe for every item of its batch, and prints that it is sound.
    pub fn check(&self) -> Result<(), Failure> {
        let plan = self.plan()?;
        plan.check_items()?;
        let items =
            if plan.items() == 1 { String::new() } else { format!(", {} items", plan.items()) };
        print(&format!("{}: ok{items}\n", self.recipe.display()))
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    recipe: RecipeArgs,
    /// List what would run and what is cached, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Split the batch into N equal, contiguous parts and run part I, from 1; a last run
    /// without this flag gathers them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Run only one phase of the work, for a scheduler; run them in the order listed
    #[arg(long, value_parser = phase_parser())]
    phase: Option<Phase>,
    /// The most items that run at once [default: one for each thread]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    jobs: Option<u16>,
    /// The memory in which the running items must fit, such as 8G [default: 60% of what is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    memory: Option<u64>,
}

/// Returns a parser that takes the name of a phase.
fn phase_parser() -> impl TypedValueParser<Value = Phase> {
    PossibleValuesParser::new(Phase::ALL.map(|(name, _)| name)).map(|given: String| {
        let found = Phase::ALL.into_iter().find(|(name, _)| *name == given);
        found.map(|(_, phase)| phase).expect("clap checked the name")
    })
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
            return print(&plan.forecast(&settings).to_string());
        }
        session.run_with(&plan, &settings)?;
        if self.shard.is_some() && self.phase.is_none() && plan.gathers() {
            session.log("When all shards are done, run it once without --shard, to gather them.");
        }
        Ok(())
    }
}
