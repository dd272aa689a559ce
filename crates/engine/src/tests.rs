//! The engine over a few toy stages that pass text along.

mod batches;
mod caching;
mod checking;
mod resuming;
mod scheduling;

use std::path::PathBuf;

use miette::{Diagnostic, IntoDiagnostic, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::*;

#[derive(Deserialize, Serialize)]
struct Text(String);

impl Artifact for Text {
    const KIND: &str = "text";
}

/// Reads a file, and its `.more` sidecar if there is one.
#[derive(Deserialize, JsonSchema)]
struct Read {
    file: InputFile,
}

impl Stage for Read {
    const NAME: &str = "read";
    type Output = Text;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Ok([self.file.with_extension("more")].into_iter().filter(|path| path.exists()).collect())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Text> {
        let text = std::fs::read_to_string(&*self.file).into_diagnostic()?;
        ensure!(text != "broken", "the text is broken");
        assert!(text != "explosive", "a stage that panics");
        if text == "restless" {
            std::fs::write(&*self.file, "other").into_diagnostic()?;
        }
        context.warn("read with care");
        if text == "patchy" {
            context.fail_part("a patch is missing");
        }
        Ok(Text(
            text + &std::fs::read_to_string(self.file.with_extension("more")).unwrap_or_default(),
        ))
    }
}

/// Repeats a text.
#[derive(Deserialize, JsonSchema)]
struct Repeat {
    text: Link<Text>,
    #[schemars(range(min = 0, max = 100_000))]
    times: f64,
    #[serde(default)]
    suffix: String,
}

impl Stage for Repeat {
    const NAME: &str = "repeat";
    type Output = Text;

    fn run(&self, context: &mut Context) -> miette::Result<Text> {
        Ok(Text(context.input(&self.text).0.repeat(self.times as usize) + &self.suffix))
    }
}

/// Writes a text.
#[derive(Deserialize, JsonSchema)]
struct Write {
    text: Link<Text>,
    file: OutputFile,
}

impl Stage for Write {
    const NAME: &str = "write";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let text = &context.input(&self.text).0;
        context.write(&self.file, text.as_bytes())?;
        ensure!(!text.starts_with("late"), "a second file cannot be written");
        Ok(())
    }
}

/// Joins the texts of all items.
#[derive(Deserialize, JsonSchema)]
struct Join {
    texts: Each<Text>,
}

impl Stage for Join {
    const NAME: &str = "join";
    type Output = Text;

    fn run(&self, context: &mut Context) -> miette::Result<Text> {
        Ok(Text(context.each(&self.texts).iter().map(|text| format!("{} ", text.0)).collect()))
    }
}

const RECIPE: &str = r#"version = 1
[stages.source]
type = "read"
file = "in.txt"
[stages.echo]
type = "repeat"
text = "source"
times = 2
[stages.save]
type = "write"
text = "echo"
file = "out.txt"
"#;

/// A folder that holds `in.txt`.
struct Fixture {
    folder: TempDir,
    cache_bytes: u64,
}

impl Fixture {
    fn new() -> Self {
        let fixture = Self {
            folder: tempfile::Builder::new().prefix("odd [name] ").tempdir().unwrap(),
            cache_bytes: 1 << 20,
        };
        fixture.write("in.txt", "ab");
        fixture
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        write_whole(&self.path(name), bytes.as_ref()).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn plan(&self, recipe: impl AsRef<[u8]>, settings: &[&str]) -> Result<Plan, Problems> {
        self.write("recipe.toml", recipe);
        let mut recipe = Recipe::read(&self.path("recipe.toml"))?;
        settings.iter().try_for_each(|setting| recipe.set(setting))?;
        recipe.plan(
            &Catalog::default().with::<Read>().with::<Repeat>().with::<Write>().with::<Join>(),
            None,
        )
    }

    fn cache(&self) -> Cache {
        Cache::new(self.path("cache"), self.cache_bytes)
    }

    fn run(&self, recipe: impl AsRef<[u8]>, settings: &[&str]) -> Report {
        self.plan(recipe, settings).unwrap().run(&self.settings(), &())
    }

    fn settings(&self) -> Settings {
        Settings { cache: Some(self.cache()), quiet: true, ..Settings::default() }
    }

    /// Returns every problem of a recipe with its remedy, one on each line.
    fn problems(&self, recipe: impl AsRef<[u8]>, settings: &[&str]) -> String {
        let problems = self
            .plan(recipe, settings)
            .and_then(|plan| plan.check_items())
            .expect_err("the recipe is faulty");
        problems
            .iter()
            .map(|problem| format!("{problem} | {}\n", problem.help().unwrap()))
            .collect()
    }
}

/// Returns the names of the stages that ran and were not taken from the cache.
fn ran(report: &Report) -> Vec<&str> {
    report.stages.iter().filter(|stage| !stage.cached).map(|stage| stage.name.as_str()).collect()
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}
