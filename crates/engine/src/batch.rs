//! The items of a batch: every combination of its lists, globs and table rows.

use std::path::{Path, PathBuf};

use terrane_base::Problem;
use terrane_base::internal::{Entry, Node, Place, Value};
use terrane_base::table;

use crate::template::Variable;

const MAX_ITEMS: usize = 1_000_000;

/// The names of a batch's variables, each with its value in one item.
pub(crate) type Bindings = Vec<(String, Variable)>;

#[derive(Default)]
pub(crate) struct Batch {
    pub items: Vec<Bindings>,
    /// The CSV files that the batch's items were read from.
    pub tables: Vec<PathBuf>,
}

/// Makes the items of a `[batch]` table. The last entry varies fastest. An empty table gives one
/// item, without variables.
pub(crate) fn expand(entries: &[Entry], folder: &Path) -> Result<Batch, Problem> {
    let mut batch = Batch { items: vec![Vec::new()], tables: Vec::new() };
    for entry in entries {
        let choices = choices(entry, folder, &mut batch.tables)?;
        let problem = |cause: String, remedy| Err(entry.node.place.problem(cause, remedy));
        let Some(first) = choices.first() else {
            return problem(
                format!("`batch.{}` has no items", entry.key),
                "give it at least one; paths are relative to the recipe",
            );
        };
        let names: Vec<_> = batch.items[0].iter().chain(first).map(|(name, _)| name).collect();
        if let Some((_, name)) =
            names.iter().enumerate().find(|(i, name)| names[..*i].contains(name))
        {
            return problem(format!("the batch sets `{name}` twice"), "rename one of the two");
        }
        if batch.items.len().saturating_mul(choices.len()) > MAX_ITEMS {
            return problem(
                format!("the batch has over {MAX_ITEMS} items"),
                "split it into several recipes",
            );
        }
        let with_each = |item: &Bindings| -> Vec<_> {
            choices.iter().map(|choice| [&item[..], choice].concat()).collect()
        };
        batch.items = batch.items.iter().flat_map(with_each).collect();
    }
    Ok(batch)
}

/// Returns the values that one entry of `[batch]` takes. A CSV file that it reads is added to
/// `tables`.
fn choices(
    entry: &Entry,
    folder: &Path,
    tables: &mut Vec<PathBuf>,
) -> Result<Vec<Bindings>, Problem> {
    let malformed = |node: &Node| {
        node.place.problem(
            format!("`batch.{}` cannot hold {}", entry.key, node.describe()),
            "give a list of values, { glob = \"dem/*.tif\" } or { csv = \"views.csv\" }",
        )
    };
    let scalar = |node: &Node| node.scalar().ok_or_else(|| malformed(node));
    let typed = ["glob", "csv"]
        .iter()
        .find_map(|key| entry.node.get(key))
        .unwrap_or(&entry.node)
        .place
        .is_typed();
    let folder = if typed { Path::new("") } else { folder };
    let bind =
        |text: String| vec![(entry.key.to_lowercase(), Variable { text, of_item: true, typed })];
    match &entry.node.value {
        Value::List(values) => values.iter().map(|node| scalar(node).map(bind)).collect(),
        Value::Table(source) => match source.as_slice() {
            [Entry { key, node, .. }] if key.eq_ignore_ascii_case("glob") => {
                Ok(matches(&scalar(node)?, folder, &node.place)?.into_iter().map(bind).collect())
            }
            [Entry { key, node, .. }] if key.eq_ignore_ascii_case("csv") => {
                let path = folder.join(scalar(node)?);
                tables.push(path.clone());
                rows(&path).map_err(|problem| problem.at(&node.place))
            }
            [other] => Err(other.unknown(&format!("batch.{}", entry.key), ["glob", "csv"])),
            _ => Err(malformed(&entry.node)),
        },
        _ => Ok(vec![bind(scalar(&entry.node)?)]),
    }
}

/// Rewrites a glob pattern to match its extension in any letter case, so that `*.tif` finds
/// `A.TIF`.
fn with_any_case(pattern: &str) -> String {
    match pattern.rsplit_once('.') {
        Some((stem, ending))
            if stem.contains(['*', '?', '['])
                && ending.bytes().all(|it| it.is_ascii_alphanumeric())
                && stem.matches('[').count() == stem.matches(']').count() =>
        {
            let both =
                |it: char| format!("[{}{}]", it.to_ascii_lowercase(), it.to_ascii_uppercase());
            format!("{stem}.{}", ending.chars().map(both).collect::<String>())
        }
        _ => pattern.into(),
    }
}

/// Returns the paths that match a glob pattern, in order. Pattern and paths are relative to
/// `folder`.
fn matches(pattern: &str, folder: &Path, place: &Place) -> Result<Vec<String>, Problem> {
    let failed = |cause: String| {
        place.problem(format!("`{pattern}`: {cause}"), "check the pattern and its folders")
    };
    let folder = std::path::absolute(Path::new(".").join(folder))
        .map_err(|error| failed(error.to_string()))?;
    let whole =
        Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(with_any_case(pattern));
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(&whole.to_string_lossy(), options)
        .map_err(|error| failed(error.msg.into()))?;
    let relative =
        |path: PathBuf| path.strip_prefix(&folder).unwrap_or(&path).to_string_lossy().into_owned();
    paths.map(|path| path.map(relative).map_err(|error| failed(error.to_string()))).collect()
}

/// Reads the rows of a CSV file, whose header names the variables.
fn rows(path: &Path) -> Result<Vec<Bindings>, Problem> {
    let bind = |(name, text)| (name, Variable { text, of_item: true, typed: false });
    Ok(table::read(path)?
        .into_iter()
        .map(|row| row.cells.into_iter().map(bind).collect())
        .collect())
}
