//! Land cover over a terrain: read from codes, or derived from height and slope.

use std::collections::BTreeSet;

use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{blur, generate, lerp, resize_nearest};

use crate::gradient::gradient;
use crate::noise::Noise;
use crate::regions;
use crate::terrain::Surface;
use crate::{Class, Error, Legend, Terrain};

/// Rough heights of the tree line in metres, by latitude. The oceanic south has it far lower.
const TREE_LINES: [(f32, f32); 11] = [
    (-90.0, -1500.0),
    (-60.0, 0.0),
    (-54.0, 600.0),
    (-45.0, 1350.0),
    (-33.0, 2300.0),
    (-20.0, 3800.0),
    (28.0, 3900.0),
    (46.0, 2250.0),
    (60.0, 1000.0),
    (70.0, 300.0),
    (90.0, -1200.0),
];
/// For a DEM that is not tied to the globe.
const ASSUMED_LATITUDE: f32 = 46.0;

/// How cover is derived where no raster gives it.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CoverOptions {
    /// Height in metres where derived forest ends. Default: from the latitude.
    #[schemars(range(min = -2000, max = 20_000))]
    pub tree_line: Option<f64>,
    /// Height in metres where derived snow begins. Default: from the tree line, 400 to 900 m above
    /// it.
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

/// A class for every part of a terrain, on a grid that spans its DEM and may be finer.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Cover {
    /// The classes, none of them sky or cloud.
    pub classes: Array2<Class>,
}

impl Cover {
    /// Plausible cover from height and slope: water where the DEM is exactly level, then meadow,
    /// forest, alpine grass, rock and snow. It is a guess, and the same for every seed.
    pub fn derive(terrain: &Terrain, options: &CoverOptions) -> Self {
        let (dem, cell) = (terrain.dem(), terrain.cell());
        let latitude = dem.latitude.map_or(ASSUMED_LATITUDE, |latitude| latitude as f32);
        let next = TREE_LINES
            .iter()
            .position(|row| row.0 > latitude)
            .unwrap_or(TREE_LINES.len() - 1)
            .max(1);
        let [(south, low), (north, high)] = [TREE_LINES[next - 1], TREE_LINES[next]];
        let tree_line = options
            .tree_line
            .map_or(lerp(low, high, (latitude - south) / (north - south)), |line| line as f32);
        let snow_line = options
            .snow_line
            .map_or(tree_line + (0.37 * tree_line).clamp(400.0, 900.0), |line| line as f32);

        let shape = dem.heights.dim();
        let smooth = blur(&dem.heights, (45.0 / cell.x).clamp(0.6, 8.0));
        let broad = blur(&smooth, (300.0 / cell.x).clamp(2.0, 60.0));
        let patches = Noise::new(0, 1, (800.0 / cell.x).clamp(4.0, 160.0), 5);
        let specks = Noise::new(0, 2, 1.4, 1);
        let mut classes = generate(shape, |x, y| {
            let rise = gradient(&smooth, x, y) / cell;
            let slope = rise.x.hypot(rise.y).atan().to_degrees();
            let patch = patches.at(x as f32, y as f32) + 0.22 * specks.at(x as f32, y as f32);
            // Snow and trees keep to hollows; ridges are bare.
            let ridge = ((smooth[[y, x]] - broad[[y, x]]) / 40.0).clamp(-1.5, 1.5);
            let height = smooth[[y, x]] + 130.0 * patch;
            let steep = slope + 5.0 * patch + 4.0 * ridge;
            match () {
                () if terrain.surface[[y, x]] == Surface::Sea => Class::Water,
                // The heights there are too vague to place snow or rock by.
                () if terrain.surface[[y, x]] == Surface::Unknown => Class::Meadow,
                () if height - 110.0 * ridge > snow_line => {
                    if steep > 43.0 {
                        Class::Rock
                    } else {
                        Class::Snow
                    }
                }
                () if steep > 45.0
                    || height + 9.0 * (slope - 25.0).max(-5.0)
                        > lerp(tree_line, snow_line, 0.55) =>
                {
                    Class::Rock
                }
                () if height > tree_line || slope < 4.0 + 20.0 * patch => Class::Meadow,
                () if height > tree_line - 60.0 && slope > 10.0 => Class::Shrub,
                () if height + 500.0 * patch < tree_line - 1400.0 => Class::Broadleaf,
                () => Class::Forest,
            }
        });
        if options.lakes {
            flood_lakes(terrain, &mut classes);
        }
        Self { classes }
    }

    /// The distinct codes of a raster in which NaN marks no data.
    pub fn codes(raster: &Array2<f32>) -> BTreeSet<i32> {
        let mut codes = BTreeSet::new();
        codes.extend(raster.iter().filter(|code| !code.is_nan()).map(|&code| code as i32));
        codes
    }

    /// Cover from a raster of codes that spans the DEM. Where it has no data, cover is derived.
    pub fn from_codes(
        raster: &Array2<f32>,
        legend: &Legend,
        terrain: &Terrain,
        options: &CoverOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let meanings = legend.meanings()?;
        let strays: Vec<_> =
            Self::codes(raster).into_iter().filter(|code| !meanings.contains_key(code)).collect();
        if !strays.is_empty() {
            return Err(Error::input(
                format!(
                    "the legend lacks {} of its codes, among them {:?}",
                    strays.len(),
                    &strays[..strays.len().min(30)]
                ),
                "choose the right legend, or add them to a class or to `nodata` in a legend file; if the raster was resampled, do that again by nearest neighbour",
            ));
        }
        let known = generate(raster.dim(), |x, y| {
            Some(raster[[y, x]])
                .filter(|code| !code.is_nan())
                .and_then(|code| meanings[&(code as i32)])
        });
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
            let share = 100.0 * missing as f32 / known.len() as f32;
            warnings.push(format!("{share:.0}% of the DEM has no land cover; there it is derived from height and slope"));
        }
        let mut classes = resize_nearest(&Self::derive(terrain, options).classes, raster.dim());
        classes.zip_mut_with(&known, |derived, known| *derived = known.unwrap_or(*derived));
        Ok(Self { classes })
    }
}

/// DEM producers level their lakes. A plain stored in whole metres is level in patches too, but
/// it steps down to the next patch, where a lake's shore rises nearly all round.
fn flood_lakes(terrain: &Terrain, classes: &mut Array2<Class>) {
    const MIN_CELLS: usize = 12;
    let heights = &terrain.dem().heights;
    let shape = heights.dim();
    let level = generate(shape, |x, y| {
        terrain.surface[[y, x]] == Surface::Land
            && regions::sides([y, x], shape).all(|side| heights[side] == heights[[y, x]])
    });
    regions::for_each(level, |region| {
        if region.len() < MIN_CELLS {
            return;
        }
        let lake = || region.iter().flat_map(|&cell| regions::sides(cell, shape));
        let shore = lake()
            .flat_map(|cell| regions::sides(cell, shape))
            .map(|cell| heights[cell] - heights[region[0]]);
        let (above, below) = shore.fold((0, 0), |(above, below), rise| {
            (above + usize::from(rise > 1.0), below + usize::from(rise < 0.0))
        });
        if above > 3 * below {
            lake().for_each(|cell| classes[cell] = Class::Water);
        }
    });
}
