//! Facts about a point cloud file.

use std::path::Path;

use serde::Serialize;

use super::raw_point::RawPoint;
use super::{formats, stream};
use crate::crs;
use crate::error::Error;
use crate::warning::CloudDoubt;

/// The facts about a cloud file that [`cloud_info`] returns. Positions are in the file's own
/// coordinates.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CloudInfo {
    /// The file's format, such as `LAZ 1.4, point format 6`.
    pub format: String,
    /// The number of points.
    pub points: u64,
    /// The least x, y and z, if there is a point.
    pub min: Option<[f64; 3]>,
    /// The greatest x, y and z, if there is a point.
    pub max: Option<[f64; 3]>,
    /// The CRS as an authority code such as `EPSG:4326`, or else as a PROJ string.
    pub crs: Option<String>,
    /// The name of the CRS in words.
    pub crs_name: Option<String>,
    /// The metres in a unit of x and y, unless those are degrees.
    pub unit_m: Option<f64>,
    /// The metres in a unit of z.
    pub height_unit_m: f64,
    /// The text of each of the [`doubts`](Self::doubts).
    pub warnings: Vec<String>,
    /// What is doubtful about the file.
    #[serde(skip)]
    pub doubts: Vec<CloudDoubt>,
}

/// Describes a cloud. It reads every point, so a damaged file is an error.
pub fn cloud_info(path: &Path) -> Result<CloudInfo, Error> {
    let (mut reader, mut count, mut bounds) = (formats::open(path)?, 0, None);
    let doubts = stream::read_batches(path, &mut *reader, |points| {
        count += points.len() as u64;
        for RawPoint { position, .. } in &*points {
            let [min, max] = bounds.get_or_insert([*position; 2]);
            for axis in 0..3 {
                (min[axis], max[axis]) =
                    (min[axis].min(position[axis]), max[axis].max(position[axis]));
            }
        }
        Ok(())
    })?;
    let stated = reader.stated_crs();
    Ok(CloudInfo {
        format: reader.format(),
        points: count,
        min: bounds.map(|[min, _]| min),
        max: bounds.map(|[_, max]| max),
        crs: crs::short_name(stated.crs.clone()),
        crs_name: stated.crs.as_ref().and_then(|crs| crs.name()),
        unit_m: stated.horizontal_unit_m(),
        height_unit_m: stated.vertical_unit_m(),
        warnings: doubts.iter().map(CloudDoubt::to_string).collect(),
        doubts,
    })
}
