//! The folder of stage outputs, named by their keys, and of receipts for finished work.
//!
//! Each file holds a line of JSON, then the stage's output if it has one, and then a BLAKE3
//! checksum of both. A file is renamed into place whole. A file that fails its checksum counts as
//! absent.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use blake3::{Hash, Hasher, OUT_LEN};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use terrane_base::file::{remove_abandoned, replace};

use crate::report::NotesByKey;

/// The extension of the files that hold stage outputs.
const OUTPUT: &str = "stage";
/// The extension of receipts, and the name of their folder. Receipts are small, so they are kept
/// when outputs are evicted.
const RECEIPT: &str = "done";
/// The most bytes of a cache file that are read to find its first line, the JSON header.
const MAX_HEADER_BYTES: u64 = 16 << 20;

/// A content-addressed store that drops its least recently used entries beyond a size.
#[derive(Clone, Debug)]
pub struct Cache {
    pub(crate) folder: PathBuf,
    pub(crate) max_bytes: u64,
}

#[derive(Deserialize, Serialize)]
struct Header {
    kind: String,
    upstream_notes: NotesByKey,
}

/// The record that a stage has run to its end. A later run skips the stage if the key is the same
/// and the files are unchanged.
#[derive(Deserialize, Serialize)]
pub(crate) struct Receipt {
    /// The stage's cache key. A receipt that records an item's failure holds the error here.
    pub key: String,
    pub upstream_notes: NotesByKey,
    /// The absolute path and the hash of each file that the stage wrote.
    pub files: Vec<(PathBuf, String)>,
}

/// The numbers and sizes of the files in a cache.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// For each stage type, the number of its outputs and their total bytes.
    pub outputs: BTreeMap<String, [u64; 2]>,
    /// The number of receipts for finished work, and their total bytes.
    pub receipts: [u64; 2],
}

/// A file of the cache. Files sort by the time of their last use.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
struct CacheFile {
    used: SystemTime,
    bytes: u64,
    path: PathBuf,
}

/// Splits a cache file into its JSON header and the stage's encoded output. Returns `None` if the
/// checksum is wrong or the header is no `T`.
fn parse_entry<T: DeserializeOwned>(bytes: &[u8]) -> Option<(T, &[u8])> {
    let (body, checksum) = bytes.split_last_chunk::<OUT_LEN>()?;
    (blake3::hash(body) == *checksum).then_some(())?;
    let (header, output) = body.split_at(body.iter().position(|&byte| byte == b'\n')? + 1);
    Some((serde_json::from_slice(header).ok()?, output))
}

/// Writes a cache file: `header` as a line of JSON, a stage's encoded `output`, and a checksum of
/// both.
fn write_entry(path: &Path, header: &impl Serialize, output: &[u8]) -> io::Result<()> {
    let header = serde_json::to_string(header)? + "\n";
    let checksum = Hasher::new().update(header.as_bytes()).update(output).finalize();
    replace(path, &[header.as_bytes(), output, checksum.as_bytes()], false)
}

/// Lists the files in `folder` whose name is a hash in hexadecimal with the extension `ending`.
/// Other files in the folder are not the cache's, and are never touched.
fn list(folder: &Path, ending: &str) -> Vec<CacheFile> {
    let describe = |path: PathBuf| {
        Hash::from_hex(path.file_name()?.to_str()?.strip_suffix(ending)?.strip_suffix('.')?)
            .ok()?;
        let found = path.metadata().ok()?;
        Some(CacheFile { used: found.modified().ok()?, bytes: found.len(), path })
    };
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .filter_map(|entry| describe(entry.ok()?.path()))
        .collect()
}

impl Cache {
    /// Opens a cache of at most `max_bytes` in `folder`. The folder is made when it is first
    /// needed.
    pub fn new(folder: impl Into<PathBuf>, max_bytes: u64) -> Self {
        Self { folder: folder.into(), max_bytes }
    }

    /// Returns the bytes that the cached outputs take.
    pub fn size(&self) -> u64 {
        list(&self.folder, OUTPUT).iter().map(|entry| entry.bytes).sum()
    }

    /// Counts the outputs and the receipts.
    pub fn contents(&self) -> Contents {
        let mut all = Contents::default();
        let add = |sum: &mut [u64; 2], bytes: u64| *sum = [sum[0] + 1, sum[1] + bytes];
        for CacheFile { bytes, path, .. } in list(&self.folder, OUTPUT) {
            let line = File::open(path)
                .ok()
                .and_then(|file| BufReader::new(file.take(MAX_HEADER_BYTES)).lines().next()?.ok());
            let header = line.and_then(|line| serde_json::from_str::<Header>(&line).ok());
            add(
                all.outputs.entry(header.map_or("(unreadable)".into(), |it| it.kind)).or_default(),
                bytes,
            );
        }
        self.receipts().iter().for_each(|entry| add(&mut all.receipts, entry.bytes));
        all
    }

    /// Removes the entries that are damaged, half written, beyond the cache's size or unused for
    /// `age`. It also removes the receipts of files that no longer exist, so their work is done
    /// again.
    pub fn prune(&self, age: Option<Duration>) -> io::Result<()> {
        let is_old =
            |time: SystemTime| age.is_some_and(|age| time.elapsed().unwrap_or_default() >= age);
        let remove = |path: &Path| match fs::remove_file(path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        };
        self.trim(self.max_bytes);
        for CacheFile { used: time, path, .. } in list(&self.folder, OUTPUT) {
            if is_old(time)
                || fs::read(&path).is_ok_and(|bytes| parse_entry::<Header>(&bytes).is_none())
            {
                remove(&path)?;
            }
        }
        for CacheFile { used: time, path, .. } in self.receipts() {
            let receipt =
                fs::read(&path).ok().and_then(|bytes| Some(parse_entry::<Receipt>(&bytes)?.0));
            if is_old(time)
                || receipt.is_none_or(|it| it.files.iter().any(|(file, _)| !file.exists()))
            {
                remove(&path)?;
            }
        }
        [self.folder.clone(), self.folder.join(RECEIPT)]
            .iter()
            .for_each(|folder| remove_abandoned(folder));
        Ok(())
    }

    fn receipts(&self) -> Vec<CacheFile> {
        list(&self.folder.join(RECEIPT), RECEIPT)
    }

    fn path(&self, key: Hash) -> PathBuf {
        self.folder.join(format!("{key}.{OUTPUT}"))
    }

    fn receipt_path(&self, name: Hash) -> PathBuf {
        self.folder.join(RECEIPT).join(format!("{name}.{RECEIPT}"))
    }

    /// Tells whether an output is stored under `key`, without checking it for damage.
    pub(crate) fn has(&self, key: Hash) -> bool {
        self.path(key).is_file()
    }

    pub(crate) fn load<T>(
        &self,
        key: Hash,
        decode: impl Fn(&[u8]) -> Option<T>,
    ) -> Option<(NotesByKey, T)> {
        let bytes = fs::read(self.path(key)).ok()?;
        let (header, output) = parse_entry::<Header>(&bytes)?;
        // A read-only cache still serves; it only forgets what was used last.
        let _ = File::open(self.path(key)).and_then(|file| file.set_modified(SystemTime::now()));
        Some((header.upstream_notes, decode(output)?))
    }

    pub(crate) fn store(
        &self,
        key: Hash,
        kind: &str,
        upstream_notes: &NotesByKey,
        output: &[u8],
    ) -> io::Result<()> {
        if output.len() as u64 > self.max_bytes {
            return Ok(());
        }
        write_entry(
            &self.path(key),
            &Header { kind: kind.into(), upstream_notes: upstream_notes.clone() },
            output,
        )
    }

    pub(crate) fn receipt(&self, name: Hash) -> Option<Receipt> {
        Some(parse_entry(&fs::read(self.receipt_path(name)).ok()?)?.0)
    }

    pub(crate) fn store_receipt(&self, name: Hash, receipt: &Receipt) -> io::Result<()> {
        write_entry(&self.receipt_path(name), receipt, &[])
    }

    /// Removes the least recently used outputs until the rest fit in `max_bytes`.
    pub(crate) fn trim(&self, max_bytes: u64) {
        let mut entries = list(&self.folder, OUTPUT);
        entries.sort_by(|a, b| b.cmp(a));
        let mut total = 0;
        for CacheFile { bytes, path, .. } in entries {
            total += bytes;
            if total > max_bytes {
                // Another run may have removed it first.
                let _ = fs::remove_file(path);
            }
        }
    }
}
