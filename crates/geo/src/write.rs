//! Writes rasters.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use gdal::errors::Result;
use gdal::raster::{Buffer, GdalType, RasterCreationOptions};
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, DriverManager};
use ndarray::Array2;

use crate::error::Error;
use crate::grid::Grid;

/// Encodes `cells`, which lie on `grid`, as a compressed GeoTIFF of one band, and returns the
/// file's bytes.
pub fn geotiff<T: GdalType + Copy>(
    cells: &Array2<T>,
    grid: &Grid,
) -> std::result::Result<Vec<u8>, Error> {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let name = format!("/vsimem/terrane-{}.tif", COUNT.fetch_add(1, Ordering::Relaxed));
    let write = || {
        let (rows, columns) = cells.dim();
        let options = RasterCreationOptions::from_iter(["COMPRESS=DEFLATE"]);
        let driver = DriverManager::get_driver_by_name("GTiff")?;
        let mut dataset =
            driver.create_with_band_type_with_options::<T, _>(&name, columns, rows, 1, &options)?;
        set_grid(&mut dataset, grid)?;
        let mut buffer = Buffer::new((columns, rows), cells.iter().copied().collect());
        dataset.rasterband(1)?.write((0, 0), (columns, rows), &mut buffer)?;
        dataset.close()?;
        gdal::vsi::get_vsi_mem_file_bytes_owned(&name)
    };
    write()
        .map_err(|error| Error::new(Path::new("GeoTIFF"), error, "check the grid's CRS and size"))
}

/// Returns a dataset in memory that has a position and a size, but no bands.
pub(crate) fn empty_dataset(grid: &Grid, (rows, columns): (usize, usize)) -> Result<Dataset> {
    let mut dataset = DriverManager::get_driver_by_name("MEM")?.create("", columns, rows, 0)?;
    set_grid(&mut dataset, grid)?;
    Ok(dataset)
}

fn set_grid(dataset: &mut Dataset, grid: &Grid) -> Result<()> {
    dataset.set_geo_transform(&grid.transform())?;
    grid.crs.iter().try_for_each(|crs| dataset.set_spatial_ref(&SpatialRef::from_definition(crs)?))
}
