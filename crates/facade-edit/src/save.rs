//! Writes the facades of a run over a facade file, and keeps the corrections in that file.

use std::ops::Range;
use std::path::Path;

use terrane_base::Warn;
use terrane_base::file::write_whole;
use terrane_facade::internal::has_content;
use terrane_facade::{Corrections, Reconstruction};

use crate::lock::lock_folder_of;
use crate::warning::Warning;

/// Writes `found` to the facade file `json` and to its `text`. Corrections that those files hold
/// replace the facades that they stand for. Without `text`, the `.txt` file beside `json` is
/// rewritten if there is one.
///
/// Corrections that fit no facade are kept at the end of the files. Returns their numbers, from 1.
pub fn write_files(
    found: &Reconstruction,
    json: &Path,
    text: Option<&Path>,
) -> miette::Result<Range<usize>> {
    let _lock = lock_folder_of(json);
    let mut model = Reconstruction::new(found.facades.clone(), found.georeference.clone());
    let unmatched = model.correct(Corrections::read(json, text)?)?;
    let first = model.facades.len() + 1;
    model.facades.extend(unmatched);
    write_whole(json, model.to_json()?.as_bytes())?;
    // An old text that was left as it is would be taken for an edit of the new facades.
    let beside = json.with_extension("txt");
    if let Some(text) = text.or(has_content(&beside).then_some(&beside)) {
        let of = json.strip_prefix(text.with_file_name("")).map(Path::to_path_buf);
        let of = of.ok().or_else(|| std::path::absolute(json).ok());
        write_whole(text, model.to_text(of.as_deref().and_then(Path::to_str)).as_bytes())?;
    }
    Ok(first..model.facades.len() + 1)
}

/// Writes the files as [`write_files`] does, and warns of each correction that fits no facade.
pub fn save_facades(
    found: &Reconstruction,
    json: &Path,
    text: Option<&Path>,
    warnings: &mut impl Warn<Warning>,
) -> miette::Result<()> {
    for number in write_files(found, json, text)? {
        warnings.warn(Warning::UnmatchedCorrection { file: json.into(), number });
    }
    Ok(())
}
