//! Land cover over a terrain: read from codes, or derived from height and slope.

mod lakes;
mod zones;

use std::collections::BTreeSet;

use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Warn;
use terrane_raster::filter::{generate, resize_nearest};

use crate::legend::MAX_LISTED_CODES;
use crate::{Class, Error, Legend, Terrain, Warning};
use zones::ZoneLimits;

/// How land cover is derived where no raster gives it.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CoverOptions {
    /// The height in metres at which derived forest ends. Default: estimated from the latitude.
    #[schemars(range(min = -2000, max = 20_000))]
    pub tree_line: Option<f64>,
    /// The height in metres at which derived snow begins. Default: 400 to 900 m above the tree line.
    #[schemars(range(min = -2000, max = 20_000))]
    pub snow_line: Option<f64>,
    /// Whether derived cover has lakes where the DEM is exactly level between rising shores.
    pub lakes: bool,
}

impl Default for CoverOptions {
    fn default() -> Self {
        Self { tree_line: None, snow_line: None, lakes: true }
    }
}

/// A class for every part of a terrain, on a grid that spans the terrain's DEM and may be finer.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Cover {
    /// The class of each cell, indexed `[row, column]`. No cell is sky or cloud.
    pub classes: Array2<Class>,
}

impl Cover {
    /// Derives plausible cover from height and slope: water where the DEM is exactly level, then
    /// meadow, forest, alpine grass, rock and snow. The result is a guess, and takes no seed.
    pub fn derive(terrain: &Terrain, options: &CoverOptions) -> Self {
        let limits = ZoneLimits::new(terrain, options.tree_line, options.snow_line);
        let mut classes = zones::classify(terrain, limits);
        if options.lakes {
            lakes::mark_lakes(terrain, &mut classes);
        }
        Self { classes }
    }

    /// Returns the distinct codes of a land-cover raster in which NaN marks no data.
    pub fn codes(raster: &Array2<f32>) -> BTreeSet<i32> {
        let mut codes = BTreeSet::new();
        codes.extend(raster.iter().filter(|code| !code.is_nan()).map(|&code| code as i32));
        codes
    }

    /// Translates a `raster` of codes that spans the DEM into classes. Where the raster has no
    /// data, cover is derived, with a warning if that is more than 1% of it.
    ///
    /// Fails if `legend` lacks one of the raster's codes, or if the raster has no data at all.
    pub fn from_codes(
        raster: &Array2<f32>,
        legend: &Legend,
        terrain: &Terrain,
        options: &CoverOptions,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        Self::fill_gaps(&decode(raster, legend)?, terrain, options, warnings)
    }

    /// Completes the `known` classes with ones derived from height and slope. Warns if more than 1%
    /// of the cells are unknown, and fails if all are.
    fn fill_gaps(
        known: &Array2<Option<Class>>,
        terrain: &Terrain,
        options: &CoverOptions,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        let missing = known.iter().filter(|class| class.is_none()).count();
        if missing == known.len() {
            return Err(Error::input(
                "the land cover misses the DEM: all of it there is nodata",
                "give land cover of the same region",
            ));
        }
        if missing == 0 {
            return Ok(Self { classes: known.mapv(Option::unwrap_or_default) });
        }
        if missing * 100 > known.len() {
            let percent = 100.0 * missing as f32 / known.len() as f32;
            warnings.warn(Warning::MissingCover { percent });
        }
        let mut classes = resize_nearest(&Self::derive(terrain, options).classes, known.dim());
        classes.zip_mut_with(known, |derived, known| *derived = known.unwrap_or(*derived));
        Ok(Self { classes })
    }
}

/// Looks up each code of `raster` in `legend`. A cell without data becomes `None`.
fn decode(raster: &Array2<f32>, legend: &Legend) -> Result<Array2<Option<Class>>, Error> {
    let meanings = legend.meanings()?;
    let unknown: Vec<_> =
        Cover::codes(raster).into_iter().filter(|code| !meanings.contains_key(code)).collect();
    if !unknown.is_empty() {
        return Err(Error::input(
            format!(
                "the legend lacks {} of its codes, among them {:?}",
                unknown.len(),
                &unknown[..unknown.len().min(MAX_LISTED_CODES)]
            ),
            "choose the right legend, or add them to a class or to `nodata` in a legend file; if the raster was resampled, do that again by nearest neighbour",
        ));
    }
    Ok(generate(raster.dim(), |x, y| {
        Some(raster[[y, x]]).filter(|code| !code.is_nan()).and_then(|code| meanings[&(code as i32)])
    }))
}
