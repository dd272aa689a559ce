//! Reads the values of flags, and writes them into a recipe.

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use clap::parser::ValueSource;
use terrane::base::Problem;
use toml_edit::{Array, Value};

use super::row::{Flag, FlagTable, Section, Syntax};
use super::schema::{Schemas, StageOption};
use super::shared::{DRY_RUN, OUTPUT_NAME, PRINT_RECIPE, SET};
use crate::cli::draft::{Draft, DraftOptions, path_value};

/// The values that a command's flags were given.
pub struct Arguments {
    matches: ArgMatches,
    schemas: Schemas,
}

impl Arguments {
    /// Wraps what clap parsed for the flags of `table`.
    pub(super) fn new(matches: ArgMatches, table: &FlagTable) -> Self {
        Self { matches, schemas: Schemas::new(table) }
    }

    /// Returns whether the flag was given.
    pub fn has(&self, flag: &Flag) -> bool {
        self.matches.value_source(flag.name) == Some(ValueSource::CommandLine)
    }

    /// Returns whether any of the flags was given.
    pub fn has_any(&self, flags: &[Flag]) -> bool {
        flags.iter().any(|flag| self.has(flag))
    }

    /// Returns all values of a flag, in their order. `T` is the type that the flag's parser gives.
    pub fn all<T: Clone + Send + Sync + 'static>(&self, flag: &Flag) -> Vec<&T> {
        self.matches.get_many(flag.name).into_iter().flatten().collect()
    }

    /// Returns all paths that a flag was given.
    pub fn paths(&self, flag: &Flag) -> Vec<&Path> {
        self.all::<PathBuf>(flag).into_iter().map(PathBuf::as_path).collect()
    }

    /// Returns the first path that a flag was given.
    pub fn path(&self, flag: &Flag) -> Option<&Path> {
        self.matches.get_one::<PathBuf>(flag.name).map(PathBuf::as_path)
    }

    /// Returns the first value of a flag that names no file.
    pub fn value(&self, flag: &Flag) -> Option<&Value> {
        self.matches.get_one(flag.name)
    }

    /// Returns the whole number that a flag was given, or else its option's default.
    pub fn integer_or_default(&self, flag: &Flag) -> Option<i64> {
        match self.value(flag) {
            Some(value) => value.as_integer(),
            None => self.schemas.options(flag).first()?.default.as_i64(),
        }
    }

    /// Starts a draft of a built-in recipe. The command must have an [`output`] flag and the
    /// section [`RECIPE_FLAGS`].
    ///
    /// [`output`]: super::shared::output
    /// [`RECIPE_FLAGS`]: super::shared::RECIPE_FLAGS
    pub fn draft(&self, recipe: &str) -> Draft {
        let options = DraftOptions {
            output: self.matches.get_one(OUTPUT_NAME).cloned(),
            settings: self.all(&SET).into_iter().cloned().collect(),
            print_recipe: self.has(&PRINT_RECIPE),
            dry_run: self.has(&DRY_RUN),
        };
        Draft::new(recipe, options)
    }

    /// Sets the option of each flag of `section` that was given, in each of the flag's stages that
    /// the draft has. Fails if a path is not valid Unicode.
    pub fn apply(&self, section: &Section, draft: &mut Draft) -> Result<(), Problem> {
        for flag in section.flags.iter().filter(|flag| !flag.is_manual && self.has(flag)) {
            for option in self.schemas.options(flag) {
                if draft.has_stage(option.stage) {
                    let values = self.recipe_values(flag, &option, draft)?;
                    set_option(&option, values, draft);
                }
            }
        }
        Ok(())
    }

    /// Returns the values of a flag as they go in the recipe. A `-` that stands for no file gives
    /// `None`.
    fn recipe_values(
        &self,
        flag: &Flag,
        option: &StageOption,
        draft: &Draft,
    ) -> Result<Vec<Option<Value>>, Problem> {
        if let Syntax::Switch(value) = flag.syntax {
            return Ok(vec![Some(value.into())]);
        }
        let Some(role) = option.file_role() else {
            return Ok(self.all(flag).into_iter().cloned().map(Some).collect());
        };
        let to_value = |path: &Path| match role {
            _ if flag.skips_dash && path == Path::new("-") => Ok(None),
            "output" | "output stream" => path_value(path).map(Some),
            _ => draft.input_value(path).map(Some),
        };
        self.paths(flag).into_iter().map(to_value).collect()
    }
}

/// Sets an option to a flag's values. A field of a list of tables gets the n-th value in the n-th
/// table, a list gets all values, and any other option gets the only one.
fn set_option(option: &StageOption, values: Vec<Option<Value>>, draft: &mut Draft) {
    let key = format!("{}.{}", option.stage, option.name);
    if option.is_in_list {
        let (list, field) = key.rsplit_once('.').expect("the key has a stage");
        for (index, value) in values.into_iter().enumerate() {
            value.into_iter().for_each(|value| draft.set_in_list(list, index, field, value));
        }
    } else if option.is_list() {
        draft.set(&key, values.into_iter().flatten().collect::<Array>());
    } else {
        values.into_iter().flatten().for_each(|value| draft.set(&key, value));
    }
}
