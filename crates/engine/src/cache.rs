//! The folder of stage outputs, named by their keys, and of receipts for finished work.
//!
//! Each file is a line of JSON, any output, and a BLAKE3 checksum of both. It is renamed into place
//! whole. One that fails its checksum counts as absent.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use blake3::{Hash, Hasher, OUT_LEN};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::report::Trail;
use terrane_base::file::{remove_abandoned, replace};

const OUTPUT: &str = "stage";
/// Receipts are small, and outlast the outputs that they were made from.
const RECEIPT: &str = "done";

/// A content-addressed store that drops its least recently used entries beyond a size.
#[derive(Clone, Debug)]
pub struct Cache {
    pub(crate) folder: PathBuf,
    pub(crate) max_bytes: u64,
}

#[derive(Deserialize, Serialize)]
struct Header {
    kind: String,
    trail: Trail,
}

/// Says that a stage has run to its end. One under an item's failure name has the cause as its key.
#[derive(Deserialize, Serialize)]
pub(crate) struct Receipt {
    pub key: String,
    pub trail: Trail,
    /// The full path and the hash of all that it wrote.
    pub files: Vec<(PathBuf, String)>,
}

/// What a cache holds.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// For each stage type, the count and the bytes of its outputs.
    pub outputs: BTreeMap<String, [u64; 2]>,
    /// The count and the bytes of the receipts for finished work.
    pub receipts: [u64; 2],
}

/// When a file was last used, its size and its path.
type Listed = (SystemTime, u64, PathBuf);

fn unseal<T: DeserializeOwned>(bytes: &[u8]) -> Option<(T, &[u8])> {
    let (body, checksum) = bytes.split_last_chunk::<OUT_LEN>()?;
    (blake3::hash(body) == *checksum).then_some(())?;
    let (header, output) = body.split_at(body.iter().position(|&byte| byte == b'\n')? + 1);
    Some((serde_json::from_slice(header).ok()?, output))
}

fn seal(path: &Path, header: &impl Serialize, output: &[u8]) -> io::Result<()> {
    let header = serde_json::to_string(header)? + "\n";
    let checksum = Hasher::new().update(header.as_bytes()).update(output).finalize();
    replace(path, &[header.as_bytes(), output, checksum.as_bytes()], false)
}

/// Other files are left alone.
fn list(folder: &Path, ending: &str) -> Vec<Listed> {
    let describe = |path: PathBuf| {
        Hash::from_hex(path.file_name()?.to_str()?.strip_suffix(ending)?.strip_suffix('.')?)
            .ok()?;
        let found = path.metadata().ok()?;
        Some((found.modified().ok()?, found.len(), path))
    };
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .filter_map(|entry| describe(entry.ok()?.path()))
        .collect()
}

impl Cache {
    /// A cache in `folder`, which is made when first needed.
    pub fn new(folder: impl Into<PathBuf>, max_bytes: u64) -> Self {
        Self { folder: folder.into(), max_bytes }
    }

    /// The bytes that its outputs take.
    pub fn size(&self) -> u64 {
        list(&self.folder, OUTPUT).iter().map(|entry| entry.1).sum()
    }

    /// Counts what it holds.
    pub fn contents(&self) -> Contents {
        let mut all = Contents::default();
        let add = |sum: &mut [u64; 2], bytes: u64| *sum = [sum[0] + 1, sum[1] + bytes];
        for (_, bytes, path) in list(&self.folder, OUTPUT) {
            let line = File::open(path)
                .ok()
                .and_then(|file| BufReader::new(file.take(16 << 20)).lines().next()?.ok());
            let header = line.and_then(|line| serde_json::from_str::<Header>(&line).ok());
            add(
                all.outputs.entry(header.map_or("(unreadable)".into(), |it| it.kind)).or_default(),
                bytes,
            );
        }
        self.receipts().iter().for_each(|entry| add(&mut all.receipts, entry.1));
        all
    }

    /// Removes what is damaged, half written, over its size or unused for `age`, and the receipts
    /// of files that are gone. Without a receipt, work is done again.
    pub fn prune(&self, age: Option<Duration>) -> io::Result<()> {
        let is_old =
            |time: SystemTime| age.is_some_and(|age| time.elapsed().unwrap_or_default() >= age);
        let remove = |path: &Path| match fs::remove_file(path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        };
        self.trim(self.max_bytes);
        for (time, _, path) in list(&self.folder, OUTPUT) {
            if is_old(time) || fs::read(&path).is_ok_and(|bytes| unseal::<Header>(&bytes).is_none())
            {
                remove(&path)?;
            }
        }
        for (time, _, path) in self.receipts() {
            let receipt = fs::read(&path).ok().and_then(|bytes| Some(unseal::<Receipt>(&bytes)?.0));
            if is_old(time) || receipt.is_none_or(|it| it.files.iter().any(|file| !file.0.exists()))
            {
                remove(&path)?;
            }
        }
        [self.folder.clone(), self.folder.join(RECEIPT)]
            .iter()
            .for_each(|folder| remove_abandoned(folder));
        Ok(())
    }

    fn receipts(&self) -> Vec<Listed> {
        list(&self.folder.join(RECEIPT), RECEIPT)
    }

    fn path(&self, key: Hash) -> PathBuf {
        self.folder.join(format!("{key}.{OUTPUT}"))
    }

    fn receipt_path(&self, name: Hash) -> PathBuf {
        self.folder.join(RECEIPT).join(format!("{name}.{RECEIPT}"))
    }

    /// It may yet prove damaged.
    pub(crate) fn has(&self, key: Hash) -> bool {
        self.path(key).is_file()
    }

    pub(crate) fn load<T>(
        &self,
        key: Hash,
        decode: impl Fn(&[u8]) -> Option<T>,
    ) -> Option<(Trail, T)> {
        let bytes = fs::read(self.path(key)).ok()?;
        let (header, output) = unseal::<Header>(&bytes)?;
        // A read-only cache still serves; it only forgets what was used last.
        let _ = File::open(self.path(key)).and_then(|file| file.set_modified(SystemTime::now()));
        Some((header.trail, decode(output)?))
    }

    pub(crate) fn store(
        &self,
        key: Hash,
        kind: &str,
        trail: &Trail,
        output: &[u8],
    ) -> io::Result<()> {
        if output.len() as u64 > self.max_bytes {
            return Ok(());
        }
        seal(&self.path(key), &Header { kind: kind.into(), trail: trail.clone() }, output)
    }

    pub(crate) fn receipt(&self, name: Hash) -> Option<Receipt> {
        Some(unseal(&fs::read(self.receipt_path(name)).ok()?)?.0)
    }

    pub(crate) fn keep(&self, name: Hash, receipt: &Receipt) -> io::Result<()> {
        seal(&self.receipt_path(name), receipt, &[])
    }

    pub(crate) fn trim(&self, max_bytes: u64) {
        let mut entries = list(&self.folder, OUTPUT);
        entries.sort_by(|a, b| b.cmp(a));
        let mut total = 0;
        for (_, bytes, path) in entries {
            total += bytes;
            if total > max_bytes {
                // Another run may have removed it first.
                let _ = fs::remove_file(path);
            }
        }
    }
}
