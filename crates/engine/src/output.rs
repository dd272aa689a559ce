//! Files that appear whole or not at all.

use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use crate::Problem;

/// Writes `bytes` beside `path` and renames them into place, making folders as needed.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    replace(path, &[bytes], true).map_err(|error| {
        let remedy = "check that the folder can be written to and that the disk has room";
        Problem::new(format!("cannot write {}: {error}", path.display()), remedy)
    })
}

/// `durable` waits for the disk, so that not even a power cut leaves a part.
pub(crate) fn replace(path: &Path, parts: &[&[u8]], durable: bool) -> io::Result<()> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        // A device or pipe, such as /dev/stdout, must not be renamed over.
        return std::fs::write(path, parts.concat());
    }
    let path = identity(path);
    let folder = path.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".partial-").tempfile_in(folder)?;
    parts.iter().try_for_each(|part| file.write_all(part))?;
    if durable {
        file.as_file().sync_data()?;
    }
    file.persist(&path).map(drop).map_err(|error| error.error)
}

/// The one full path that all names of a file share, whether or not it exists yet.
pub(crate) fn identity(path: &Path) -> PathBuf {
    let mut full = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        match part {
            Component::ParentDir => drop(full.pop()),
            part => full.push(part),
        }
        if full.is_symlink() {
            full = full.canonicalize().unwrap_or(full);
        }
    }
    full
}
