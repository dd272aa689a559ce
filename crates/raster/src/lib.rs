//! Picture files, colour, filters and connected regions.
//!
//! An image is an `ndarray` array indexed `[row, column]`, and its shape is `(rows, columns)`.
//! Functions that take `x` and `y` mean the column and the row.
//!
//! ```
//! use terrane_raster::{filter, regions};
//!
//! let mut dots = ndarray::Array2::<f32>::zeros((21, 41));
//! dots[[10, 10]] = 1.0;
//! dots[[10, 30]] = 1.0;
//! let blurred = filter::blur(&dots, 2.0);
//! assert!((blurred.sum() - 2.0).abs() < 0.01);
//! assert_eq!(regions::components(&blurred.mapv(|value| value > 0.01)).len(), 2);
//! ```

pub mod clusters;
pub mod colour;
pub mod filter;
pub mod picture;
pub mod regions;
mod rows;

pub use terrane_base::Error;

/// These items are for Terrane's other crates, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::picture::read::decode_bytes;
    pub use crate::rows::{
        by_bands, by_rows, lanes, prefetch, repeat_edges, round_to_i32, row, set_bits, vectorised,
    };
}
