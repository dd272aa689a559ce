//! The rule language: reading a grammar, and setting its parameters.

mod expressions;
mod parser;
mod statements;
mod successors;
pub(crate) mod syntax;
mod tokens;

use std::sync::Arc;

use miette::NamedSource;

use crate::error::Error;
use crate::limits;
use syntax::{Program, Setting, Value};

const BUILT_IN: [(&str, &str); 3] = [
    ("haussmann", include_str!("../data/grammars/haussmann.rules")),
    ("victorian", include_str!("../data/grammars/victorian.rules")),
    ("modern", include_str!("../data/grammars/modern.rules")),
];

/// A parsed shape grammar, in which every name has been resolved.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) source: Arc<NamedSource<String>>,
    pub(crate) program: Program,
}

impl Grammar {
    /// Parses the text of a grammar. Error messages refer to the grammar as `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        if text.len() > limits::MAX_BYTES {
            let cause =
                format!("{name}: over the limit of {} MiB for a grammar", limits::MAX_BYTES >> 20);
            return Err(Error::new(cause, "check that it is the file you meant"));
        }
        let source = Arc::new(NamedSource::new(name, text.to_owned()));
        let program = statements::parse(text).map_err(|error| error.within(&source))?;
        Ok(Self { source, program })
    }

    /// Returns the name and the text of each built-in grammar.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.into_iter()
    }

    /// Returns the file that the grammar's `picture` line names, if it has such a line.
    pub fn picture(&self) -> Option<&str> {
        self.program.picture.as_ref().map(|picture| picture.file.as_str())
    }

    /// Sets the parameter `name`. `value` is a number, a colour `#rrggbb`, or the name of the
    /// footprint attribute from which each building takes its value.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let globals = &mut self.program.globals;
        let Some(index) =
            globals.iter().position(|global| global.setting.is_some() && global.name == name)
        else {
            let known = globals
                .iter()
                .filter(|global| global.setting.is_some())
                .map(|global| global.name.as_str());
            return Err(Error::unknown("parameter", name, known).within(&self.source));
        };
        let value = value.trim();
        globals[index].setting = Some(match (value.parse::<f64>(), Value::colour(value)) {
            (Ok(number), _) if number.is_finite() => Setting::Value(Value::Number(number)),
            (_, Some(colour)) => Setting::Value(colour),
            (Err(_), _)
                if value.starts_with(|first: char| first.is_alphabetic() || first == '_') =>
            {
                Setting::Attribute(value.into())
            }
            _ => {
                let remedy =
                    "give a number such as 3.5, a colour `#rrggbb`, or an attribute's name";
                return Err(Error::new(format!("`{name}` cannot be `{value}`"), remedy));
            }
        });
        Ok(())
    }

    /// Checks that every attribute that was named through [`Self::set`] is among `known`, in any
    /// letter case.
    pub fn check_attributes(&self, known: &[String]) -> Result<(), Error> {
        for global in &self.program.globals {
            if let Some(Setting::Attribute(name)) = &global.setting
                && !known.iter().any(|known| known.eq_ignore_ascii_case(name))
            {
                let kind = format!(
                    "value for `{}`: no number, colour or numeric attribute is",
                    global.name
                );
                return Err(Error::unknown(&kind, name, known.iter().map(String::as_str)));
            }
        }
        Ok(())
    }
}
