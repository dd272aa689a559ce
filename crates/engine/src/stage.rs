//! What a stage is, and the catalog of those that a program has.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
use terrane_base::Problem;
use terrane_base::internal::{Place, suggest};
use terrane_base::toml::schema_of;

use crate::context::AnyOutput;
use crate::{Artifact, Context};

/// A type of stage that recipes can name. The implementing struct's fields are the stage's options
/// and inputs, and its doc comments become their help, schema and reference.
pub trait Stage: DeserializeOwned + JsonSchema + Send + Sync + 'static {
    /// The value of `type` that selects this stage in a recipe.
    const NAME: &str;
    /// The value that the stage hands to later stages, or `()` if it only writes files.
    type Output: Artifact;

    /// Checks what the schema cannot check, before any stage runs. It returns the files that the
    /// stage will read although its options do not name them, such as a raster's sidecars, so that
    /// they become part of the cache key.
    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Ok(Vec::new())
    }

    /// Reads the edits that people have made to files that the recipe itself writes, such as
    /// corrected facades. Those files change with every run, so the cache key holds this result in
    /// their place. [`run`](Self::run) gets the result from [`Context::recalled`].
    fn recall(&self) -> miette::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    /// Does the work. The output must follow from the options, the inputs and the seed alone.
    fn run(&self, context: &mut Context) -> miette::Result<Self::Output>;
}

/// An option that [`Stage::check`] refuses.
pub struct BadOption {
    pub(crate) option: &'static str,
    pub(crate) error: miette::Report,
}

impl BadOption {
    /// Makes an error that is reported at the line of the stage's key `option`.
    pub fn new(option: &'static str, error: impl Into<miette::Report>) -> Self {
        Self { option, error: error.into() }
    }
}

/// This lets a stage use `?` on a check that it repeats when it runs.
impl From<BadOption> for miette::Report {
    fn from(bad: BadOption) -> Self {
        bad.error
    }
}

/// A [`Stage`] with its types erased.
pub(crate) trait AnyStage: Send + Sync {
    fn check(&self) -> Result<Vec<PathBuf>, BadOption>;
    fn recall(&self) -> miette::Result<Vec<u8>>;
    fn run(&self, context: &mut Context) -> miette::Result<AnyOutput>;
    fn encode(&self, output: &AnyOutput) -> Option<Vec<u8>>;
    fn decode(&self, bytes: &[u8]) -> Option<AnyOutput>;
}

impl<S: Stage> AnyStage for S {
    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Stage::check(self)
    }

    fn recall(&self) -> miette::Result<Vec<u8>> {
        Stage::recall(self)
    }

    fn run(&self, context: &mut Context) -> miette::Result<AnyOutput> {
        Ok(Arc::new(Stage::run(self, context)?))
    }

    fn encode(&self, output: &AnyOutput) -> Option<Vec<u8>> {
        postcard::to_stdvec(output.downcast_ref::<S::Output>()?).ok()
    }

    fn decode(&self, bytes: &[u8]) -> Option<AnyOutput> {
        Some(Arc::new(postcard::from_bytes::<S::Output>(bytes).ok()?))
    }
}

/// A type of stage in the catalog, with its schema and its constructor.
pub(crate) struct StageType {
    pub name: &'static str,
    /// The [`Artifact::KIND`] of the stage's output.
    pub output: &'static str,
    /// The schema of the stage's options. It is built on first use, since a recipe uses few types.
    pub schema: LazyLock<Value>,
    /// Makes a stage from options that have been checked against the schema.
    pub build: fn(Value) -> serde_json::Result<Arc<dyn AnyStage>>,
}

/// The stage types that recipes may use.
#[derive(Default)]
pub struct Catalog {
    pub(crate) types: Vec<StageType>,
}

impl Catalog {
    /// Adds a stage type.
    #[must_use]
    pub fn with<S: Stage>(mut self) -> Self {
        self.types.push(StageType {
            name: S::NAME,
            output: S::Output::KIND,
            schema: LazyLock::new(schema_of::<S>),
            build: |options| Ok(Arc::new(serde_json::from_value::<S>(options)?)),
        });
        self
    }

    /// Returns the JSON Schema of the options of the stage type `name`, as the engine checks them.
    /// The command builds its flags from it.
    #[doc(hidden)]
    pub fn stage_schema(&self, name: &str) -> Option<&Value> {
        self.types.iter().find(|kind| kind.name == name).map(|kind| &*kind.schema)
    }

    pub(crate) fn find(&self, name: &str, place: &Place) -> Result<&StageType, Problem> {
        self.types.iter().find(|kind| kind.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let remedy = suggest(name, self.types.iter().map(|kind| kind.name));
            place.problem(format!("unknown stage type `{name}`"), remedy)
        })
    }
}
