//! What a stage is, and the catalog of those that a program has.

use std::any::Any;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{Artifact, Context, schema_of};

/// A step of a recipe. The type's fields are its options and inputs, and its doc comments are
/// their help, schema and reference.
pub trait Stage: DeserializeOwned + JsonSchema + Send + Sync + 'static {
    /// The `type` that recipes call it by.
    const NAME: &str;
    /// What it gives to later stages; `()` if it only writes files.
    type Output: Artifact;

    /// Checks what the schema cannot, before any work. Returns the files that it will read
    /// beyond those that its options name, such as sidecars: they belong to the cache key.
    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Ok(Vec::new())
    }

    /// Reads what people have put in files that the recipe itself writes. That is part of the
    /// cache key, where the whole of those files could not be, and [`Context::recalled`] has it.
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
    /// Blames `error` on the stage's key `option`.
    pub fn new(option: &'static str, error: impl Into<miette::Report>) -> Self {
        Self { option, error: error.into() }
    }
}

/// For a stage that repeats its check when it runs.
impl From<BadOption> for miette::Report {
    fn from(bad: BadOption) -> Self {
        bad.error
    }
}

pub(crate) type Shared = Arc<dyn Any + Send + Sync>;

/// A [`Stage`] with its types erased.
pub(crate) trait AnyStage: Send + Sync {
    fn check(&self) -> Result<Vec<PathBuf>, BadOption>;
    fn recall(&self) -> miette::Result<Vec<u8>>;
    fn run(&self, context: &mut Context) -> miette::Result<Shared>;
    fn encode(&self, output: &Shared) -> Option<Vec<u8>>;
    fn decode(&self, bytes: &[u8]) -> Option<Shared>;
}

impl<S: Stage> AnyStage for S {
    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Stage::check(self)
    }

    fn recall(&self) -> miette::Result<Vec<u8>> {
        Stage::recall(self)
    }

    fn run(&self, context: &mut Context) -> miette::Result<Shared> {
        Ok(Arc::new(Stage::run(self, context)?))
    }

    fn encode(&self, output: &Shared) -> Option<Vec<u8>> {
        postcard::to_stdvec(output.downcast_ref::<S::Output>()?).ok()
    }

    fn decode(&self, bytes: &[u8]) -> Option<Shared> {
        Some(Arc::new(postcard::from_bytes::<S::Output>(bytes).ok()?))
    }
}

pub(crate) struct StageType {
    pub name: &'static str,
    pub output: &'static str,
    /// The schema of the stage's options. It is built on first use, since a recipe uses few types.
    pub schema: LazyLock<Value>,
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

    pub(crate) fn find(
        &self,
        name: &str,
        place: &terrane_base::internal::Place,
    ) -> Result<&StageType, crate::Problem> {
        self.types.iter().find(|kind| kind.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let remedy =
                terrane_base::internal::suggest(name, self.types.iter().map(|kind| kind.name));
            place.problem(format!("unknown stage type `{name}`"), remedy)
        })
    }
}
