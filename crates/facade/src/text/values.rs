//! Named parameters, as the text and the commands give them.

use std::cell::RefCell;

use terrane_base::Problem;

use crate::grammar::check::centimetres;

/// Each is taken by its name, and none may be left over.
pub struct Values {
    left: RefCell<Vec<(String, String)>>,
    /// How many commas stand between digits, in all.
    commas: usize,
}

fn commas(text: &str) -> usize {
    let is_between =
        |it: &&[u8; 3]| it[1] == b',' && it[0].is_ascii_digit() && it[2].is_ascii_digit();
    text.as_bytes().array_windows().filter(is_between).count()
}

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
        let all: Vec<_> = pairs.into_iter().map(own).collect();
        Self { commas: all.iter().map(|it| commas(&it.1)).sum(), left: RefCell::new(all) }
    }

    pub fn text(&self, name: &str) -> Option<String> {
        let mut all = self.left.borrow_mut();
        let index = all.iter().position(|it| it.0 == name)?;
        Some(all.remove(index).1)
    }

    pub fn length(&self, name: &str) -> Result<Option<i32>, Problem> {
        self.text(name).map(|text| length(&text)).transpose()
    }

    pub fn lengths(&self, name: &str) -> Result<Option<Vec<i32>>, Problem> {
        let all = |text: String| {
            // Nothing else shows which the writer's commas are.
            let is_lone = self.commas == 1 && commas(&text) == 1 && !text.contains(' ');
            if let Some((first, second)) =
                text.split_once(',').filter(|it| is_lone && !it.1.starts_with('0'))
            {
                return Err(Problem::new(
                    format!("`{name} {text}` may be one length or two"),
                    format!("write `{first}.{second}` or `{first} {second}`"),
                ));
            }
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
        self.left.borrow().iter().any(|it| !known.contains(&it.0.as_str()))
    }

    /// Refuses any that `owner`, which knows these names, did not take.
    pub fn finish(&self, owner: &str, known: &[&str]) -> Result<(), Problem> {
        let all = self.left.borrow();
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
