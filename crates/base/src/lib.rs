//! What every other crate of Terrane builds on: errors and warnings, seeded random numbers, the
//! reading of text files that people wrote, and the writing of whole files.
//!
//! ```
//! use terrane_base::{file, table};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("peaks.csv");
//! file::write_whole(&path, b"Name;Height (m)\r\nWildspitze;3768,5\r\n")?;
//!
//! let rows = table::read(&path)?;
//! assert_eq!(rows[0].cells[1], ("height".into(), "3768.5".into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
pub mod file;
mod mutex;
#[doc(hidden)]
pub mod parallel;
mod problem;
pub mod random;
pub mod table;
pub mod text;
pub mod toml;
mod warning;

pub use error::{DeviceError, Error};
pub use problem::{Problem, Problems};
pub use warning::{Warn, Warnings};

/// These items are for Terrane's other crates, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::mutex::lock;
    pub use crate::problem::{Place, suggest};
    pub use crate::toml::check::{Checker, Field, existing_file, listed_word, typed_text};
    pub use crate::toml::node::{Entry, Node, Value, dotted_key};
    pub use crate::toml::paths::{FILE_MARK, NAMES_MARK, file_schema};
    pub use crate::toml::schema::describe;
}
