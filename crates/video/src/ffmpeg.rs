//! Reads and writes video files through the `ffmpeg` and `ffprobe` programs, version 4.4 or later.

mod decoder;
mod encoder;
mod matroska;
mod probe;
mod process;

pub use decoder::Decoder;
pub use encoder::{Container, Encoder, Encoding};
pub use probe::probe;
pub use process::ffmpeg_version;
