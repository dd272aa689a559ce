//! Reads a TOML file that has no variables, such as a legend, a style or a flight path.

use std::path::Path;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::check::{Checker, Field, existing_file, listed_word};
use super::node::{Node, Value};
use super::paths::FILE_MARK;
use super::schema::schema_of;
use crate::{Problem, Problems};

/// Reads a TOML file whose `version` key is at most `version`. Paths in the file are relative to
/// its folder.
pub fn read<T: DeserializeOwned + JsonSchema>(path: &Path, version: i64) -> Result<T, Problems> {
    let root = Node::parse(&crate::text::read(path)?, Some(path.display().to_string()))?;
    deserialise(&root, path.parent().unwrap_or(Path::new("")), version)
}

/// Does what [`read`] does, for a text that is built into the program.
pub fn parse<T: DeserializeOwned + JsonSchema>(text: &str, version: i64) -> Result<T, Problems> {
    deserialise(&Node::parse(text, None)?, Path::new(""), version)
}

fn deserialise<T: DeserializeOwned + JsonSchema>(
    root: &Node,
    folder: &Path,
    version: i64,
) -> Result<T, Problems> {
    root.check_version(version)?;
    let mut checker = FileChecker { folder, problems: Vec::new() };
    let json = checker.check(root, Field { schema: &schema_of::<T>(), name: "", pointer: "" });
    let json = Problems::or(checker.problems, json)?;
    Ok(serde_json::from_value(json)
        .map_err(|error| root.place.problem(error.to_string(), "correct that value"))?)
}

/// The checker of a TOML file that has no variables. It takes text as it stands, and resolves paths
/// against the file's folder.
struct FileChecker<'a> {
    folder: &'a Path,
    problems: Vec<Problem>,
}

impl FileChecker<'_> {
    fn check_text(&self, text: &str, node: &Node, field: Field) -> Result<Json, Problem> {
        if let Some(word) = listed_word(text, &node.place, field)? {
            return Ok(word.into());
        }
        let path = match field.schema[FILE_MARK].as_str() {
            None => return Ok(text.into()),
            Some(_) if text.is_empty() => return Err(self.empty(&node.place, field)),
            Some(role) if role.ends_with("stream") && text == "-" => return Ok(text.into()),
            Some(role) if role.starts_with("input") => {
                existing_file(self.folder.join(text), &node.place, field)?
            }
            Some(_) => self.folder.join(text),
        };
        Ok(path.to_string_lossy().into())
    }
}

impl Checker for FileChecker<'_> {
    fn problems(&mut self) -> &mut Vec<Problem> {
        &mut self.problems
    }

    fn check(&mut self, node: &Node, field: Field) -> Json {
        let result = match &node.value {
            Value::Text(text) if field.schema["type"] == "string" => {
                self.check_text(text, node, field)
            }
            _ => self.check_type(node, field),
        };
        result.map_err(|problem| self.problems.push(problem)).unwrap_or_default()
    }
}
