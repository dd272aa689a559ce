//! A folder of LAS and LAZ tiles, known by their headers alone.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use crate::Error;

/// The boxes of all tiles in a folder, in their own coordinates. They part the map among them.
#[derive(Clone, Debug)]
pub struct Tiling(Vec<(PathBuf, [[f64; 2]; 2])>);

/// How far apart two boxes are.
fn gap(a: [[f64; 2]; 2], b: [[f64; 2]; 2]) -> f64 {
    let along = |axis: usize| (a[0][axis] - b[1][axis]).max(b[0][axis] - a[1][axis]).max(0.0);
    along(0).hypot(along(1))
}

impl Tiling {
    /// Whether a file's name is that of a tile. Hidden files are none.
    pub fn is_tile(name: &Path) -> bool {
        let ending = name.extension().unwrap_or_default().to_ascii_lowercase();
        ["las", "laz"].iter().any(|it| ending == *it) && !name.to_string_lossy().starts_with('.')
    }

    /// An empty tile has no part of the map.
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let unreadable = |error| Error::new(folder, error, "check the folder");
        let mut all = Vec::new();
        for entry in Path::new(".").join(folder).read_dir().map_err(unreadable)? {
            let name = PathBuf::from(entry.map_err(unreadable)?.file_name());
            if !Self::is_tile(&name) {
                continue;
            }
            let path = folder.join(&name);
            let header = File::open(&path)
                .map_err(Into::into)
                .and_then(|file| las::raw::Header::read_from(BufReader::new(file)));
            let it = header.map_err(|error| {
                Error::new(
                    &path,
                    format_args!("its header cannot be read: {error}"),
                    "copy it again, or take it out of the folder of tiles",
                )
            })?;
            let count = it
                .large_file
                .map_or(0, |it| it.number_of_point_records)
                .max(it.number_of_point_records.into());
            let corners = [[it.min_x, it.min_y], [it.max_x, it.max_y]];
            if !(corners.as_flattened().iter().all(|at| at.is_finite())
                && it.min_x <= it.max_x
                && it.min_y <= it.max_y)
                && count > 0
            {
                return Err(Error::new(
                    &path,
                    "its header has no sound box",
                    "repair it, as with `pdal translate`",
                ));
            }
            all.extend((count > 0).then_some((name, corners)));
        }
        all.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(Self(all))
    }

    fn corners(&self, name: &Path) -> Option<[[f64; 2]; 2]> {
        self.0.iter().find(|it| it.0 == name).map(|it| it.1)
    }

    /// The names of the tiles that come within half its side of the tile with this name, which is
    /// among them.
    pub fn around(&self, name: &Path) -> Vec<&Path> {
        let Some(own @ [low, high]) = self.corners(name) else { return Vec::new() };
        let reach = (high[0] - low[0]).max(high[1] - low[1]) / 2.0;
        self.0.iter().filter(|it| gap(own, it.1) <= reach).map(|it| it.0.as_path()).collect()
    }

    /// A test of whether a place belongs to the tile with this name. Each belongs to one: the
    /// nearest, and of those the first.
    pub fn territory(&self, name: &Path) -> impl Fn([f64; 2]) -> bool + use<'_> {
        let (own, near) = (self.0.iter().position(|it| it.0 == name), self.around(name));
        // A nearer one is most often a neighbour, so those are asked first.
        let mut others: Vec<_> = (0..self.0.len()).filter(|&index| Some(index) != own).collect();
        others.sort_by_key(|&index| !near.contains(&self.0[index].0.as_path()));
        move |at| {
            let apart = |index: usize| (gap([at; 2], self.0[index].1), index);
            own.is_some_and(|own| others.iter().all(|&other| apart(own) < apart(other)))
        }
    }
}
