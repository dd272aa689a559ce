//! The folder of stage outputs, named by their keys.
//!
//! An entry is a line of JSON with the stage's notes, the output, and a BLAKE3 checksum of both.
//! It is renamed into place whole. An entry that fails its checksum counts as absent.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::time::SystemTime;

use blake3::{Hash, Hasher, OUT_LEN};

use crate::report::Notes;

const EXTENSION: &str = "stage";

/// A content-addressed store that drops its least recently used entries beyond a size.
#[derive(Clone, Debug)]
pub struct Cache {
    pub(crate) folder: PathBuf,
    max_bytes: u64,
}

impl Cache {
    /// A cache in `folder`, which is made when first needed.
    pub fn new(folder: impl Into<PathBuf>, max_bytes: u64) -> Self {
        Self { folder: folder.into(), max_bytes }
    }

    /// The bytes that its entries take.
    pub fn size(&self) -> u64 {
        self.entries().iter().map(|entry| entry.1).sum()
    }

    fn path(&self, key: Hash) -> PathBuf {
        self.folder.join(format!("{key}.{EXTENSION}"))
    }

    /// An entry's notes, without reading its output.
    pub(crate) fn notes(&self, key: Hash) -> Option<Notes> {
        let mut line = String::new();
        BufReader::new(File::open(self.path(key)).ok()?).read_line(&mut line).ok()?;
        serde_json::from_str(&line).ok()
    }

    pub(crate) fn load<T>(
        &self,
        key: Hash,
        decode: impl Fn(&[u8]) -> Option<T>,
    ) -> Option<(Notes, T)> {
        let bytes = fs::read(self.path(key)).ok()?;
        let (body, checksum) = bytes.split_last_chunk::<OUT_LEN>()?;
        if blake3::hash(body) != *checksum {
            return None;
        }
        // A read-only cache still serves; it only forgets what was used last.
        let _ = File::open(self.path(key)).and_then(|file| file.set_modified(SystemTime::now()));
        let (notes, output) = body.split_at(body.iter().position(|&byte| byte == b'\n')? + 1);
        Some((serde_json::from_slice(notes).ok()?, decode(output)?))
    }

    pub(crate) fn store(&self, key: Hash, notes: &Notes, output: &[u8]) -> io::Result<()> {
        let notes = serde_json::to_string(notes)? + "\n";
        if (notes.len() + output.len() + OUT_LEN) as u64 > self.max_bytes {
            return Ok(());
        }
        let checksum = Hasher::new().update(notes.as_bytes()).update(output).finalize();
        crate::output::replace(
            &self.path(key),
            &[notes.as_bytes(), output, checksum.as_bytes()],
            false,
        )?;
        self.trim();
        Ok(())
    }

    pub(crate) fn trim(&self) {
        let mut entries = self.entries();
        entries.sort_by(|a, b| b.cmp(a));
        let mut total = 0;
        for (_, bytes, path) in entries {
            total += bytes;
            if total > self.max_bytes {
                // Another run may have removed it first.
                let _ = fs::remove_file(path);
            }
        }
    }

    /// When each entry was last used, its size and its path. Other files are left alone.
    fn entries(&self) -> Vec<(SystemTime, u64, PathBuf)> {
        let describe = |path: PathBuf| {
            Hash::from_hex(path.file_name()?.to_str()?.strip_suffix(EXTENSION)?.strip_suffix('.')?)
                .ok()?;
            let found = path.metadata().ok()?;
            Some((found.modified().ok()?, found.len(), path))
        };
        fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .filter_map(|entry| describe(entry.ok()?.path()))
            .collect()
    }
}
