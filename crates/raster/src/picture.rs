//! Reading and writing picture files.

mod format;
mod layers;
mod palette;
mod pixels;
mod print;
pub(crate) mod read;

pub use format::Format;
pub use layers::Layers;
pub use pixels::Pixels;
#[doc(hidden)]
pub use read::{Decoded, decode, rgba};
pub use read::{is_picture, read, read_oriented};
