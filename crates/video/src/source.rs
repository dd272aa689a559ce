//! Reads a clip from a picture, a folder of pictures, a video file or a raw stream.

use std::io::Read;
use std::path::{Path, PathBuf};

use terrane_base::{Error, Warn};

use crate::error::file_error;
use crate::ffmpeg::{Decoder, probe};
use crate::frame::SourceFile;
use crate::{Frame, Timing, Warning, folder, raw, still};

/// The most pixels in a frame of a video or a raw stream.
const MAX_PIXELS: usize = 64_000_000;
/// The longest side of a frame of a video or a raw stream.
const MAX_SIDE_PX: usize = 16_384;

/// Where the remaining frames come from.
enum Frames {
    Files(std::vec::IntoIter<PathBuf>),
    Video(Box<Decoder>),
    Raw(Box<dyn Read + Send>),
    Ended,
}

/// An iterator over the frames of a clip. It gives at least one frame or an error, and all frames
/// have the same size. It ends after an error.
pub struct Source {
    /// The name that errors call the clip by.
    name: PathBuf,
    frames: Frames,
    timing: Timing,
    /// The rows and columns that every frame must have, once they are known.
    shape: Option<(usize, usize)>,
    /// The number of frames that have been read.
    count: u64,
}

impl Source {
    /// Opens a picture, a folder of pictures or a video file, which are told apart by their
    /// content. `rate` is the frames a second of a clip that states none.
    pub fn open(path: &Path, rate: f64) -> Result<Self, Error> {
        let unreadable = |error| file_error(path, error, "check the path and its permissions");
        let (kind, mut timing) = (path.metadata().map_err(unreadable)?, Timing::new(rate));
        let frames = if kind.is_dir() {
            Frames::Files(folder::frames(path).map_err(unreadable)?.into_iter())
        } else if !kind.is_file() {
            return Err(file_error(
                path,
                "a pipe can only give raw frames",
                "give their size, or save the clip first",
            ));
        } else if still::is_still(path) {
            Frames::Files(vec![path.into()].into_iter())
        } else {
            let stream = probe(path)?;
            check_size(path, stream.shape)?;
            timing =
                Timing { stream: Some(stream.clone()), ..Timing::new(stream.rate.unwrap_or(rate)) };
            Frames::Video(Box::new(Decoder::start(&stream, timing.rate)?))
        };
        Ok(Self { name: path.into(), frames, timing, shape: None, count: 0 })
    }

    /// Opens a stream of frames with three bytes a pixel, at `rate` frames a second. The path `-`
    /// means standard input.
    pub fn raw(path: &Path, [width, height]: [u32; 2], rate: f64) -> Result<Self, Error> {
        let (name, stream): (_, Box<dyn Read + Send>) = if path == "-" {
            (Path::new("standard input"), Box::new(std::io::stdin()))
        } else {
            (
                path,
                Box::new(
                    std::fs::File::open(path)
                        .map_err(|error| file_error(path, error, "check the path"))?,
                ),
            )
        };
        let shape = (height as usize, width as usize);
        check_size(name, shape)?;
        let length = path
            .metadata()
            .ok()
            .filter(|file| path != "-" && file.is_file())
            .map_or(0, |file| file.len());
        if !length.is_multiple_of(3 * u64::from(width) * u64::from(height)) {
            let remedy = "leave the size out for a picture or a video: it describes raw input, and resizes nothing";
            return Err(file_error(
                name,
                format_args!("it is not raw rgb24 frames of {width}×{height}"),
                remedy,
            ));
        }
        Ok(Self {
            name: name.into(),
            frames: Frames::Raw(stream),
            timing: Timing::new(rate),
            shape: Some(shape),
            count: 0,
        })
    }

    /// Opens a clip in the way that the `stylize` command does: as [raw](Self::raw) frames if a
    /// `size` is given, and [by its content](Self::open) otherwise. `rate` defaults to
    /// [`Timing::DEFAULT_RATE`]. It warns of input that is not read, and of a rate that has no
    /// effect.
    pub fn open_any(
        path: &Path,
        size: Option<[u32; 2]>,
        rate: Option<f64>,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        let assumed_rate = rate.unwrap_or(Timing::DEFAULT_RATE);
        let source = match size {
            Some(size) => Self::raw(path, size, assumed_rate)?,
            None => Self::open(path, assumed_rate)?,
        };
        let ignored =
            (rate.is_some() && source.timing.is_of_video()).then_some(Warning::RateIgnored);
        source.extra_pages().into_iter().chain(ignored).for_each(|warning| warnings.warn(warning));
        Ok(source)
    }

    /// Returns the text of a warning if one of the clip's remaining picture files has further
    /// pages, which are not read.
    pub fn warnings(&self) -> Vec<String> {
        self.extra_pages().iter().map(Warning::to_string).collect()
    }

    /// Returns a warning about the first picture file that holds more than one page.
    fn extra_pages(&self) -> Option<Warning> {
        let Frames::Files(files) = &self.frames else { return None };
        let paged = files.as_slice().iter().find(|path| still::has_more_pages(path));
        paged.map(|path| Warning::ExtraPages { path: path.clone() })
    }

    /// Returns what a [`Sink`](crate::Sink) needs to keep the clip's frame rate and sound.
    pub fn timing(&self) -> &Timing {
        &self.timing
    }

    fn read(&mut self) -> Result<Option<Frame>, Error> {
        let mut name = self.name.clone();
        let frame = match &mut self.frames {
            Frames::Ended => return Ok(None),
            Frames::Video(decoder) => decoder.read()?,
            Frames::Files(files) => match files.next() {
                Some(path) => {
                    let ((pixels, details), stem) =
                        (still::read(&path)?, path.file_stem().unwrap_or_default().into());
                    name = path;
                    Some(Frame {
                        file: Some(SourceFile { stem, details }),
                        ..Frame::new(pixels, &self.timing, self.count)
                    })
                }
                None => None,
            },
            Frames::Raw(stream) => raw::read::<3>(stream, self.shape.unwrap_or_default())
                .map_err(|error| {
                    file_error(&name, error, "check the size, and that the pixels are rgb24")
                })?
                .map(|pixels| Frame::new(pixels, &self.timing, self.count)),
        };
        let Some(frame) = frame else {
            let empty = file_error(
                &name,
                "it holds no frame",
                "give a picture, a folder of pictures or a video",
            );
            return if self.count == 0 { Err(empty) } else { Ok(None) };
        };
        let (rows, columns) = frame.pixels.dim();
        let (first_rows, first_columns) = *self.shape.get_or_insert((rows, columns));
        if (rows, columns) != (first_rows, first_columns) {
            let cause = format!(
                "it is {columns}×{rows}, and the frames before it are {first_columns}×{first_rows}"
            );
            return Err(file_error(
                &name,
                cause,
                "give frames of one size, and unrelated pictures one by one",
            ));
        }
        self.count += 1;
        Ok(Some(frame))
    }
}

fn check_size(name: &Path, (rows, columns): (usize, usize)) -> Result<(), Error> {
    if rows.min(columns) == 0 || rows.max(columns) > MAX_SIDE_PX || rows * columns > MAX_PIXELS {
        let remedy =
            format!("give from 1 to {MAX_SIDE_PX} a side, and at most {MAX_PIXELS} in all");
        return Err(file_error(
            name,
            format_args!("its frames are {columns}×{rows} pixels"),
            remedy,
        ));
    }
    Ok(())
}

impl Iterator for Source {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.read().transpose();
        if !matches!(next, Some(Ok(_))) {
            self.frames = Frames::Ended;
        }
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_makes_the_input_raw_frames() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), [7; 2 * 3 * 4 * 3]).unwrap();
        let mut warnings = Vec::new();
        let source =
            Source::open_any(file.path(), Some([4, 3]), Some(10.0), &mut warnings).unwrap();
        let times: Vec<_> = source.map(|frame| frame.unwrap().time).collect();
        assert_eq!((times, warnings.len()), (vec![0, 100_000], 0));
    }
}
