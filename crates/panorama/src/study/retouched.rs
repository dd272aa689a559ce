//! Writes the files of a style folder, and keeps those that a person has retouched.

use std::path::Path;

use terrane_base::file::write_whole;
use terrane_base::{Problem, Warn};

use crate::Warning;

/// The name of the file in a style folder that lists the hashes of all that was ever written there.
/// A file with another hash has been retouched.
const RECORD: &str = ".written";

/// One file of a style folder, ready to be written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FolderFile {
    /// The file's name in the folder.
    pub name: String,
    /// The file's content.
    pub bytes: Vec<u8>,
}

/// Writes `files` to `folder` in their order. A file that is in the way, and whose content was not
/// written by this function, is first renamed, with a warning.
pub(super) fn write_keeping_edits(
    folder: &Path,
    files: &[FolderFile],
    warnings: &mut dyn Warn<Warning>,
) -> Result<(), Problem> {
    let mut record = std::fs::read_to_string(folder.join(RECORD)).unwrap_or_default();
    for FolderFile { name, bytes } in files {
        let (file, hash) = (folder.join(name), blake3::hash(bytes).to_hex());
        if !record.contains(&*hash) {
            record += &format!("{hash}\n");
        }
        if std::fs::read(&file).is_ok_and(|old| !record.contains(&*blake3::hash(&old).to_hex())) {
            let mut names = (1..).map(|number| folder.join(format!("edited-{number}-{name}")));
            let kept_as = names.find(|name| !name.exists()).expect("the numbers do not end");
            std::fs::rename(&file, &kept_as).map_err(|error| {
                let cause = format!("{}: cannot keep it: {error}", file.display());
                Problem::new(cause, "choose another folder")
            })?;
            warnings.warn(Warning::EditedFileKept { file, kept_as });
        }
    }
    write_whole(&folder.join(RECORD), record.as_bytes())?;
    files.iter().try_for_each(|file| write_whole(&folder.join(&file.name), &file.bytes))
}
