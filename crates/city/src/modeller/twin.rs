//! Takes what a person has changed in a facade file's own text into that file.
//!
//! Each facade of the text has the stamp of the derivation that it was written from, which tells
//! an edit from a text that is only out of date.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_engine::{Problem, read_text};

use super::document::{Document, has_content};
use crate::grammar::{Hold, Part, Scope};
use crate::text::{self, Text, Written};

/// The stamps of an edit of the text.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Taken {
    /// Of what it started from.
    base: Option<String>,
    /// Of what it said.
    edit: String,
    /// Of what that became.
    result: String,
}

/// Pins the grids that `old` has not, unless the person has set pins of their own.
fn pin_changes(tree: &mut Part, old: &Part, whole: &Scope) {
    let (before, after) = (old.spots(whole.clone()), tree.spots(whole.clone()));
    let [had, has] =
        [&before, &after].map(|all| all.iter().filter(|it| it.part.hold != Hold::Free).count());
    let is_new = |part: &Part| {
        !before
            .iter()
            .any(|it| it.part.rule == part.rule && it.part.terminals() == part.terminals())
    };
    let changed =
        after.into_iter().filter(|it| has <= had && it.part.grid().is_some() && is_new(it.part));
    for path in changed.map(|it| it.path).collect::<Vec<_>>() {
        tree.at(&path).hold = Hold::Pinned;
    }
}

impl Document {
    pub(super) fn take_edits(&mut self, path: &Path) -> Result<(), Problem> {
        if !has_content(path) {
            return Ok(());
        }
        let (name, source) = (path.display().to_string(), read_text(path)?);
        // A listing that was only for reading starts so.
        if source.starts_with("# Facade 1: ") && !source.contains("size") {
            return Ok(());
        }
        let mut text = Text::parse(&name, &source)?;
        text.usual = self.sizes();
        text.facades()?.into_iter().try_for_each(|written| self.take_edit(&text, written))
    }

    fn take_edit(&mut self, text: &Text, written: Written) -> Result<(), Problem> {
        let (edit, base) = (text::stamp(&written.tree, written.size), written.stamp.clone());
        let is_edited = Some(&edit) != base.as_ref();
        if !is_edited && !written.is_corrected {
            return Ok(());
        }
        let here = |problem| text.at(written.line, problem);
        let mut facade = self.facade(written.number).map_err(here)?;
        let (stored, taken) = (facade.stamp(), facade.taken.as_ref().filter(|it| it.base == base));
        if facade.corrected {
            if !is_edited || edit == stored || taken.is_some_and(|it| it.edit == edit) {
                return Ok(());
            }
            // An editor that has not loaded the text again still has the old stamp.
            if base.as_ref().is_some_and(|base| *base != stored)
                && taken.is_none_or(|it| it.result != stored)
            {
                return Err(here(Problem::new(
                    format!(
                        "facade {} was changed both here and in its facade file",
                        written.number
                    ),
                    "to keep this one, remove its `stamp`; to keep the other, remove this Facade with all under it",
                )));
            }
        } else if edit == stored && !written.is_corrected {
            return Ok(());
        }
        text.check_size(&written, facade.size)?;
        let mut tree = written.tree.clone();
        if is_edited {
            pin_changes(&mut tree, &facade.part(), &Scope::whole(facade.size));
        }
        facade.rederive(tree, facade.savings().map_err(here)?.as_ref());
        facade.taken = Some(Taken { base, edit, result: facade.stamp() });
        self.file.put(written.number - 1, &facade);
        Ok(())
    }
}
