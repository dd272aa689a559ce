//! The land that trees are planted on, and how its positions and obstacles are read from vector
//! files.

use std::path::Path;

use terrane_base::{Warn, Warnings};
use terrane_geo::{Dem, Feature, FeatureOptions, level_dem, read_features};

use crate::error::Error;
use crate::ground::Ground;

/// The ground that trees are planted on, with their positions and the obstacles that they avoid.
#[derive(Default)]
#[non_exhaustive]
pub struct Land<'a> {
    /// The ground. Without one, trees stand on a level square that is as large as they need.
    pub ground: Option<Ground>,
    /// Points that get one tree each, in the columns and rows of the ground's DEM. A tree has its
    /// point's `species` and `height`, if those attributes are given.
    pub positions: Option<&'a [Feature]>,
    /// Areas that no tree enters, in the columns and rows of the ground's DEM. Crowns may reach
    /// over an area that has the attribute `height`.
    pub obstacles: &'a [Feature],
}

/// A vector file in any format that GDAL reads, and how to read it.
#[derive(Clone, Copy, Debug)]
pub struct VectorFile<'a> {
    /// The file's path.
    pub path: &'a Path,
    /// The CRS and the layer to read.
    pub options: &'a FeatureOptions,
}

/// Positions and obstacles that were read from vector files. A [`Land`] borrows them.
#[non_exhaustive]
pub struct LandFeatures {
    /// A level DEM around the first file, if there are files but no terrain. The features are then
    /// in its columns and rows.
    pub level_dem: Option<Dem>,
    /// The trees' positions, if a file of them was given.
    pub positions: Option<Vec<Feature>>,
    /// The obstacles of all files.
    pub obstacles: Vec<Feature>,
}

impl LandFeatures {
    /// Reads the files, and projects their features onto `terrain`. Without a terrain, they are
    /// projected onto a level DEM around the positions, or else around the first file of obstacles.
    pub fn read(
        positions: Option<VectorFile>,
        obstacles: &[VectorFile],
        terrain: Option<&Dem>,
        warnings: &mut impl Warn<terrane_geo::Warning>,
    ) -> Result<Self, Error> {
        let mut found = Warnings::default();
        let features = Self::read_files(positions, obstacles, terrain, &mut found);
        found.into_iter().for_each(|warning| warnings.warn(warning));
        features.map_err(Error::from_diagnostic)
    }

    fn read_files(
        positions: Option<VectorFile>,
        obstacles: &[VectorFile],
        terrain: Option<&Dem>,
        warnings: &mut Warnings<terrane_geo::Warning>,
    ) -> Result<Self, terrane_geo::Error> {
        let first = positions.or(obstacles.first().copied()).filter(|_| terrain.is_none());
        let level_dem = first.map(|file| level_dem(file.path, file.options)).transpose()?;
        let Some(dem) = terrain.or(level_dem.as_ref()) else {
            return Ok(Self { level_dem, positions: None, obstacles: Vec::new() });
        };
        let mut read = |file: VectorFile| read_features(file.path, file.options, dem, warnings);
        let positions = positions.map(&mut read).transpose()?;
        let obstacles =
            obstacles.iter().copied().map(read).collect::<Result<Vec<_>, _>>()?.concat();
        Ok(Self { level_dem, positions, obstacles })
    }

    /// Returns the land that has these features on `ground`, which must be made from the terrain
    /// that they were read for. Without a ground, the land is the level DEM,
    /// [`unseen`](Ground::unseen), if there is one.
    pub fn land(&self, ground: Option<Ground>) -> Land<'_> {
        Land {
            ground: ground.or_else(|| self.level_dem.as_ref().map(Ground::unseen)),
            positions: self.positions.as_deref(),
            obstacles: &self.obstacles,
        }
    }
}
