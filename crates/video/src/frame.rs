//! A frame, and what a clip's frames share.

use std::ffi::OsString;

use crate::pixels::Pixels;
use crate::still::FileDetails;
use crate::stream::VideoStream;

/// The number of ticks in a second. Frame times are counted in ticks, which are microseconds.
pub(crate) const TICKS_PER_SECOND: i64 = 1_000_000;
/// The lowest frame rate, in frames a second.
const MIN_RATE: f64 = 0.01;
/// The highest frame rate, in frames a second.
const MAX_RATE: f64 = 1000.0;

/// The picture file that a frame was read from.
pub(crate) struct SourceFile {
    /// The file's name without its ending.
    pub stem: OsString,
    pub details: FileDetails,
}

/// A picture of a clip.
pub struct Frame {
    /// The upright picture in 8-bit sRGB with alpha, indexed `[row, column]`.
    pub pixels: Pixels,
    /// When the frame is shown, in ticks (microseconds).
    pub(crate) time: i64,
    /// The picture file that the frame was read from, or `None` if it came from anywhere else.
    pub(crate) file: Option<SourceFile>,
}

impl Frame {
    /// Makes the frame with this `number`, counted from 0, of a clip whose frames are evenly
    /// spaced.
    pub fn new(pixels: Pixels, timing: &Timing, number: u64) -> Self {
        let time = (number as f64 * TICKS_PER_SECOND as f64 / timing.rate).round() as i64;
        Self { pixels, time, file: None }
    }

    /// Returns an opaque copy, composited over the grey level `background`.
    pub(crate) fn flattened(&self, background: u8) -> Self {
        let over = |value: u8, alpha: u8| {
            ((u32::from(value) * u32::from(alpha)
                + u32::from(background) * u32::from(!alpha)
                + 127)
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
    /// The frames a second.
    pub(crate) rate: f64,
    pub(crate) stream: Option<VideoStream>,
}

impl Timing {
    /// The frames a second of a clip that states no rate and is given none.
    pub const DEFAULT_RATE: f64 = 25.0;

    /// Makes the timing of a silent clip with `rate` frames a second, which is clamped to lie from
    /// 0.01 to 1000.
    pub fn new(rate: f64) -> Self {
        Self { rate: rate.clamp(MIN_RATE, MAX_RATE), stream: None }
    }

    /// Returns whether the timing comes from a video file.
    pub fn is_of_video(&self) -> bool {
        self.stream.is_some()
    }
}
