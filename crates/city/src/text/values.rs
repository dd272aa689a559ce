//! Named parameters, as the text and the commands give them.

use std::cell::RefCell;

use terrane_engine::Problem;

use crate::grammar::check::centimetres;

/// Each is taken by its name, and none may be left over.
pub struct Values(RefCell<Vec<(String, String)>>);

/// Takes a decimal comma too.
fn length(word: &str) -> Result<i32, Problem> {
    let number = word.trim().trim_end_matches([',', 'm']).trim().replacen(',', ".", 1).parse();
    centimetres(number.map_err(|_| {
        let remedy = "give metres, such as 1.25, with spaces between several";
        Problem::new(format!("`{}` is no length", word.trim()), remedy)
    })?)
}

/// Two lengths, as in `1.2 x 1.6`.
pub fn size(text: &str) -> Result<[i32; 2], Problem> {
    let (width, height) = text.split_once(['x', 'X', '×', '*']).ok_or_else(|| {
        Problem::new(format!("`{text}` is no size"), "give a width and a height, such as 1.2 x 1.6")
    })?;
    Ok([length(width)?, length(height)?])
}

impl Values {
    /// Names ignore case.
    pub fn new<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let own = |(name, text): (&str, &str)| (name.trim().to_lowercase(), text.trim().to_owned());
        Self(RefCell::new(pairs.into_iter().map(own).collect()))
    }

    pub fn text(&self, name: &str) -> Option<String> {
        let mut all = self.0.borrow_mut();
        let index = all.iter().position(|it| it.0 == name)?;
        Some(all.remove(index).1)
    }

    pub fn length(&self, name: &str) -> Result<Option<i32>, Problem> {
        self.text(name).map(|text| length(&text)).transpose()
    }

    pub fn lengths(&self, name: &str) -> Result<Option<Vec<i32>>, Problem> {
        let all = |text: String| {
            text.split_whitespace()
                .filter(|it| !["m", "m,", ","].contains(it))
                .map(length)
                .collect()
        };
        self.text(name).map(all).transpose()
    }

    pub fn size(&self, name: &str) -> Result<Option<[i32; 2]>, Problem> {
        self.text(name).map(|text| size(&text)).transpose()
    }

    /// From 1 to `most`.
    pub fn count(&self, name: &str, most: usize) -> Result<Option<usize>, Problem> {
        let count = |text: String| {
            text.parse().ok().filter(|count| (1..=most).contains(count)).ok_or_else(|| {
                let remedy = format!("give a whole number from 1 to {most}");
                Problem::new(format!("`{name}` cannot be `{text}`"), remedy)
            })
        };
        self.text(name).map(count).transpose()
    }

    pub fn has_other_than(&self, known: &[&str]) -> bool {
        self.0.borrow().iter().any(|it| !known.contains(&it.0.as_str()))
    }

    /// Refuses any that `owner`, which knows these names, did not take.
    pub fn finish(&self, owner: &str, known: &[&str]) -> Result<(), Problem> {
        let all = self.0.borrow();
        let first = all.iter().min_by_key(|it| known.contains(&it.0.as_str()));
        let Some((name, _)) = first else { return Ok(()) };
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
