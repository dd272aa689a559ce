//! Cache keys. A step's key is a hash of everything that its output follows from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use blake3::{Hash, Hasher};
use terrane_base::Problem;
use terrane_base::file::identity;
use terrane_base::internal::lock;

use crate::content::{self, FileStamp, is_lasting};
use crate::options::Target;
use crate::step::Step;

/// Makes cache keys. It hashes each input file once, unless the file changes.
pub(crate) struct KeyMaker {
    /// A text that identifies the program's build and the seed, and is part of every key.
    salt: String,
    files: Mutex<HashMap<PathBuf, HashedFile>>,
}

struct HashedFile {
    hash: Hash,
    stamp: Option<FileStamp>,
}

impl KeyMaker {
    pub fn new(salt: String) -> Self {
        Self { salt, files: Mutex::default() }
    }

    /// Returns the cache key of a step. `inputs` holds a key for each stage that the step links to,
    /// and `recalled` is the result of [`Stage::recall`](crate::Stage::recall).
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
        let now = FileStamp::of(path);
        if let Some(known) = lock(&self.files).get(path).filter(|known| known.stamp == now) {
            return Ok(known.hash);
        }
        let hash = content::of_path(path).map_err(|error| {
            Problem::new(
                format!("cannot read {}: {error}", path.display()),
                "check the file and its permissions",
            )
        })?;
        lock(&self.files).insert(path.into(), HashedFile { hash, stamp: now });
        Ok(hash)
    }
}
