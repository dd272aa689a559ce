//! Recovers the structure of a facade from one photograph, after P. Koutsourakis, L. Simon,
//! O. Teboul, G. Tziritas and N. Paragios, "Single view reconstruction using shape grammars for
//! urban environments". Comments in this crate call that "the paper".
//!
//! [`parse()`] works in four steps:
//!
//! 1. It *rectifies* the photograph to a front view, and scales that to a *canvas* on which one
//!    floor is 64 pixels high. Most sizes in this crate are therefore given in floors.
//! 2. It gives each pixel *evidence*, a score for each label, from hand-made cues or a trained
//!    [`Model`].
//! 3. It fits a *layout* of roof, floors, openings and balconies to the evidence, with Markov
//!    random fields (MRFs).
//! 4. The resulting [`Parse`] writes the layout as a shape grammar, with a texture.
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
//! # Ok::<(), terrane_photo::Error>(())
//! ```

mod analysis;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod canvas;
mod cues;
mod error;
mod evidence;
mod filters;
mod integral;
mod layout;
mod learn;
mod model;
mod mrf;
mod parse;
mod photo;
mod pitch;
mod rectify;
mod region;
mod result;
mod rules;
#[cfg(test)]
mod tests;
mod texture;
mod training;
mod warning;
mod zones;

pub use analysis::{Options, parse};
pub use model::{Model, ModelFile};
pub use photo::Photo;
pub use rectify::{Camera, FocalSource};
pub use result::{Counts, Parse};
pub use rules::texture_name;
pub use terrane_base::Error;
pub use training::{Training, train};
pub use warning::Warning;
