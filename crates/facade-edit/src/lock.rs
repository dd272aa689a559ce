//! Keeps two writers from changing a facade file and its text at the same time.

use std::fs::File;
use std::path::Path;

/// Locks the folder that holds `path` until the result is dropped, and waits for any other holder.
/// Returns `None` where the file system has no locks.
pub fn lock_folder_of(path: &Path) -> Option<File> {
    let folder = File::open(Path::new(".").join(path).parent()?).ok()?;
    folder.lock().ok().map(|()| folder)
}
