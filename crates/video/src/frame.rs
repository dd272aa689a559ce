//! A frame, and what a clip's frames share.

use std::ffi::OsString;

use ndarray::Array2;

use crate::ffmpeg::Stream;
use crate::original::Original;

/// Upright 8-bit sRGB with alpha.
pub(crate) type Pixels = Array2<[u8; 4]>;

/// Times are in these parts of a second.
pub(crate) const TICKS: i64 = 1_000_000;

/// A picture of a clip.
pub struct Frame {
    /// Red, green, blue and alpha.
    pub pixels: Pixels,
    pub(crate) time: i64,
    /// Its file's name without the ending, and what else that file held.
    pub(crate) file: Option<(OsString, Original)>,
}

impl Frame {
    /// The frame of this `number`, from 0, in a clip of even rate.
    pub fn new(pixels: Pixels, timing: &Timing, number: u64) -> Self {
        let time = (number as f64 * TICKS as f64 / timing.rate).round() as i64;
        Self { pixels, time, file: None }
    }

    /// Laid over a grey of this level.
    pub(crate) fn flattened(&self, ground: u8) -> Self {
        let over = |value: u8, alpha: u8| {
            ((u32::from(value) * u32::from(alpha) + u32::from(ground) * u32::from(!alpha) + 127)
                / 255) as u8
        };
        let pixels = self
            .pixels
            .mapv(|[r, g, b, alpha]| [over(r, alpha), over(g, alpha), over(b, alpha), u8::MAX]);
        Self { pixels, time: self.time, file: None }
    }
}

/// A clip's frame rate, and the video file that its sound and settings come from, if any.
#[derive(Clone)]
pub struct Timing {
    pub(crate) rate: f64,
    pub(crate) stream: Option<Stream>,
}

impl Timing {
    /// So many frames a second, within 0.01 to 1000, and no sound.
    pub fn new(rate: f64) -> Self {
        Self { rate: rate.clamp(0.01, 1000.0), stream: None }
    }

    /// Whether it is a video file's own.
    pub fn is_of_video(&self) -> bool {
        self.stream.is_some()
    }
}
