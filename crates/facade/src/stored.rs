//! Takes what a person has changed in a facade file's own text into that file.
//!
//! Each facade of the text has the stamp of the derivation that it was written from, which tells
//! an edit from a text that is only out of date.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::{Problem, text::read as read_text};

use crate::grammar::{Hold, Part, Scope};
use crate::text::{self, Text, Written};
use crate::{Corrections, Facade, FacadeFile};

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

/// A facade file in memory.
pub struct StoredFacades {
    pub path: PathBuf,
    pub file: FacadeFile,
}

pub fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0)
}

impl StoredFacades {
    pub fn empty(path: &Path) -> Self {
        Self { path: path.into(), file: FacadeFile::empty() }
    }

    pub fn read(path: &Path) -> Result<Self, Problem> {
        Ok(Self { path: path.into(), file: FacadeFile::read(path)? })
    }

    pub fn sizes(&self) -> Vec<[i32; 2]> {
        self.file.facades.iter().flat_map(|entry| entry.sizes()).collect()
    }

    pub fn facade(&self, number: usize) -> Result<Facade, Problem> {
        let (name, count) = (self.path.display(), self.file.facades.len());
        let entry = self.file.facades.get(number.wrapping_sub(1)).ok_or_else(|| {
            let remedy = match count {
                0 => "restore that file; or move the text aside, run again, and then put it back"
                    .into(),
                _ => format!("give a number from 1 to {count}"),
            };
            Problem::new(
                format!(
                    "{name} has no facade {number}{}",
                    if count == 0 { ", or is missing" } else { "" }
                ),
                remedy,
            )
        })?;
        entry.facade().map_err(|problem| problem.within(format_args!("{name}: facade {number}")))
    }

    pub fn take_edits(&mut self, path: &Path) -> Result<(), Problem> {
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

impl Corrections {
    /// Those of a facade file and its text, which by default is the `.txt` file beside it. Neither
    /// needs to be there.
    pub fn read(json: &Path, text: Option<&Path>) -> Result<Self, Problem> {
        let json = &if json.extension().is_some_and(|it| it == "txt") {
            json.with_extension("json")
        } else {
            json.into()
        };
        let mut document =
            if has_content(json) { StoredFacades::read(json)? } else { StoredFacades::empty(json) };
        document.take_edits(text.unwrap_or(&json.with_extension("txt")))?;
        let edited = (1..).zip(&document.file.facades).filter(|it| it.1.may_be_edited());
        let all: Vec<_> =
            edited.map(|(number, _)| document.facade(number)).collect::<Result<_, _>>()?;
        let crs = document.file.metric_crs();
        Ok(Self(
            all.into_iter().filter(|it| it.corrected).map(|it| (crs.map(Into::into), it)).collect(),
        ))
    }
}
