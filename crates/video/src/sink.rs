//! A clip to write.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use terrane_engine::Partial;
use terrane_paint::Error;
use terrane_paint::picture::Format;

use crate::ffmpeg::{Container, Encoder, Encoding};
use crate::{Frame, Timing, fault, folder, original, raw, unwritable};

enum Kind {
    Picture(Format),
    Folder,
    Video(Container),
    Raw,
}

enum Writer {
    /// With its bytes, once it has them.
    Picture(Format, Option<Vec<u8>>),
    Folder(folder::Writer),
    Video(Box<Encoder>),
    Raw(Box<dyn Write + Send>),
}

/// Takes a clip's frames in order. Nothing but a raw stream appears before [`finish`](Self::finish).
pub struct Sink {
    path: PathBuf,
    writer: Writer,
    lost_alpha: bool,
    /// What else the source had, and this cannot hold.
    lost: Vec<&'static str>,
}

fn kind(path: &Path) -> Result<Kind, Error> {
    if path == "-" || (path.exists() && !path.is_file() && !path.is_dir()) {
        return Ok(Kind::Raw);
    }
    if path.is_dir()
        || path.extension().is_none()
        || path.to_string_lossy().ends_with(std::path::is_separator)
    {
        return Ok(Kind::Folder);
    }
    let known = Format::of(path).ok().map(Kind::Picture).or(Container::of(path).map(Kind::Video));
    known.ok_or_else(|| {
        let remedy = "end it in .png, .jpg or .tif for a picture, .mp4, .mov, .mkv or .webm for a video, or / for a folder";
        fault(path, "this kind of file cannot be written", remedy)
    })
}

impl Sink {
    /// Checks that a name says what to write.
    pub fn check(path: &Path) -> Result<(), Error> {
        kind(path).map(drop)
    }

    /// Whether it names a video file.
    pub fn is_video(path: &Path) -> bool {
        matches!(kind(path), Ok(Kind::Video(_)))
    }

    /// Starts a picture or a video by the name's ending, a folder of PNG files if it has none, or
    /// a raw stream of three bytes a pixel for a pipe or `-`, which is standard output. No frame
    /// of a folder replaces one of `inputs`.
    pub fn create(
        path: &Path,
        timing: &Timing,
        encoding: &Encoding,
        inputs: &[&Path],
    ) -> Result<Self, Error> {
        let writer = match kind(path)? {
            Kind::Picture(format) => Writer::Picture(format, None),
            Kind::Folder => Writer::Folder(folder::Writer::new(path, inputs)?),
            Kind::Video(container) => {
                Writer::Video(Box::new(Encoder::new(path, container, timing, encoding)?))
            }
            Kind::Raw if path == "-" => Writer::Raw(Box::new(std::io::stdout())),
            Kind::Raw => {
                Writer::Raw(Box::new(std::fs::File::create(path).map_err(unwritable(path))?))
            }
        };
        let stream = timing.stream.as_ref().filter(|_| !matches!(writer, Writer::Video(_)));
        let had = stream.map(|stream| {
            [("sound", stream.has_sound), ("pixel aspect", stream.aspect[0] != stream.aspect[1])]
        });
        let lost =
            had.into_iter().flatten().filter_map(|(name, had)| had.then_some(name)).collect();
        Ok(Self { path: path.into(), writer, lost_alpha: false, lost })
    }

    /// Adds a frame. Gives `false` if a stream's reader has gone, and wants no more.
    pub fn write(&mut self, frame: &Frame) -> Result<bool, Error> {
        let ground = match self.writer {
            Writer::Picture(format, _) => (!format.has_alpha()).then_some(u8::MAX),
            Writer::Folder(_) => None,
            Writer::Video(_) | Writer::Raw(_) => Some(0),
        };
        let flat = ground
            .filter(|_| !original::is_opaque(&frame.pixels))
            .map(|ground| frame.flattened(ground));
        self.lost_alpha |= flat.is_some();
        let (file, frame) =
            (frame.file.as_ref().map(|file| &file.1), flat.as_ref().unwrap_or(frame));
        match &mut self.writer {
            Writer::Picture(_, Some(_)) => {
                let remedy = "name a video such as out.mp4, or a folder such as frames/, which numbers them itself";
                return Err(fault(
                    &self.path,
                    "a picture holds one frame, and there are more",
                    remedy,
                ));
            }
            Writer::Picture(format, bytes) => {
                *bytes = Some(original::encode(&frame.pixels, file, *format)?);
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

    /// Puts the output in place. Gives its path, unless it is a stream.
    pub fn finish(self, warnings: &mut Vec<String>) -> Result<Option<PathBuf>, Error> {
        let Self { path, writer, lost_alpha, lost } = self;
        warnings.extend(lost.iter().map(|lost| {
            format!("{} cannot hold the clip's {lost}; a video file can", path.display())
        }));
        if lost_alpha {
            warnings.push(format!(
                "{} cannot hold transparency; a PNG file or a folder can",
                path.display()
            ));
        }
        match writer {
            Writer::Picture(_, None) => {
                return Err(fault(&path, "there is no frame to write", "give one"));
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
