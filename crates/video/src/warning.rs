//! The crate's warnings.

use std::path::PathBuf;

/// Something of a clip that was left out or changed on its way through.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A TIFF file holds more than one picture, and only the first is a frame.
    #[error("{} has further pages or previews, and only its first is read", path.display())]
    ExtraPages {
        /// The clip's first TIFF file that holds more than one picture.
        path: PathBuf,
    },
    /// A frame rate was given for a video file, which has times of its own.
    #[error("`fps` has no effect, as a video keeps its own times")]
    RateIgnored,
    /// The source has sound, and the output is not a video file.
    #[error("{} cannot hold the clip's sound; a video file can", path.display())]
    SoundLost {
        /// The output that cannot hold the sound.
        path: PathBuf,
    },
    /// The source's pixels are not square, and the output is not a video file.
    #[error("{} cannot hold the clip's pixel aspect; a video file can", path.display())]
    PixelAspectLost {
        /// The output that cannot hold the pixel aspect.
        path: PathBuf,
    },
    /// A frame was laid over a plain background, since the output has no alpha.
    #[error("{} cannot hold transparency; a PNG file or a folder can", path.display())]
    TransparencyLost {
        /// The output that cannot hold transparency.
        path: PathBuf,
    },
    /// The output's container does not take the source's sound codec.
    #[error("the sound was encoded anew, as {} cannot hold it as it is", path.display())]
    SoundReencoded {
        /// The video file whose sound was encoded anew.
        path: PathBuf,
    },
    /// The source has subtitles, which are never copied.
    #[error("the subtitles of {} were left out", path.display())]
    SubtitlesLost {
        /// The source video whose subtitles were left out.
        path: PathBuf,
    },
    /// The output folder holds pictures that are not frames of this clip.
    #[error("{} also holds {count} older pictures, which were left there", path.display())]
    OlderPictures {
        /// The output folder that holds the older pictures.
        path: PathBuf,
        /// The number of pictures in the output folder that are not frames of this clip.
        count: usize,
    },
}
