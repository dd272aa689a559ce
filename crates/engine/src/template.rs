//! `${variable}` in a recipe's text values.

use std::collections::BTreeMap;
use std::path::Path;

use terrane_base::Problem;
use terrane_base::internal::{Place, suggest};

const LONGEST: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub text: String,
    /// It differs from item to item of a batch.
    pub of_item: bool,
    /// It was typed on the command line, so as a path it is relative to the current folder.
    pub typed: bool,
}

pub(crate) type Variables = BTreeMap<String, Variable>;

/// Makes `text` stand for itself in a recipe, whatever it holds.
pub fn escape(text: &str) -> String {
    text.replace("${", "$${")
}

/// What the variables in a text were.
#[derive(Default)]
pub(crate) struct Expanded {
    pub text: String,
    /// The text with a plain word for each variable; `None` if it had none.
    pub outline: Option<String>,
    /// It starts with a variable that was typed on the command line.
    pub typed: bool,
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
        if out.text.len() > LONGEST {
            let cause = format!("with its variables, this text has over {LONGEST} bytes");
            return Err(place.problem(cause, "check what they hold"));
        }
        out.of_item |= variable.of_item;
        rest = after;
    }
    out.outline.iter_mut().for_each(|outline| *outline += rest);
    out.text += rest;
    Ok(out)
}
