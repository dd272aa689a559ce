//! Reads Terrane's TOML formats into Rust types.
//!
//! A file is checked against the JSON Schema of its type before it is deserialised. Every fault is
//! therefore reported with its line and a remedy, and all faults are reported at once.

pub(crate) mod check;
pub(crate) mod node;
pub(crate) mod paths;
mod read;
pub(crate) mod schema;

pub use paths::{InputFile, NameOrFile, Names};
pub use read::{parse, read};
pub use schema::schema_of;
