//! Cache keys: a hash of all that a stage's output follows from.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use blake3::{Hash, Hasher};

use crate::Problem;
use crate::conform::Target;
use crate::plan::Step;

/// Makes keys, reading each file once.
pub(crate) struct Fingerprints {
    /// Stands for the program and the seed.
    salt: String,
    files: HashMap<PathBuf, Hash>,
}

impl Fingerprints {
    pub fn new(salt: String) -> Self {
        Self { salt, files: HashMap::new() }
    }

    /// The key of `steps[index]`. `keys` remembers those of the item's steps.
    pub fn key(
        &mut self,
        (steps, recalled): (&[Step], &[Vec<u8>]),
        index: usize,
        keys: &mut [Option<Hash>],
    ) -> Result<Hash, Problem> {
        if let Some(key) = keys[index] {
            return Ok(key);
        }
        let step = &steps[index];
        let (mut options, mut upstream) = (step.options.clone(), step.upstream.iter());
        for port in &step.ports {
            let hash = match &port.target {
                Target::Stage { .. } => {
                    self.key((steps, recalled), *upstream.next().expect("one for each link"), keys)?
                }
                Target::Input(path) => self.file(path)?,
                Target::Output(_)
                | Target::Revised(_)
                | Target::InputStream(_)
                | Target::OutputStream(_) => continue,
            };
            *options.pointer_mut(&port.pointer).expect("a port is in its options") =
                hash.to_string().into();
        }
        let mut hasher = Hasher::new();
        hasher.update(format!("{}\n{}\n{options}\n", self.salt, step.kind).as_bytes());
        hasher.update(blake3::hash(&recalled[index]).as_bytes());
        for path in &step.sidecars {
            hasher.update(self.file(path)?.as_bytes());
        }
        Ok(*keys[index].insert(hasher.finalize()))
    }

    fn file(&mut self, path: &Path) -> Result<Hash, Problem> {
        if let Some(&hash) = self.files.get(path) {
            return Ok(hash);
        }
        let hash = content(path).map_err(|error| {
            Problem::new(
                format!("cannot read {}: {error}", path.display()),
                "check the file and its permissions",
            )
        })?;
        self.files.insert(path.into(), hash);
        Ok(hash)
    }
}

/// The hash of a file or folder. Its name counts, since a name can carry meaning: an `.hgt` tile
/// has its position in nothing else. The folder that it lies in does not.
pub(crate) fn content(path: &Path) -> io::Result<Hash> {
    let mut hasher = Hasher::new();
    hasher.update(path.file_name().unwrap_or_default().as_encoded_bytes()).update(&[0]);
    if path.is_dir() {
        let mut inside =
            path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        inside.sort();
        for path in inside {
            hasher.update(content(&path)?.as_bytes());
        }
    } else {
        hasher.update_reader(std::fs::File::open(path)?)?;
    }
    Ok(hasher.finalize())
}
