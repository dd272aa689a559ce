//! Finds the schema of the option that a flag's key names.

use serde_json::Value as Json;
use terrane::base::internal::FILE_MARK;
use toml_edit::{DocumentMut, Item, Value};

use super::row::{Flag, FlagTable};
use crate::cli::catalog::CATALOG;

/// The stages that one command's flags may name, in which the schemas of the flags' options are
/// looked up.
pub(super) struct Schemas {
    stages: Vec<KnownStage>,
}

/// A stage of a built-in recipe, or one that a command may add. Stages of different types may
/// share a name.
struct KnownStage {
    name: String,
    kind: String,
    /// The stage's table in the built-in recipe.
    preset: Item,
}

/// The schema and default of the option that a flag sets in one stage.
pub(super) struct StageOption {
    /// The stage's name in the recipe.
    pub stage: &'static str,
    /// The option's dotted name within the stage.
    pub name: &'static str,
    pub schema: &'static Json,
    /// The value that the built-in recipe sets, or else the schema's default, or else null.
    pub default: Json,
    /// Whether the option is a field of each table in a list.
    pub is_in_list: bool,
}

impl Schemas {
    /// Collects the stages of a table's recipes, and its optional stages. This builds no schema.
    pub fn new(table: &FlagTable) -> Self {
        let mut stages = Vec::new();
        for recipe in table.recipes {
            let recipe: DocumentMut = recipe.parse().expect("the built-in recipes are valid");
            for (name, preset) in recipe["stages"].as_table().into_iter().flatten() {
                let kind = preset["type"].as_str().unwrap_or_default().into();
                stages.push(KnownStage { name: name.into(), kind, preset: preset.clone() });
            }
        }
        stages.extend(table.optional_stages.iter().map(|stage| KnownStage {
            name: stage.name.into(),
            kind: stage.kind.into(),
            preset: Item::None,
        }));
        Self { stages }
    }

    /// Returns the option that a flag sets, once for each stage in its key.
    ///
    /// # Panics
    ///
    /// Panics if one of those stages has no such option. A test builds every flag.
    pub fn options(&self, flag: &Flag) -> Vec<StageOption> {
        let Some(key) = flag.key else { return Vec::new() };
        let (stages, name) = key.split_once('.').expect("a key is STAGE.OPTION");
        let find = |stage: &'static str| {
            let mut candidates = self.stages.iter().filter(|known| known.name == stage);
            candidates.find_map(|known| known.option(stage, name)).unwrap_or_else(|| {
                panic!("`--{}` names `{stage}.{name}`, which no schema has", flag.name)
            })
        };
        stages.split('|').map(find).collect()
    }
}

impl KnownStage {
    /// Looks up a dotted option in the schema of this stage's type.
    fn option(&self, stage: &'static str, name: &'static str) -> Option<StageOption> {
        let mut schema = CATALOG.stage_schema(&self.kind)?;
        let (mut default, mut preset) = (&Json::Null, Some(&self.preset));
        let mut is_in_list = false;
        for part in name.split('.') {
            is_in_list = schema.get("items").is_some();
            schema = schema.get("items").unwrap_or(schema)["properties"].get(part)?;
            // The default of a table overrides the defaults of its fields.
            default = default.get(part).unwrap_or(&schema["default"]);
            preset = preset.and_then(|table| table.get(part));
        }
        let mut option = StageOption { stage, name, schema, default: default.clone(), is_in_list };
        // The file names in a built-in recipe are placeholders, and not defaults.
        if let Some(value) = preset.and_then(Item::as_value)
            && option.file_role().is_none()
        {
            option.default = to_json(value);
        }
        Some(option)
    }
}

impl StageOption {
    /// Returns whether the option is a list of varying length. A list of a fixed length, such as a
    /// width and a height, is one value on the command line.
    pub fn is_list(&self) -> bool {
        let max_items = self.schema.get("maxItems");
        self.schema["type"] == "array"
            && max_items.is_none_or(|max| *max != self.schema["minItems"])
    }

    /// Returns the schema of one value on the command line.
    pub fn value_schema(&self) -> &'static Json {
        if self.is_list() { &self.schema["items"] } else { self.schema }
    }

    /// Returns what the stage does with the file that the option names, such as `input` or
    /// `output stream`. Returns `None` if the option names no file.
    pub fn file_role(&self) -> Option<&'static str> {
        self.value_schema()[FILE_MARK].as_str()
    }
}

/// Converts a scalar, or a list of scalars, from TOML to JSON. Anything else becomes null.
fn to_json(value: &Value) -> Json {
    match value {
        Value::String(text) => text.value().as_str().into(),
        Value::Integer(number) => (*number.value()).into(),
        Value::Float(number) => (*number.value()).into(),
        Value::Boolean(truth) => (*truth.value()).into(),
        Value::Array(items) => items.iter().map(to_json).collect(),
        Value::Datetime(_) | Value::InlineTable(_) => Json::Null,
    }
}
