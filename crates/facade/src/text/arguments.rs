//! The named parameters of a symbol or a rule, as a text or a command gives them.

use std::cell::RefCell;

use terrane_base::Problem;

use crate::length::centimetres;

struct Argument {
    /// The name in lower case.
    name: String,
    text: String,
}

/// Parameters that have not been parsed yet. Each accessor takes one out by its name, and returns
/// `None` if it was not given. [`finish`](Self::finish) then refuses any that are left.
pub struct Arguments {
    untaken: RefCell<Vec<Argument>>,
    /// The number of commas between two digits, in all the parameters. If there is only one, it may
    /// be a decimal comma or separate a list.
    commas: usize,
}

/// Counts the commas that stand between two digits.
fn commas_in_numbers(text: &str) -> usize {
    let is_between = |[before, byte, after]: &&[u8; 3]| {
        *byte == b',' && before.is_ascii_digit() && after.is_ascii_digit()
    };
    text.as_bytes().array_windows().filter(is_between).count()
}

/// Parses metres to centimetres. It accepts a decimal comma, and the unit `m`.
fn parse_length(word: &str) -> Result<i32, Problem> {
    let number = word.trim().trim_end_matches([',', 'm']).trim().replacen(',', ".", 1).parse();
    centimetres(number.map_err(|_| {
        let remedy = "give metres, such as 1.25, with spaces between several";
        Problem::new(format!("`{}` is no length", word.trim()), remedy)
    })?)
}

/// Parses a width and a height in metres, such as `1.2 x 1.6`, to centimetres.
pub fn parse_size(text: &str) -> Result<[i32; 2], Problem> {
    let (width, height) = text.split_once(['x', 'X', '×', '*']).ok_or_else(|| {
        Problem::new(format!("`{text}` is no size"), "give a width and a height, such as 1.2 x 1.6")
    })?;
    Ok([parse_length(width)?, parse_length(height)?])
}

impl Arguments {
    /// Collects pairs of a name and a text. Names may be in upper or lower case.
    pub fn new<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let argument = |(name, text): (&str, &str)| Argument {
            name: name.trim().to_lowercase(),
            text: text.trim().to_owned(),
        };
        let all: Vec<_> = pairs.into_iter().map(argument).collect();
        Self {
            commas: all.iter().map(|argument| commas_in_numbers(&argument.text)).sum(),
            untaken: RefCell::new(all),
        }
    }

    /// Takes a parameter as it was written.
    pub fn text(&self, name: &str) -> Option<String> {
        let mut all = self.untaken.borrow_mut();
        let index = all.iter().position(|argument| argument.name == name)?;
        Some(all.remove(index).text)
    }

    /// Takes a length in metres, and returns its centimetres.
    pub fn length(&self, name: &str) -> Result<Option<i32>, Problem> {
        self.text(name).map(|text| parse_length(&text)).transpose()
    }

    /// Takes a list of lengths in metres, and returns their centimetres.
    pub fn lengths(&self, name: &str) -> Result<Option<Vec<i32>>, Problem> {
        let parse = |text: String| {
            // With no other comma to go by, `2,5` may be a decimal or a list.
            let is_lone = self.commas == 1 && commas_in_numbers(&text) == 1 && !text.contains(' ');
            if let Some((first, second)) =
                text.split_once(',').filter(|(_, second)| is_lone && !second.starts_with('0'))
            {
                return Err(Problem::new(
                    format!("`{name} {text}` may be one length or two"),
                    format!("write `{first}.{second}` or `{first} {second}`"),
                ));
            }
            text.split_whitespace()
                .filter(|word| !["m", "m,", ","].contains(word))
                .map(parse_length)
                .collect()
        };
        self.text(name).map(parse).transpose()
    }

    /// Takes a width and a height in metres, and returns their centimetres.
    pub fn size(&self, name: &str) -> Result<Option<[i32; 2]>, Problem> {
        self.text(name).map(|text| parse_size(&text)).transpose()
    }

    /// Takes a whole number from 1 to `most`.
    pub fn count(&self, name: &str, most: usize) -> Result<Option<usize>, Problem> {
        let count = |text: String| {
            text.parse().ok().filter(|count| (1..=most).contains(count)).ok_or_else(|| {
                let remedy = format!("give a whole number from 1 to {most}");
                Problem::new(format!("`{name}` cannot be `{text}`"), remedy)
            })
        };
        self.text(name).map(count).transpose()
    }

    /// Returns whether a parameter is left whose name is not among `known`.
    pub fn has_other_than(&self, known: &[&str]) -> bool {
        self.untaken.borrow().iter().any(|argument| !known.contains(&argument.name.as_str()))
    }

    /// Refuses any parameter that was not taken. The message calls the symbol or rule `owner`, and
    /// suggests one of the `known` names.
    pub fn finish(&self, owner: &str, known: &[&str]) -> Result<(), Problem> {
        let all = self.untaken.borrow();
        let first = all.iter().min_by_key(|argument| known.contains(&argument.name.as_str()));
        let Some(Argument { name, .. }) = first else { return Ok(()) };
        Err(match known {
            _ if known.contains(&name.as_str()) => Problem::new(
                format!("`{name}` is given twice, or with another that takes its place"),
                "leave one out",
            ),
            [] => Problem::new(format!("{owner} takes no `{name}`"), "leave it out"),
            _ => {
                Problem::unknown(format!("{owner} takes no `{name}`"), name, known.iter().copied())
            }
        })
    }
}
