//! One tile of a LiDAR survey, for modelling a city in parts.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use terrane_base::internal::lock;
use terrane_geo::Tiling;

use crate::error::Error;

/// The tiles of a folder, as they were when their headers were read.
struct FolderIndex {
    /// The folder's absolute path.
    folder: PathBuf,
    /// The time at which the folder's list of files had last changed.
    modified: Option<SystemTime>,
    tiling: Tiling,
    digest: blake3::Hash,
}

/// The folder that was read last. Every item of a batch asks for the same folder, so its headers
/// are read only once.
static LAST_INDEX: Mutex<Option<Arc<FolderIndex>>> = Mutex::new(None);

/// One LAS or LAZ file in a folder of tiles.
///
/// To model its part of the city, read the points of its [`files`](Self::files), and give its
/// [`territory`](Self::territory) as [`Sources::territory`](crate::Sources::territory). Every
/// building then belongs to exactly one tile, and [`District::merge`](crate::District::merge) joins
/// the parts.
pub struct ScanTile {
    folder: PathBuf,
    name: PathBuf,
    index: Arc<FolderIndex>,
}

impl ScanTile {
    /// Reads the headers of all tiles in the folder of `path`. It fails if `path` is not named as
    /// a LAS or LAZ file, or if the folder's tiles cannot be read.
    pub fn new(path: &Path) -> Result<Self, Error> {
        let (folder, name) =
            (path.with_file_name(""), PathBuf::from(path.file_name().unwrap_or_default()));
        if !Tiling::is_tile(&name) {
            let cause = format!("{}: a tile is a LAS or LAZ file", path.display());
            return Err(Error::new(cause, "give other scans as `files`"));
        }
        let absolute = std::path::absolute(Path::new(".").join(&folder)).unwrap_or_default();
        let modified = absolute.metadata().and_then(|metadata| metadata.modified()).ok();
        let mut last = lock(&LAST_INDEX);
        let index = match &*last {
            Some(known) if known.folder == absolute && known.modified == modified => known.clone(),
            _ => {
                let tiling = Tiling::read(&folder)?;
                let digest = blake3::hash(format!("{tiling:?}").as_bytes());
                let index = FolderIndex { folder: absolute, modified, tiling, digest };
                last.insert(Arc::new(index)).clone()
            }
        };
        Ok(Self { folder, name, index })
    }

    /// Returns the paths of the tile and its neighbours, or none if the tile has no points.
    pub fn files(&self) -> Vec<PathBuf> {
        let names = self.index.tiling.around(&self.name);
        names.into_iter().map(|name| self.folder.join(name)).collect()
    }

    /// Returns a test of whether a position, in the scan's own coordinates, is nearer to this tile
    /// than to any other.
    pub fn territory(&self) -> impl Fn([f64; 2]) -> bool + Sync + use<'_> {
        self.index.tiling.territory(&self.name)
    }

    /// Returns a hash of the names and bounds of all tiles in the folder. A cached result for this
    /// tile is stale when the hash changes, because any other tile may take a building from it.
    pub fn digest(&self) -> String {
        self.index.digest.to_string()
    }
}
