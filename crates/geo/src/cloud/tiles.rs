//! A folder of LAS and LAZ tiles, of which only the headers are read.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use crate::error::Error;

/// The bounding boxes of all tiles in a folder, in their own coordinates. Every place on the map
/// belongs to exactly one tile, the nearest.
#[derive(Clone, Debug)]
pub struct Tiling {
    /// The tiles that hold points, sorted by name.
    tiles: Vec<TileBox>,
}

#[derive(Clone, Debug)]
struct TileBox {
    /// The file's name within the folder.
    name: PathBuf,
    /// The south-west and north-east corners.
    corners: [[f64; 2]; 2],
}

/// Returns the distance between two boxes, which is 0 if they touch or overlap.
fn gap(a: [[f64; 2]; 2], b: [[f64; 2]; 2]) -> f64 {
    let along = |axis: usize| (a[0][axis] - b[1][axis]).max(b[0][axis] - a[1][axis]).max(0.0);
    along(0).hypot(along(1))
}

impl Tiling {
    /// Returns whether a file name ends in `.las` or `.laz`, and is not that of a hidden file.
    pub fn is_tile(name: &Path) -> bool {
        let ending = name.extension().unwrap_or_default().to_ascii_lowercase();
        ["las", "laz"].iter().any(|it| ending == *it) && !name.to_string_lossy().starts_with('.')
    }

    /// Reads the header of every tile in `folder`. Tiles without points are left out.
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
            let header = header.map_err(|error| {
                Error::new(
                    &path,
                    format_args!("its header cannot be read: {error}"),
                    "copy it again, or take it out of the folder of tiles",
                )
            })?;
            let count = header
                .large_file
                .map_or(0, |it| it.number_of_point_records)
                .max(header.number_of_point_records.into());
            let corners = [[header.min_x, header.min_y], [header.max_x, header.max_y]];
            if !(corners.as_flattened().iter().all(|at| at.is_finite())
                && header.min_x <= header.max_x
                && header.min_y <= header.max_y)
                && count > 0
            {
                return Err(Error::new(
                    &path,
                    "its header has no sound box",
                    "repair it, as with `pdal translate`",
                ));
            }
            all.extend((count > 0).then_some(TileBox { name, corners }));
        }
        all.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Self { tiles: all })
    }

    fn corners(&self, name: &Path) -> Option<[[f64; 2]; 2]> {
        self.tiles.iter().find(|it| it.name == name).map(|it| it.corners)
    }

    /// Returns the names of the tile called `name` and of all tiles that come within half its
    /// longer side. The list is empty if there is no such tile.
    pub fn around(&self, name: &Path) -> Vec<&Path> {
        let Some(own @ [low, high]) = self.corners(name) else { return Vec::new() };
        let reach = (high[0] - low[0]).max(high[1] - low[1]) / 2.0;
        self.tiles
            .iter()
            .filter(|it| gap(own, it.corners) <= reach)
            .map(|it| it.name.as_path())
            .collect()
    }

    /// Returns a test of whether a place belongs to the tile called `name`. A place belongs to the
    /// nearest tile and, of several equally near, to the first by name.
    pub fn territory(&self, name: &Path) -> impl Fn([f64; 2]) -> bool + use<'_> {
        let (own, near) = (self.tiles.iter().position(|it| it.name == name), self.around(name));
        // A nearer tile is most often a neighbour, so the neighbours are tested first.
        let mut others: Vec<_> =
            (0..self.tiles.len()).filter(|&index| Some(index) != own).collect();
        others.sort_by_key(|&index| !near.contains(&self.tiles[index].name.as_path()));
        move |at| {
            let distance = |index: usize| (gap([at; 2], self.tiles[index].corners), index);
            own.is_some_and(|own| others.iter().all(|&other| distance(own) < distance(other)))
        }
    }
}
