//! Cache keys: a hash of all that a stage's output follows from.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use blake3::{Hash, Hasher};

use crate::Problem;
use crate::options::Target;
use crate::plan::Step;
use terrane_base::file::identity;
use terrane_base::internal::lock;

/// Makes keys, reading each file once unless it changes.
pub(crate) struct Fingerprints {
    /// Stands for the program and the seed.
    salt: String,
    files: Mutex<HashMap<PathBuf, (Hash, Option<Mark>)>>,
}

/// A file's size and date, which tell that it is no longer what was hashed.
pub(crate) type Mark = (u64, SystemTime);

/// A folder has none, since stages may write in one that they read.
fn mark(path: &Path) -> Option<Mark> {
    let found = path.metadata().ok().filter(|it| it.is_file())?;
    Some((found.len(), found.modified().ok()?))
}

/// Those of all the files that a step reads.
pub(crate) fn marks(step: &Step) -> Vec<Option<Mark>> {
    step.files().map(mark).collect()
}

/// Whether it can be read twice, unlike a pipe or standard input.
pub(crate) fn is_lasting(path: &Path) -> bool {
    path != "-"
        && !path.starts_with("/dev")
        && path.metadata().is_ok_and(|it| it.is_file() || it.is_dir())
}

impl Fingerprints {
    pub fn new(salt: String) -> Self {
        Self { salt, files: Mutex::default() }
    }

    /// `inputs` has a key for each of the step's links.
    pub fn key(&self, step: &Step, inputs: &[Hash], recalled: &[u8]) -> Result<Hash, Problem> {
        let (mut options, mut inputs) = (step.options.clone(), inputs.iter());
        for port in &step.ports {
            let text = match &port.target {
                Target::Stage { .. } => inputs.next().expect("one for each link").to_string(),
                Target::Input(path) => self.file(path)?.to_string(),
                Target::InputStream(path) if is_lasting(path) => self.file(path)?.to_string(),
                Target::InputStream(_) => continue,
                Target::Output(path) | Target::OutputStream(path) => {
                    identity(path).to_string_lossy().into()
                }
                Target::Revised(_) => String::new(),
            };
            *options.pointer_mut(&port.pointer).expect("a port is in its options") = text.into();
        }
        let mut hasher = Hasher::new();
        hasher.update(format!("{}\n{}\n{options}\n", self.salt, step.kind).as_bytes());
        hasher.update(blake3::hash(recalled).as_bytes());
        for path in &step.sidecars {
            hasher.update(self.file(path)?.as_bytes());
        }
        Ok(hasher.finalize())
    }

    fn file(&self, path: &Path) -> Result<Hash, Problem> {
        let now = mark(path);
        if let Some(&(hash, _)) = lock(&self.files).get(path).filter(|known| known.1 == now) {
            return Ok(hash);
        }
        let hash = content(path).map_err(|error| {
            Problem::new(
                format!("cannot read {}: {error}", path.display()),
                "check the file and its permissions",
            )
        })?;
        lock(&self.files).insert(path.into(), (hash, now));
        Ok(hash)
    }
}

fn named(path: &Path) -> Hasher {
    let mut hasher = Hasher::new();
    hasher.update(path.file_name().unwrap_or_default().as_encoded_bytes()).update(&[0]);
    hasher
}

/// The [`content`] of a file that has these bytes.
pub(crate) fn of_bytes(path: &Path, bytes: &[u8]) -> Hash {
    named(&identity(path)).update(bytes).finalize()
}

/// The hash of a file or folder. Its name counts, since a name can carry meaning: an `.hgt` tile
/// has its position in nothing else. The folder that it lies in does not.
pub(crate) fn content(path: &Path) -> io::Result<Hash> {
    let mut hasher = named(path);
    if path.is_dir() {
        let mut inside =
            path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        inside.retain(|path| !terrane_base::file::is_partial(path));
        inside.sort();
        for path in inside {
            hasher.update(content(&path)?.as_bytes());
        }
    } else {
        hasher.update_reader(std::fs::File::open(path)?)?;
    }
    Ok(hasher.finalize())
}
