//! Chooses the one north-up grid that all the tiles of a DEM are resampled onto.

use terrane_base::Warn;

use super::options::DemOptions;
use crate::centre_cell::CentreCell;
use crate::crs::reproject_point;
use crate::error::Error;
use crate::grid::Grid;
use crate::source::{self, Tile};
use crate::warning::Warning;
use crate::{ffi, write};

/// Tiles that cover less than this share of their common bounding box are not of one region.
const MIN_COVERED_SHARE: f64 = 0.02;
/// Cell sizes whose ratio is no greater than this count as equal, so a tile's cells are copied into
/// the mosaic without interpolation.
const SAME_SIZE_RATIO: f64 = 1.001;

/// The grid of a DEM's mosaic, and how to resample the tiles onto it.
pub(super) struct MosaicGrid {
    pub grid: Grid,
    /// The number of rows and of columns.
    pub shape: (usize, usize),
    /// The width and height of the centre cell on the ground, in metres.
    pub cell_m: [f64; 2],
    /// The centre's latitude in degrees, if the CRS is tied to the globe.
    pub latitude: Option<f64>,
    /// The name of the `gdalwarp` resampling method.
    pub resampling: &'static str,
}

/// The extent of one tile, in the mosaic's CRS.
struct TileExtent {
    /// The west, south, east and north edges.
    bounds: [f64; 4],
    /// A cell's width and height, in the units of the mosaic's CRS.
    step: [f64; 2],
}

impl TileExtent {
    /// Returns whether this tile covers all of `other`, to within one of the other's cells.
    fn hides(&self, other: &Self) -> bool {
        (0..2).all(|axis| {
            self.bounds[axis] <= other.bounds[axis] + other.step[axis]
                && self.bounds[axis + 2] >= other.bounds[axis + 2] - other.step[axis]
        })
    }
}

impl MosaicGrid {
    /// Returns a grid that holds all `tiles`, of which there must be at least one. The grid has the
    /// finest tile's cell size, within the options' `bounds` and `max_side`. Its CRS is the first
    /// tile's, or a local projection if north is not up in that CRS.
    pub fn fit(
        tiles: &[Tile],
        options: &DemOptions,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        let Tile { path, raster: first } = &tiles[0];
        let centre = CentreCell::measure(&first.dataset, path)?;
        let own = first.dataset.geo_transform().map_err(Error::reading(path))?;
        let crs = match centre.degrees {
            // Near a pole or far from its central meridian, a projection turns or shears the land.
            // A local azimuthal equidistant projection is then used.
            Some([longitude, latitude]) if is_north_up(&own) && !centre.is_upright() => {
                Some(format!("+proj=aeqd +lon_0={longitude} +lat_0={latitude} +datum=WGS84"))
            }
            _ => source::wkt(&first.dataset),
        };
        let mut arguments = vec!["-of", "VRT", "-novshiftgrid"];
        arguments.extend(crs.iter().flat_map(|crs| ["-t_srs", crs]));
        let (mut extents, mut warped) = (Vec::new(), false);
        for Tile { path, raster: tile } in tiles {
            let is_aligned = tile.dataset.geo_transform().is_ok_and(|t| is_north_up(&t))
                && source::wkt(&tile.dataset) == crs;
            warped |= !is_aligned;
            let tile = if is_aligned {
                Ok(tile.clone())
            } else {
                ffi::warp(std::slice::from_ref(tile), &arguments)
            };
            let tile = tile.map_err(Error::reading(path))?;
            let t = tile.dataset.geo_transform().map_err(Error::reading(path))?;
            let (columns, rows) = tile.dataset.raster_size();
            let grid = Grid::new([t[0], t[3]], [t[1], -t[5]], None);
            extents.push(TileExtent { bounds: grid.bounds((rows, columns)), step: grid.step });
        }
        for (later, tile) in extents.iter().enumerate() {
            if let Some(earlier) = extents[..later].iter().position(|other| tile.hides(other)) {
                let [upper, lower] = [later, earlier].map(|index| tiles[index].path.into());
                warnings.warn(Warning::TileHidden { upper, lower });
            }
        }
        let least = |value: &dyn Fn(&TileExtent) -> f64| {
            extents.iter().map(value).fold(f64::INFINITY, f64::min)
        };
        let corner = [least(&|tile| tile.bounds[0]), -least(&|tile| -tile.bounds[3])];
        let extent = [
            -least(&|tile| -tile.bounds[2]) - corner[0],
            corner[1] - least(&|tile| tile.bounds[1]),
        ];
        let covered: f64 =
            extents.iter().map(|TileExtent { bounds: b, .. }| (b[2] - b[0]) * (b[3] - b[1])).sum();
        if !(MIN_COVERED_SHARE..f64::INFINITY).contains(&(covered / (extent[0] * extent[1]))) {
            let remedy = "give tiles of one region; across the antimeridian, reproject them first";
            return Err(Error::new(
                path,
                "it and the other tiles lie far apart, or have no extent",
                remedy,
            ));
        }
        let finest = [0, 1].map(|axis| least(&|tile| tile.step[axis]));
        let (corner, extent) = match options.bounds {
            None => (corner, extent),
            Some(bounds) => {
                let whole = Grid { corner, step: finest, crs: crs.clone() };
                crop(&whole, extent, bounds, source::wkt(&first.dataset).as_deref()).ok_or_else(|| {
                    let [east, south] = [corner[0] + extent[0], corner[1] - extent[1]];
                    let remedy = format!("give west, south, east and north, within {:.4}, {south:.4}, {east:.4}, {:.4}", corner[0], corner[1]);
                    Error::new(path, format_args!("the bounds {bounds:?} miss it, or run backwards"), remedy)
                })?
            }
        };
        let shrink = ((extent[0] / finest[0]).max(extent[1] / finest[1])
            / f64::from(options.max_side))
        .max(1.0);
        let cells = [0, 1].map(|axis| (extent[axis] / finest[axis] / shrink).round().max(1.0));
        let grid = Grid { corner, step: [extent[0] / cells[0], extent[1] / cells[1]], crs };
        let shape = (cells[1] as usize, cells[0] as usize);
        let centre = CentreCell::measure(
            &write::empty_dataset(&grid, shape).map_err(Error::reading(path))?,
            path,
        )?;
        let resampling = match (
            shrink > SAME_SIZE_RATIO,
            warped || extents.iter().any(|tile| tile.step[0] > SAME_SIZE_RATIO * finest[0]),
        ) {
            (true, _) => "average",
            (_, true) => "cubic",
            _ => "near",
        };
        Ok(Self {
            grid,
            shape,
            cell_m: centre.size_m(),
            latitude: centre.degrees.map(|[_, latitude]| latitude),
            resampling,
        })
    }
}

/// Returns the north-west corner and the size of the block of whole cells that holds `bounds`,
/// within a grid of the size `extent`. The bounds are in `crs`. Returns `None` if they miss the
/// grid or run backwards.
fn crop(
    whole: &Grid,
    extent: [f64; 2],
    bounds: [f64; 4],
    crs: Option<&str>,
) -> Option<([f64; 2], [f64; 2])> {
    let corners = [[0, 1], [0, 3], [2, 1], [2, 3]].map(|corner| {
        whole.cells(reproject_point(corner.map(|side| bounds[side]), crs, whole.crs.as_deref()))
    });
    let end = |axis: usize, pick: fn(f64, f64) -> f64| {
        corners.iter().map(|at| at[axis]).fold(f64::NAN, pick)
    };
    let from = [0, 1].map(|axis| end(axis, f64::min).floor().max(0.0));
    let size = [0, 1].map(|axis| {
        (end(axis, f64::max).ceil() * whole.step[axis]).min(extent[axis])
            - from[axis] * whole.step[axis]
    });
    (size[0] > 0.0 && size[1] > 0.0 && bounds[0] < bounds[2] && bounds[1] < bounds[3])
        .then(|| (whole.point(from), size))
}

/// Returns whether a geotransform has x growing along rows, y falling down columns, and no
/// rotation.
fn is_north_up(t: &gdal::GeoTransform) -> bool {
    t[1] > 0.0 && t[5] < 0.0 && t[2] == 0.0 && t[4] == 0.0
}
