//! The public items of styles and of painting.

pub use crate::paint::{PaintOptions, Panorama, paint};
pub use crate::study::{
    FolderFile, PaintingFiles, Study, StyleFolder, contact_sheet, read_control_points,
};
pub use crate::style::{Masks, Painting, Season, Style, StyleError, StyleFile, StyleOptions};
