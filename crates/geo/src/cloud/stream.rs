//! Streams the points of files in batches. Every point that any command uses passes through here.

use std::path::Path;

use terrane_base::Warn;

use super::formats;
use super::options::CloudOptions;
use super::raw_point::RawPoint;
use super::reader::{MAX_COORDINATE, PointReader};
use crate::error::Error;
use crate::georeference::Georeference;
use crate::warning::{CloudDoubt, Warning};

/// Passes the points of one file to `take`, in batches and in the file's own coordinates. Points
/// with a coordinate that is not finite, or is absurdly large, are left out. Returns what is
/// doubtful about the file.
pub fn read_batches(
    path: &Path,
    reader: &mut dyn PointReader,
    mut take: impl FnMut(&mut [RawPoint]) -> Result<(), Error>,
) -> Result<Vec<CloudDoubt>, Error> {
    let (mut points, mut dropped) = (Vec::new(), 0);
    loop {
        points.clear();
        reader.read_batch(&mut points).map_err(|error| error.in_file(path))?;
        let count = points.len();
        if count == 0 {
            let lost = (dropped > 0).then_some(CloudDoubt::NonFinitePoints { count: dropped });
            return Ok(reader.doubt().into_iter().chain(lost).collect());
        }
        points.retain(|point| point.position.iter().all(|value| value.abs() < MAX_COORDINATE));
        dropped += (count - points.len()) as u64;
        take(&mut points)?;
    }
}

/// Passes the points of all files to `take`, in batches and in the metres of the first file that
/// has a CRS. Withheld points are left out. A file without a CRS is taken to be in `assumed_crs`.
/// Returns the georeference of those metres, and fails if no file has a point.
pub fn read_in_metres(
    paths: &[&Path],
    options: &CloudOptions,
    assumed_crs: Option<&str>,
    warnings: &mut dyn Warn<Warning>,
    mut take: impl FnMut(&[RawPoint]) -> Result<(), Error>,
) -> Result<Georeference, Error> {
    let mut first: Option<Georeference> = None;
    for &path in paths {
        let mut reader = formats::open(path)?;
        let stated = reader.stated_crs();
        let crs = options.crs.as_deref().or(assumed_crs.filter(|_| stated.crs.is_none()));
        let (stated, mut own) = (stated.overridden(crs, options.units)?, None);
        let mut doubts = read_batches(path, &mut *reader, |points| {
            let Some(&RawPoint { position, .. }) = points.first() else { return Ok(()) };
            let own =
                own.get_or_insert_with(|| Georeference::new(&stated, position, first.as_ref()));
            own.project(points.iter_mut().map(|point| &mut point.position).collect())
                .map_err(|cause| Error::new(path, cause, "give its true CRS with `crs`"))?;
            match points.iter().any(|point| point.is_withheld) {
                true => {
                    take(&points.iter().filter(|it| !it.is_withheld).copied().collect::<Vec<_>>())
                }
                false => take(points),
            }
        })?;
        doubts.extend(own.is_none().then_some(CloudDoubt::Empty));
        for doubt in doubts {
            warnings.warn(Warning::Cloud { path: path.into(), doubt });
        }
        first = [first, own].into_iter().flatten().min_by_key(|it| it.metric_crs().is_none());
    }
    let path = paths.first().copied().unwrap_or("".as_ref());
    first.ok_or_else(|| Error::new(path, "it holds no point", "give a scan with points"))
}
