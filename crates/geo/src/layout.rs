//! The one upright grid that takes all the tiles of a DEM.

use std::path::Path;
use std::rc::Rc;

use crate::ffi::{self, Raster};
use crate::grid::{Ground, reproject};
use crate::{DemOptions, Error, Grid, source};

pub(crate) struct Layout {
    pub grid: Grid,
    pub shape: (usize, usize),
    pub cell: [f64; 2],
    pub latitude: Option<f64>,
    pub resampling: &'static str,
}

/// A tile in the common CRS.
struct Placed {
    /// West, south, east, north.
    bounds: [f64; 4],
    step: [f64; 2],
}

impl Placed {
    fn hides(&self, other: &Self) -> bool {
        (0..2).all(|axis| {
            self.bounds[axis] <= other.bounds[axis] + other.step[axis]
                && self.bounds[axis + 2] >= other.bounds[axis + 2] - other.step[axis]
        })
    }
}

impl Layout {
    pub fn of(
        tiles: &[(&Path, Rc<Raster>)],
        options: &DemOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let (path, first) = &tiles[0];
        let ground = Ground::measure(&first.dataset, path)?;
        let own = first.dataset.geo_transform().map_err(Error::reading(path))?;
        let crs = match ground.place {
            // Near a pole or far from its meridian, a projection turns or shears the land.
            Some([longitude, latitude]) if north_up(&own) && !ground.is_upright() => {
                Some(format!("+proj=aeqd +lon_0={longitude} +lat_0={latitude} +datum=WGS84"))
            }
            _ => source::wkt(&first.dataset),
        };
        let mut arguments = vec!["-of", "VRT", "-novshiftgrid"];
        arguments.extend(crs.iter().flat_map(|crs| ["-t_srs", crs]));
        let (mut placed, mut warped) = (Vec::new(), false);
        for (path, tile) in tiles {
            let stays = tile.dataset.geo_transform().is_ok_and(|t| north_up(&t))
                && source::wkt(&tile.dataset) == crs;
            warped |= !stays;
            let tile = if stays {
                Ok(tile.clone())
            } else {
                ffi::warp(std::slice::from_ref(tile), &arguments)
            };
            let tile = tile.map_err(Error::reading(path))?;
            let t = tile.dataset.geo_transform().map_err(Error::reading(path))?;
            let (columns, rows) = tile.dataset.raster_size();
            let grid = Grid::new([t[0], t[3]], [t[1], -t[5]], None);
            placed.push(Placed { bounds: grid.bounds((rows, columns)), step: grid.step });
        }
        for (later, tile) in placed.iter().enumerate() {
            if let Some(earlier) = placed[..later].iter().position(|other| tile.hides(other)) {
                warnings.push(format!(
                    "{} is read as heights too, and lies over all of {}",
                    tiles[later].0.display(),
                    tiles[earlier].0.display()
                ));
            }
        }
        let least =
            |value: &dyn Fn(&Placed) -> f64| placed.iter().map(value).fold(f64::INFINITY, f64::min);
        let corner = [least(&|tile| tile.bounds[0]), -least(&|tile| -tile.bounds[3])];
        let extent = [
            -least(&|tile| -tile.bounds[2]) - corner[0],
            corner[1] - least(&|tile| tile.bounds[1]),
        ];
        let covered: f64 =
            placed.iter().map(|Placed { bounds: b, .. }| (b[2] - b[0]) * (b[3] - b[1])).sum();
        if !(0.02..f64::INFINITY).contains(&(covered / (extent[0] * extent[1]))) {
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
                part(&whole, extent, bounds, &source::wkt(&first.dataset)).ok_or_else(|| {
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
        let ground = Ground::measure(
            &crate::write::empty(&grid, shape).map_err(Error::reading(path))?,
            path,
        )?;
        let resampling = match (
            shrink > 1.001,
            warped || placed.iter().any(|tile| tile.step[0] > 1.001 * finest[0]),
        ) {
            (true, _) => "average",
            (_, true) => "cubic",
            _ => "near",
        };
        Ok(Self {
            grid,
            shape,
            cell: ground.cell(),
            latitude: ground.place.map(|place| place[1]),
            resampling,
        })
    }
}

/// The corner and the extent of the whole cells of a grid that hold `bounds`, which are in `crs`.
fn part(
    whole: &Grid,
    extent: [f64; 2],
    bounds: [f64; 4],
    crs: &Option<String>,
) -> Option<([f64; 2], [f64; 2])> {
    let corners = [[0, 1], [0, 3], [2, 1], [2, 3]]
        .map(|corner| whole.cells(reproject(corner.map(|side| bounds[side]), crs, &whole.crs)));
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

fn north_up(t: &gdal::GeoTransform) -> bool {
    t[1] > 0.0 && t[5] < 0.0 && t[2] == 0.0 && t[4] == 0.0
}
