//! One tile of a city, among its neighbours.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use blake3::Hash;
use miette::miette;
use terrane_geo::Tiling;

/// A folder, and when its list of files last changed.
type State = (PathBuf, Option<SystemTime>);

/// Every item of a batch asks for the same folder, whose headers are read once.
static LAST: Mutex<Option<(State, Arc<Tiling>, Hash)>> = Mutex::new(None);

pub struct Tile {
    folder: PathBuf,
    name: PathBuf,
    tiling: Arc<Tiling>,
    digest: Hash,
}

impl Tile {
    pub fn new(path: &Path) -> miette::Result<Self> {
        let (folder, name) =
            (path.with_file_name(""), PathBuf::from(path.file_name().unwrap_or_default()));
        if !Tiling::is_tile(&name) {
            return Err(miette!(
                help = "give other scans as `files`",
                "{}: a tile is a LAS or LAZ file",
                path.display()
            ));
        }
        let full = std::path::absolute(Path::new(".").join(&folder)).unwrap_or_default();
        let state = (full.clone(), full.metadata().and_then(|it| it.modified()).ok());
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        let (_, tiling, digest) = match last.as_ref().filter(|it| it.0 == state) {
            Some(known) => known.clone(),
            None => {
                let tiling = Tiling::read(&folder)?;
                let digest = blake3::hash(format!("{tiling:?}").as_bytes());
                last.insert((state, Arc::new(tiling), digest)).clone()
            }
        };
        Ok(Self { folder, name, tiling, digest })
    }

    /// It and its neighbours; none if it is empty.
    pub fn files(&self) -> Vec<PathBuf> {
        self.tiling.around(&self.name).into_iter().map(|name| self.folder.join(name)).collect()
    }

    pub fn territory(&self) -> impl Fn([f64; 2]) -> bool + use<'_> {
        self.tiling.territory(&self.name)
    }

    /// It changes with the name or the box of any tile.
    pub fn digest(&self) -> String {
        self.digest.to_string()
    }
}
