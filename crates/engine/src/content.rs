//! Hashes of files and folders, and the cheaper test of whether a file has changed.

use std::io;
use std::path::Path;
use std::time::SystemTime;

use blake3::{Hash, Hasher};
use terrane_base::file::{identity, is_partial};

/// A file's size and modification time. If either changes, the file must be hashed again.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct FileStamp {
    bytes: u64,
    modified: SystemTime,
}

impl FileStamp {
    /// Reads a file's size and modification time. A folder gives `None`, since a stage may write
    /// into a folder that it also reads.
    pub fn of(path: &Path) -> Option<Self> {
        let found = path.metadata().ok().filter(|it| it.is_file())?;
        Some(Self { bytes: found.len(), modified: found.modified().ok()? })
    }
}

/// Tells whether `path` can be read twice, unlike a pipe or standard input.
pub(crate) fn is_lasting(path: &Path) -> bool {
    path != "-"
        && !path.starts_with("/dev")
        && path.metadata().is_ok_and(|it| it.is_file() || it.is_dir())
}

/// Starts a hash with the last part of `path`.
fn named(path: &Path) -> Hasher {
    let mut hasher = Hasher::new();
    hasher.update(path.file_name().unwrap_or_default().as_encoded_bytes()).update(&[0]);
    hasher
}

/// Returns what [`of_path`] will return once `bytes` have been written to `path`.
pub(crate) fn of_bytes(path: &Path, bytes: &[u8]) -> Hash {
    named(&identity(path)).update(bytes).finalize()
}

/// Hashes the name and the content of a file or folder. The name counts because it can carry
/// meaning: an `.hgt` tile states its position nowhere else. The parent folder does not count.
pub(crate) fn of_path(path: &Path) -> io::Result<Hash> {
    let mut hasher = named(path);
    if path.is_dir() {
        let mut inside =
            path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        inside.retain(|path| !is_partial(path));
        inside.sort();
        for path in inside {
            hasher.update(of_path(&path)?.as_bytes());
        }
    } else {
        hasher.update_reader(std::fs::File::open(path)?)?;
    }
    Ok(hasher.finalize())
}
