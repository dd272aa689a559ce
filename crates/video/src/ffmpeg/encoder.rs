//! Encodes frames into a video file, with the sound of the video that they came from.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::file::Partial;
use terrane_base::{Error, Warn};

use super::matroska;
use super::process::{Process, add_null_output, command, file_url, input_args, passthrough_args};
use crate::error::{file_error, unwritable};
use crate::stream::ColourTags;
use crate::{Frame, Timing, Warning};

/// The default constant rate factor, at which H.264 looks nearly lossless.
const DEFAULT_CRF: u32 = 18;
/// The time base, as a fraction of a second, of a video that is not made from another. All usual
/// frame rates have a whole number of its ticks in a frame.
const DEFAULT_TIME_BASE: [u64; 2] = [1, 120_000];
/// How many seconds of sound are copied to find out whether a container accepts the sound's codec.
const SOUND_TRIAL_S: &str = "0.2";
/// The encoder's number of threads. It is fixed, because the encoded bytes depend on it.
const ENCODER_THREADS: &str = "4";

/// How a video file is encoded.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Encoding {
    /// The name of one of ffmpeg's video encoders. Default: `libx264`, or `libvpx-vp9` for WebM.
    pub codec: Option<String>,
    /// The encoder's constant rate factor. A lower one gives better quality and a larger file.
    #[schemars(range(min = 0, max = 63))]
    pub crf: u32,
}

impl Default for Encoding {
    fn default() -> Self {
        Self { codec: None, crf: DEFAULT_CRF }
    }
}

/// A video container format, by ffmpeg's name for it.
#[derive(Clone, Copy)]
pub struct Container(&'static str);

impl Container {
    /// Returns the container that a file name's ending asks for, or `None` if it asks for none.
    pub fn of(path: &Path) -> Option<Self> {
        let known =
            [("mp4", "mp4"), ("m4v", "mp4"), ("mov", "mov"), ("mkv", "matroska"), ("webm", "webm")];
        let ending = path.extension()?;
        known
            .into_iter()
            .find(|(end, _)| ending.eq_ignore_ascii_case(end))
            .map(|(_, name)| Self(name))
    }
}

/// An ffmpeg process that is encoding a video, with the time and size of the first frame that it
/// was given.
struct Running {
    process: Process,
    /// The first frame's time, in ticks (microseconds).
    start_time: i64,
    /// The rows and columns of the first frame, which all others must have too.
    shape: (usize, usize),
}

/// Writes a video file. The file takes its place only when [`Self::finish`] succeeds.
pub struct Encoder {
    /// The ffmpeg process. It is `None` before the first frame, since the command line depends on
    /// that frame.
    running: Option<Running>,
    path: PathBuf,
    partial: Partial,
    container: Container,
    timing: Timing,
    encoding: Encoding,
    /// Whether the container takes the source's sound without encoding it again.
    copies_sound: bool,
}

impl Encoder {
    pub fn new(
        path: &Path,
        container: Container,
        timing: &Timing,
        encoding: &Encoding,
    ) -> Result<Self, Error> {
        let partial = Partial::new(path).map_err(unwritable(path))?;
        // Only a trial tells whether the container takes the sound as it is. For a clip without
        // sound, the trial tells early whether ffmpeg is installed.
        let mut trial = command("ffmpeg");
        match timing.stream.as_ref().filter(|stream| stream.has_sound) {
            Some(stream) => trial
                .args(input_args(&stream.path))
                .args(["-map", "0:a", "-c", "copy", "-t", SOUND_TRIAL_S, "-y", "-f", container.0])
                .arg(file_url(partial.path())),
            None => trial.arg("-version"),
        };
        let copies_sound = Process::start(&mut trial, path, |_| false)?.wait().is_ok();
        Ok(Self {
            running: None,
            path: path.into(),
            partial,
            container,
            timing: timing.clone(),
            encoding: encoding.clone(),
            copies_sound,
        })
    }

    /// Builds the ffmpeg command for a clip that starts with the frame `first`. It reads Matroska
    /// from standard input.
    fn command(&self, first: &Frame) -> Command {
        let (stream, Container(container)) = (self.timing.stream.as_ref(), self.container);
        let mut command = command("ffmpeg");
        command.args([
            "-itsoffset",
            &format!("{}us", first.time),
            "-probesize",
            "32",
            "-f",
            "matroska",
            "-i",
            "pipe:0",
        ]);
        if let Some(stream) = stream.filter(|stream| stream.has_sound) {
            command.args(input_args(&stream.path)).args(["-map", "0:v", "-map", "1:a"]);
            command.args(self.copies_sound.then_some(["-c:a", "copy"]).into_iter().flatten());
        }

        // Frames are converted back to YUV with the source's matrix, and get the source's colour
        // tags.

        let colour =
            stream.and_then(|stream| stream.colour.clone()).unwrap_or_else(ColourTags::bt709);
        let matrix = match colour.matrix.as_deref().unwrap_or_default() {
            same @ ("bt709" | "fcc" | "smpte240m") => same,
            "bt2020nc" | "bt2020c" => "bt2020",
            _ => "bt601",
        };
        let [across, down] = stream.map_or([1, 1], |stream| stream.pixel_aspect);
        // Chroma subsampling needs an even width and height.
        let format = if (first.pixels.nrows() | first.pixels.ncols()).is_multiple_of(2) {
            "yuv420p"
        } else {
            "yuv444p"
        };
        let mut filters = format!(
            "scale=out_color_matrix={matrix}:out_range=tv,format={format},setsar={across}/{down}:max=65535,setparams=range=tv"
        );
        let ColourTags { matrix, primaries, transfer } = &colour;
        for (key, name) in
            [("colorspace", matrix), ("color_primaries", primaries), ("color_trc", transfer)]
        {
            filters.extend(name.as_ref().map(|name| format!(":{key}={name}")));
        }
        command.args(["-vf", &filters]).args(passthrough_args());
        let time_base = stream.and_then(|stream| stream.time_base).unwrap_or(DEFAULT_TIME_BASE);
        command.args(["-enc_time_base:v", &format!("{}/{}", time_base[0], time_base[1])]);

        let codec = self.encoding.codec.as_deref().unwrap_or(if container == "webm" {
            "libvpx-vp9"
        } else {
            "libx264"
        });
        command.args(["-c:v", codec, "-crf", &self.encoding.crf.to_string()]);
        command.args(match codec {
            "libx264" | "libx265" => &["-preset", "veryfast"][..],
            "libvpx-vp9" => {
                &["-b:v", "0", "-deadline", "realtime", "-cpu-used", "7", "-row-mt", "1"]
            }
            _ => &[],
        });
        if ["mp4", "mov"].contains(&container) {
            command.args(["-movflags", "+faststart"]);
        }
        command.args([
            "-threads",
            ENCODER_THREADS,
            "-fflags",
            "+bitexact",
            "-flags:a",
            "+bitexact",
            "-y",
            "-f",
            container,
        ]);
        command.arg(file_url(self.partial.path())).stdin(Stdio::piped());
        if let Some(stream) = stream.filter(|stream| stream.has_sound) {
            add_null_output(&mut command, &format!("1:{}", stream.index));
        }
        command
    }

    fn failure(&self, cause: &str) -> Error {
        let remedy =
            "check that the disk has room, or set `codec` to one that `ffmpeg -encoders` lists";
        file_error(&self.path, format_args!("cannot encode the video: {cause}"), remedy)
    }

    pub fn write(&mut self, frame: &Frame) -> Result<(), Error> {
        let mut head = Vec::new();
        let Running { process, start_time, shape } = match &mut self.running {
            Some(running) => running,
            None => {
                head = matroska::stream_header(frame.pixels.dim(), self.timing.rate);
                let process = Process::start(&mut self.command(frame), &self.path, |_| false)?;
                self.running.insert(Running {
                    process,
                    start_time: frame.time,
                    shape: frame.pixels.dim(),
                })
            }
        };
        if frame.pixels.dim() != *shape {
            return Err(file_error(
                &self.path,
                "its frames differ in size",
                "give frames of one size",
            ));
        }
        let pixels = frame.pixels.as_standard_layout();
        let bytes = pixels.as_slice().expect("the layout is standard").as_flattened();
        head.extend(matroska::frame_header((frame.time - *start_time).max(0) as u64, bytes.len()));
        let pipe = process.child.stdin.as_mut().expect("it is piped");
        let Err(error) = pipe.write_all(&head).and_then(|()| pipe.write_all(bytes)) else {
            return Ok(());
        };
        let cause = process.wait().err().unwrap_or(error.to_string());
        Err(self.failure(&cause))
    }

    /// Waits for ffmpeg to end, and moves the file into place.
    pub fn finish(mut self, warnings: &mut dyn Warn<Warning>) -> Result<(), Error> {
        let ended = self
            .running
            .take()
            .map_or(Err("there is no frame".into()), |mut running| running.process.wait());
        ended.map_err(|cause| self.failure(&cause))?;
        if let Some(stream) = &self.timing.stream {
            if stream.has_sound && !self.copies_sound {
                warnings.warn(Warning::SoundReencoded { path: self.path.clone() });
            }
            if stream.has_subtitles {
                warnings.warn(Warning::SubtitlesLost { path: stream.path.clone() });
            }
        }
        self.partial.keep().map_err(unwritable(&self.path))
    }
}
