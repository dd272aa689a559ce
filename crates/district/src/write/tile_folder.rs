//! The folder in which a tileset keeps its tiles.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use terrane_base::Warn;
use terrane_base::file::write_whole;
use terrane_scene::Profile;

use super::tileset::Tileset;
use crate::error::Error;
use crate::options::Lod;
use crate::warning::Warning;

/// The tiles of a [`Tileset`], once they are on disk.
///
/// To finish the tileset, write [`json`](Self::json) to its file, and only then
/// [remove the stale tiles](Self::remove_stale), to which the old JSON may still refer.
#[derive(Debug)]
#[non_exhaustive]
pub struct TileFolder {
    /// The folder that holds the tiles.
    pub path: PathBuf,
    /// The file names of the tiles.
    pub names: HashSet<String>,
    /// The size of all tiles together, in bytes.
    pub bytes: usize,
    /// The content of the tileset's own JSON file.
    pub json: Vec<u8>,
}

impl TileFolder {
    /// Writes the tiles of a tileset whose JSON is to be at `json_path`. They go in a folder beside
    /// that, whose name ends in `.tiles`, and have the levels of detail up to `most`.
    pub fn write(
        tileset: Tileset,
        json_path: &Path,
        most: Lod,
        profile: Profile,
    ) -> Result<Self, Error> {
        let path = json_path.with_extension("tiles");
        let (mut names, mut bytes) = (HashSet::new(), 0);
        let write_tile = |name: &str, tile: &[u8]| {
            names.insert(name.to_owned());
            bytes += tile.len();
            write_whole(&path.join(name), tile).map_err(Error::from_diagnostic)
        };
        let folder_name = path.file_name().unwrap_or_default().to_string_lossy();
        let json = tileset.write(&folder_name, (most, profile), write_tile)?;
        Ok(Self { path, names, bytes, json })
    }

    /// Removes the files in the folder that are named as tiles are, but are not among these tiles.
    /// It warns if that fails.
    pub fn remove_stale(&self, warnings: &mut impl Warn<Warning>) {
        if let Err(error) = self.try_remove_stale() {
            warnings
                .warn(Warning::StaleTiles { folder: self.path.clone(), cause: error.to_string() });
        }
    }

    fn try_remove_stale(&self) -> io::Result<()> {
        for entry in std::fs::read_dir(&self.path)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if Tileset::is_tile_name(&name) && !self.names.contains(&name) {
                std::fs::remove_file(self.path.join(name))?;
            }
        }
        Ok(())
    }
}
