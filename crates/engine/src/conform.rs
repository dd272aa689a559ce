//! Holds a document against a schema: expands variables, checks keys, types and ranges, and
//! resolves paths. What passes deserialises.

use std::path::{Component, Path, PathBuf};

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use crate::node::{Node, Value, join};
use crate::ports::{EACH, FILE, LINK, NAMES};
use crate::problem::{Place, Problem, Problems, suggest};
use crate::schema::{describe, schema_of};
use crate::template::{Expanded, Variables, expand};

/// Reads a TOML file of ours whose format is at most `version`. Paths in it are relative to it.
pub fn read_toml<T: DeserializeOwned + JsonSchema>(
    path: &Path,
    version: i64,
) -> Result<T, Problems> {
    let root = Node::parse(&crate::text::read(path)?, Some(path.display().to_string()))?;
    from_node(&root, path.parent().unwrap_or(Path::new("")), version)
}

/// Like [`read_toml`], for a built-in text.
pub fn parse_toml<T: DeserializeOwned + JsonSchema>(
    text: &str,
    version: i64,
) -> Result<T, Problems> {
    from_node(&Node::parse(text, None)?, Path::new(""), version)
}

fn from_node<T: DeserializeOwned + JsonSchema>(
    root: &Node,
    folder: &Path,
    version: i64,
) -> Result<T, Problems> {
    root.check_version(version)?;
    let mut walk = Walk::new(None, folder, folder);
    let json = walk.conform(root, &schema_of::<T>(), "", "");
    let json = Problems::or(walk.problems, json)?;
    Ok(serde_json::from_value(json)
        .map_err(|error| root.place.problem(error.to_string(), "correct that value"))?)
}

/// An option that names a stage or a file.
pub(crate) struct Port {
    pub target: Target,
    /// Its JSON pointer in the options.
    pub pointer: String,
    pub name: String,
    pub place: Place,
}

pub(crate) enum Target {
    Stage { name: String, kind: String, of_each: bool },
    Input(PathBuf),
    Output(PathBuf),
    Revised(PathBuf),
    InputStream(PathBuf),
    OutputStream(PathBuf),
}

pub(crate) struct Walk<'a> {
    /// `None` where `${` has no meaning.
    variables: Option<&'a Variables>,
    inputs: &'a Path,
    outputs: &'a Path,
    pub problems: Vec<Problem>,
    pub ports: Vec<Port>,
    /// Some value came from a batch variable.
    pub of_item: bool,
}

impl<'a> Walk<'a> {
    pub fn new(variables: Option<&'a Variables>, inputs: &'a Path, outputs: &'a Path) -> Self {
        Self { variables, inputs, outputs, problems: Vec::new(), ports: Vec::new(), of_item: false }
    }

    /// The node as JSON; meaningless if it added to `problems`.
    pub fn conform(&mut self, node: &Node, schema: &Json, name: &str, pointer: &str) -> Json {
        let first = self.problems.len();
        let mut of_item = false;
        let result = self.expand(node).and_then(|expanded| {
            of_item = expanded.as_ref().is_some_and(|expanded| expanded.of_item);
            match expanded {
                Some(expanded) => self.text(node, expanded, schema, name, pointer),
                None => self.typed(node, schema, name, pointer),
            }
        });
        let json = result.map_err(|problem| self.problems.push(problem)).unwrap_or_default();
        self.problems[first..].iter_mut().for_each(|problem| problem.of_item |= of_item);
        self.of_item |= of_item;
        json
    }

    fn expand(&self, node: &Node) -> Result<Option<Expanded>, Problem> {
        let (Value::Text(text) | Value::Loose(text)) = &node.value else { return Ok(None) };
        match self.variables {
            Some(variables) => expand(text, variables, &node.place).map(Some),
            None => Ok(Some(Expanded { text: text.clone(), ..Expanded::default() })),
        }
    }

    fn text(
        &mut self,
        node: &Node,
        expanded: Expanded,
        schema: &Json,
        name: &str,
        pointer: &str,
    ) -> Result<Json, Problem> {
        let (place, text) = (&node.place, expanded.text.as_str());
        if schema["type"] != "string" {
            if expanded.outline.is_none() && matches!(node.value, Value::Text(_)) {
                return self.typed(node, schema, name, pointer);
            }
            // TOML has no leading zeros, but `045` is a natural way to write a bearing.
            let number =
                text.trim().parse().map(Value::Integer).or(text.trim().parse().map(Value::Float));
            let loose = Node::literal(text, place).map(|node| node.value).or(number.ok());
            let value = match loose {
                Some(value @ Value::List(_)) => value,
                _ if schema["type"] == "array" => node.value.clone(),
                other => other.unwrap_or(Value::Text(text.into())),
            };
            return self.typed(&Node { value, place: place.clone() }, schema, name, pointer);
        }
        let listed =
            |key: &str| schema[key].as_array().into_iter().flatten().filter_map(Json::as_str);
        if let Some(word) =
            listed("enum").chain(listed(NAMES)).find(|word| word.eq_ignore_ascii_case(text))
        {
            return Ok(word.into());
        }
        if schema.get("enum").is_some() {
            return Err(place
                .problem(format!("`{name}` cannot be `{text}`"), suggest(text, listed("enum"))));
        }
        let target = match (schema[LINK].as_str(), schema[FILE].as_str()) {
            (Some(kind), _) => Target::Stage {
                name: text.into(),
                kind: kind.into(),
                of_each: schema[EACH] == true,
            },
            (_, Some(_)) if text.is_empty() => {
                return Err(place
                    .problem(format!("`{name}` is empty"), format!("give {}", describe(schema))));
            }
            (_, Some("input")) => Target::Input(self.input(&expanded, place, schema, name)?),
            (_, Some("revised")) => Target::Revised(self.output(&expanded, place, name)?),
            (_, Some("input stream")) if text == "-" => Target::InputStream(text.into()),
            (_, Some("input stream")) => {
                Target::InputStream(self.input(&expanded, place, schema, name)?)
            }
            (_, Some("output stream")) if text == "-" => Target::OutputStream(text.into()),
            (_, Some("output stream")) => {
                Target::OutputStream(self.output(&expanded, place, name)?)
            }
            (_, Some(_)) => Target::Output(self.output(&expanded, place, name)?),
            _ => return Ok(text.into()),
        };
        let json = match &target {
            Target::Stage { name, .. } => name.as_str().into(),
            Target::Input(path)
            | Target::Output(path)
            | Target::Revised(path)
            | Target::InputStream(path)
            | Target::OutputStream(path) => path.to_string_lossy().into(),
        };
        self.ports.push(Port {
            target,
            pointer: pointer.into(),
            name: name.into(),
            place: place.clone(),
        });
        Ok(json)
    }

    fn input(
        &self,
        expanded: &Expanded,
        place: &Place,
        schema: &Json,
        name: &str,
    ) -> Result<PathBuf, Problem> {
        let folder = if place.is_typed() || expanded.typed { Path::new("") } else { self.inputs };
        let path = folder.join(&expanded.text);
        let Err(error) = path.metadata() else { return Ok(path) };
        let remedy = match (schema.get(NAMES), place) {
            (Some(_), _) => format!("give {}", describe(schema)),
            (_, Place::File(..)) => {
                "check the path, which is relative to the file that gives it".into()
            }
            _ => "check the path".into(),
        };
        Err(place.problem(format!("`{name}`: cannot find {}: {error}", path.display()), remedy))
    }

    fn output(&self, expanded: &Expanded, place: &Place, name: &str) -> Result<PathBuf, Problem> {
        let ups = |text: &str| {
            Path::new(text).components().filter(|it| *it == Component::ParentDir).count()
        };
        // How far above the output folder it gets.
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
            escapes(&expanded.text) > escapes(outline) || ups(&expanded.text) > ups(outline)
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

    fn typed(
        &mut self,
        node: &Node,
        schema: &Json,
        name: &str,
        pointer: &str,
    ) -> Result<Json, Problem> {
        let wrong = || {
            node.place.problem(
                format!("`{name}` cannot be {}", node.describe()),
                format!("give {}", describe(schema)),
            )
        };
        let within = |number: f64, low: &str, high: &str| {
            let (low, high) = (schema[low].as_f64(), schema[high].as_f64());
            number.is_finite()
                && low.is_none_or(|low| number >= low)
                && high.is_none_or(|high| number <= high)
        };
        let in_range = |number: f64| within(number, "minimum", "maximum");
        match (schema["type"].as_str().unwrap_or_default(), &node.value) {
            ("boolean", &Value::Switch(on)) => Ok(on.into()),
            ("integer", &Value::Integer(number)) if in_range(number as f64) => Ok(number.into()),
            ("number", &Value::Integer(number)) if in_range(number as f64) => {
                Ok((number as f64).into())
            }
            ("number", &Value::Float(number)) if in_range(number) => Ok(number.into()),
            ("array", value) => {
                let items =
                    if let Value::List(items) = value { items } else { std::slice::from_ref(node) };
                if !within(items.len() as f64, "minItems", "maxItems") {
                    return Err(wrong());
                }
                let each = |(i, item)| {
                    self.conform(item, &schema["items"], name, &format!("{pointer}/{i}"))
                };
                Ok(items.iter().enumerate().map(each).collect())
            }
            ("object", Value::Table(_)) => self.table(node, schema, name, pointer),
            _ => Err(wrong()),
        }
    }

    fn table(
        &mut self,
        node: &Node,
        schema: &Json,
        name: &str,
        pointer: &str,
    ) -> Result<Json, Problem> {
        let known =
            || schema["properties"].as_object().into_iter().flatten().map(|(key, _)| key.as_str());
        // A table that is given in part keeps the rest of its stage's default, not its type's.
        let mut json = schema["default"].as_object().cloned().unwrap_or_default();
        for entry in node.entries(name)? {
            let key = known().find(|key| entry.is(key)).unwrap_or(&entry.key);
            let others = Some(&schema["additionalProperties"]).filter(|others| others.is_object());
            match schema["properties"].get(key).or(others) {
                Some(inner) => {
                    let value = self.conform(
                        &entry.node,
                        inner,
                        &join(name, key),
                        &format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1")),
                    );
                    json.insert(key.into(), value);
                }
                None => self.problems.push(entry.unknown(name, known())),
            }
        }
        for key in schema["required"].as_array().into_iter().flatten().filter_map(Json::as_str) {
            if !json.contains_key(key) {
                let remedy = format!("add `{key}`: {}", describe(&schema["properties"][key]));
                self.problems
                    .push(node.place.problem(format!("`{}` is missing", join(name, key)), remedy));
            }
        }
        json.sort_keys();
        Ok(json.into())
    }
}
