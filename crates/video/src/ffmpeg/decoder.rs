//! Decodes a video's frames, upright and with their times.

use std::process::{ChildStdout, Stdio};
use std::sync::mpsc::{Receiver, channel};

use terrane_base::Error;

use super::probe::unreadable_video;
use super::process::{Process, add_null_output, command, input_args, passthrough_args};
use crate::frame::TICKS_PER_SECOND;
use crate::stream::VideoStream;
use crate::{Frame, raw};

/// A running ffmpeg that decodes one video stream to RGBA.
pub struct Decoder {
    stream: VideoStream,
    process: Process,
    pixels: ChildStdout,
    /// The time of each frame in ticks (microseconds), or `None` where the file states none.
    times: Receiver<Option<i64>>,
    /// The ticks (microseconds) from one frame to the next at the clip's frame rate.
    period: i64,
    last_time: Option<i64>,
}

impl Decoder {
    /// Starts decoding. `rate`, in frames a second, spaces the frames that have no usable time.
    pub fn start(stream: &VideoStream, rate: f64) -> Result<Self, Error> {
        // Raw frames have no times, so a filter prints each on standard error as it passes.
        let (rows, columns) = stream.shape;
        let filters = format!(
            "settb=1/{TICKS_PER_SECOND},metadata=delete,metadata=add:key=terrane:value=1,metadata=print:direct=1:file='pipe\\:2',\
             setpts=N/TB,scale={columns}:{rows}:flags=bilinear+accurate_rnd+full_chroma_int,format=rgba"
        );
        let mut command = command("ffmpeg");
        command
            .args(["-nostdin", "-xerror"])
            .args(input_args(&stream.path))
            .args(["-map", &format!("0:{}", stream.index)]);
        command.args(["-vf", &filters]).args(passthrough_args()).args([
            "-enc_time_base",
            "1/1000",
            "-f",
            "rawvideo",
            "pipe:1",
        ]);
        if stream.has_sound {
            add_null_output(&mut command, "0:a");
        }
        let (sender, times) = channel();
        let mut process =
            Process::start(command.stdout(Stdio::piped()), &stream.path, move |line| {
                if line.contains(" pts_time:") {
                    let time = line
                        .split_once(" pts:")
                        .and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
                    let _ = sender.send(time);
                }
                line.starts_with("frame:") || line == "terrane=1"
            })?;
        let pixels = process.child.stdout.take().expect("it is piped");
        Ok(Self {
            stream: stream.clone(),
            process,
            pixels,
            times,
            period: (TICKS_PER_SECOND as f64 / rate).round() as i64,
            last_time: None,
        })
    }

    /// Returns the next frame, or `None` after the last.
    pub fn read(&mut self) -> Result<Option<Frame>, Error> {
        match raw::read::<4>(&mut self.pixels, self.stream.shape) {
            Ok(Some(pixels)) => {
                // A time that is missing, or runs backwards, follows the frame rate.
                let stated =
                    self.times.recv().ok().flatten().filter(|&time| Some(time) > self.last_time);
                let time =
                    stated.unwrap_or(self.last_time.map_or(0, |last_time| last_time + self.period));
                self.last_time = Some(time);
                Ok(Some(Frame { pixels, time, file: None }))
            }
            end => {
                let end = self.process.wait().and(end.map_err(|error| error.to_string()));
                end.map(|_| None).map_err(|cause| unreadable_video(&self.stream.path, &cause))
            }
        }
    }
}
