//! The error type of this crate.

use std::fmt::Display;
use std::path::Path;

use gdal::errors::GdalError;

/// Why geodata could not be read or written.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{cause}")]
pub struct Error {
    cause: String,
    #[help]
    remedy: String,
}

impl Error {
    /// Makes an error about the file at `path`.
    pub(crate) fn new(path: &Path, cause: impl Display, remedy: impl Into<String>) -> Self {
        Self::without_file(format_args!("{}: {cause}", path.display()), remedy)
    }

    /// Makes an error that is about no particular file.
    pub(crate) fn without_file(cause: impl Display, remedy: impl Into<String>) -> Self {
        Self { cause: cause.to_string(), remedy: remedy.into() }
    }

    /// Returns an adapter for `map_err` that says that the raster at `path` cannot be read.
    pub(crate) fn reading(path: &Path) -> impl Fn(GdalError) -> Self {
        move |error| {
            let cause = gdal_message(error);
            let remedy = "give a complete raster in a format that GDAL reads, such as GeoTIFF";
            Self::new(path, format_args!("cannot read the raster: {cause}"), remedy)
        }
    }
}

/// Returns GDAL's own message, without the name of the call that failed.
pub(crate) fn gdal_message(error: GdalError) -> String {
    match error {
        GdalError::CplError { msg, .. } | GdalError::NullPointer { msg, .. } => msg,
        other => other.to_string(),
    }
}
