//! Models closed, georeferenced buildings from laser scans and footprints, at three levels of
//! detail, and writes them as CityJSON, glTF and 3D Tiles.
//!
//! [`assemble`](fn@assemble) is the way in. For each footprint, given or found, it measures the
//! ground, fits a roof to the points, and cuts the windows and doors that a scan or a photograph
//! shows. Each polygon of a footprint is called a lot, and carries one solid.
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
mod district;
mod error;
mod facades;
mod footprint;
mod ground;
mod line_detection;
mod millimetres;
mod modelling;
mod names;
mod options;
mod outlines;
mod partition;
mod plane_detection;
mod quantile;
mod reason;
mod roof;
mod scan_tile;
mod shell;
mod sources;
mod summary;
mod surface_grid;
#[cfg(test)]
mod tests;
mod warning;
mod write;

pub use assemble::assemble;
pub use building::{Building, Model, Status};
pub use district::District;
pub use error::Error;
pub use ground::GroundSource;
pub use options::{Lod, Options};
pub use reason::Reason;
pub use roof::RoofKind;
pub use scan_tile::ScanTile;
pub use sources::{Sources, WallPhoto};
pub use summary::Summary;
pub use terrane_geometry::rms_distance;
pub use terrane_shape::FootprintFlaw;
pub use warning::Warning;
pub use write::{TileFolder, Tileset};
