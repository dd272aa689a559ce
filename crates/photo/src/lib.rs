//! The structure of a facade from one photograph: P. Koutsourakis, L. Simon, O. Teboul,
//! G. Tziritas and N. Paragios, "Single view reconstruction using shape grammars for urban
//! environments".
//!
//! ```
//! use ndarray::Array2;
//! use terrane_photo::{Options, Photo, parse};
//!
//! // Four floors of five windows.
//! let is_glass = |y: usize, x: usize| (25..70).contains(&(y % 90)) && (25..55).contains(&(x % 80));
//! let colour = |(y, x)| if is_glass(y, x) { [40, 50, 70, 255] } else { [200, 180, 150, 255] };
//! let photo = Photo::new(Array2::from_shape_fn((360, 400), colour), None);
//!
//! let mut options = Options::default();
//! options.rectified = true;
//! let found = parse(&photo, &options, None, 0)?;
//! assert_eq!((found.counts().floors, found.counts().windows), (4, 20));
//! assert!(found.rules("house.png").contains("Floor3 ->"));
//! # Ok::<(), terrane_paint::Error>(())
//! ```

mod analysis;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod canvas;
mod cues;
mod evidence;
mod layout;
mod learn;
mod model;
mod mrf;
mod parse;
mod photo;
mod pitch;
mod rectify;
mod result;
mod rules;
mod sums;
#[cfg(test)]
mod tests;
mod texture;
mod training;
mod zones;

pub use analysis::{Options, parse};
pub use model::{Model, ModelFile};
pub use photo::Photo;
pub use rectify::{Camera, FocalSource};
pub use result::{Counts, Parse};
pub use training::{Training, train};
