//! The semi-automatic modeller: a person applies rules and drags, and the search completes the rest.
#![allow(missing_docs)]

mod complete;
mod document;
mod drag;
mod grids;
mod rules;
mod sketch;
#[cfg(test)]
mod tests;
mod view;

pub use document::{Document, write_files};
pub use drag::{Drag, Handle};
pub use rules::{Offer, Parameter};
use sketch::Level;
pub use sketch::{Sketch, address};
pub use terrane_base::Problem;
pub use terrane_facade::Description;
pub use view::View;
