//! Turns the options of a stage, as a recipe gives them, into JSON that the stage can deserialise.
//! On top of the checks of any TOML file, it expands variables and collects the links and files.

use std::path::{Component, Path, PathBuf};

use serde_json::Value as Json;
use terrane_base::Problem;
use terrane_base::internal::{
    Checker, FILE_MARK, Field, Node, Place, Value, existing_file, listed_word, typed_text,
};

use crate::ports::{EACH, LINK, describe};
use crate::template::{Expanded, Variables, expand};

/// An option that names a stage or a file.
pub(crate) struct Port {
    pub target: Target,
    /// The JSON pointer of the option among the stage's options.
    pub pointer: String,
    pub name: String,
    pub place: Place,
}

/// What a [`Port`] names. The variants match the types in `ports.rs`.
pub(crate) enum Target {
    Stage { name: String, kind: String, of_each: bool },
    Input(PathBuf),
    Output(PathBuf),
    Revised(PathBuf),
    InputStream(PathBuf),
    OutputStream(PathBuf),
}

/// Checks the options of one stage for one item of a batch.
pub(crate) struct OptionChecker<'a> {
    variables: &'a Variables,
    /// The folder that input paths are relative to.
    inputs: &'a Path,
    /// The folder that output paths are relative to.
    outputs: &'a Path,
    pub problems: Vec<Problem>,
    pub ports: Vec<Port>,
    /// At least one of the options checked so far holds a variable of the batch.
    pub of_item: bool,
}

impl Checker for OptionChecker<'_> {
    fn problems(&mut self) -> &mut Vec<Problem> {
        &mut self.problems
    }

    fn describe(&self, schema: &Json) -> String {
        describe(schema)
    }

    fn check(&mut self, node: &Node, field: Field) -> Json {
        let first = self.problems.len();
        let mut of_item = false;
        let result = match &node.value {
            Value::Text(text) | Value::Loose(text) => expand(text, self.variables, &node.place)
                .and_then(|expanded| {
                    of_item = expanded.of_item;
                    self.check_text(&expanded, node, field)
                }),
            _ => self.check_type(node, field),
        };
        let json = result.map_err(|problem| self.problems.push(problem)).unwrap_or_default();
        self.problems[first..].iter_mut().for_each(|problem| problem.is_from_variable |= of_item);
        self.of_item |= of_item;
        json
    }
}

impl<'a> OptionChecker<'a> {
    pub fn new(variables: &'a Variables, inputs: &'a Path, outputs: &'a Path) -> Self {
        Self { variables, inputs, outputs, problems: Vec::new(), ports: Vec::new(), of_item: false }
    }

    fn check_text(
        &mut self,
        expanded: &Expanded,
        node: &Node,
        field: Field,
    ) -> Result<Json, Problem> {
        let text = expanded.text.as_str();
        if field.schema["type"] != "string" {
            // Text that the recipe itself puts in quotes is never taken for a number.
            let is_quoted = expanded.outline.is_none() && matches!(node.value, Value::Text(_));
            let node = if is_quoted { node } else { &typed_text(text, node, field.schema) };
            return self.check_type(node, field);
        }
        if let Some(word) = listed_word(text, &node.place, field)? {
            return Ok(word.into());
        }
        let Some(target) = self.target(expanded, &node.place, field)? else {
            return Ok(text.into());
        };
        let json = match &target {
            Target::Stage { name, .. } => name.as_str().into(),
            Target::Input(path)
            | Target::Output(path)
            | Target::Revised(path)
            | Target::InputStream(path)
            | Target::OutputStream(path) => path.to_string_lossy().into(),
        };
        let (pointer, name) = (field.pointer.into(), field.name.into());
        self.ports.push(Port { target, pointer, name, place: node.place.clone() });
        Ok(json)
    }

    /// Resolves the stage or file that a text names. Plain text gives `None`.
    fn target(
        &self,
        expanded: &Expanded,
        place: &Place,
        field: Field,
    ) -> Result<Option<Target>, Problem> {
        let (text, schema) = (expanded.text.as_str(), field.schema);
        let input = || {
            let is_typed = place.is_typed() || expanded.typed;
            let folder = if is_typed { Path::new("") } else { self.inputs };
            existing_file(folder.join(text), place, field)
        };
        let output = || self.output(expanded, place, field.name);
        Ok(Some(match (schema[LINK].as_str(), schema[FILE_MARK].as_str()) {
            (Some(kind), _) => Target::Stage {
                name: text.into(),
                kind: kind.into(),
                of_each: schema[EACH] == true,
            },
            (None, None) => return Ok(None),
            _ if text.is_empty() => return Err(self.empty(place, field)),
            (_, Some("input")) => Target::Input(input()?),
            (_, Some("revised")) => Target::Revised(output()?),
            (_, Some("input stream")) if text == "-" => Target::InputStream(text.into()),
            (_, Some("input stream")) => Target::InputStream(input()?),
            (_, Some("output stream")) if text == "-" => Target::OutputStream(text.into()),
            (_, Some("output stream")) => Target::OutputStream(output()?),
            (_, Some(_)) => Target::Output(output()?),
        }))
    }

    /// Resolves an output's path, and refuses one that a variable leads out of the output folder.
    fn output(&self, expanded: &Expanded, place: &Place, name: &str) -> Result<PathBuf, Problem> {
        let parent_steps = |text: &str| {
            Path::new(text).components().filter(|it| *it == Component::ParentDir).count()
        };
        // This counts the levels that a path climbs above the output folder.
        let escapes = |text: &str| {
            let step = |part| match part {
                Component::Normal(_) => -1,
                Component::CurDir => 0,
                Component::ParentDir => 1,
                Component::RootDir | Component::Prefix(_) => 1 << 20,
            };
            let (mut height, steps) = (0_i64, Path::new(text).components().map(step));
            let climb = |step| {
                height += step;
                height
            };
            steps.map(climb).fold(0, i64::max)
        };
        if expanded.outline.as_ref().is_some_and(|outline| {
            escapes(&expanded.text) > escapes(outline)
                || parent_steps(&expanded.text) > parent_steps(outline)
        }) {
            return Err(place.problem(
                format!(
                    "`{name}`: a variable leads out of the output folder, to {}",
                    expanded.text
                ),
                "use `${variable:stem}` for a file's bare name, and `--out` to choose the folder",
            ));
        }
        Ok(self.outputs.join(&expanded.text))
    }
}
