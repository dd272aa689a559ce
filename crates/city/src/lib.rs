//! Facades from laser scans and from shape grammars, under one name. This crate only re-exports:
//! the model is in [`terrane_facade`], the scan reader in [`terrane_facade_scan`], and the editor
//! in [`terrane_facade_edit`].
//!
//! ```
//! use terrane_city::{Options, reconstruct};
//! use terrane_geo::Cloud;
//!
//! // A wall of 10 × 7 m, whose six windows return no points.
//! let in_window = |x: f64, z: f64| x % 3.0 > 1.4 && x % 3.0 < 2.6 && z % 3.0 > 1.0 && z % 3.0 < 2.6;
//! let wall = (0..7000).map(|i| [f64::from(i % 100) / 10.0, 0.0, f64::from(i / 100) / 10.0]);
//! let cloud = Cloud::new(wall.filter(|&[x, _, z]| !in_window(x, z)).collect());
//!
//! let found = reconstruct(&cloud, &[], &Options::default(), 0)?;
//! assert_eq!(found.facades[0].openings().len(), 6);
//! assert!(found.facades[0].tree().contains("RegularIdenticalGrid"));
//! # Ok::<(), terrane_city::Error>(())
//! ```

pub use terrane_facade::{
    Class, Corrections, Derived, Detail, Facade, FacadeFile, Opening, Reconstruction, derive, scene,
};
pub use terrane_facade_scan::{Error, Method, Options, Orthophoto, reconstruct};

/// The editor of [`terrane_facade_edit`].
#[doc(hidden)]
pub mod modeller {
    pub use terrane_facade_edit::{
        Description, Document, Drag, Handle, Offer, Parameter, Sketch, View, address, write_files,
    };
}

/// The parts that Terrane's other crates build on.
#[doc(hidden)]
pub mod parts {
    pub use terrane_facade::internal::{GeometryByMaterial as Parts, MaterialKind as Stuff, panes};
    pub use terrane_facade_scan::internal::{blank_walls, known_walls};
}
