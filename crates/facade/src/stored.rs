//! A facade file that has been read, and the merging of a person's edits from its text.
//!
//! Each facade in the text carries the *stamp* of the derivation that it was written from. The stamp
//! tells an edit from a text that is only out of date.

use std::path::{Path, PathBuf};

use terrane_base::Problem;

use crate::facade::Facade;
use crate::file::FacadeFile;
use crate::grammar::{Hold, Part, Scope};
use crate::merged_edit::MergedEdit;
use crate::rederive::{evidence_of, rederive, stamp_of, tree_of};
use crate::text::{self, DerivationText, ParsedFacade};

/// The content of a facade file in memory. Its facades are numbered from 1.
pub struct StoredFacades {
    /// The file's path, which errors name.
    path: PathBuf,
    file: FacadeFile,
}

/// Returns whether `path` is a file that is not empty.
pub fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
}

/// Pins each grid of the edited `tree` that `old` does not have, so that completion keeps it. Does
/// nothing if `tree` has more holds than `old`, since the person then chose their own.
fn pin_changes(tree: &mut Part, old: &Part, whole: &Scope) {
    let (before, after) = (old.walk(whole.clone()), tree.walk(whole.clone()));
    let [holds_before, holds_after] = [&before, &after]
        .map(|parts| parts.iter().filter(|located| located.part.hold != Hold::Free).count());
    if holds_after > holds_before {
        return;
    }
    let is_new_grid = |part: &Part| {
        let is_same =
            |other: &Part| other.rule == part.rule && other.terminals() == part.terminals();
        part.grid().is_some() && !before.iter().any(|located| is_same(located.part))
    };
    let changed = after.into_iter().filter(|located| is_new_grid(located.part));
    for path in changed.map(|located| located.path).collect::<Vec<_>>() {
        tree.descendant_mut(&path).hold = Hold::Pinned;
    }
}

impl StoredFacades {
    /// Makes a file without facades, in metres without a CRS. Errors call it `path`.
    pub fn empty(path: &Path) -> Self {
        Self { path: path.into(), file: FacadeFile::empty() }
    }

    /// Reads a facade file, without the edits in its text.
    pub fn read(path: &Path) -> Result<Self, Problem> {
        Ok(Self { path: path.into(), file: FacadeFile::read(path)? })
    }

    /// Returns the number of facades.
    pub fn count(&self) -> usize {
        self.file.facades.len()
    }

    /// Returns the CRS of the facades' world coordinates, if it is known.
    pub fn metric_crs(&self) -> Option<&str> {
        self.file.metric_crs()
    }

    /// Returns the file's JSON.
    pub fn to_json(&self) -> String {
        self.file.to_json()
    }

    /// Returns the width and height of every opening in the file, in centimetres.
    pub fn opening_sizes(&self) -> Vec<[i32; 2]> {
        self.file.facades.iter().flat_map(|entry| entry.opening_sizes()).collect()
    }

    /// Returns the facade with this number. Fails if there is none, or its entry is malformed.
    pub fn facade(&self, number: usize) -> Result<Facade, Problem> {
        let name = self.path.display();
        let entry =
            self.file.facades.get(number.wrapping_sub(1)).ok_or_else(|| match self.count() {
                0 => Problem::new(
                    format!("{name} has no facade {number}, or is missing"),
                    "restore that file; or move the text aside, run again, and then put it back",
                ),
                count => Problem::new(
                    format!("{name} has no facade {number}"),
                    format!("give a number from 1 to {count}"),
                ),
            })?;
        entry.to_facade().map_err(|problem| self.about(number, problem))
    }

    /// Starts the message of `problem` with the file's path and a facade's number.
    pub fn about(&self, number: usize, problem: Problem) -> Problem {
        problem.within(format_args!("{}: facade {number}", self.path.display()))
    }

    /// Replaces the facade with this number by one on the same wall. A number past the last adds it.
    pub fn put(&mut self, number: usize, facade: &Facade) {
        self.file.put(number - 1, facade);
    }

    /// Returns the facades that a person has corrected. Fails if any entry that a person could have
    /// edited is malformed.
    pub(crate) fn corrected_facades(&self) -> Result<Vec<Facade>, Problem> {
        let editable = (1..).zip(&self.file.facades).filter(|(_, entry)| entry.may_be_edited());
        let mut facades: Vec<_> =
            editable.map(|(number, _)| self.facade(number)).collect::<Result<_, _>>()?;
        facades.retain(Facade::is_corrected);
        Ok(facades)
    }

    /// Merges what a person has changed in the text file at `path`, which need not exist. Fails if
    /// the text is malformed, or if a facade was changed in both files.
    pub fn merge_edits(&mut self, path: &Path) -> Result<(), Problem> {
        if !has_content(path) {
            return Ok(());
        }
        let (name, source) = (path.display().to_string(), terrane_base::text::read(path)?);
        // A text that starts like this and gives no sizes is a read-only listing, and holds no edits.
        if source.starts_with("# Facade 1: ") && !source.contains("size") {
            return Ok(());
        }
        let mut text = DerivationText::parse(&name, &source)?;
        text.known_sizes = self.opening_sizes();
        text.facades()?.into_iter().try_for_each(|parsed| self.merge_edit(&text, parsed))
    }

    /// Merges one facade of `text`, unless it is unchanged or has been merged before.
    fn merge_edit(&mut self, text: &DerivationText, parsed: ParsedFacade) -> Result<(), Problem> {
        let (edit, base) = (text::stamp(&parsed.tree, parsed.size_cm), parsed.stamp.clone());
        let is_edited = Some(&edit) != base.as_ref();
        if !is_edited && !parsed.is_corrected {
            return Ok(());
        }
        let here = |problem| text.at(parsed.line, problem);
        let mut facade = self.facade(parsed.number).map_err(here)?;
        let stored = stamp_of(&facade);
        let last = facade.merged_edit.as_ref().filter(|last| last.base == base);
        if facade.corrected {
            if !is_edited || edit == stored || last.is_some_and(|last| last.edit == edit) {
                return Ok(());
            }
            // A text editor that has not reloaded the file still has the stamp from before the last
            // merge, which is no conflict.
            if base.as_ref().is_some_and(|base| *base != stored)
                && last.is_none_or(|last| last.result != stored)
            {
                return Err(here(Problem::new(
                    format!(
                        "facade {} was changed both here and in its facade file",
                        parsed.number
                    ),
                    "to keep this one, remove its `stamp`; to keep the other, remove this Facade with all under it",
                )));
            }
        } else if edit == stored && !parsed.is_corrected {
            return Ok(());
        }
        text.check_size(&parsed, facade.size_cm)?;
        let mut tree = parsed.tree.clone();
        if is_edited {
            pin_changes(&mut tree, &tree_of(&facade), &Scope::whole(facade.size_cm));
        }
        let evidence = evidence_of(&facade).map_err(here)?;
        rederive(&mut facade, tree, evidence.as_ref());
        facade.merged_edit = Some(MergedEdit { base, edit, result: stamp_of(&facade) });
        self.put(parsed.number, &facade);
        Ok(())
    }
}
