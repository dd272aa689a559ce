//! What the job commands share: filling in a built-in recipe, then running or printing it.

use std::path::{Path, PathBuf};

use clap::Args;
use terrane::engine::{Plan, Problem, Recipe, escape};
use toml_edit::{Array, DocumentMut, Item, Table, Value};

use super::{Failure, Session, print};

#[derive(Args)]
pub struct JobArgs {
    /// The picture to write: PNG, JPEG or TIFF
    #[arg(long, short, value_name = "OUT.png", required_unless_present = "print_recipe")]
    pub output: Option<PathBuf>,
    /// Change any option of the recipe; `terrane stages NAME` lists them
    #[arg(long = "set", value_name = "STAGE.OPTION=VALUE")]
    pub settings: Vec<String>,
    /// Print the recipe instead of running it
    #[arg(long)]
    pub print_recipe: bool,
    /// List what would run and what is cached, and write nothing
    #[arg(long, conflicts_with = "print_recipe")]
    pub dry_run: bool,
}

#[derive(Args, Default)]
pub struct PreviewArgs {
    /// Where to write the preview [default: OUT.preview.png]
    #[arg(long, value_name = "FILE.png")]
    preview: Option<PathBuf>,
    /// Write no preview
    #[arg(long, conflicts_with = "preview")]
    no_preview: bool,
}

impl PreviewArgs {
    /// The recipe must have a stage called `preview`.
    pub fn apply(&self, draft: &mut Draft) -> Result<(), Problem> {
        draft.set_beside("preview.file", "preview.png")?;
        draft.set("preview.file", self.preview.as_deref().map(text).transpose()?);
        if self.no_preview {
            draft.remove("preview");
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct ModelArgs {
    /// How far down its derivation a facade is modelled [default: full]
    #[arg(long, value_parser = ["outline", "grids", "flat", "full"], ignore_case = true)]
    detail: Option<String>,
    /// Which glTF extensions the file may require [default: portable]
    #[arg(long, value_name = "NAME", value_parser = ["portable", "instanced", "web"], ignore_case = true)]
    profile: Option<String>,
}

impl ModelArgs {
    /// The recipe must have a stage called `mesh`.
    pub fn apply(&self, draft: &mut Draft) {
        draft.set("mesh.detail", self.detail.as_deref().map(str::to_lowercase));
        draft.set("save.profile", self.profile.as_deref().map(str::to_lowercase));
    }
}

/// A built-in recipe being filled in.
pub struct Draft<'a> {
    document: DocumentMut,
    job: &'a JobArgs,
}

impl JobArgs {
    /// The recipe must write its output in a stage called `save`.
    pub fn draft(&self, recipe: &str) -> Result<Draft<'_>, Problem> {
        self.draft_saving_in("save", recipe)
    }

    pub fn draft_saving_in(&self, stage: &str, recipe: &str) -> Result<Draft<'_>, Problem> {
        self.draft_writing(&format!("{stage}.file"), recipe)
    }

    /// The output goes to the option `key`.
    pub fn draft_writing(&self, key: &str, recipe: &str) -> Result<Draft<'_>, Problem> {
        let mut draft =
            Draft { document: recipe.parse().expect("the built-in recipes are valid"), job: self };
        draft.set(key, self.output.as_deref().map(text).transpose()?);
        Ok(draft)
    }
}

pub fn pair<T: std::str::FromStr>(
    text: &str,
    separators: &[char],
    example: &str,
) -> Result<[T; 2], String> {
    let both = text
        .split_once(separators)
        .and_then(|(a, b)| Some([a.trim().parse().ok()?, b.trim().parse().ok()?]));
    both.ok_or(format!("give two numbers, as in {example}"))
}

pub fn size(text: &str) -> Result<[i64; 2], String> {
    pair(text, &['x', 'X', '×'], "2400x1500")
}

/// A path as a recipe's text.
pub fn text(path: &Path) -> Result<Value, Problem> {
    let text = path.to_str().ok_or_else(|| {
        Problem::new(format!("{}: the name is not valid Unicode", path.display()), "rename it")
    })?;
    Ok(escape(text).into())
}

impl Draft<'_> {
    /// Sets `STAGE.OPTION` if there is a value.
    pub fn set(&mut self, key: &str, value: Option<impl Into<Value>>) {
        let Some(value) = value else { return };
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
        *item = Item::Value(value.into());
    }

    /// Removes `STAGE` or `STAGE.OPTION`.
    pub fn remove(&mut self, key: &str) {
        let stages = &mut self.document["stages"];
        let (table, key) = match key.split_once('.') {
            Some((stage, option)) => (&mut stages[stage], option),
            None => (stages, key),
        };
        table.as_table_mut().map(|table| table.remove(key));
    }

    pub fn get(&self, stage: &str, option: &str) -> Option<Value> {
        self.document["stages"].get(stage)?.get(option)?.as_value().cloned()
    }

    pub fn has(&self, stage: &str) -> bool {
        self.document["stages"].get(stage).is_some()
    }

    /// Adds a stage, each of whose `inputs` is the stage of that name.
    pub fn add(&mut self, stage: &str, kind: &str, inputs: &[&str]) {
        self.set(&format!("{stage}.type"), Some(kind));
        inputs.iter().for_each(|input| self.set(&format!("{stage}.{input}"), Some(*input)));
    }

    /// Sets a file to the output's name with another ending.
    pub fn set_beside(&mut self, key: &str, ending: &str) -> Result<(), Problem> {
        // One city has one facade file, whichever formats it is written in.
        let is_format = |inner: &std::ffi::OsStr| {
            ["city", "tileset"].iter().any(|it| inner.eq_ignore_ascii_case(it))
        };
        let beside = |file: &PathBuf| match file.with_extension("") {
            stem if stem.extension().is_some_and(is_format) => text(&stem.with_extension(ending)),
            _ => text(&file.with_extension(ending)),
        };
        let file = self.job.output.as_ref().map(beside);
        self.set(key, file.transpose()?);
        Ok(())
    }

    /// An input's path, or a built-in name. A printed recipe may be saved anywhere, so its
    /// paths are absolute.
    pub fn input(&self, path: &Path) -> Result<Value, Problem> {
        let full =
            std::path::absolute(path).ok().filter(|_| self.job.print_recipe && path.exists());
        text(full.as_deref().unwrap_or(path))
    }

    /// `None` if there are none.
    pub fn inputs(&self, paths: &[PathBuf]) -> Result<Option<Array>, Problem> {
        let all: Array = paths.iter().map(|path| self.input(path)).collect::<Result<_, _>>()?;
        Ok(Some(all).filter(|all| !all.is_empty()))
    }

    fn recipe(&self) -> Result<Recipe, Failure> {
        let mut recipe = Recipe::built_in(&self.document.to_string())?;
        self.job.settings.iter().try_for_each(|setting| recipe.set(setting))?;
        Ok(recipe)
    }

    pub fn plan(&self) -> Result<Plan, Failure> {
        Ok(self.recipe()?.plan(&terrane::catalog(), None)?)
    }

    pub fn finish(mut self, session: &Session) -> Result<(), Failure> {
        if self.job.dry_run {
            return print(&self.plan()?.forecast(&session.settings()).to_string());
        }
        if !self.job.print_recipe {
            return session.run(&self.plan()?);
        }
        self.recipe()?;
        for (key, value) in self.job.settings.iter().filter_map(|setting| setting.split_once('=')) {
            let value = value.parse().or_else(|_| self.input(Path::new(value)))?;
            self.set(key, Some(value));
        }
        let seed = if session.seed == 0 {
            String::new()
        } else {
            format!("# Run it with --seed {}.\n", session.seed)
        };
        print(&format!("{seed}{}", self.document))
    }
}
