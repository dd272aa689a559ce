//! Files that appear whole or not at all.

use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::NamedTempFile;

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
    let mut partial = Partial::new(path)?;
    parts.iter().try_for_each(|part| partial.file.write_all(part))?;
    partial.persist(durable)
}

/// A hidden file beside an output, for one that is written bit by bit or by another program. It
/// is removed unless it is kept.
pub struct Partial {
    file: NamedTempFile,
    path: PathBuf,
}

impl Partial {
    /// For the output at `path`. Folders are made as needed.
    pub fn new(path: &Path) -> io::Result<Self> {
        let path = identity(path);
        let folder = path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        Ok(Self { file: builder.prefix(".partial-").tempfile_in(folder)?, path })
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    /// Waits for the disk, and renames it into place.
    pub fn keep(self) -> io::Result<()> {
        self.persist(true)
    }

    fn persist(self, durable: bool) -> io::Result<()> {
        if durable {
            self.file.as_file().sync_data()?;
        }
        self.file.persist(&self.path).map(drop).map_err(|error| error.error)
    }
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
