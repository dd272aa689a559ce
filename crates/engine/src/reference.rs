//! Help, the reference page and the recipe schema, all from the stages' own declarations.

use serde_json::{Value, json};
use terrane_base::Problem;
use terrane_base::internal::{Place, dotted_key};

use crate::Catalog;
use crate::ports::describe;
use crate::stage::StageType;

/// One option of a stage, in words.
struct Row {
    /// The option's dotted key within its stage, such as `sun.azimuth`.
    name: String,
    /// The values that the option accepts.
    takes: String,
    /// The default in backticks, the word `required`, or nothing.
    default: String,
    help: String,
}

/// Describes the options of `schema` and of the tables within it. `defaults` is the default of the
/// table `parent`, which overrides the defaults of its keys.
fn rows(schema: &Value, parent: &str, defaults: &Value) -> Vec<Row> {
    let mut all = Vec::new();
    for (key, option) in schema["properties"].as_object().into_iter().flatten() {
        let name = dotted_key(parent, key);
        let default = defaults.get(key).unwrap_or(&option["default"]);
        let shown = match default {
            _ if schema["required"].as_array().is_some_and(|keys| keys.contains(&json!(key))) => {
                "required".into()
            }
            Value::Null | Value::Object(_) => String::new(),
            value => format!("`{value}`"),
        };
        let help = option["description"].as_str().unwrap_or_default().into();
        all.push(Row { name: name.clone(), takes: describe(option), default: shown, help });
        all.extend(rows(option.get("items").unwrap_or(option), &name, default));
    }
    all
}

impl StageType {
    fn summary(&self) -> &str {
        self.schema["description"].as_str().unwrap_or_default()
    }
}

impl Catalog {
    /// Returns a line of text for each stage type.
    pub fn list(&self) -> String {
        let width = self.types.iter().map(|kind| kind.name.len()).max().unwrap_or(0);
        self.types
            .iter()
            .map(|kind| format!("{:width$}  {}\n", kind.name, kind.summary()))
            .collect()
    }

    /// Describes the options of one stage type, as text for a terminal.
    pub fn help(&self, name: &str) -> Result<String, Problem> {
        let kind = self.find(name, &Place::Nowhere)?;
        let mut text = format!("{name}: {}\nGives: {}\n", kind.summary(), kind.output);
        for Row { name, takes, default, help } in rows(&kind.schema, "", &Value::Null) {
            let default = match default.as_str() {
                "" => default,
                "required" => "; required".into(),
                value => format!("; default {value}"),
            };
            text +=
                &format!("\n  {name}: {takes}{default}\n      {help}\n").replace(['`', '*'], "");
        }
        Ok(text)
    }

    /// Returns a Markdown section for each stage type.
    pub fn reference(&self) -> String {
        let section = |kind: &StageType| {
            let mut text =
                format!("\n## {}\n\n{} Gives *{}*.\n\n", kind.name, kind.summary(), kind.output);
            text += "| Key | Takes | Default | Meaning |\n|---|---|---|---|\n";
            for Row { name, takes, default, help } in rows(&kind.schema, "", &Value::Null) {
                text += &format!("| `{name}` | {takes} | {default} | {help} |\n");
            }
            text
        };
        self.types.iter().map(section).collect()
    }

    /// Returns the JSON Schema of the recipes that use this catalog's stages.
    pub fn recipe_schema(&self) -> Value {
        let stage = |kind: &StageType| {
            let mut schema = kind.schema.clone();
            allow_shorthands(&mut schema);
            schema.as_object_mut().map(|schema| schema.shift_remove("$schema"));
            schema["title"] = kind.name.into();
            schema["properties"]["type"] = json!({ "const": kind.name });
            let required = schema["required"].as_array().into_iter().flatten().cloned();
            schema["required"] = [json!("type")].into_iter().chain(required).collect();
            schema
        };
        let scalar = json!({ "type": ["string", "number", "boolean"] });
        let source = |key: &str| json!({ "type": "object", "properties": { key: { "type": "string" } }, "required": [key], "additionalProperties": false });
        json!({
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": "Recipe",
            "type": "object",
            "required": ["version", "stages"],
            "additionalProperties": false,
            "properties": {
                "version": { "const": crate::recipe::VERSION },
                "variables": { "type": "object", "additionalProperties": scalar },
                "batch": {
                    "type": "object",
                    "additionalProperties": { "anyOf": [scalar, { "type": "array", "items": scalar }, source("glob"), source("csv")] },
                },
                "stages": {
                    "type": "object",
                    "additionalProperties": { "oneOf": self.types.iter().map(stage).collect::<Value>() },
                },
            },
            "$defs": { "template": { "type": "string", "pattern": "\\$\\{" } },
        })
    }
}

/// Widens a stage's schema to what a recipe may hold: a text with `${variable}` in place of any
/// value, and one item in place of a list.
fn allow_shorthands(schema: &mut Value) {
    let options = schema.get_mut("properties").and_then(Value::as_object_mut);
    options.into_iter().flat_map(|options| options.values_mut()).for_each(allow_shorthands);
    schema.get_mut("items").map(allow_shorthands);
    if schema["type"] == "object" || schema["type"] == "string" && schema.get("enum").is_none() {
        return;
    }
    let help = schema.as_object_mut().and_then(|schema| schema.shift_remove("description"));
    let single = schema.get("items").filter(|_| schema["minItems"].as_u64() <= Some(1)).cloned();
    let choices = [schema.take(), json!({ "$ref": "#/$defs/template" })].into_iter().chain(single);
    *schema = json!({ "anyOf": choices.collect::<Value>() });
    if let Some(help) = help {
        schema["description"] = help;
    }
}
