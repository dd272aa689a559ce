//! Fills in a built-in recipe, and then runs or prints it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use terrane::base::Problem;
use terrane::engine::{Plan, Recipe, escape};
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value};

use super::catalog::CATALOG;
use super::failure::Failure;
use super::session::Session;
use super::stdout::print;

/// The flags that every command with a built-in recipe takes, apart from the options of its stages.
#[derive(Default)]
pub struct DraftOptions {
    /// The main output, after which the other outputs are named.
    pub output: Option<PathBuf>,
    /// The values of `--set`. They are applied last, and so override all other flags.
    pub settings: Vec<String>,
    /// Whether to print the recipe instead of running it.
    pub print_recipe: bool,
    /// Whether to list the work instead of doing it.
    pub dry_run: bool,
}

/// A stage that a command adds to its built-in recipe when a flag asks for it.
#[derive(Clone, Copy)]
pub struct OptionalStage {
    /// The stage's name in the recipe.
    pub name: &'static str,
    /// The stage's `type`.
    pub kind: &'static str,
}

/// A built-in recipe that is being filled in. It keeps the recipe's comments and layout, and new
/// stages and options appear in the order in which they are set.
pub struct Draft {
    document: DocumentMut,
    options: DraftOptions,
}

/// Returns a path as a string. Fails if the path is not valid Unicode.
pub fn unicode_path(path: &Path) -> Result<&str, Problem> {
    path.to_str().ok_or_else(|| {
        Problem::new(format!("{}: the name is not valid Unicode", path.display()), "rename it")
    })
}

/// Returns a path as a recipe's value, escaped so that no part of it is read as a variable.
pub fn path_value(path: &Path) -> Result<Value, Problem> {
    Ok(escape(unicode_path(path)?).into())
}

impl Draft {
    /// Starts from the text of a built-in recipe.
    pub fn new(recipe: &str, options: DraftOptions) -> Self {
        Self { document: recipe.parse().expect("the built-in recipes are valid"), options }
    }

    /// Returns the path of the main output. There may be none when the recipe is only printed.
    pub fn output(&self) -> Option<&Path> {
        self.options.output.as_deref()
    }

    /// Returns the item at a dotted key below `stages`, and creates the tables on the way to it.
    /// A number in the key is an index into a list.
    fn item(&mut self, key: &str) -> &mut Item {
        let mut item = &mut self.document["stages"];
        for (depth, key) in key.split('.').map(str::trim).enumerate() {
            if let Some(index) =
                key.parse::<usize>().ok().filter(|&index| item.get(index).is_some())
            {
                item = &mut item[index];
                continue;
            }
            if !item.is_table_like() {
                let mut table = Table::new();
                table.set_dotted(depth > 1);
                *item = Item::Table(table);
            }
            item = &mut item[key];
        }
        item
    }

    /// Sets the option `STAGE.OPTION`.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        *self.item(key) = Item::Value(value.into());
    }

    /// Sets `field` in table number `index`, from 0, of the list `STAGE.OPTION`. The list is
    /// created or extended with empty tables as needed.
    pub fn set_in_list(&mut self, key: &str, index: usize, field: &str, value: impl Into<Value>) {
        let list = self.item(key).or_insert(Item::Value(Array::new().into()));
        let list = list.as_array_mut().expect("the option is a list");
        list.extend((list.len()..=index).map(|_| InlineTable::new()));
        self.set(&format!("{key}.{index}.{field}"), value);
    }

    /// Sets the option `STAGE.OPTION` to the main output's path with another extension. Does
    /// nothing if there is no main output.
    pub fn set_beside_output(&mut self, key: &str, extension: &str) -> Result<(), Problem> {
        let Some(output) = self.output() else { return Ok(()) };
        // `a.glb`, `a.city.json` and `a.tileset.json` are one city, and share one `a.facade.json`.
        let is_format =
            |inner: &OsStr| ["city", "tileset"].iter().any(|name| inner.eq_ignore_ascii_case(name));
        let file = match output.with_extension("") {
            stem if stem.extension().is_some_and(is_format) => stem.with_extension(extension),
            _ => output.with_extension(extension),
        };
        self.set(key, path_value(&file)?);
        Ok(())
    }

    /// Removes the stage `STAGE`, or the option `STAGE.OPTION`.
    pub fn remove(&mut self, key: &str) {
        let stages = &mut self.document["stages"];
        let (table, key) = match key.split_once('.') {
            Some((stage, option)) => (&mut stages[stage], option),
            None => (stages, key),
        };
        table.as_table_mut().map(|table| table.remove(key));
    }

    /// Returns the value of a stage's option, if the recipe sets it.
    pub fn get(&self, stage: &str, option: &str) -> Option<Value> {
        self.document["stages"].get(stage)?.get(option)?.as_value().cloned()
    }

    /// Returns whether the recipe has a stage of this name.
    pub fn has_stage(&self, name: &str) -> bool {
        self.document["stages"].get(name).is_some()
    }

    /// Adds a stage, or changes the type of the stage that has its name. Each of `inputs` is an
    /// option of the stage, and is linked to the stage with the same name as the option.
    pub fn add_stage(&mut self, stage: OptionalStage, inputs: &[&str]) {
        self.set(&format!("{}.type", stage.name), stage.kind);
        for input in inputs {
            self.set(&format!("{}.{input}", stage.name), *input);
        }
    }

    /// Returns an input's path, or a built-in name, as a recipe's value. A printed recipe may be
    /// saved anywhere, so the paths in it are made absolute.
    pub fn input_value(&self, path: &Path) -> Result<Value, Problem> {
        let absolute =
            std::path::absolute(path).ok().filter(|_| self.options.print_recipe && path.exists());
        path_value(absolute.as_deref().unwrap_or(path))
    }

    /// Parses the filled-in recipe, and applies the values of `--set` to the result.
    fn recipe(&self) -> Result<Recipe, Failure> {
        let mut recipe = Recipe::built_in(&self.document.to_string())?;
        self.options.settings.iter().try_for_each(|setting| recipe.set(setting))?;
        Ok(recipe)
    }

    /// Checks the finished recipe, and returns its plan.
    pub fn plan(&self) -> Result<Plan, Failure> {
        Ok(self.recipe()?.plan(&CATALOG, None)?)
    }

    /// Runs the recipe, lists its work for `--dry-run`, or prints it for `--print-recipe`.
    pub fn finish(self, session: &Session) -> Result<(), Failure> {
        if self.options.dry_run {
            print(&self.plan()?.forecast(&session.settings()).to_string())
        } else if self.options.print_recipe {
            self.print(session.seed)
        } else {
            session.run(&self.plan()?)
        }
    }

    /// Prints the recipe with the values of `--set` written into it. A recipe holds no seed, so a
    /// comment states any seed but the default.
    fn print(mut self, seed: u64) -> Result<(), Failure> {
        self.recipe()?;
        for setting in std::mem::take(&mut self.options.settings) {
            let Some((key, value)) = setting.split_once('=') else { continue };
            let value = value.parse().or_else(|_| self.input_value(Path::new(value)))?;
            self.set(key, value);
        }
        let comment =
            if seed == 0 { String::new() } else { format!("# Run it with --seed {seed}.\n") };
        print(&format!("{comment}{}", self.document))
    }
}
