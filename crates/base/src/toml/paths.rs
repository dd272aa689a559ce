//! The types of values that name a file to read. Each marks its schema, so that the checker knows
//! to resolve the path.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// The schema key that marks a path. Its value is the file's role, such as `input`.
pub const FILE_MARK: &str = "x-file";
/// The schema key that lists the built-in names which may stand in place of a path.
pub const NAMES_MARK: &str = "examples";

/// Makes the JSON Schema of a path. `role` says what is done with the file, such as `input` or
/// `output stream`.
pub fn file_schema(role: &str) -> Schema {
    json_schema!({ "type": "string", FILE_MARK: role })
}

/// A file or folder that exists, named relative to the text that names it. In a recipe, its content
/// is part of the cache key.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub struct InputFile(PathBuf);

impl Deref for InputFile {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

impl JsonSchema for InputFile {
    fn schema_name() -> Cow<'static, str> {
        "input".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        file_schema("input")
    }
}

/// The built-in names that an option takes in place of a file, such as those of the styles.
pub trait Names {
    /// Lists the names. The first is the default.
    fn names() -> Vec<&'static str>;
}

/// One of the built-in names of `N`, or else an [`InputFile`].
#[derive(Deserialize, Serialize)]
#[serde(transparent, bound = "")]
pub struct NameOrFile<N> {
    text: String,
    #[serde(skip)]
    names: PhantomData<fn() -> N>,
}

impl<N: Names> NameOrFile<N> {
    /// Returns the name or path as it was given.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Returns the file, unless this is a built-in name.
    pub fn file(&self) -> Option<&Path> {
        (!N::names().contains(&self.as_str())).then(|| Path::new(&self.text))
    }
}

/// The default is the first of the names.
impl<N: Names> Default for NameOrFile<N> {
    fn default() -> Self {
        Self { text: N::names()[0].into(), names: PhantomData }
    }
}

impl<N: Names> JsonSchema for NameOrFile<N> {
    fn schema_name() -> Cow<'static, str> {
        N::names().join("|").into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", FILE_MARK: "input", NAMES_MARK: N::names() })
    }
}
