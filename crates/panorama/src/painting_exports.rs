//! The public items of styles and of painting.

pub use crate::paint::{PaintOptions, Panorama, paint};
pub use crate::study::{Study, contact_sheet};
pub use crate::style::{Masks, Painting, Season, Style, StyleOptions};
