//! The `ffmpeg` and `ffprobe` programs, version 4.4 or later.

mod decoder;
mod encoder;
mod matroska;
mod probe;

use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::thread::JoinHandle;

pub use decoder::Decoder;
pub use encoder::{Container, Encoder, Encoding};
pub use probe::Stream;
use terrane_paint::Error;

use crate::fault;

/// Of a program's complaints, this many are kept.
const COMPLAINTS: usize = 3;

/// The version of the `ffmpeg` on the path, if there is one.
pub fn ffmpeg_version() -> Option<String> {
    let output = Command::new("ffmpeg").arg("-version").stdin(Stdio::null()).output().ok()?;
    String::from_utf8_lossy(&output.stdout).split_whitespace().nth(2).map(String::from)
}

/// The option that neither drops nor repeats a frame. It got a new name in version 5.1.
fn passthrough() -> [&'static str; 2] {
    static IS_OLD: OnceLock<bool> = OnceLock::new();
    let is_old = IS_OLD.get_or_init(|| {
        let version = ffmpeg_version().unwrap_or_default();
        ["3.", "4.", "5.0"].iter().any(|old| version.trim_start_matches('n').starts_with(old))
    });
    [if *is_old { "-vsync" } else { "-fps_mode" }, "passthrough"]
}

/// A name that is never taken for an option or an address.
fn url(path: &Path) -> OsString {
    OsString::from_iter(["file:".as_ref(), path.as_os_str()])
}

/// The arguments that read a file. A playlist in it cannot lead to the network.
fn input(path: &Path) -> [OsString; 4] {
    ["-protocol_whitelist".into(), "file".into(), "-i".into(), url(path)]
}

/// A further output that takes these streams and writes nothing. In MPEG files, ffmpeg counts time
/// from the first stream in use, so picture and sound stay in step only if both are.
fn keep_in_step(command: &mut Command, streams: &str) {
    command.args(["-map", streams, "-c", "copy", "-t", "0", "-f", "null", "-"]);
}

fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    command.args(["-hide_banner", "-loglevel", "error"]).env("AV_LOG_FORCE_NOCOLOR", "1");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    command
}

/// A running program. It is stopped when this is dropped.
struct Process {
    child: Child,
    complaints: Option<JoinHandle<Vec<String>>>,
}

impl Process {
    /// `path` is the clip that needs it. `is_data` takes the lines on standard error that are no
    /// complaints.
    fn start(
        command: &mut Command,
        path: &Path,
        mut is_data: impl FnMut(&str) -> bool + Send + 'static,
    ) -> Result<Self, Error> {
        let mut child = command.spawn().map_err(|error| {
            let cause = format!(
                "a video file needs the program {}, which cannot be started: {error}",
                command.get_program().display()
            );
            fault(
                path,
                cause,
                "install ffmpeg (on Debian: apt install ffmpeg), or use a folder of frames",
            )
        })?;
        let lines = BufReader::new(child.stderr.take().expect("it is piped")).split(b'\n');
        let complaints = std::thread::spawn(move || {
            let mut complaints = Vec::new();
            for line in lines.map_while(Result::ok) {
                let line = String::from_utf8_lossy(&line);
                if !is_data(&line) && complaints.len() < COMPLAINTS && !line.trim().is_empty() {
                    // The start of `[h264 @ 0x55d0] error` says nothing to a user.
                    let text = line
                        .split_once("] ")
                        .filter(|(start, _)| start.contains(" @ "))
                        .map_or(&*line, |parts| parts.1);
                    complaints.push(text.trim().to_owned());
                }
            }
            complaints
        });
        Ok(Self { child, complaints: Some(complaints) })
    }

    /// Waits for its end. It has failed if it has complained, whatever its exit code.
    fn wait(&mut self) -> Result<(), String> {
        let status = self.child.wait().map_err(|error| error.to_string())?;
        let complaints =
            self.complaints.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        match (complaints.is_empty(), status.success()) {
            (true, true) => Ok(()),
            (true, false) => Err(format!("ffmpeg ended with {status}")),
            (false, _) => Err(complaints.join("; ")),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
