//! The structure of a facade, from one photograph.

mod photo;
mod rectify;

pub use photo::Photo;
pub use rectify::{Camera, FocalSource, View};
