//! The rows and tables that declare flags.

use clap::Arg;
use toml_edit::Value;

use crate::cli::draft::OptionalStage;

/// All flags of one command, and the stages that their keys may name.
pub struct FlagTable {
    /// The texts of the built-in recipes that the command may fill in.
    pub recipes: &'static [&'static str],
    /// The stages that the command may add to a recipe.
    pub optional_stages: &'static [OptionalStage],
    /// The flags, in the order of the help.
    pub sections: &'static [Section],
}

/// Flags that stand together in the help, and are applied together in their order.
pub struct Section {
    /// The heading in the help, or `None` for "Arguments" and "Options".
    pub heading: Option<&'static str>,
    pub flags: &'static [Flag],
}

impl Section {
    /// Returns a section without a heading of its own.
    pub const fn plain(flags: &'static [Flag]) -> Self {
        Self { heading: None, flags }
    }

    /// Returns a section under a heading.
    pub const fn headed(heading: &'static str, flags: &'static [Flag]) -> Self {
        Self { heading: Some(heading), flags }
    }
}

/// Turns a flag's text into a recipe's value. The error says what form to give.
pub type Parser = fn(&str) -> Result<Value, String>;

/// How a flag is written on the command line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    /// `VALUE`, which is always required.
    Positional,
    /// `--name VALUE`
    Named,
    /// `--name`, which sets its option to this value.
    Switch(bool),
}

/// One flag or positional argument.
///
/// Its key is `STAGE.OPTION`, where `STAGE` is a stage's name in the command's recipe. The key
/// `A|B.OPTION` sets the option in both stages, and a stage that the recipe lacks is skipped.
/// A flag may be repeated if its option is a list of varying length. If the key is
/// `STAGE.LIST.FIELD`, with a list of tables, then the flag's n-th value goes in the n-th table.
#[derive(Clone, Copy)]
pub struct Flag {
    /// The long name, which is also the flag's id in clap.
    pub(super) name: &'static str,
    pub(super) value_name: &'static str,
    pub(super) syntax: Syntax,
    /// The recipe key, or `None` for a flag that is no option of a stage.
    pub(super) key: Option<&'static str>,
    pub(super) help: Option<&'static str>,
    pub(super) note: Option<&'static str>,
    pub(super) parser: Option<Parser>,
    pub(super) requires: Option<&'static str>,
    pub(super) conflicts: &'static [&'static str],
    pub(super) is_single: bool,
    pub(super) is_manual: bool,
    pub(super) is_verbatim: bool,
    pub(super) checks_range: bool,
    pub(super) skips_dash: bool,
    pub(super) customise: Option<fn(Arg) -> Arg>,
}

impl Flag {
    /// Declares `--name VALUE`, which sets the option `key`.
    pub const fn option(name: &'static str, value_name: &'static str, key: &'static str) -> Self {
        Self {
            name,
            value_name,
            syntax: Syntax::Named,
            key: Some(key),
            help: None,
            note: None,
            parser: None,
            requires: None,
            conflicts: &[],
            is_single: false,
            is_manual: false,
            is_verbatim: false,
            checks_range: false,
            skips_dash: false,
            customise: None,
        }
    }

    /// Declares a required positional argument, which sets the option `key`.
    pub const fn positional(value_name: &'static str, key: &'static str) -> Self {
        Self { syntax: Syntax::Positional, ..Self::option(value_name, value_name, key) }
    }

    /// Declares `--name`, which sets the option `key` to `true`.
    pub const fn on(name: &'static str, key: &'static str) -> Self {
        Self { syntax: Syntax::Switch(true), ..Self::option(name, "", key) }
    }

    /// Declares `--name`, which sets the option `key` to `false`. The option's help would say the
    /// opposite, so the flag has its own.
    pub const fn off(name: &'static str, key: &'static str, help: &'static str) -> Self {
        Self { syntax: Syntax::Switch(false), ..Self::option(name, "", key) }.help(help)
    }

    /// Declares `--name PATH` without a recipe key, for the command's own code to read.
    pub const fn own(name: &'static str, value_name: &'static str, help: &'static str) -> Self {
        Self { key: None, ..Self::option(name, value_name, "") }.help(help)
    }

    /// Declares `--name` without a recipe key, for the command's own code to read.
    pub const fn own_switch(name: &'static str, help: &'static str) -> Self {
        Self { syntax: Syntax::Switch(true), ..Self::own(name, "", help) }
    }

    /// Returns the long name, without its dashes.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Replaces the option's description, for a flag that means more than its option does.
    pub const fn help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }

    /// Adds a sentence to the option's description that holds only on the command line.
    pub const fn note(self, note: &'static str) -> Self {
        Self { note: Some(note), ..self }
    }

    /// Parses each value with `parser`, for a form such as `2400x1500`.
    pub const fn parser(self, parser: Parser) -> Self {
        Self { parser: Some(parser), ..self }
    }

    /// Allows the flag only together with the flag or group of this name.
    pub const fn requires(self, name: &'static str) -> Self {
        Self { requires: Some(name), ..self }
    }

    /// Refuses the flag together with any flag of these names.
    pub const fn conflicts(self, names: &'static [&'static str]) -> Self {
        Self { conflicts: names, ..self }
    }

    /// Makes the flag take only one value, although its option is a list.
    pub const fn single(self) -> Self {
        Self { is_single: true, ..self }
    }

    /// Leaves setting the option to the command's own code. The schema still describes the flag.
    pub const fn manual(self) -> Self {
        Self { is_manual: true, ..self }
    }

    /// Puts text in the recipe exactly as it was typed. Otherwise a choice is put in lower case,
    /// and `${` is escaped.
    pub const fn verbatim(self) -> Self {
        Self { is_verbatim: true, ..self }
    }

    /// Checks a whole number's range while parsing. Otherwise the engine checks it in the plan.
    pub const fn check_range(self) -> Self {
        Self { checks_range: true, ..self }
    }

    /// Lets `-` stand for no file, so that a value can be left out of one table of a list.
    pub const fn skip_dash(self) -> Self {
        Self { skips_dash: true, ..self }
    }

    /// Changes the finished clap argument, for rarer settings such as an alias.
    pub const fn with(self, customise: fn(Arg) -> Arg) -> Self {
        Self { customise: Some(customise), ..self }
    }
}
