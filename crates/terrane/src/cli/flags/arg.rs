//! Builds a clap argument from a flag's row and its option's schema.

use clap::builder::{
    PossibleValuesParser, RangedI64ValueParser, StringValueParser, TypedValueParser, ValueParser,
};
use clap::{Arg, ArgAction};
use serde_json::Value as Json;
use terrane::engine::escape;
use toml_edit::Value;

use super::help;
use super::row::{Flag, Syntax};
use super::schema::{Schemas, StageOption};

/// Returns the clap argument for a flag. It parses a file's name to a `PathBuf`, and any other
/// value to the TOML [`Value`] that goes in the recipe.
pub(super) fn build(flag: &Flag, schemas: &Schemas) -> Arg {
    let options = schemas.options(flag);
    let option = options.first();
    let repeats = !flag.is_single && option.is_some_and(|it| it.is_list() || it.is_in_list);
    let mut arg = Arg::new(flag.name).conflicts_with_all(flag.conflicts);
    arg = match flag.syntax {
        Syntax::Switch(_) => arg.long(flag.name).action(ArgAction::SetTrue),
        Syntax::Named => arg.long(flag.name),
        Syntax::Positional if repeats => arg.required(true).num_args(1..),
        Syntax::Positional => arg.required(true),
    };
    if !matches!(flag.syntax, Syntax::Switch(_)) {
        arg = arg
            .value_name(flag.value_name)
            .action(if repeats { ArgAction::Append } else { ArgAction::Set })
            .value_parser(value_parser(flag, option))
            .ignore_case(option.is_some_and(|it| it.value_schema().get("enum").is_some()));
    }
    if let Some(name) = flag.requires {
        arg = arg.requires(name);
    }
    arg = arg.help(help::compose(flag, &options, repeats));
    flag.customise.unwrap_or(|arg| arg)(arg)
}

/// Returns the flag's own parser, or else the parser for the type of its option.
fn value_parser(flag: &Flag, option: Option<&StageOption>) -> ValueParser {
    if let Some(parser) = flag.parser {
        return parser.into();
    }
    let Some(option) = option.filter(|option| option.file_role().is_none()) else {
        return ValueParser::path_buf();
    };
    let (schema, is_verbatim) = (option.value_schema(), flag.is_verbatim);
    if let Some(choices) = schema["enum"].as_array() {
        let to_value =
            move |word: String| Value::from(if is_verbatim { word } else { word.to_lowercase() });
        return PossibleValuesParser::new(choices.iter().filter_map(Json::as_str))
            .map(to_value)
            .into();
    }
    match schema["type"].as_str().unwrap_or_default() {
        "string" => StringValueParser::new()
            .map(move |text| Value::from(if is_verbatim { text } else { escape(&text) }))
            .into(),
        "number" => ValueParser::new(|text: &str| text.parse::<f64>().map(Value::from)),
        "integer" => {
            let bound = |key: &str| schema[key].as_i64().filter(|_| flag.checks_range);
            let range = bound("minimum").unwrap_or(0)..=bound("maximum").unwrap_or(u32::MAX.into());
            RangedI64ValueParser::<i64>::new().range(range).map(Value::from).into()
        }
        // The command reads this flag itself, and sets a parser of its own type.
        _ if flag.is_manual => ValueParser::string(),
        other => panic!("`--{}` needs a parser for its {other}", flag.name),
    }
}
