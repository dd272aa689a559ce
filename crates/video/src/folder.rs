//! Lists and writes folders of frames.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use terrane_base::file::Partial;
use terrane_base::{Error, Warn};
use terrane_raster::picture::{Format, is_picture};

use crate::error::{file_error, unwritable};
use crate::{Frame, Warning, still};

/// Returns a key by which `frame2` sorts before `frame10`, whatever the letter case.
fn natural_sort_key(name: &OsStr) -> Vec<(usize, Vec<u8>)> {
    let name = name.as_encoded_bytes().to_ascii_lowercase();
    let part = |part: &[u8]| {
        let digits = &part[part.iter().take_while(|&&byte| byte == b'0').count()..];
        if part[0].is_ascii_digit() {
            (digits.len(), digits.to_vec())
        } else {
            (usize::MAX, part.to_vec())
        }
    };
    name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(part).collect()
}

/// Returns the pictures in a folder in their natural order. Hidden files are left out.
pub fn frames(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut names = folder
        .read_dir()?
        .map(|entry| Ok(entry?.file_name()))
        .collect::<std::io::Result<Vec<_>>>()?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort_by_cached_key(|name| {
        (natural_sort_key(Path::new(name).file_stem().unwrap_or(name)), name.clone())
    });
    Ok(names.into_iter().map(|name| folder.join(name)).filter(|path| is_picture(path)).collect())
}

/// Writes PNG files into a hidden folder, and moves them into place at the end.
pub struct FolderWriter {
    path: PathBuf,
    partial: Partial,
    /// The file names of the frames that have been written.
    names: HashSet<OsString>,
    /// The full paths of files that must not be replaced.
    inputs: Vec<PathBuf>,
}

impl FolderWriter {
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self, Error> {
        if path.exists() && !path.is_dir() {
            return Err(file_error(
                path,
                "it is a file, and its name asks for a folder",
                "choose another name",
            ));
        }
        let inputs = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        Ok(Self {
            path: path.into(),
            partial: Partial::folder(path).map_err(unwritable(path))?,
            names: HashSet::new(),
            inputs,
        })
    }

    /// Writes one frame. It keeps the name of the file that it came from, or else is numbered from
    /// 1.
    pub fn write(&mut self, frame: &Frame) -> Result<(), Error> {
        let number = || format!("{:06}", self.names.len() + 1).into();
        let mut name: OsString = frame.file.as_ref().map_or_else(number, |file| file.stem.clone());
        name.push(".png");
        let path = self.path.join(&name);
        if path.canonicalize().is_ok_and(|full| self.inputs.contains(&full)) {
            return Err(file_error(
                &path,
                "writing it would replace an input",
                "choose another folder",
            ));
        }
        if !self.names.insert(name.clone()) {
            return Err(file_error(
                &path,
                "two frames would have this name",
                "remove or rename one of them",
            ));
        }
        let bytes = still::encode(
            &frame.pixels,
            frame.file.as_ref().map(|file| &file.details),
            Format::of(&path)?,
        )?;
        std::fs::write(self.partial.path().join(name), bytes).map_err(unwritable(&path))
    }

    /// Moves the frames into place. If the folder exists, its other files stay.
    pub fn finish(self, warnings: &mut dyn Warn<Warning>) -> Result<(), Error> {
        let Self { path, partial, names, .. } = self;
        if !path.exists() {
            return partial.keep().map_err(unwritable(&path));
        }
        for name in &names {
            std::fs::rename(partial.path().join(name), path.join(name))
                .map_err(unwritable(&path))?;
        }
        let others = frames(&path).map_or(0, |all| all.len().saturating_sub(names.len()));
        if others > 0 {
            warnings.warn(Warning::OlderPictures { path, count: others });
        }
        Ok(())
    }
}
