//! A DEM that is ready for rendering: its voids are filled, and its sea is level.

mod denoise;
mod surface;
mod voids;

use glam::{DVec2, Vec2};
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Warn;
use terrane_geo::Dem;
use terrane_raster::filter::{bilinear, quantiles};

use crate::{Error, Warning};
pub(crate) use surface::Surface;

/// Dry land below height 0 gets a warning if it takes more than this share of the DEM.
const NOTABLE_DEPRESSION_SHARE: f32 = 0.05;
/// The quantiles of the land's heights that stand for its valleys and its summits.
const VALLEY_AND_SUMMIT_QUANTILES: [f32; 2] = [0.02, 0.995];
/// The heights of the valleys and the summits are taken from a grid of about this many samples a
/// side.
const HEIGHT_SAMPLES_PER_SIDE: usize = 128;

/// How the faults of a DEM are repaired.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct TerrainOptions {
    /// All ground at or below this height in metres is sea, and so are all large voids. Default:
    /// the sea is only wide flats at height 0, voids along a low shore, and basins deeper than any
    /// dry land.
    #[schemars(range(min = -12_000, max = 9000))]
    pub sea_level: Option<f64>,
    /// Whether to smooth regions that are crowded with closed hollows, as failed stereo matching
    /// leaves them. Turn this off for karst and dunes.
    pub denoise: bool,
}

impl Default for TerrainOptions {
    fn default() -> Self {
        Self { sea_level: None, denoise: true }
    }
}

/// A DEM with a height in every cell.
// The crate addresses it in terrain coordinates: metres east and south of its first cell's centre.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Terrain {
    dem: Dem,
    /// Whether each cell of the DEM is land, sea or unknown.
    pub(crate) surface: Array2<Surface>,
    /// Whether the DEM's whole edge is sea, which then continues beyond the edge.
    pub(crate) island: bool,
}

impl Terrain {
    /// Levels the sea, and fills voids with a smooth surface that meets their rims. Measured
    /// heights on land are kept as they are, unless they are noise. Voids and noise get warnings.
    pub fn new(dem: Dem, options: &TerrainOptions, warnings: &mut impl Warn<Warning>) -> Self {
        Self::repair(dem, options, warnings)
    }

    fn repair(mut dem: Dem, options: &TerrainOptions, warnings: &mut dyn Warn<Warning>) -> Self {
        let (cells, cell_size) = (dem.heights.len() as f32, dem.cell[1] as f32);
        let sea_level = options.sea_level.map(|level| level as f32);
        let mut surface = Array2::from_elem(dem.heights.dim(), Surface::Land);
        let false_zeros = surface::clear_false_zeros(&mut dem.heights, cell_size);
        let dry_below_zero = surface::mark_sea(&mut surface, &dem.heights, sea_level);
        let voids = surface::mark_voids(&mut surface, &dem.heights, sea_level, cell_size);

        let mut report = |count: usize, min_share: f32, warning: fn(f32) -> Warning| {
            let share = count as f32 / cells;
            if share > min_share {
                warnings.warn(warning(share));
            }
        };
        report(false_zeros, 0.0, |share| Warning::ZerosTakenAsVoids { share });
        report(voids.land, 0.0, |share| Warning::SmallVoids { share });
        report(voids.unknown, 0.0, |share| Warning::LargeVoids { share });
        report(voids.sea, 0.0, |share| Warning::VoidsTakenAsSea { share });
        report(dry_below_zero, NOTABLE_DEPRESSION_SHARE, |share| Warning::DryLandBelowZero {
            share,
        });

        dem.heights.zip_mut_with(&surface, |height, &surface| {
            if surface == Surface::Sea {
                *height = sea_level.unwrap_or(0.0);
            }
        });
        let was_void = dem.heights.mapv(f32::is_nan);
        dem.heights = voids::fill(&dem.heights);
        if options.denoise {
            let share = denoise::denoise(&mut dem.heights, &was_void, cell_size);
            report((share * cells) as usize, 0.0, |share| Warning::SensorNoise { share });
        }
        Self { dem, island: surface::is_island(&surface), surface }
    }

    /// Returns the repaired DEM.
    pub fn dem(&self) -> &Dem {
        &self.dem
    }

    /// Returns the metres from the first cell's centre to the last cell's, east and south.
    pub(crate) fn size(&self) -> Vec2 {
        let (rows, columns) = self.dem.heights.dim();
        self.cell_size() * Vec2::new(columns as f32 - 1.0, rows as f32 - 1.0)
    }

    /// Returns the size of a cell in metres, east and south.
    pub(crate) fn cell_size(&self) -> Vec2 {
        DVec2::from(self.dem.cell).as_vec2()
    }

    /// Returns the typical heights of the lowest land and of the highest, in metres.
    pub(crate) fn valleys_and_summits(&self) -> [f32; 2] {
        let step = (self.surface.len().isqrt() / HEIGHT_SAMPLES_PER_SIDE + 1) as isize;
        let samples = ndarray::s![..;step, ..;step];
        let cells = self.dem.heights.slice(samples).into_iter().zip(self.surface.slice(samples));
        let land = cells.filter(|(_, kind)| **kind == Surface::Land).map(|(height, _)| *height);
        quantiles(land, VALLEY_AND_SUMMIT_QUANTILES).unwrap_or_default()
    }

    /// Converts a `point` from the DEM's CRS to terrain coordinates (metres east and south). Fails
    /// if the point lies outside the DEM, with a message that calls the point `what`.
    pub(crate) fn locate(&self, what: &str, point: [f64; 2]) -> Result<Vec2, Error> {
        let cells = DVec2::from(self.dem.cells(point));
        let size = DVec2::new(self.dem.heights.ncols() as f64, self.dem.heights.nrows() as f64);
        if !(cells.cmpge(DVec2::ZERO) & cells.cmple(size)).all() {
            let [x, y] = self.dem.point((size / 2.0).into());
            return Err(Error::input(
                format!("the {what} {point:?} lies outside the DEM"),
                format!("give x, then y, in the DEM's coordinates; its centre is {x:.4},{y:.4}"),
            ));
        }
        Ok(self.cells_to_terrain(cells.into()))
    }

    /// Converts a position in cells from the DEM's upper left corner to terrain coordinates (metres
    /// east and south).
    pub(crate) fn cells_to_terrain(&self, cells: [f64; 2]) -> Vec2 {
        (DVec2::from(cells) - 0.5).as_vec2() * self.cell_size()
    }

    /// Converts a `point` from terrain coordinates (metres east and south) to the DEM's CRS.
    pub(crate) fn to_crs(&self, point: Vec2) -> [f64; 2] {
        self.dem.point((point / self.cell_size() + 0.5).as_dvec2().into())
    }

    /// Returns the kind of surface at a `point` in terrain coordinates (metres east and south).
    /// Beyond the DEM it is sea around an island, and otherwise unknown.
    pub(crate) fn surface_at(&self, point: Vec2) -> Surface {
        let cell = (point / self.cell_size() + 0.5).floor();
        let inside = self.surface.get([cell.y as isize as usize, cell.x as isize as usize]);
        inside.copied().unwrap_or(if self.island { Surface::Sea } else { Surface::Unknown })
    }

    /// Returns the fractional column and row at which to sample the DEM for a `point` in terrain
    /// coordinates (metres east and south). Beyond its edges the DEM is mirrored, or an island's
    /// sea is repeated.
    #[inline]
    pub(crate) fn cell_at(&self, point: Vec2) -> Vec2 {
        let size = self.size();
        if self.island {
            return point.clamp(Vec2::ZERO, size) / self.cell_size();
        }
        let inside = point.cmpge(Vec2::ZERO).all() && point.cmple(size).all();
        (if inside { point } else { size - (point.rem_euclid(2.0 * size) - size).abs() })
            / self.cell_size()
    }

    /// Returns the height in metres at a `point` in terrain coordinates (metres east and south),
    /// interpolated bilinearly.
    pub(crate) fn height_at(&self, point: Vec2) -> f32 {
        let cell = self.cell_at(point);
        bilinear(&self.dem.heights, cell.x, cell.y)
    }
}
