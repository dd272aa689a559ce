//! Closed, georeferenced buildings from laser scans and footprints, at three levels of detail,
//! and their files: CityJSON, glTF and 3D Tiles.
//!
//! ```
//! use terrane_district::{Options, RoofKind, Sources, assemble};
//! use terrane_geo::{Cloud, CloudOptions, Spool, laz};
//!
//! // A gabled house of 12 × 8 m on level ground, scanned from above.
//! let height = |x: f64, y: f64| if x.abs() < 6.0 && y.abs() < 4.0 { 9.0 - y.abs() } else { 0.0 };
//! let places = (0..10_000).map(|i| [i % 100, i / 100].map(|step| f64::from(step - 50) * 0.3));
//! let cloud = Cloud::new(places.map(|[x, y]| [x, y, height(x, y)]).collect());
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("house.laz");
//! std::fs::write(&path, laz(&cloud, None)?)?;
//!
//! let points = Spool::read(&[&path], &CloudOptions::default(), None, &mut Vec::new())?;
//! let district = assemble(&points, &Sources::default(), &Options::default(), 0)?;
//! let house = district.buildings[0].model.as_ref().expect("it has points");
//! assert_eq!((district.buildings.len(), house.roof), (1, RoofKind::Gabled));
//! assert!((house.ridge_m - 9.0).abs() < 0.05);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assemble;
mod building;
mod distance;
mod facades;
mod ground;
mod lot;
mod modelling;
mod outlines;
mod partition;
mod planes;
mod roof;
mod solid;
mod strokes;
mod terrain;
#[cfg(test)]
mod tests;
mod tops;
mod write;

pub use assemble::{Options, Sources, WallPhoto, assemble};
pub use building::{Building, District, Lod, Model, Status};
pub use distance::rms_distance;
pub use ground::GroundSource;
pub use roof::RoofKind;
pub use write::Tileset;

/// Why a district could not be modelled or written.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{cause}")]
pub struct Error {
    cause: String,
    #[help]
    remedy: String,
}

impl Error {
    fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    fn of(error: impl miette::Diagnostic) -> Self {
        Self::new(error.to_string(), error.help().map(|help| help.to_string()).unwrap_or_default())
    }
}

impl From<terrane_geo::Error> for Error {
    fn from(error: terrane_geo::Error) -> Self {
        Self::of(error)
    }
}

/// The value below which a share of `values` lies.
fn quantile(values: impl IntoIterator<Item = f64>, share: f32) -> Option<f64> {
    let values = values.into_iter().map(|value| value as f32);
    terrane_paint::filter::quantiles(values, [share]).map(|[value]| value.into())
}
