//! Corrects facades by hand. This is the semi-automatic modeller of Ripperda and Brenner's section 5:
//! a person applies rules and drags openings, and the rjMCMC search completes the rest.
//!
//! A [`Document`] is a facade file or a text of derivations, and a [`Sketch`] is one of its facades
//! while it is edited. [`save_facades`] writes the files of a run without losing their corrections.
//!
//! ```
//! use terrane_facade_edit::{Document, Problem};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("house.facade.json");
//! Document::create(&path, "12x9", None, 0)?;
//! Document::change(&path, false, |document| {
//!     let mut sketch = document.sketch(1)?;
//!     sketch.apply(&[], "grid", &[("columns".into(), "4".into()), ("rows".into(), "3".into())])?;
//!     document.put(&sketch);
//!     Ok::<_, Problem>(())
//! })??;
//!
//! assert_eq!(Document::open(&path, None)?.facade(1)?.openings().len(), 12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod add;
mod complete;
mod divide;
mod document;
mod drag;
mod grids;
mod groups;
mod lock;
mod rules;
mod save;
mod sketch;
#[cfg(test)]
mod tests;
mod view;
mod warning;

pub use document::{Document, MeshedFacades};
pub use drag::{Drag, Handle};
pub use groups::Parameter;
pub use rules::Offer;
pub use save::{save_facades, write_files};
pub use sketch::{Sketch, address};
pub use terrane_base::Problem;
pub use terrane_facade::Description;
pub use view::View;
pub use warning::Warning;
