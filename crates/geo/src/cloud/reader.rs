//! What the reader of a point cloud format must provide.

use std::path::Path;

use super::raw_point::RawPoint;
use crate::error::Error;
use crate::georeference::StatedCrs;
use crate::warning::CloudDoubt;

/// The most points that a reader hands over at a time.
pub const BATCH_POINTS: usize = 500_000;
/// No real coordinate reaches this size, in any unit.
pub const MAX_COORDINATE: f64 = 1e11;
/// The remedy for a file that is cut short or damaged.
pub const EXPORT_AGAIN: &str = "copy or export the file again";

/// An open file of points, which is read once from start to end.
pub trait PointReader {
    /// Returns the name of the file's format, with any version, as `terrane info` prints it.
    fn format(&self) -> String;

    /// Returns the CRS and the units that the file states.
    fn stated_crs(&self) -> StatedCrs {
        StatedCrs::default()
    }

    /// Returns what is most doubtful about the file. This is asked after the last batch.
    fn doubt(&self) -> Option<CloudDoubt> {
        None
    }

    /// Puts the next points, in the file's own coordinates, into the empty vector `points`. The
    /// vector stays empty at the end of the file.
    fn read_batch(&mut self, points: &mut Vec<RawPoint>) -> Result<(), ReadError>;
}

/// Why a file of points cannot be read. The caller adds the file's name.
pub struct ReadError {
    cause: String,
    remedy: &'static str,
}

impl ReadError {
    pub fn new(cause: impl Into<String>, remedy: &'static str) -> Self {
        Self { cause: cause.into(), remedy }
    }

    /// Returns the error as one about the file at `path`.
    pub fn in_file(self, path: &Path) -> Error {
        Error::new(path, self.cause, self.remedy)
    }
}
