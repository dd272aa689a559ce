//! Reads and writes clips: a picture, a folder of them, a video file or a raw stream. Video files
//! go through the `ffmpeg` program.
//!
//! ```
//! use ndarray::Array2;
//! use terrane_video::{Frame, Sink, Source, Timing};
//!
//! let folder = tempfile::tempdir()?;
//! let (frames, timing) = (folder.path().join("frames"), Timing::new(25.0));
//! let mut sink = Sink::create(&frames, &timing, &Default::default(), &[])?;
//! for number in 0..3 {
//!     sink.write(&Frame::new(Array2::from_elem((4, 6), [number as u8, 0, 0, 255]), &timing, number))?;
//! }
//! sink.finish(&mut Vec::new())?;
//!
//! let reds = Source::open(&frames, 25.0)?.map(|frame| Ok(frame?.pixels[[0, 0]][0]));
//! assert_eq!(reds.collect::<Result<Vec<_>, terrane_video::Error>>()?, [0, 1, 2]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod convert;
mod error;
mod ffmpeg;
mod folder;
mod frame;
mod masks;
mod pixels;
mod raw;
mod sink;
mod source;
mod still;
mod stream;
mod warning;

pub use convert::convert;
pub use ffmpeg::{Encoding, ffmpeg_version};
pub use frame::{Frame, Timing};
pub use masks::Masks;
pub use sink::Sink;
pub use source::Source;
pub use terrane_base::Error;
pub use warning::Warning;
