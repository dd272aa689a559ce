//! JSON Schemas of Rust types, reduced to what TOML can say.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value};

use super::paths::{FILE_MARK, NAMES_MARK};

/// Makes the JSON Schema of `T`. It has no references, no nulls, and allows no unknown keys.
pub fn schema_of<T: JsonSchema>() -> Value {
    let settings =
        SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<T>().to_value();
    simplify(&mut schema);
    schema
}

fn simplify(schema: &mut Value) {
    let Some(schema) = schema.as_object_mut() else { return };
    if let Some(Value::Array(choices)) = schema.shift_remove("anyOf") {
        // An `Option`: in TOML, none is an absent key.
        let some = choices.iter().filter(|choice| choice["type"] != "null");
        for (key, value) in some.filter_map(Value::as_object).flatten() {
            schema.entry(key).or_insert(value.clone());
        }
    }
    if let Some(Value::Array(variants)) = schema.shift_remove("oneOf") {
        let words = variants.iter().flat_map(|variant| match variant["enum"].as_array() {
            Some(words) => words.clone(),
            None => vec![variant["const"].clone()],
        });
        schema.insert("type".into(), "string".into());
        schema.insert("enum".into(), words.collect());
    }
    if let Some(Value::Array(types)) = schema.get("type") {
        let kind = types.iter().find(|kind| *kind != "null").cloned();
        schema.insert("type".into(), kind.unwrap_or_default());
    }
    if let Some(Value::Array(words)) = schema.get_mut("enum") {
        words.retain(|word| !word.is_null());
    }
    if let Some(Value::String(text)) = schema.get_mut("description") {
        *text = text.replace('\n', " ");
    }
    if schema.shift_remove("format").is_some_and(|format| format == "uint32") {
        schema.entry("maximum").or_insert(u32::MAX.into());
    }
    drop_nulls(schema);
    if schema.contains_key("properties") {
        schema.entry("additionalProperties").or_insert(false.into());
    }
    for (key, value) in schema {
        match (key.as_str(), value) {
            ("properties", Value::Object(properties)) => properties.values_mut().for_each(simplify),
            ("items" | "additionalProperties", inner) => simplify(inner),
            ("default", Value::Object(default)) => drop_nulls(default),
            _ => {}
        }
    }
}

fn drop_nulls(map: &mut Map<String, Value>) {
    map.retain(|_, value| !value.is_null());
}

/// Says in words what a schema accepts, as in "a number from 0 to 1". For a schema of text, the
/// words from `describe_text` are used if it gives any, so that a caller can describe schema keys
/// of its own, such as a link to a stage.
pub fn describe(schema: &Value, describe_text: fn(&Value) -> Option<String>) -> String {
    let words = |key: &str| {
        let words: Vec<_> = schema[key].as_array()?.iter().filter_map(Value::as_str).collect();
        Some(format!("`{}`", words.join("`, `")))
    };
    let range = match (schema["minimum"].as_f64(), schema["maximum"].as_f64()) {
        (Some(low), Some(high)) if high < f64::from(u32::MAX) => format!(" from {low} to {high}"),
        (Some(low), _) => format!(" from {low} up"),
        _ => String::new(),
    };
    match schema["type"].as_str().unwrap_or_default() {
        "integer" => format!("a whole number{range}"),
        "number" => format!("a number{range}"),
        "boolean" => "`true` or `false`".into(),
        "object" => "a table".into(),
        "array" => {
            let count = match (schema["minItems"].as_u64(), schema["maxItems"].as_u64()) {
                (Some(least), Some(most)) if least == most => format!(" of {least}"),
                (Some(least), None) => format!(" of {least} or more"),
                _ => String::new(),
            };
            format!("a list{count}, each {}", describe(&schema["items"], describe_text))
        }
        _ => describe_text(schema).unwrap_or_else(|| {
            match (schema[FILE_MARK].as_str(), words(NAMES_MARK), words("enum")) {
                (Some(_), Some(names), _) => format!("{names} or a file"),
                (Some("input"), ..) => "a file to read".into(),
                (Some(_), ..) => "a file to write".into(),
                (.., Some(words)) => format!("one of {words}"),
                _ => "text".into(),
            }
        }),
    }
}
