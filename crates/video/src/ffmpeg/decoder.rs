//! A video's frames, upright and with their times.

use std::process::{ChildStdout, Stdio};
use std::sync::mpsc::{Receiver, channel};

use terrane_paint::Error;

use super::probe::broken;
use super::{Process, Stream, command, input, keep_in_step, passthrough};
use crate::frame::TICKS;
use crate::{Frame, raw};

pub struct Decoder {
    stream: Stream,
    process: Process,
    pixels: ChildStdout,
    times: Receiver<Option<i64>>,
    period: i64,
    last: Option<i64>,
}

impl Decoder {
    pub fn start(stream: &Stream, rate: f64) -> Result<Self, Error> {
        // Raw frames have no times, so a filter prints each on standard error as it passes.
        let filters = format!(
            "settb=1/{TICKS},metadata=delete,metadata=add:key=terrane:value=1,metadata=print:direct=1:file='pipe\\:2',\
             setpts=N/TB,scale={}:{}:flags=bilinear+accurate_rnd+full_chroma_int,format=rgba",
            stream.shape.1, stream.shape.0
        );
        let mut command = command("ffmpeg");
        command
            .args(["-nostdin", "-xerror"])
            .args(input(&stream.path))
            .args(["-map", &format!("0:{}", stream.index)]);
        command.args(["-vf", &filters]).args(passthrough()).args([
            "-enc_time_base",
            "1/1000",
            "-f",
            "rawvideo",
            "pipe:1",
        ]);
        if stream.has_sound {
            keep_in_step(&mut command, "0:a");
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
            period: (TICKS as f64 / rate).round() as i64,
            last: None,
        })
    }

    pub fn read(&mut self) -> Result<Option<Frame>, Error> {
        match raw::read::<4>(&mut self.pixels, self.stream.shape) {
            Ok(Some(pixels)) => {
                // A time that is missing, or runs backwards, follows the frame rate.
                let stated =
                    self.times.recv().ok().flatten().filter(|&time| Some(time) > self.last);
                let time = stated.unwrap_or(self.last.map_or(0, |last| last + self.period));
                self.last = Some(time);
                Ok(Some(Frame { pixels, time, file: None }))
            }
            end => {
                let end = self.process.wait().and(end.map_err(|error| error.to_string()));
                end.map(|_| None).map_err(|cause| broken(&self.stream.path, &cause))
            }
        }
    }
}
