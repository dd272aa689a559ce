//! A clip to read.

use std::io::Read;
use std::path::{Path, PathBuf};

use terrane_paint::Error;

use crate::ffmpeg::{Decoder, Stream};
use crate::{Frame, Timing, fault, folder, original, raw};

/// The most pixels of a frame in a video or a stream, and of its side.
const MAX_PIXELS: usize = 64_000_000;
const MAX_SIDE: usize = 16_384;

enum Frames {
    Files(std::vec::IntoIter<PathBuf>),
    Video(Box<Decoder>),
    Raw(Box<dyn Read + Send>),
    Ended,
}

/// The frames of a clip: at least one, all of one size. They end after an error.
pub struct Source {
    name: PathBuf,
    frames: Frames,
    timing: Timing,
    shape: Option<(usize, usize)>,
    count: u64,
}

impl Source {
    /// Opens a picture, a folder of pictures or a video file, told by their content. `rate` is
    /// for the first two.
    pub fn open(path: &Path, rate: f64) -> Result<Self, Error> {
        let unreadable = |error| fault(path, error, "check the path and its permissions");
        let (kind, mut timing) = (path.metadata().map_err(unreadable)?, Timing::new(rate));
        let frames = if kind.is_dir() {
            Frames::Files(folder::frames(path).map_err(unreadable)?.into_iter())
        } else if !kind.is_file() {
            return Err(fault(
                path,
                "a pipe can only give raw frames",
                "give their size, or save the clip first",
            ));
        } else if original::is_still(path) {
            Frames::Files(vec![path.into()].into_iter())
        } else {
            let stream = Stream::probe(path)?;
            check_size(path, stream.shape)?;
            timing =
                Timing { stream: Some(stream.clone()), ..Timing::new(stream.rate.unwrap_or(rate)) };
            Frames::Video(Box::new(Decoder::start(&stream, timing.rate)?))
        };
        Ok(Self { name: path.into(), frames, timing, shape: None, count: 0 })
    }

    /// Opens a stream of frames with three bytes a pixel; `-` is standard input.
    pub fn raw(path: &Path, [width, height]: [u32; 2], rate: f64) -> Result<Self, Error> {
        let (name, stream): (_, Box<dyn Read + Send>) = if path == "-" {
            (Path::new("standard input"), Box::new(std::io::stdin()))
        } else {
            (
                path,
                Box::new(
                    std::fs::File::open(path)
                        .map_err(|error| fault(path, error, "check the path"))?,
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
            return Err(fault(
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

    /// What the clip holds beyond the frames that are read.
    pub fn warnings(&self) -> Vec<String> {
        let Frames::Files(files) = &self.frames else { return Vec::new() };
        let paged = files.as_slice().iter().find(|path| original::has_more_pages(path));
        paged
            .map(|path| {
                format!(
                    "{} has further pages or previews, and only its first is read",
                    path.display()
                )
            })
            .into_iter()
            .collect()
    }

    /// What a [`Sink`](crate::Sink) needs to keep the clip's pace and sound.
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
                    let ((pixels, original), stem) =
                        (original::read(&path)?, path.file_stem().unwrap_or_default().into());
                    name = path;
                    Some(Frame {
                        file: Some((stem, original)),
                        ..Frame::new(pixels, &self.timing, self.count)
                    })
                }
                None => None,
            },
            Frames::Raw(stream) => raw::read::<3>(stream, self.shape.unwrap_or_default())
                .map_err(|error| {
                    fault(&name, error, "check the size, and that the pixels are rgb24")
                })?
                .map(|pixels| Frame::new(pixels, &self.timing, self.count)),
        };
        let Some(frame) = frame else {
            let empty = fault(
                &name,
                "it holds no frame",
                "give a picture, a folder of pictures or a video",
            );
            return if self.count == 0 { Err(empty) } else { Ok(None) };
        };
        let (own, first) = (frame.pixels.dim(), *self.shape.get_or_insert(frame.pixels.dim()));
        if own != first {
            let cause = format!(
                "it is {}×{}, and the frames before it are {}×{}",
                own.1, own.0, first.1, first.0
            );
            return Err(fault(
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
    if rows.min(columns) == 0 || rows.max(columns) > MAX_SIDE || rows * columns > MAX_PIXELS {
        let remedy = format!("give from 1 to {MAX_SIDE} a side, and at most {MAX_PIXELS} in all");
        return Err(fault(name, format_args!("its frames are {columns}×{rows} pixels"), remedy));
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
