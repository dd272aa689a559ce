//! Files that appear whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use crate::Problem;
use crate::schedule::lock;

const PREFIX: &str = ".partial-";
/// Locks may not reach from one machine to another, so another's file must also be this old.
const ABANDONED: Duration = Duration::from_secs(3600);

/// Those of this process.
static PARTIALS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// The folders that it has cleared of those that killed runs left.
static SWEPT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// How the names start on this machine.
static OWN_PREFIX: LazyLock<String> = LazyLock::new(|| {
    let host = blake3::hash(gethostname::gethostname().as_encoded_bytes());
    format!("{PREFIX}{}-", &host.to_hex()[..8])
});

/// Writes `bytes` beside `path` and renames them into place, making folders as needed.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    replace(path, &[bytes], true).map_err(unwritable(path))
}

pub(crate) fn unwritable(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |error| {
        let remedy = "check that the folder can be written to and that the disk has room";
        Problem::new(format!("cannot write {}: {error}", path.display()), remedy)
    }
}

/// `durable` waits for the disk, so that not even a power cut leaves a part.
pub(crate) fn replace(path: &Path, parts: &[&[u8]], durable: bool) -> io::Result<()> {
    prepare(path, parts, durable)?.map_or(Ok(()), |partial| partial.persist(false))
}

/// Does all of that but the renaming.
pub(crate) fn prepare(path: &Path, parts: &[&[u8]], durable: bool) -> io::Result<Option<Partial>> {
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

pub(crate) fn is_partial(path: &Path) -> bool {
    let rest =
        path.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX)?.split_once('-'));
    rest.is_some_and(|(host, own)| {
        host.len() == 8 && u32::from_str_radix(host, 16).is_ok() && own.len() == 6
    })
}

fn remove(path: &Path) {
    // It may be in its place by now.
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// Removes the partial files in a folder that no running process has locked.
pub(crate) fn sweep(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| is_partial(entry.file_name().as_ref())) {
        let Ok(file) = File::open(entry.path()) else { continue };
        let age =
            file.metadata().and_then(|it| it.modified()).ok().and_then(|time| time.elapsed().ok());
        let is_old = age.is_some_and(|age| age > ABANDONED);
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

/// A hidden file beside an output, for one that is written bit by bit or by another program. It
/// is removed unless it is kept; after a crash, by the next run that writes in its folder.
pub struct Partial {
    /// It is locked for as long as it is open.
    file: File,
    own: PathBuf,
    output: PathBuf,
}

impl Partial {
    /// For the output at `path`. Folders are made as needed.
    pub fn new(path: &Path) -> io::Result<Self> {
        let path = identity(path);
        Self::make(path.parent().unwrap_or(Path::new(".")), &path, |own| File::create_new(own))
    }

    /// A hidden folder, for the folder at `path`: inside that if it is there, and else beside it.
    pub fn folder(path: &Path) -> io::Result<Self> {
        let path = identity(path);
        let home = path.parent().filter(|_| !path.is_dir()).unwrap_or(&path);
        Self::make(home, &path, |own| fs::create_dir(own).and_then(|()| File::open(own)))
    }

    fn make(folder: &Path, path: &Path, create: fn(&Path) -> io::Result<File>) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        if lock(&SWEPT).insert(folder.into()) {
            sweep(folder);
        }
        loop {
            let mut all = lock(&PARTIALS);
            let made = tempfile::Builder::new().prefix(&*OWN_PREFIX).make_in(folder, create)?;
            let (file, own) = made.keep().map_err(|error| error.error)?;
            // Not every file system has locks. Until it is locked, another run may sweep it away.
            let _ = file.lock();
            if own.exists() {
                all.insert(own.clone());
                return Ok(Self { file, own, output: path.into() });
            }
        }
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        &self.own
    }

    /// Waits for the disk, and renames it into place.
    pub fn keep(self) -> io::Result<()> {
        self.persist(true)
    }

    pub(crate) fn persist(self, durable: bool) -> io::Result<()> {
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
