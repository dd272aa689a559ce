//! The command line: its commands, and how they end.

mod cache;
mod city;
mod demo;
mod derivation;
mod derive;
mod edit;
mod facade;
mod forest;
mod inspect;
mod job;
mod manual;
mod panorama;
mod run;
mod session;
mod signals;
mod style;
mod stylize;
mod submit;
mod train_facade;
mod transfer;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use terrane::engine::{Problem, Problems};

use run::RecipeArgs;
use session::Session;

/// A headless pipeline from geodata to pictures and 3D scenes.
#[derive(Parser)]
#[command(name = "terrane", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    session: Session,
}

#[derive(Subcommand)]
enum Command {
    /// Paint a panorama of a DEM, or a flight over it
    Panorama(Box<panorama::Panorama>),
    /// Make a style for panoramas from paintings
    Style(Box<style::Style>),
    /// Repaint a target from a painting, following guide pictures
    Transfer(transfer::Transfer),
    /// Repaint a picture or a video with the brushwork of a painting
    #[command(alias = "stylise")]
    Stylize(Box<stylize::Stylize>),
    /// Model a building from a photograph, or the walls of a laser scan
    Facade(Box<facade::Facade>),
    /// Correct facades in a browser
    Edit(edit::Edit),
    /// Show, change, complete, score and rebuild the derivations of facades
    #[command(subcommand)]
    Derivation(Box<derivation::Derivation>),
    /// Train a classifier for `facade` on labelled photographs
    TrainFacade(train_facade::TrainFacade),
    /// Build houses on footprints with a shape grammar
    Derive(Box<derive::Derive>),
    /// Model closed, georeferenced buildings with roofs and windows from laser scans
    City(Box<city::City>),
    /// Compress plants into a small instanced glTF scene, or plant a forest of new ones
    Forest(Box<forest::Forest>),
    /// Run a recipe, but for what an earlier run has finished
    Run(run::Run),
    /// Run a recipe's batch on a Slurm cluster
    Submit(Box<submit::Submit>),
    /// Find a recipe's faults without running it
    Check(RecipeArgs),
    /// List the stages of recipes, or one stage's options
    Stages {
        /// A stage type
        name: Option<String>,
    },
    /// Describe a raster, a point cloud or a plant file
    Info {
        /// The file
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        frame: forest::Frame,
    },
    /// Generate sample data and make pictures from it
    Demo(demo::Demo),
    /// Show or prune the cache
    Cache(cache::Manage),
    /// Show the libraries, devices and cache in use
    Doctor,
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write a manual page for each command
    Man {
        /// The folder for them, such as ~/.local/share/man/man1
        folder: PathBuf,
    },
}

/// Why a command did not finish.
enum Failure {
    /// The call or the recipe is wrong.
    Usage(miette::Report),
    /// The work failed.
    Work(miette::Report),
    /// The work failed, and the engine has said why.
    Reported,
}

impl From<Problems> for Failure {
    fn from(problems: Problems) -> Self {
        Self::Usage(problems.into())
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Usage(problem.into())
    }
}

impl Failure {
    fn work(error: impl Into<miette::Report>) -> Self {
        Self::Work(error.into())
    }
}

/// Writes a result. A reader that has gone, such as `head`, is no error.
fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::work(Problem::new(
                format!("cannot write to standard output: {error}"),
                "check where it leads",
            )))
        }
        _ => Ok(()),
    }
}

pub fn main() -> ExitCode {
    // Wrapping would break paths in two.
    let _ = miette::set_hook(Box::new(|_| {
        Box::new(miette::MietteHandlerOpts::new().wrap_lines(false).build())
    }));
    // The LAZ decoder panics on some damage. That is caught, and told as an error of the file.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic
            .location()
            .is_some_and(|it| ["/laz-0", "/las-0"].iter().any(|name| it.file().contains(name)))
        {
            usual(panic);
        }
    }));
    let Cli { command, session } = Cli::parse();
    signals::catch();
    let result = session.start_threads().and_then(|()| match command {
        Command::Panorama(panorama) => panorama.run(&session),
        Command::Style(style) => style.run(&session),
        Command::Transfer(transfer) => transfer.run(&session),
        Command::Stylize(stylize) => stylize.run(&session),
        Command::Facade(facade) => facade.run(&session),
        Command::Edit(edit) => edit.run(&session),
        Command::Derivation(derivation) => derivation.run(&session),
        Command::Derive(derive) => derive.run(&session),
        Command::TrainFacade(train) => train.run(&session),
        Command::City(city) => city.run(&session),
        Command::Forest(forest) => forest.run(&session),
        Command::Run(run) => run.run(&session),
        Command::Submit(submit) => submit.run(&session),
        Command::Cache(cache) => cache.run(&session),
        Command::Check(arguments) => {
            let plan = arguments.plan()?;
            plan.check_items()?;
            let items =
                if plan.items() == 1 { String::new() } else { format!(", {} items", plan.items()) };
            print(&format!("{}: ok{items}\n", arguments.recipe.display()))
        }
        Command::Stages { name: None } => print(&terrane::catalog().list()),
        Command::Stages { name: Some(name) } => print(&terrane::catalog().help(&name)?),
        Command::Info { file, json, frame } => inspect::info(&file, json, &frame),
        Command::Demo(demo) => demo.run(&session),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man { folder } => manual::pages(&folder),
        Command::Doctor => inspect::doctor(&session),
    });
    let (code, error) = match result {
        Ok(()) => (0, None),
        Err(Failure::Reported) => (1, None),
        Err(Failure::Work(error)) => (1, Some(error)),
        Err(Failure::Usage(error)) => (2, Some(error)),
    };
    if let Some(error) = error {
        let _ = writeln!(std::io::stderr(), "error:\n{error:?}");
    }
    ExitCode::from(code)
}
