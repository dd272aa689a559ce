//! Composes a flag's help from the description, range and default of its option.

use serde_json::Value as Json;
use terrane::base::internal::NAMES_MARK;

use super::row::{Flag, Syntax};
use super::schema::StageOption;

/// The words that start the last sentence of an option's description if that sentence states the
/// default as a rule, as in "Default: all of them."
const DEFAULT_SENTENCE: &str = " Default: ";

/// Returns the help of a flag, as in `Frames a second [0.01 to 1000] [default: 25]`. `options` has
/// the flag's option in each of its stages, and is empty for a flag without a key. Clap adds the
/// choices.
pub(super) fn compose(flag: &Flag, options: &[StageOption], repeats: bool) -> String {
    let schema = options.first().map_or(&Json::Null, |option| option.schema);
    let description = flag.help.or(schema["description"].as_str()).unwrap_or_default();
    let (description, default_rule) = match description.rsplit_once(DEFAULT_SENTENCE) {
        Some((description, rule)) => (description, Some(rule.trim_end_matches('.'))),
        None => (description, None),
    };
    let repeat = (repeats && flag.syntax == Syntax::Named).then_some("May be repeated");
    let sentences = [Some(description), flag.note, repeat].into_iter().flatten();
    let mut help = sentences.map(|text| text.trim_end_matches('.')).collect::<Vec<_>>().join(". ");

    let value_schema = options.first().map_or(&Json::Null, StageOption::value_schema);
    if let Some(names) = value_schema.get(NAMES_MARK).and_then(|names| show(names, ", ")) {
        help += &format!(" [built in: {names}]");
    }
    if let Some(range) = range(value_schema) {
        help += &format!(" [{range}]");
    }
    if flag.syntax == Syntax::Named
        && let Some(default) = default_rule.map(String::from).or_else(|| default(flag, options))
    {
        help += &format!(" [default: {default}]");
    }
    help
}

/// Formats the range of a numeric option, as in `1 to 100`. Returns `None` if the schema lacks
/// either limit, or if the upper one is only that of the type.
fn range(schema: &Json) -> Option<String> {
    let (minimum, maximum) = (schema["minimum"].as_f64()?, schema["maximum"].as_f64()?);
    (maximum < f64::from(u32::MAX)).then(|| format!("{minimum} to {maximum}"))
}

/// Formats a flag's default for its help: the option's default in the first stage that the flag
/// sets, and then in each further stage where it differs.
fn default(flag: &Flag, options: &[StageOption]) -> Option<String> {
    let separator = if flag.value_name == "WxH" { "x" } else { "," };
    let (first, others) = options.split_first()?;
    let mut text = show(&first.default, separator)?;
    for other in others.iter().filter(|other| other.default != first.default) {
        text += &format!(", or {} for a {}", show(&other.default, separator)?, other.stage);
    }
    Some(text)
}

/// Returns a value as it would be typed, with `separator` between the items of a list. Returns
/// `None` for a value that cannot be typed, such as an empty list.
fn show(value: &Json, separator: &str) -> Option<String> {
    match value {
        Json::String(text) => Some(text.clone()),
        Json::Number(number) => number.as_f64().map(|number| number.to_string()),
        Json::Array(items) if !items.is_empty() => {
            let items: Option<Vec<_>> = items.iter().map(|item| show(item, separator)).collect();
            Some(items?.join(separator))
        }
        _ => None,
    }
}
