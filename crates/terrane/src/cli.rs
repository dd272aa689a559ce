//! The command line: it parses the arguments, and runs one subcommand.

mod cache;
mod catalog;
mod city;
mod demo;
mod derivation;
mod derive;
mod doctor;
mod draft;
mod edit;
mod facade;
mod failure;
mod flags;
mod forest;
mod info;
mod manual;
mod panorama;
mod preview;
mod run;
mod session;
mod signals;
mod stdout;
mod style;
mod stylize;
mod submit;
mod train_facade;
mod transfer;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use catalog::CATALOG;
use failure::Failure;
use flags::Parsed;
use run::RecipeArgs;
use session::Session;
use stdout::print;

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
    Panorama(Parsed<panorama::Panorama>),
    /// Make a style for panoramas from paintings
    Style(Parsed<style::Style>),
    /// Repaint a target from a painting, following guide pictures
    Transfer(Parsed<transfer::Transfer>),
    /// Repaint a picture or a video with the brushwork of a painting
    #[command(alias = "stylise")]
    Stylize(Parsed<stylize::Stylize>),
    /// Model a building from a photograph, or the walls of a laser scan
    Facade(Parsed<facade::Facade>),
    /// Correct facades in a browser
    Edit(edit::Edit),
    /// Show, change, complete, score and rebuild the derivations of facades
    #[command(subcommand)]
    Derivation(Box<derivation::Derivation>),
    /// Train a classifier for `facade` on labelled photographs
    TrainFacade(Parsed<train_facade::TrainFacade>),
    /// Build houses on footprints with a shape grammar
    Derive(Parsed<derive::Derive>),
    /// Model closed, georeferenced buildings with roofs and windows from laser scans
    City(Parsed<city::City>),
    /// Compress plants into a small instanced glTF scene, or plant a forest of new ones
    Forest(Parsed<forest::Forest>),
    /// Run a recipe, and skip what an earlier run has finished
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
    Info(Parsed<info::Info>),
    /// Generate sample data and make pictures from it
    Demo(demo::Demo),
    /// Show or prune the cache
    Cache(cache::CacheCommand),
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

impl Command {
    fn run(self, session: &Session) -> Result<(), Failure> {
        match self {
            Self::Panorama(panorama) => panorama.run(session),
            Self::Style(style) => style.run(session),
            Self::Transfer(transfer) => transfer.run(session),
            Self::Stylize(stylize) => stylize.run(session),
            Self::Facade(facade) => facade.run(session),
            Self::Edit(edit) => edit.run(session),
            Self::Derivation(derivation) => derivation.run(session),
            Self::TrainFacade(train) => train.run(session),
            Self::Derive(derive) => derive.run(session),
            Self::City(city) => city.run(session),
            Self::Forest(forest) => forest.run(session),
            Self::Run(run) => run.run(session),
            Self::Submit(submit) => submit.run(session),
            Self::Check(recipe) => recipe.check(),
            Self::Stages { name: None } => print(&CATALOG.list()),
            Self::Stages { name: Some(name) } => print(&CATALOG.help(&name)?),
            Self::Info(info) => info.run(session),
            Self::Demo(demo) => demo.run(session),
            Self::Cache(cache) => cache.run(session),
            Self::Doctor => doctor::run(session),
            Self::Completions { shell } => manual::completions(Cli::command(), shell),
            Self::Man { folder } => manual::pages(Cli::command(), &folder),
        }
    }
}

/// Keeps the panics of the LAS and LAZ decoders off the terminal. They panic on some damaged
/// files, and the reader catches that and reports it as an error of the file.
fn silence_decoder_panics() {
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        if !["/laz-0", "/las-0"].iter().any(|folder| file.contains(folder)) {
            default_hook(panic);
        }
    }));
}

/// Runs the command that the process's arguments name, and returns its exit code.
pub fn main() -> ExitCode {
    // Wrapping would break paths in two.
    let _ = miette::set_hook(Box::new(|_| {
        Box::new(miette::MietteHandlerOpts::new().wrap_lines(false).build())
    }));
    silence_decoder_panics();
    let Cli { command, session } = Cli::parse();
    signals::catch();
    let result = session.start_threads().and_then(|()| command.run(&session));
    result.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    /// Building a flag panics if no schema has its key, or if its option needs a parser.
    #[test]
    fn every_flag_names_an_option_that_a_schema_has() {
        Cli::command().debug_assert();
    }

    #[test]
    fn only_the_subcommand_in_use_builds_its_flags() {
        let mut command = Cli::command();
        command.try_get_matches_from_mut(["terrane", "info", "dem.tif"]).unwrap();
        let has_own_flags = |name: &str| {
            command.find_subcommand(name).unwrap().get_arguments().any(|arg| !arg.is_global_set())
        };
        assert!(has_own_flags("info") && !has_own_flags("panorama"));
    }

    /// Returns a Markdown section with the help of `command`, and one for each of its subcommands.
    fn reference_section(command: &mut clap::Command) -> String {
        let name = command.get_bin_name().unwrap_or("terrane").to_owned();
        let help = command.render_help().to_string();
        // The global options are listed only under the top command.
        let parts = help
            .split("\n\n")
            .filter(|part| name == "terrane" || !part.starts_with("Options for every command"));
        let help = parts.collect::<Vec<_>>().join("\n\n");
        let lines: String = help.lines().map(|line| format!("{}\n", line.trim_end())).collect();
        let subcommands = command.get_subcommands_mut().filter(|it| it.get_name() != "help");
        let sections: String = subcommands.map(reference_section).collect();
        format!("\n## {name}\n\n```text\n{lines}```\n{sections}")
    }

    #[test]
    fn the_reference_of_commands_is_current() {
        let mut command = Cli::command().term_width(100);
        command.build();
        let text = format!(
            "# Commands\n\nGenerated from the code by `just generate`. `--help` prints the same.\n{}",
            reference_section(&mut command)
        );
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/commands.md");
        if std::env::var_os("TERRANE_REGENERATE").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).is_ok_and(|kept| kept == text),
            "docs/commands.md is stale: run `just generate`"
        );
    }
}
