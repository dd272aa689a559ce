//! Point clouds, which are streamed from their files and thinned on the way.
//!
//! `formats` has a reader for each file format, and the table that a new format is added to. All
//! points then pass through `stream`, which converts them to metres. [`read_cloud`] keeps them in
//! memory, and [`Spool`] in a temporary file.

mod formats;
mod info;
mod options;
mod points;
mod raw_point;
mod reader;
mod spool;
mod stream;
#[cfg(test)]
mod tests;
mod thinning;
mod tiles;
mod write;

use std::path::Path;

use terrane_base::Warn;

use crate::error::Error;
use crate::warning::Warning;
pub use formats::is_cloud_file;
pub use info::{CloudInfo, cloud_info};
pub use options::CloudOptions;
pub use points::Cloud;
pub use raw_point::Kind;
pub use spool::{Return, Spool};
use thinning::Thinner;
pub use tiles::Tiling;
pub use write::laz;

/// Reads files as one thinned cloud, and never holds more than `max_points` in memory. Feet become
/// metres, and degrees or Web Mercator are projected to UTM. It is an error if no file has a point.
pub fn read_cloud(
    paths: &[&Path],
    options: &CloudOptions,
    warnings: &mut impl Warn<Warning>,
) -> Result<Cloud, Error> {
    read_thinned(paths, options, warnings)
}

fn read_thinned(
    paths: &[&Path],
    options: &CloudOptions,
    warnings: &mut dyn Warn<Warning>,
) -> Result<Cloud, Error> {
    let mut thinner = Thinner::new(options.spacing_m, options.max_points as usize);
    let georeference = stream::read_in_metres(paths, options, None, warnings, |points| {
        points.iter().for_each(|point| thinner.add(point));
        Ok(())
    })?;
    if thinner.spacing_m > options.spacing_m {
        warnings.warn(Warning::CloudThinned { spacing_m: thinner.spacing_m });
    }
    Ok(thinner.finish(georeference))
}
