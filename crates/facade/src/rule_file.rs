//! Loads a shape grammar by its built-in name or from a file, with the picture that it projects.

use std::path::{Path, PathBuf};

use terrane_base::{Problem, text};
use terrane_geo::Footprints;
use terrane_scene::Texture;
use terrane_shape::Grammar;

use crate::derive::{Derived, derive};

/// Why a [`RuleFile`] could not be loaded or derived.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[non_exhaustive]
pub enum RuleFileError {
    /// A file is missing or unreadable, or a parameter is not written as `NAME=VALUE`.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Input(#[from] Problem),
    /// The rules have a fault, refuse a parameter, or give no building.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Grammar(#[from] terrane_shape::Error),
    /// The picture cannot be decoded.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Picture(#[from] terrane_scene::Error),
}

/// A shape grammar that knows where it was read from, and so can find its picture.
pub struct RuleFile {
    /// The built-in name or the path, as it was given.
    name: String,
    is_built_in: bool,
    grammar: Grammar,
}

impl RuleFile {
    /// Loads the built-in grammar called `name`, or else the file at that path.
    pub fn load(name: &str) -> Result<Self, RuleFileError> {
        let built_in = Grammar::built_in().find(|&(known, _)| known == name);
        let grammar = match built_in {
            Some((_, rules)) => Grammar::parse(name, rules)?,
            None => Grammar::parse(name, &text::read(name.as_ref())?)?,
        };
        Ok(Self { name: name.into(), is_built_in: built_in.is_some(), grammar })
    }

    /// Sets one of the grammar's parameters from a text of the form `NAME=VALUE`.
    pub fn set(&mut self, assignment: &str) -> Result<(), RuleFileError> {
        let (name, value) = assignment.split_once('=').ok_or_else(|| {
            let cause = format!("the parameter `{assignment}` has no value");
            Problem::new(cause, "write it as NAME=VALUE")
        })?;
        Ok(self.grammar.set(name.trim(), value)?)
    }

    /// Returns the path of the picture that the rules project, if they name one. Fails if there is
    /// no such file.
    pub fn find_picture(&self) -> Result<Option<PathBuf>, RuleFileError> {
        match self.picture_path() {
            Some(picture) if !picture.is_file() => {
                let cause = format!("{}: cannot find the picture {}", self.name, picture.display());
                let remedy = "check its `picture` line, whose path is relative to the rules";
                Err(Problem::new(cause, remedy).into())
            }
            picture => Ok(picture),
        }
    }

    fn picture_path(&self) -> Option<PathBuf> {
        let picture = self.grammar.picture().filter(|_| !self.is_built_in)?;
        Some(Path::new(&self.name).with_file_name("").join(picture))
    }

    /// Reads the picture, if there is one, and calls [`derive()`] with it.
    pub fn derive(
        &self,
        footprints: Option<&Footprints>,
        seed: u32,
    ) -> Result<Derived, RuleFileError> {
        let picture = self.picture_path().as_deref().map(Texture::read).transpose()?;
        Ok(derive(&self.grammar, picture, footprints, seed)?)
    }
}
