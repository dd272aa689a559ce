//! The facade model, its grammar, its files and its meshes.
#![allow(missing_docs)]

mod building;
mod correction;
mod derive;
#[doc(hidden)]
pub mod description;
#[doc(hidden)]
pub mod evidence;
#[doc(hidden)]
pub mod facade;
mod file;
#[doc(hidden)]
pub mod grammar;
mod mesh;
#[doc(hidden)]
pub mod opening;
#[doc(hidden)]
pub mod outline;
#[doc(hidden)]
pub mod picture;
mod reconstruction;
#[doc(hidden)]
pub mod record;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod stored;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod text;

pub use correction::Corrections;
pub use derive::{Derived, derive};
pub use description::Description;
pub use facade::{Facade, Opening};
pub use file::FacadeFile;
pub use grammar::Class;
pub use mesh::{Detail, scene};
pub use reconstruction::Reconstruction;
pub use terrane_base::Problem;

/// These items are for Terrane's other crates, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::mesh::{GeometryByMaterial, MaterialKind, panes};
}
