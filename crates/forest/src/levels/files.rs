//! The set of files that levels of detail are written to.

use std::path::Path;

use super::level::Level;
use crate::error::Error;

/// The paths of a binary glTF file for each level, and of their manifest.
#[derive(Clone, Copy, Debug)]
pub struct LevelFiles<'a> {
    levels: [&'a Path; 4],
    manifest: &'a Path,
}

impl<'a> LevelFiles<'a> {
    /// Makes a set from the levels' paths, in the order of [`Level::ALL`], and the manifest's.
    pub fn new(levels: [&'a Path; 4], manifest: &'a Path) -> Self {
        Self { levels, manifest }
    }

    /// Refuses a level's path if it is not in the manifest's folder, since the manifest gives only
    /// the file's name.
    pub fn check(&self, level: Level) -> Result<(), Error> {
        let path = self.level(level);
        if path.parent() == self.manifest.parent() {
            return Ok(());
        }
        Err(Error::input("it is not beside its manifest", "put them in one folder")
            .at(path.display()))
    }

    pub(crate) fn level(&self, level: Level) -> &'a Path {
        self.levels[level as usize]
    }

    pub(crate) fn manifest(&self) -> &'a Path {
        self.manifest
    }
}
