//! The types of options that join a stage to other stages and to files. Each marks its schema, and
//! the engine finds links and files by those marks.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use terrane_base::internal::{FILE_MARK, file_schema};

/// The schema key that marks a link. Its value is the kind of output that the link needs.
pub(crate) const LINK: &str = "x-stage-output";
/// The schema key that marks a link to a stage in every item.
pub(crate) const EACH: &str = "x-of-each-item";

/// A value that a stage hands to later stages, and that the cache can store.
pub trait Artifact: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// The words for such a value in the reference and in error messages, such as `a picture`.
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

/// The name of a stage whose output, a `T`, is wanted from every item of a batch. A stage with such
/// an option runs once, after the items, and so do the stages downstream of it.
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

/// The type for an [`Each`] that links to any stage, and needs only the stage's files and figures.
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
                file_schema($mark)
            }
        }
    };
}

file_port!(
    /// A file to write, named relative to the output folder. A stage with such an option is skipped
    /// only if its cache key is the same and the files that it wrote are unchanged.
    OutputFile, "output"
);
file_port!(
    /// Like [`InputFile`](crate::InputFile), but read only once, so it may be a pipe or `-` for
    /// standard input. A stage with such an option must give nothing to later stages.
    InputStream, "input stream"
);
file_port!(
    /// Like [`OutputFile`], but written by the stage itself, so it may be a folder or `-` for
    /// standard output.
    OutputStream, "output stream"
);

file_port!(
    /// A file that a person may edit between runs, such as a facade file. It must exist unless the
    /// recipe writes it. It is named relative to the output folder, and is read in
    /// [`Stage::recall`](crate::Stage::recall), as the last run or edit left it.
    RevisedFile, "revised"
);

/// Says in words what a schema accepts, including the links and files that only a recipe has.
pub(crate) fn describe(schema: &Value) -> String {
    terrane_base::internal::describe(schema, |text| {
        Some(match (text[LINK].as_str(), text[FILE_MARK].as_str()) {
            (Some(kind), _) if text[EACH] == true => {
                format!("the name of a stage that gives *{kind}* in each item")
            }
            (Some(kind), _) => format!("the name of a stage that gives *{kind}*"),
            (_, Some("revised")) => "a file to read, which the recipe may also write".into(),
            (_, Some("input stream")) => "a file or folder to read, or `-`".into(),
            (_, Some("output stream")) => "a file or folder to write, or `-`".into(),
            _ => return None,
        })
    })
}
