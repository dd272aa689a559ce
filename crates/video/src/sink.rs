//! Writes a clip as a picture, a folder of pictures, a video file or a raw stream.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use terrane_base::file::Partial;
use terrane_base::{Error, Warn};
use terrane_raster::picture::Format;

use crate::error::{file_error, unwritable};
use crate::ffmpeg::{Container, Encoder, Encoding};
use crate::folder::FolderWriter;
use crate::pixels::is_opaque;
use crate::{Frame, Timing, Warning, raw, still};

/// What kind of output a path asks for.
enum OutputKind {
    Picture(Format),
    Folder,
    Video(Container),
    Raw,
}

enum Writer {
    /// A single picture, with its encoded file once the frame has come.
    Picture(Format, Option<Vec<u8>>),
    Folder(FolderWriter),
    Video(Box<Encoder>),
    Raw(Box<dyn Write + Send>),
}

/// The output of a clip, which takes its frames in order. Except for a raw stream, nothing appears
/// at the path before [`finish`](Self::finish).
pub struct Sink {
    path: PathBuf,
    writer: Writer,
    /// Whether a frame had transparency that the output cannot hold.
    lost_alpha: bool,
    /// The warnings about what the source video has and this output cannot hold.
    losses: Vec<Warning>,
}

fn output_kind(path: &Path) -> Result<OutputKind, Error> {
    if path == "-" || (path.exists() && !path.is_file() && !path.is_dir()) {
        return Ok(OutputKind::Raw);
    }
    if path.is_dir()
        || path.extension().is_none()
        || path.to_string_lossy().ends_with(std::path::is_separator)
    {
        return Ok(OutputKind::Folder);
    }
    let known = Format::of(path)
        .ok()
        .map(OutputKind::Picture)
        .or(Container::of(path).map(OutputKind::Video));
    known.ok_or_else(|| {
        let remedy = "end it in .png, .jpg or .tif for a picture, .mp4, .mov, .mkv or .webm for a video, or / for a folder";
        file_error(path, "this kind of file cannot be written", remedy)
    })
}

impl Sink {
    /// Returns an error if the path's ending names no kind of output that can be written.
    pub fn check(path: &Path) -> Result<(), Error> {
        output_kind(path).map(drop)
    }

    /// Returns whether the path asks for a video file.
    pub fn is_video(path: &Path) -> bool {
        matches!(output_kind(path), Ok(OutputKind::Video(_)))
    }

    /// Starts an output of the kind that `path` asks for. Its ending chooses a picture or a video,
    /// and a path without one is a folder of PNG files. A pipe, or `-` for standard output, gets
    /// raw frames of three bytes a pixel. A frame in a folder never replaces one of `inputs`.
    pub fn create(
        path: &Path,
        timing: &Timing,
        encoding: &Encoding,
        inputs: &[&Path],
    ) -> Result<Self, Error> {
        let writer = match output_kind(path)? {
            OutputKind::Picture(format) => Writer::Picture(format, None),
            OutputKind::Folder => Writer::Folder(FolderWriter::new(path, inputs)?),
            OutputKind::Video(container) => {
                Writer::Video(Box::new(Encoder::new(path, container, timing, encoding)?))
            }
            OutputKind::Raw if path == "-" => Writer::Raw(Box::new(std::io::stdout())),
            OutputKind::Raw => {
                Writer::Raw(Box::new(std::fs::File::create(path).map_err(unwritable(path))?))
            }
        };
        let stream = timing.stream.as_ref().filter(|_| !matches!(writer, Writer::Video(_)));
        let mut losses = Vec::new();
        if let Some(stream) = stream {
            let [width, height] = stream.pixel_aspect;
            losses.extend(stream.has_sound.then(|| Warning::SoundLost { path: path.into() }));
            losses
                .extend((width != height).then(|| Warning::PixelAspectLost { path: path.into() }));
        }
        Ok(Self { path: path.into(), writer, lost_alpha: false, losses })
    }

    /// Adds a frame. Returns `false` if the reader of a raw stream has closed it, and wants no
    /// more.
    pub fn write(&mut self, frame: &Frame) -> Result<bool, Error> {
        let background = match self.writer {
            Writer::Picture(format, _) => (!format.has_alpha()).then_some(u8::MAX),
            Writer::Folder(_) => None,
            Writer::Video(_) | Writer::Raw(_) => Some(0),
        };
        let flat = background
            .filter(|_| !is_opaque(&frame.pixels))
            .map(|background| frame.flattened(background));
        self.lost_alpha |= flat.is_some();
        let (file, frame) =
            (frame.file.as_ref().map(|file| &file.details), flat.as_ref().unwrap_or(frame));
        match &mut self.writer {
            Writer::Picture(_, Some(_)) => {
                let remedy = "name a video such as out.mp4, or a folder such as frames/, which numbers them itself";
                return Err(file_error(
                    &self.path,
                    "a picture holds one frame, and there are more",
                    remedy,
                ));
            }
            Writer::Picture(format, bytes) => {
                *bytes = Some(still::encode(&frame.pixels, file, *format)?);
            }
            Writer::Folder(folder) => folder.write(frame)?,
            Writer::Video(encoder) => encoder.write(frame)?,
            Writer::Raw(stream) => match raw::write(stream, &frame.pixels) {
                Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(false),
                result => result.map_err(unwritable(&self.path))?,
            },
        }
        Ok(true)
    }

    /// Moves the output into place, and returns its path. Returns `None` for a raw stream.
    pub fn finish(self, warnings: &mut impl Warn<Warning>) -> Result<Option<PathBuf>, Error> {
        self.finish_dyn(warnings)
    }

    fn finish_dyn(self, warnings: &mut dyn Warn<Warning>) -> Result<Option<PathBuf>, Error> {
        let Self { path, writer, lost_alpha, losses } = self;
        losses.into_iter().for_each(|loss| warnings.warn(loss));
        if lost_alpha {
            warnings.warn(Warning::TransparencyLost { path: path.clone() });
        }
        match writer {
            Writer::Picture(_, None) => {
                return Err(file_error(&path, "there is no frame to write", "give one"));
            }
            Writer::Picture(_, Some(bytes)) => {
                let write = |partial: Partial| {
                    std::fs::write(partial.path(), bytes).and_then(|()| partial.keep())
                };
                Partial::new(&path).and_then(write).map_err(unwritable(&path))?;
            }
            Writer::Folder(folder) => folder.finish(warnings)?,
            Writer::Video(encoder) => encoder.finish(warnings)?,
            Writer::Raw(_) => return Ok(None),
        }
        Ok(Some(path))
    }
}
