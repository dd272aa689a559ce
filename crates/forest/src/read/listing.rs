//! Finds the plant files among some files and folders.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::format::{self, Format};
use super::{content, nodes};
use crate::error::Error;
use crate::warning::Warning;

/// The files to read, with what was wrong with the paths that were given.
#[derive(Default)]
pub struct Listing {
    pub files: Vec<PathBuf>,
    pub failures: Vec<Error>,
    pub warnings: Vec<Warning>,
}

/// A file or folder that was met on the walk.
struct Entry {
    path: PathBuf,
    /// Whether the caller gave this path, as opposed to a folder that holds it.
    is_named: bool,
}

/// Returns the other files that reading `path` reads: the tables beside a table of nodes, or the
/// plant files in a folder.
pub fn files_read(path: &Path) -> Vec<PathBuf> {
    let files = list(&[path]).files;
    let beside = files.iter().flat_map(|file| nodes::companions(file).paths());
    beside.chain(files.iter().filter(|&file| file != path).cloned()).collect()
}

/// Tells whether the file starts as one of the formats that [`read`](crate::read()) knows.
pub fn is_plant_file(path: &Path) -> bool {
    content::head(path).is_ok_and(|head| Format::detect(&head).is_some())
}

/// Lists the files to read, each once, and searches folders recursively. A folder's hidden files
/// and those of no plant format are left out. So are the tables of leaves and positions that a
/// listed table of nodes brings along.
pub fn list(paths: &[&Path]) -> Listing {
    let (mut listing, mut files, mut seen) = (Listing::default(), Vec::new(), HashSet::new());
    let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    let mut pending: Vec<_> =
        paths.iter().rev().map(|path| Entry { path: path.to_path_buf(), is_named: true }).collect();
    while let Some(entry) = pending.pop() {
        if !seen.insert(identity(&entry.path)) {
            continue;
        }
        let Ok(children) = entry.path.read_dir() else {
            files.push(entry);
            continue;
        };
        let visible = children
            .flatten()
            .filter(|child| !child.file_name().as_encoded_bytes().starts_with(b"."));
        let mut inside: Vec<_> = visible.map(|child| child.path()).collect();
        if inside.is_empty() && entry.is_named {
            let error = Error::input("the folder is empty", "put plant files in it");
            listing.failures.push(error.at(entry.path.display()));
        }
        inside.sort();
        pending.extend(inside.into_iter().rev().map(|path| Entry { path, is_named: false }));
    }
    let companions: HashSet<_> = files
        .iter()
        .flat_map(|file| nodes::companions(&file.path).paths())
        .map(|path| identity(&path))
        .collect();
    files.retain(|file| !companions.contains(&identity(&file.path)));
    let (files, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.is_named || is_plant_file(&file.path));
    listing.files = files.into_iter().map(|file| file.path).collect();
    match (&listing.files[..], &others[..]) {
        (_, []) => {}
        ([], [first, ..]) => listing.failures.push(format::unknown().at(first.path.display())),
        _ => {
            let files = others.into_iter().map(|file| file.path).collect();
            listing.warnings.push(Warning::OtherFilesSkipped { files });
        }
    }
    listing
}
