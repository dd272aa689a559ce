//! The types of options that join a stage to other stages and to files. Each marks its schema, and
//! the engine finds links and files by those marks.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub(crate) const LINK: &str = "x-stage-output";
pub(crate) const EACH: &str = "x-of-each-item";
pub(crate) const FILE: &str = "x-file";
pub(crate) const NAMES: &str = "examples";

/// What a stage hands to later stages.
pub trait Artifact: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// What the reference and error messages call it.
    const KIND: &str;
}

impl Artifact for () {
    const KIND: &str = "files";
}

/// The name of a stage whose output is a `T`.
#[derive(Deserialize)]
#[serde(transparent, bound = "")]
pub struct Link<T> {
    pub(crate) stage: String,
    #[serde(skip)]
    kind: PhantomData<fn() -> T>,
}

impl<T: Artifact> JsonSchema for Link<T> {
    fn schema_name() -> Cow<'static, str> {
        T::KIND.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", LINK: T::KIND })
    }
}

/// The name of a stage whose output is a `T`, for all items of a batch at once. A stage that has one
/// runs once, after them, and so do those that follow it.
#[derive(Deserialize)]
#[serde(transparent, bound = "")]
pub struct Each<T> {
    pub(crate) stage: String,
    #[serde(skip)]
    kind: PhantomData<fn() -> T>,
}

impl<T: Artifact> JsonSchema for Each<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("each {}", T::KIND).into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", LINK: T::KIND, EACH: true })
    }
}

/// For an [`Each`] that takes any stage, and wants only its files and figures.
#[derive(Deserialize, Serialize)]
pub enum Anything {}

impl Artifact for Anything {
    const KIND: &str = "anything";
}

macro_rules! file_port {
    ($(#[$doc:meta])* $name:ident, $mark:literal) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Deserialize)]
        #[serde(transparent)]
        pub struct $name(PathBuf);

        impl Deref for $name {
            type Target = Path;

            fn deref(&self) -> &Path {
                &self.0
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                $mark.into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!({ "type": "string", FILE: $mark })
            }
        }
    };
}

file_port!(
    /// A file or folder that exists, named relative to the text that names it. Its content is part
    /// of the cache key.
    InputFile, "input"
);
file_port!(
    /// A file to write, named relative to the output folder. A stage that has one runs again unless
    /// all that it wrote is still as it was.
    OutputFile, "output"
);
file_port!(
    /// Like [`InputFile`], but read only once, so it may be a pipe or `-` for standard input. A
    /// stage that has one must give nothing to later stages.
    InputStream, "input stream"
);
file_port!(
    /// Like [`OutputFile`], but written by the stage itself, so it may be a folder or `-` for
    /// standard output.
    OutputStream, "output stream"
);

file_port!(
    /// A file that exists, or else one that the recipe writes, as the last run left it. It is named
    /// relative to the output folder, and is read in [`Stage::recall`](crate::Stage::recall).
    RevisedFile, "revised"
);

/// A set of built-in names.
pub trait Names {
    /// The names.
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
    /// The name or path as given.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The file, unless this is a built-in name.
    pub fn file(&self) -> Option<&Path> {
        (!N::names().contains(&self.as_str())).then(|| Path::new(&self.text))
    }
}

/// The first of the names.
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
        json_schema!({ "type": "string", FILE: "input", NAMES: N::names() })
    }
}
