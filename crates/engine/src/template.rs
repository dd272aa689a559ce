//! `${variable}` in a recipe's text values.

use std::collections::BTreeMap;
use std::path::Path;

use terrane_base::Problem;
use terrane_base::internal::{Place, suggest};

/// The longest text that variables may expand to. Variables that use each other can grow
/// exponentially.
const MAX_TEXT_BYTES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub text: String,
    /// The value differs from item to item of a batch.
    pub of_item: bool,
    /// The value was typed on the command line, so as a path it is relative to the current folder.
    pub typed: bool,
}

pub(crate) type Variables = BTreeMap<String, Variable>;

/// Escapes `text`, so that a recipe takes no part of it for a variable.
pub fn escape(text: &str) -> String {
    text.replace("${", "$${")
}

/// A text whose variables have been replaced by their values.
#[derive(Default)]
pub(crate) struct Expanded {
    pub text: String,
    /// The text with `x` in place of each variable, or `None` if it had no variables. It shows
    /// which parts of a path the recipe itself wrote.
    pub outline: Option<String>,
    /// The text starts with a variable that was typed on the command line.
    pub typed: bool,
    /// The text holds a variable of the batch.
    pub of_item: bool,
}

/// Replaces `${name}`, `${name:stem}` and `${name:name}`; `$${` gives `${`. What a variable holds
/// is not expanded again.
pub(crate) fn expand(
    text: &str,
    variables: &Variables,
    place: &Place,
) -> Result<Expanded, Problem> {
    let (mut out, mut rest) = (Expanded::default(), text);
    while let Some((before, after)) = rest.split_once("${") {
        let literal = if before.ends_with('$') { format!("{before}{{") } else { before.into() };
        out.outline.iter_mut().for_each(|outline| *outline += &literal);
        out.text += &literal;
        rest = after;
        if before.ends_with('$') {
            continue;
        }
        let (inside, after) = after.split_once('}').ok_or_else(|| {
            place.problem(
                "`${` is never closed",
                "close it with `}`, or write `$${` for the characters themselves",
            )
        })?;
        let (name, filter) = inside.split_once(':').unwrap_or((inside, ""));
        let name = name.trim().to_lowercase();
        let variable = variables.get(&name).ok_or_else(|| {
            let remedy = if variables.is_empty() {
                "define it under [variables] or [batch]".into()
            } else {
                suggest(&name, variables.keys().map(String::as_str))
            };
            place.problem(format!("unknown variable `{name}`"), remedy)
        })?;
        let path = Path::new(&variable.text);
        let part = match filter.trim() {
            "" => Some(path.as_os_str()),
            "stem" => path.file_stem(),
            "name" => path.file_name(),
            other => {
                return Err(place.problem(
                    format!("unknown filter `{other}`"),
                    suggest(other, ["stem", "name"]),
                ));
            }
        };
        out.typed |= variable.typed && out.text.is_empty();
        out.outline.get_or_insert_with(|| out.text.clone()).push('x');
        out.text += &part.unwrap_or_default().to_string_lossy();
        if out.text.len() > MAX_TEXT_BYTES {
            let cause = format!("with its variables, this text has over {MAX_TEXT_BYTES} bytes");
            return Err(place.problem(cause, "check what they hold"));
        }
        out.of_item |= variable.of_item;
        rest = after;
    }
    out.outline.iter_mut().for_each(|outline| *outline += rest);
    out.text += rest;
    Ok(out)
}
