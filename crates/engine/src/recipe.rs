//! A recipe as written, and changes to it from the command line.

use std::path::{Path, PathBuf};

use terrane_base::internal::{Entry, Node, Place, Value, suggest};
use terrane_base::{Problem, Problems};

use crate::template::{Variable, Variables, expand};

pub(crate) const VERSION: i64 = 1;
const SECTIONS: [&str; 4] = ["version", "variables", "batch", "stages"];

/// A parsed recipe. [`plan`](Self::plan) checks it.
pub struct Recipe {
    pub(crate) root: Node,
    /// The file that the recipe was read from. A built-in recipe has none.
    pub(crate) path: Option<PathBuf>,
}

impl Recipe {
    /// Reads a recipe file. Its paths are relative to its folder.
    pub fn read(path: &Path) -> Result<Self, Problems> {
        let root = Node::parse(&terrane_base::text::read(path)?, Some(path.display().to_string()))?;
        Self::new(root, Some(path.into()))
    }

    /// Parses a recipe that is built into the program. The user has not seen its text, so errors
    /// name keys and not lines. Its paths are relative to the current folder.
    pub fn built_in(text: &str) -> Result<Self, Problems> {
        Self::new(Node::parse(text, None)?, None)
    }

    fn new(root: Node, path: Option<PathBuf>) -> Result<Self, Problems> {
        let unknown =
            root.entries("")?.iter().filter(|entry| !SECTIONS.iter().any(|name| entry.is(name)));
        let mut problems: Vec<_> = unknown.map(|entry| entry.unknown("", SECTIONS)).collect();
        problems.extend(root.check_version(VERSION).err());
        Problems::or(problems, Self { root, path })
    }

    /// Applies `STAGE.OPTION=VALUE`, `variables.NAME=VALUE` or `batch.NAME=VALUE`. An input file
    /// given this way is relative to the current folder.
    pub fn set(&mut self, setting: &str) -> Result<(), Problem> {
        let place = Place::Setting(setting.into());
        let (keys, text) = setting
            .split_once('=')
            .filter(|(keys, _)| keys.contains('.'))
            .ok_or_else(|| place.problem("not a setting", "write STAGE.OPTION=VALUE"))?;
        let mut keys: Vec<&str> = keys.split('.').map(str::trim).collect();
        let (section, key) = match &*keys[0].to_lowercase() {
            "variables" | "batch" => (keys[0], keys[1]),
            _ => ("stages", keys[0]),
        };
        let entries = self.section(section)?;
        if entries.iter().all(|entry| !entry.is(key)) {
            let remedy = suggest(key, entries.iter().map(|entry| entry.key.as_str()));
            return Err(place.problem(format!("the recipe has no `{section}.{key}`"), remedy));
        }
        if section == "stages" {
            keys.insert(0, section);
        }
        let mut node = &mut self.root;
        for key in keys {
            let entries = match (&mut node.value, key.parse::<usize>()) {
                (Value::Table(entries), _) => entries,
                (Value::List(items), index) => {
                    let remedy = format!(
                        "name one of its {} items by its number, from 0, or set the whole list",
                        items.len()
                    );
                    let item = index.ok().and_then(|index| items.get_mut(index));
                    node = item
                        .ok_or_else(|| place.problem(format!("a list has no `{key}`"), remedy))?;
                    continue;
                }
                _ => {
                    return Err(place
                        .problem(format!("`{key}` is not inside a table"), "set the whole value"));
                }
            };
            let index = entries.iter().position(|entry| entry.is(key)).unwrap_or_else(|| {
                let node = Node { value: Value::Table(Vec::new()), place: place.clone() };
                entries.push(Entry { key: key.into(), place: place.clone(), node });
                entries.len() - 1
            });
            node = &mut entries[index].node;
        }
        let literal =
            Node::literal(text, &place).filter(|_| text.starts_with(['"', '\'', '[', '{']));
        *node = literal.unwrap_or(Node { value: Value::Loose(text.into()), place });
        Ok(())
    }

    pub(crate) fn folder(&self) -> &Path {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    pub(crate) fn section(&self, name: &str) -> Result<&[Entry], Problem> {
        self.root.get(name).map_or(Ok(&[]), |node| node.entries(name))
    }

    /// Adds the recipe's `[variables]` to `known`, whose values take precedence. A variable may use
    /// the variables before it.
    pub(crate) fn variables(&self, mut known: Variables) -> Result<Variables, Problem> {
        for Entry { key, node, .. } in self.section("variables")? {
            let text = node.scalar().ok_or_else(|| {
                node.place.problem(
                    format!("the variable `{key}` is {}", node.describe()),
                    "give it one value, or move it to [batch] to run once for each",
                )
            })?;
            let expanded = expand(&text, &known, &node.place)?;
            known.entry(key.to_lowercase()).or_insert(Variable {
                text: expanded.text,
                of_item: expanded.of_item,
                typed: expanded.typed || node.place.is_typed(),
            });
        }
        Ok(known)
    }
}
