//! What is known of the video file that a clip comes from.

use std::path::PathBuf;

/// The first video stream of a file, and what other streams the file has.
#[derive(Clone)]
pub struct VideoStream {
    pub path: PathBuf,
    /// The stream's place among all streams of the file, from 0.
    pub index: u64,
    /// The rows and columns of a frame once it is turned upright.
    pub shape: (usize, usize),
    /// The ratio of an upright pixel's width to its height.
    pub pixel_aspect: [u64; 2],
    /// The frames a second, if the file states them.
    pub rate: Option<f64>,
    /// The fraction of a second that the stream's times are multiples of.
    pub time_base: Option<[u64; 2]>,
    /// The colour space that the stream states, or `None` if its pixels are not YUV.
    pub colour: Option<ColourTags>,
    pub has_sound: bool,
    pub has_subtitles: bool,
}

/// The colour space that a YUV stream states, in ffmpeg's names. Any part may be unstated.
#[derive(Clone)]
pub struct ColourTags {
    /// The matrix between RGB and YUV.
    pub matrix: Option<String>,
    pub primaries: Option<String>,
    /// The transfer function between linear light and stored values.
    pub transfer: Option<String>,
}

impl ColourTags {
    /// Returns the tags of HD video, which frames from any source without YUV get.
    pub fn bt709() -> Self {
        let tag = || Some("bt709".to_owned());
        Self { matrix: tag(), primaries: tag(), transfer: tag() }
    }
}
