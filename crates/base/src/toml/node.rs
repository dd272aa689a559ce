//! A TOML document in which every key and value remembers its place.

use std::ops::Range;
use std::sync::Arc;

use miette::NamedSource;
use toml_edit::{Document, Item, TableLike};

use crate::problem::{Place, Problem, suggest};

/// A value of a document, and where it stands.
#[derive(Clone, Debug)]
pub struct Node {
    /// The value that the document gives.
    pub value: Value,
    /// Where the value was written, for the messages about it.
    pub place: Place,
}

/// A TOML value. Dates and times are kept as text.
#[derive(Clone, Debug)]
pub enum Value {
    /// Text in quotes.
    Text(String),
    /// Text from the command line or a variable, whose type is whatever its option wants.
    Loose(String),
    /// A whole number.
    Integer(i64),
    /// A number with a fraction or an exponent.
    Float(f64),
    /// `true` or `false`.
    Boolean(bool),
    /// An array, or an array of tables.
    List(Vec<Node>),
    /// A table, with its entries in the order of the file.
    Table(Vec<Entry>),
}

/// A key of a table, and its value.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The key, in the letter case in which it was written.
    pub key: String,
    /// Where the key stands.
    pub place: Place,
    /// The value of the key.
    pub node: Node,
}

type Locate<'a> = &'a dyn Fn(Option<Range<usize>>) -> Place;

impl Node {
    /// Parses a document. `name` is the name of its file; without one, faults show no place.
    pub fn parse(text: &str, name: Option<String>) -> Result<Self, Problem> {
        let source = name.map(|name| Arc::new(NamedSource::new(name, text.to_owned())));
        let locate = |span: Option<Range<usize>>| match &source {
            Some(source) => Place::File(source.clone(), span.unwrap_or(0..0)),
            None => Place::Nowhere,
        };
        let document = Document::parse(text).map_err(|error| {
            locate(error.span()).problem(
                format!("not valid TOML: {}", error.message()),
                "write `key = value` with text in quotes, Windows paths in 'single quotes', decimal points, and # before a title",
            )
        })?;
        Ok(Self { value: table(document.as_table(), &locate), place: locate(None) })
    }

    /// Parses one TOML value, such as `1.5` or `[1, 2]`, and puts all of its parts at `place`.
    pub fn literal(text: &str, place: &Place) -> Option<Self> {
        Some(value(&text.trim().parse().ok()?, &|_| place.clone()))
    }

    /// Looks up a key of a table, in any letter case.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Value::Table(entries) = &self.value else { return None };
        entries.iter().find(|entry| entry.is(key)).map(|entry| &entry.node)
    }

    /// Returns the entries of a table, which messages call `name`. It fails if this is no table, or
    /// if two keys differ only in letter case.
    pub fn entries(&self, name: &str) -> Result<&[Entry], Problem> {
        match &self.value {
            Value::Table(entries) => {
                // TOML itself refuses keys that are quite the same.
                let mut capitalised = entries
                    .iter()
                    .filter(|entry| entry.key.contains(|it: char| it.is_ascii_uppercase()));
                match capitalised
                    .find(|one| entries.iter().any(|it| it.is(&one.key) && it.key != one.key))
                {
                    Some(twice) => Err(twice.place.problem(
                        format!("`{}` is given twice, in two letter cases", twice.key),
                        "leave one out",
                    )),
                    None => Ok(entries),
                }
            }
            _ => Err(self.place.problem(
                format!("`{name}` is {}, not a table", self.describe()),
                format!("write `[{name}]` with `key = value` lines under it"),
            )),
        }
    }

    /// Returns the value as text, unless it is a list or a table.
    pub fn scalar(&self) -> Option<String> {
        match &self.value {
            Value::Text(text) | Value::Loose(text) => Some(text.clone()),
            Value::Integer(number) => Some(number.to_string()),
            Value::Float(number) => Some(number.to_string()),
            Value::Boolean(on) => Some(on.to_string()),
            Value::List(_) | Value::Table(_) => None,
        }
    }

    /// Says in words what the value is, for a message.
    pub fn describe(&self) -> String {
        match &self.value {
            Value::Text(text) => format!("the text \"{text}\""),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".into(),
            Value::Float(number) => format!("`{number:?}`"),
            _ => format!("`{}`", self.scalar().unwrap_or_default()),
        }
    }

    /// Fails unless the document has a `version` key from 1 to `newest`, as each of Terrane's TOML
    /// formats must.
    pub fn check_version(&self, newest: i64) -> Result<(), Problem> {
        let Some(version) = self.get("version") else {
            return Err(self.place.problem(
                "`version` is missing",
                format!("start the file with `version = {newest}`"),
            ));
        };
        match version.value {
            Value::Integer(number) if (1..=newest).contains(&number) => Ok(()),
            _ => Err(version.place.problem(
                format!("`version` is {}, and this program reads up to version {newest}", version.describe()),
                format!("write `version = {newest}`, or use the newer program that the file was made for"),
            )),
        }
    }
}

impl Entry {
    /// Tells whether this entry has the given key, in any letter case.
    pub fn is(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    /// Makes the fault for a key that the table `within` does not have.
    pub fn unknown<'a>(&self, within: &str, known: impl IntoIterator<Item = &'a str>) -> Problem {
        self.place.problem(
            format!("unknown key `{}`", dotted_key(within, &self.key)),
            suggest(&self.key, known),
        )
    }
}

/// Joins `key` to the dotted name of its table. The name of the top table is empty.
pub fn dotted_key(parent: &str, key: &str) -> String {
    if parent.is_empty() { key.into() } else { format!("{parent}.{key}") }
}

fn table(table: &dyn TableLike, locate: Locate) -> Value {
    let entry = |(key, item): (&str, &Item)| {
        let place = locate(table.key(key).and_then(|key| key.span()));
        let nested = |inner: &toml_edit::Table| Node {
            value: self::table(inner, locate),
            place: place.clone(),
        };
        let node = match item {
            Item::Value(inner) => value(inner, locate),
            Item::Table(inner) => nested(inner),
            Item::ArrayOfTables(inner) => Node {
                value: Value::List(inner.iter().map(nested).collect()),
                place: place.clone(),
            },
            Item::None => return None,
        };
        Some(Entry { key: key.into(), place, node })
    };
    Value::Table(table.iter().filter_map(entry).collect())
}

fn value(toml: &toml_edit::Value, locate: Locate) -> Node {
    use toml_edit::Value as Toml;
    let inner = match toml {
        Toml::String(text) => Value::Text(text.value().clone()),
        Toml::Integer(number) => Value::Integer(*number.value()),
        Toml::Float(number) => Value::Float(*number.value()),
        Toml::Boolean(on) => Value::Boolean(*on.value()),
        Toml::Datetime(time) => Value::Text(time.value().to_string()),
        Toml::Array(items) => Value::List(items.iter().map(|item| value(item, locate)).collect()),
        Toml::InlineTable(inner) => table(inner, locate),
    };
    Node { value: inner, place: locate(toml.span()) }
}
