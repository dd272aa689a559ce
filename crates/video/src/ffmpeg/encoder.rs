//! Frames into a video file, with the sound of the one that they came from.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::Partial;
use terrane_paint::Error;

use super::{Process, command, input, keep_in_step, matroska, passthrough, url};
use crate::{Frame, Timing, fault, unwritable};

/// How a video file is encoded.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Encoding {
    /// The name of one of ffmpeg's encoders. Default: `libx264`, and `libvpx-vp9` for WebM.
    pub codec: Option<String>,
    /// Its constant rate factor: less is better and larger.
    #[schemars(range(min = 0, max = 63))]
    pub crf: u32,
}

impl Default for Encoding {
    fn default() -> Self {
        Self { codec: None, crf: 18 }
    }
}

/// A file format, by ffmpeg's name for it.
#[derive(Clone, Copy)]
pub struct Container(&'static str);

impl Container {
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

pub struct Encoder {
    /// With the first frame's time and shape, which it needs to start.
    running: Option<(Process, i64, (usize, usize))>,
    path: PathBuf,
    partial: Partial,
    container: Container,
    timing: Timing,
    encoding: Encoding,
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
        // Only a trial tells whether a container takes the sound as it is. Without sound, it tells
        // early whether ffmpeg is there.
        let mut trial = command("ffmpeg");
        match timing.stream.as_ref().filter(|stream| stream.has_sound) {
            Some(stream) => trial
                .args(input(&stream.path))
                .args(["-map", "0:a", "-c", "copy", "-t", "0.2", "-y", "-f", container.0])
                .arg(url(partial.path())),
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
            command.args(input(&stream.path)).args(["-map", "0:v", "-map", "1:a"]);
            command.args(self.copies_sound.then_some(["-c:a", "copy"]).into_iter().flatten());
        }

        // A clip goes back by the matrix that it came by, and states what it stated.
        let hd = || [0; 3].map(|_| Some("bt709".to_owned()));
        let colour = stream.and_then(|stream| stream.colour.clone()).unwrap_or_else(hd);
        let matrix = match colour[0].as_deref().unwrap_or_default() {
            same @ ("bt709" | "fcc" | "smpte240m") => same,
            "bt2020nc" | "bt2020c" => "bt2020",
            _ => "bt601",
        };
        let [across, down] = stream.map_or([1, 1], |stream| stream.aspect);
        // Chroma at half the size needs even sides.
        let format = if (first.pixels.nrows() | first.pixels.ncols()).is_multiple_of(2) {
            "yuv420p"
        } else {
            "yuv444p"
        };
        let mut filters = format!(
            "scale=out_color_matrix={matrix}:out_range=tv,format={format},setsar={across}/{down}:max=65535,setparams=range=tv"
        );
        for (key, name) in ["colorspace", "color_primaries", "color_trc"].into_iter().zip(&colour) {
            filters.extend(name.as_ref().map(|name| format!(":{key}={name}")));
        }
        command.args(["-vf", &filters]).args(passthrough());
        // The usual rates all have whole periods in the default.
        let tick = stream.and_then(|stream| stream.tick).unwrap_or([1, 120_000]);
        command.args(["-enc_time_base:v", &format!("{}/{}", tick[0], tick[1])]);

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
        // An encoder's bytes depend on its number of threads.
        command.args([
            "-threads",
            "4",
            "-fflags",
            "+bitexact",
            "-flags:a",
            "+bitexact",
            "-y",
            "-f",
            container,
        ]);
        command.arg(url(self.partial.path())).stdin(Stdio::piped());
        if let Some(stream) = stream.filter(|stream| stream.has_sound) {
            keep_in_step(&mut command, &format!("1:{}", stream.index));
        }
        command
    }

    fn failure(&self, cause: &str) -> Error {
        let remedy =
            "check that the disk has room, or set `codec` to one that `ffmpeg -encoders` lists";
        fault(&self.path, format_args!("cannot encode the video: {cause}"), remedy)
    }

    pub fn write(&mut self, frame: &Frame) -> Result<(), Error> {
        let mut head = Vec::new();
        let (process, start, shape) = match &mut self.running {
            Some(running) => running,
            None => {
                head = matroska::header(frame.pixels.dim(), self.timing.rate);
                let process = Process::start(&mut self.command(frame), &self.path, |_| false)?;
                self.running.insert((process, frame.time, frame.pixels.dim()))
            }
        };
        if frame.pixels.dim() != *shape {
            return Err(fault(&self.path, "its frames differ in size", "give frames of one size"));
        }
        let pixels = frame.pixels.as_standard_layout();
        let bytes = pixels.as_slice().expect("the layout is standard").as_flattened();
        head.extend(matroska::frame((frame.time - *start).max(0) as u64, bytes.len()));
        let pipe = process.child.stdin.as_mut().expect("it is piped");
        let Err(error) = pipe.write_all(&head).and_then(|()| pipe.write_all(bytes)) else {
            return Ok(());
        };
        let cause = process.wait().err().unwrap_or(error.to_string());
        Err(self.failure(&cause))
    }

    pub fn finish(mut self, warnings: &mut Vec<String>) -> Result<(), Error> {
        let ended = self
            .running
            .take()
            .map_or(Err("there is no frame".into()), |(mut process, ..)| process.wait());
        ended.map_err(|cause| self.failure(&cause))?;
        if let Some(stream) = &self.timing.stream {
            if stream.has_sound && !self.copies_sound {
                warnings.push(format!(
                    "the sound was encoded anew, as {} cannot hold it as it is",
                    self.path.display()
                ));
            }
            if stream.has_subtitles {
                warnings.push(format!("the subtitles of {} were left out", stream.path.display()));
            }
        }
        self.partial.keep().map_err(unwritable(&self.path))
    }
}
