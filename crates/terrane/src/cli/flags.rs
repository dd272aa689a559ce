//! Flags as rows of a table.
//!
//! A [`Flag`] names the recipe key that it sets, as `STAGE.OPTION`. Its type, choices, range,
//! default and help all come from that option's schema, so an option is declared only in its stage.
//! To give an option a flag, add a row to the command's [`FlagTable`]:
//!
//! ```text
//! Flag::option("fov", "DEGREES", "view.fov")
//! ```
//!
//! [`Arguments::apply`] then writes the flag's value into the recipe. A command needs code of its
//! own only for a flag that adds or removes a stage, or whose value needs more than parsing.

mod arg;
mod arguments;
pub mod forms;
mod help;
mod row;
mod schema;
pub mod shared;

use std::marker::PhantomData;

use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::failure::Failure;
use super::session::Session;
pub use arguments::Arguments;
pub use row::{Flag, FlagTable, Section};
use schema::Schemas;

/// A subcommand whose flags are the rows of a table.
pub trait TableCommand {
    /// The flags, and the recipes that their keys refer to.
    const TABLE: FlagTable;

    /// Adds to the clap command what belongs to no single flag, such as groups of flags.
    fn customise(command: Command) -> Command {
        command
    }

    /// Does the command's work.
    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure>;
}

/// The parsed command line of `C`. It stands in a clap enum where a derived struct would.
pub struct Parsed<C> {
    matches: ArgMatches,
    command: PhantomData<C>,
}

impl<C: TableCommand> Parsed<C> {
    /// Runs the command.
    pub fn run(self, session: &Session) -> Result<(), Failure> {
        C::run(&Arguments::new(self.matches, &C::TABLE), session)
    }
}

impl<C> FromArgMatches for Parsed<C> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self { matches: matches.clone(), command: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.matches = matches.clone();
        Ok(())
    }
}

impl<C: TableCommand> Args for Parsed<C> {
    /// Adds the flags only when the subcommand is used, so that no other subcommand spends time on
    /// building their schemas.
    fn augment_args(command: Command) -> Command {
        command.defer(|command| C::customise(add_flags(command, &C::TABLE)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

/// Adds the flags of a table to a subcommand, before the global flags that it has inherited.
fn add_flags(mut command: Command, table: &FlagTable) -> Command {
    let inherited: Vec<_> = command.get_arguments().map(|arg| arg.get_id().clone()).collect();
    let schemas = Schemas::new(table);
    for section in table.sections {
        for flag in section.flags {
            command = command.arg(arg::build(flag, &schemas).help_heading(section.heading));
        }
    }
    // `mut_arg` moves an argument to the end, and the help lists headings in that order.
    inherited.iter().fold(command, |command, id| command.mut_arg(id, |arg| arg))
}

#[cfg(test)]
mod tests {
    use super::*;

    const RECIPE: &str = "[stages.look]\ntype = 'preview'\nelevation = 30\nfile = 'a.png'
        [stages.save]\ntype = 'gltf'";

    fn help(flag: Flag) -> String {
        let table = FlagTable { recipes: &[RECIPE], optional_stages: &[], sections: &[] };
        arg::build(&flag, &Schemas::new(&table)).get_help().unwrap().to_string()
    }

    #[test]
    fn the_help_has_the_schemas_range_and_default_unless_the_recipe_sets_the_option() {
        let zoom = help(Flag::option("zoom", "FACTOR", "look.zoom"));
        assert!(zoom.ends_with(" [0.1 to 100] [default: 1]"), "{zoom}");
        let elevation = help(Flag::option("elevation", "DEGREES", "look.elevation"));
        assert!(elevation.ends_with(" [0 to 90] [default: 30]"), "{elevation}");
        let file = help(Flag::option("file", "FILE", "look.file"));
        assert!(!file.contains("a.png"), "a recipe's file name is only a placeholder: {file}");
    }

    #[test]
    #[should_panic(expected = "`--zoom` names `look.zom`")]
    fn a_key_that_no_schema_has_is_refused() {
        help(Flag::option("zoom", "FACTOR", "look.zom"));
    }

    #[test]
    #[should_panic(expected = "`--zoom` names `save.zoom`")]
    fn every_stage_of_a_key_must_have_the_option() {
        help(Flag::option("zoom", "FACTOR", "look|save.zoom"));
    }
}
