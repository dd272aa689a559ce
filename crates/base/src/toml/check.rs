//! Checks the keys, types and ranges of a TOML document against a JSON Schema. A document that
//! passes can be deserialised into the type that the schema was made from.

use std::path::PathBuf;

use serde_json::Value as Json;

use super::node::{Node, Value, dotted_key};
use super::paths::NAMES_MARK;
use super::schema::describe;
use crate::problem::{Place, Problem, suggest};

/// The part of a schema that one TOML value is checked against, with that value's name and
/// position.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    /// The schema of the value.
    pub schema: &'a Json,
    /// The dotted key that messages call the value by.
    pub name: &'a str,
    /// The JSON pointer of the value within the JSON that the whole document is converted to.
    pub pointer: &'a str,
}

/// Walks a document and its schema together. The provided methods check numbers, lists and tables.
/// An implementation decides what text means: in a recipe, it may hold variables or name a stage.
pub trait Checker {
    /// Returns the list that faults are added to.
    fn problems(&mut self) -> &mut Vec<Problem>;

    /// Checks a TOML value against the field's schema, and converts it to JSON. The result is
    /// meaningless if the call added a fault to `problems`.
    fn check(&mut self, node: &Node, field: Field) -> Json;

    /// Says in words what a schema accepts.
    fn describe(&self, schema: &Json) -> String {
        describe(schema, |_| None)
    }

    /// Makes the fault for an empty text where a path is needed.
    fn empty(&self, place: &Place, field: Field) -> Problem {
        let remedy = format!("give {}", self.describe(field.schema));
        place.problem(format!("`{}` is empty", field.name), remedy)
    }

    /// Checks and converts a value that is not to be read as text: a boolean, a number, a list or a
    /// table. It calls [`check`](Self::check) for each member of a list or table.
    fn check_type(&mut self, node: &Node, field: Field) -> Result<Json, Problem> {
        let Field { schema, name, pointer } = field;
        let within = |number: f64, low: &str, high: &str| {
            let (low, high) = (schema[low].as_f64(), schema[high].as_f64());
            number.is_finite()
                && low.is_none_or(|low| number >= low)
                && high.is_none_or(|high| number <= high)
        };
        let in_range = |number: f64| within(number, "minimum", "maximum");
        // One value may stand for a list of one.
        let items = match &node.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(node),
        };
        match (schema["type"].as_str().unwrap_or_default(), &node.value) {
            ("boolean", &Value::Boolean(value)) => Ok(value.into()),
            ("integer", &Value::Integer(number)) if in_range(number as f64) => Ok(number.into()),
            ("number", &Value::Integer(number)) if in_range(number as f64) => {
                Ok((number as f64).into())
            }
            ("number", &Value::Float(number)) if in_range(number) => Ok(number.into()),
            ("array", _) if within(items.len() as f64, "minItems", "maxItems") => {
                let check_item = |(index, item)| {
                    let pointer = &format!("{pointer}/{index}");
                    self.check(item, Field { schema: &schema["items"], name, pointer })
                };
                Ok(items.iter().enumerate().map(check_item).collect())
            }
            ("object", Value::Table(_)) => self.check_table(node, field),
            _ => Err(node.place.problem(
                format!("`{name}` cannot be {}", node.describe()),
                format!("give {}", self.describe(schema)),
            )),
        }
    }

    /// Converts a TOML table to JSON, and reports its unknown and its missing keys.
    fn check_table(&mut self, node: &Node, field: Field) -> Result<Json, Problem> {
        let Field { schema, name, pointer } = field;
        let known =
            || schema["properties"].as_object().into_iter().flatten().map(|(key, _)| key.as_str());
        // Keys that are left out take the default of the field that holds the table, which may
        // differ from the default of the table's type.
        let mut json = schema["default"].as_object().cloned().unwrap_or_default();
        for entry in node.entries(name)? {
            let key = known().find(|key| entry.is(key)).unwrap_or(&entry.key);
            let others = Some(&schema["additionalProperties"]).filter(|others| others.is_object());
            let Some(schema) = schema["properties"].get(key).or(others) else {
                self.problems().push(entry.unknown(name, known()));
                continue;
            };
            let name = &dotted_key(name, key);
            let pointer = &format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"));
            json.insert(key.into(), self.check(&entry.node, Field { schema, name, pointer }));
        }
        for key in schema["required"].as_array().into_iter().flatten().filter_map(Json::as_str) {
            if !json.contains_key(key) {
                let cause = format!("`{}` is missing", dotted_key(name, key));
                let remedy = format!("add `{key}`: {}", self.describe(&schema["properties"][key]));
                self.problems().push(node.place.problem(cause, remedy));
            }
        }
        json.sort_keys();
        Ok(json.into())
    }
}

/// Reads `text`, which came from the command line or from a variable, as the value that `schema`
/// asks for. `node` is where the text stands.
pub fn typed_text(text: &str, node: &Node, schema: &Json) -> Node {
    // TOML allows no leading zeros, but `045` is a natural way to write a bearing.
    let number = text.trim().parse().map(Value::Integer).or(text.trim().parse().map(Value::Float));
    let value = match Node::literal(text, &node.place).map(|node| node.value).or(number.ok()) {
        Some(list @ Value::List(_)) => list,
        _ if schema["type"] == "array" => node.value.clone(),
        other => other.unwrap_or(Value::Text(text.into())),
    };
    Node { value, place: node.place.clone() }
}

/// Finds `text`, in any letter case, among the field's choices and built-in names. It fails if the
/// field takes nothing but its choices and `text` is none of them.
pub fn listed_word<'a>(
    text: &str,
    place: &Place,
    field: Field<'a>,
) -> Result<Option<&'a str>, Problem> {
    let listed =
        |key: &str| field.schema[key].as_array().into_iter().flatten().filter_map(Json::as_str);
    let word =
        listed("enum").chain(listed(NAMES_MARK)).find(|word| word.eq_ignore_ascii_case(text));
    if word.is_none() && field.schema.get("enum").is_some() {
        let cause = format!("`{}` cannot be `{text}`", field.name);
        return Err(place.problem(cause, suggest(text, listed("enum"))));
    }
    Ok(word)
}

/// Returns `path` if something exists there, and else a fault at `place`.
pub fn existing_file(path: PathBuf, place: &Place, field: Field) -> Result<PathBuf, Problem> {
    let Err(error) = path.metadata() else { return Ok(path) };
    let remedy = match (field.schema.get(NAMES_MARK), place) {
        (Some(_), _) => format!("give {}", describe(field.schema, |_| None)),
        (_, Place::File(..)) => {
            "check the path, which is relative to the file that gives it".into()
        }
        _ => "check the path".into(),
    };
    let cause = format!("`{}`: cannot find {}: {error}", field.name, path.display());
    Err(place.problem(cause, remedy))
}
