//! Files that appear whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use crate::Problem;
use crate::mutex::lock;

const PREFIX: &str = ".partial-";
/// File locks may not reach from one machine to another. An unlocked partial file from another
/// machine therefore counts as abandoned only when it is this old.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// The paths of the hidden, unfinished output files that this process is writing.
static PARTIALS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// The folders that this process has already cleared of abandoned partial files.
static CLEARED_FOLDERS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// The start of the names of the unfinished files that this machine writes. It holds a hash of the
/// host's name, which tells them from those of other machines.
static OWN_PREFIX: LazyLock<String> = LazyLock::new(|| {
    let host = blake3::hash(gethostname::gethostname().as_encoded_bytes());
    format!("{PREFIX}{}-", &host.to_hex()[..8])
});

/// Writes `bytes` beside `path` and renames them into place, making folders as needed.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    replace(path, &[bytes], true).map_err(unwritable(path))
}

/// Returns an adapter for `map_err` that reports a failure to write `path`.
#[doc(hidden)]
pub fn unwritable(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |error| {
        let remedy = "check that the folder can be written to and that the disk has room";
        Problem::new(format!("cannot write {}: {error}", path.display()), remedy)
    }
}

/// Replaces the file at `path` with the concatenated `parts`. If `durable` is set, it waits for the
/// disk, so that not even a power cut leaves half a file.
#[doc(hidden)]
pub fn replace(path: &Path, parts: &[&[u8]], durable: bool) -> io::Result<()> {
    prepare(path, parts, durable)?.map_or(Ok(()), |partial| partial.persist(false))
}

/// Does what [`replace`] does, except for the renaming, which is left to the caller. A device or a
/// pipe is written at once, and gives `None`.
#[doc(hidden)]
pub fn prepare(path: &Path, parts: &[&[u8]], durable: bool) -> io::Result<Option<Partial>> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        // A device or pipe, such as /dev/stdout, must not be renamed over.
        return std::fs::write(path, parts.concat()).map(|()| None);
    }
    let mut partial = Partial::new(path)?;
    parts.iter().try_for_each(|part| partial.file.write_all(part))?;
    if durable {
        partial.file.sync_data()?;
    }
    Ok(Some(partial))
}

/// Tells whether `path` has the name of a [`Partial`].
#[doc(hidden)]
pub fn is_partial(path: &Path) -> bool {
    let rest =
        path.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX)?.split_once('-'));
    rest.is_some_and(|(host, own)| {
        host.len() == 8 && u32::from_str_radix(host, 16).is_ok() && own.len() == 6
    })
}

fn remove(path: &Path) {
    // The file may have been renamed into place by now, so a failure means nothing.
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// Removes the unfinished output files in `folder` that no running process has locked. A file from
/// another machine, or whose lock cannot be tested, must also be older than `ABANDONED_AFTER`.
#[doc(hidden)]
pub fn remove_abandoned(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| is_partial(entry.file_name().as_ref())) {
        let Ok(file) = File::open(entry.path()) else { continue };
        let age =
            file.metadata().and_then(|it| it.modified()).ok().and_then(|time| time.elapsed().ok());
        let is_old = age.is_some_and(|age| age > ABANDONED_AFTER);
        let is_abandoned = match file.try_lock_shared() {
            Ok(()) => is_old || entry.file_name().to_string_lossy().starts_with(&*OWN_PREFIX),
            Err(TryLockError::WouldBlock) => false,
            Err(TryLockError::Error(_)) => is_old,
        };
        if is_abandoned {
            remove(&entry.path());
        }
    }
}

/// Removes all that this process has half written, and lets it start nothing more. It is for a
/// program that is about to end, as on Ctrl-C.
pub fn discard_partials() {
    let all = lock(&PARTIALS);
    for path in all.iter() {
        // Other threads may still be filling a folder.
        (0..1000).take_while(|_| path.exists()).for_each(|_| remove(path));
    }
    std::mem::forget(all);
}

/// A hidden file that takes the place of an output once it is complete. Use it for an output that
/// is written bit by bit, or by another program.
///
/// Dropping it removes the file, unless [`keep`](Self::keep) was called. After a crash, the next
/// run that writes in the same folder removes it.
pub struct Partial {
    /// The open hidden file or folder. It stays locked, so that no other run removes it as
    /// abandoned.
    file: File,
    own: PathBuf,
    output: PathBuf,
}

impl Partial {
    /// Creates a hidden file beside the output at `path`. Folders are made as needed.
    pub fn new(path: &Path) -> io::Result<Self> {
        let path = identity(path);
        Self::make(path.parent().unwrap_or(Path::new(".")), &path, |own| File::create_new(own))
    }

    /// Creates a hidden folder for the output folder at `path`. It lies inside that folder if the
    /// folder exists, and else beside it.
    pub fn folder(path: &Path) -> io::Result<Self> {
        let path = identity(path);
        let home = path.parent().filter(|_| !path.is_dir()).unwrap_or(&path);
        Self::make(home, &path, |own| fs::create_dir(own).and_then(|()| File::open(own)))
    }

    fn make(folder: &Path, path: &Path, create: fn(&Path) -> io::Result<File>) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        if lock(&CLEARED_FOLDERS).insert(folder.into()) {
            remove_abandoned(folder);
        }
        loop {
            let mut all = lock(&PARTIALS);
            let made = tempfile::Builder::new().prefix(&*OWN_PREFIX).make_in(folder, create)?;
            let (file, own) = made.keep().map_err(|error| error.error)?;
            // Not every file system has locks. Until it is locked, another run may remove it.
            let _ = file.lock();
            if own.exists() {
                all.insert(own.clone());
                return Ok(Self { file, own, output: path.into() });
            }
        }
    }

    /// Returns the path of the hidden file or folder, which the caller writes to.
    pub fn path(&self) -> &Path {
        &self.own
    }

    /// Waits for the disk, and renames the file into place.
    pub fn keep(self) -> io::Result<()> {
        self.persist(true)
    }

    /// Renames the file into place, and first waits for the disk if `durable` is set.
    #[doc(hidden)]
    pub fn persist(self, durable: bool) -> io::Result<()> {
        if durable {
            self.file.sync_data()?;
        }
        fs::rename(&self.own, &self.output)
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        remove(&self.own);
        lock(&PARTIALS).remove(&self.own);
    }
}

/// Returns the one absolute path that all names of a file share, whether or not it exists yet.
#[doc(hidden)]
pub fn identity(path: &Path) -> PathBuf {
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
