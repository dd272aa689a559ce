//! Keeps what a person has changed in a style folder, when that is written again.

use std::path::Path;

use miette::miette;
use terrane_engine::write_whole;

/// It lists the hashes of the files that were written to the folder.
const RECORD: &str = ".written";

/// Renames each of `files` that is in the folder and not as it was written, and records them.
pub fn keep(
    folder: &Path,
    files: &[(String, Vec<u8>)],
    warnings: &mut Vec<String>,
) -> miette::Result<()> {
    let mut record = std::fs::read_to_string(folder.join(RECORD)).unwrap_or_default();
    for (name, bytes) in files {
        let (path, hash) = (folder.join(name), blake3::hash(bytes).to_hex());
        if !record.contains(&*hash) {
            record += &format!("{hash}\n");
        }
        if std::fs::read(&path).is_ok_and(|old| !record.contains(&*blake3::hash(&old).to_hex())) {
            let mut names = (1..).map(|number| folder.join(format!("edited-{number}-{name}")));
            let kept = names.find(|kept| !kept.exists()).expect("the numbers do not end");
            std::fs::rename(&path, &kept).map_err(|error| {
                miette!(
                    help = "choose another folder",
                    "{}: cannot keep it: {error}",
                    path.display()
                )
            })?;
            warnings.push(format!(
                "{} had been edited, and is kept as {}",
                path.display(),
                kept.display()
            ));
        }
    }
    Ok(write_whole(&folder.join(RECORD), record.as_bytes())?)
}
