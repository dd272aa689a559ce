//! Builds the command lines of `ffmpeg` and `ffprobe`, and runs those programs.

use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::thread::JoinHandle;

use terrane_base::Error;

use crate::error::file_error;

/// The number of a program's error messages that are kept for the user.
const MAX_MESSAGES: usize = 3;

/// Returns the version of the `ffmpeg` on the search path, or `None` if there is none.
pub fn ffmpeg_version() -> Option<String> {
    let output = Command::new("ffmpeg").arg("-version").stdin(Stdio::null()).output().ok()?;
    String::from_utf8_lossy(&output.stdout).split_whitespace().nth(2).map(String::from)
}

/// Returns the arguments that stop ffmpeg from dropping or repeating frames. The option got a new
/// name in version 5.1.
pub fn passthrough_args() -> [&'static str; 2] {
    static IS_OLD: OnceLock<bool> = OnceLock::new();
    let is_old = IS_OLD.get_or_init(|| {
        let version = ffmpeg_version().unwrap_or_default();
        ["3.", "4.", "5.0"].iter().any(|old| version.trim_start_matches('n').starts_with(old))
    });
    [if *is_old { "-vsync" } else { "-fps_mode" }, "passthrough"]
}

/// Returns `path` as a `file:` URL, which ffmpeg cannot mistake for an option or a network address.
pub fn file_url(path: &Path) -> OsString {
    OsString::from_iter(["file:".as_ref(), path.as_os_str()])
}

/// Returns the arguments that read the file at `path`. They allow only local files, so that a
/// playlist cannot lead to the network.
pub fn input_args(path: &Path) -> [OsString; 4] {
    ["-protocol_whitelist".into(), "file".into(), "-i".into(), file_url(path)]
}

/// Adds an output that takes these streams and writes nothing. In MPEG files, ffmpeg counts time
/// from the first stream that is in use, so picture and sound stay in step only if both are used.
pub fn add_null_output(command: &mut Command, streams: &str) {
    command.args(["-map", streams, "-c", "copy", "-t", "0", "-f", "null", "-"]);
}

/// Starts the command line of `ffmpeg` or `ffprobe`, such that it prints only errors.
pub fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    command.args(["-hide_banner", "-loglevel", "error"]).env("AV_LOG_FORCE_NOCOLOR", "1");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    command
}

/// A running program, which is killed when this is dropped.
pub struct Process {
    pub child: Child,
    /// The thread that collects the program's error messages, until [`Self::wait`] joins it.
    messages: Option<JoinHandle<Vec<String>>>,
}

impl Process {
    /// Starts a program for the clip at `path`, which errors name. `consume_line` sees each line of
    /// standard error, and returns `true` for one that is data and not an error message.
    pub fn start(
        command: &mut Command,
        path: &Path,
        mut consume_line: impl FnMut(&str) -> bool + Send + 'static,
    ) -> Result<Self, Error> {
        let mut child = command.spawn().map_err(|error| {
            let cause = format!(
                "a video file needs the program {}, which cannot be started: {error}",
                command.get_program().display()
            );
            file_error(
                path,
                cause,
                "install ffmpeg (on Debian: apt install ffmpeg), or use a folder of frames",
            )
        })?;
        let lines = BufReader::new(child.stderr.take().expect("it is piped")).split(b'\n');
        let messages = std::thread::spawn(move || {
            let mut messages = Vec::new();
            for line in lines.map_while(Result::ok) {
                let line = String::from_utf8_lossy(&line);
                if !consume_line(&line) && messages.len() < MAX_MESSAGES && !line.trim().is_empty()
                {
                    // The start of `[h264 @ 0x55d0] error` says nothing to a user.
                    let text = line
                        .split_once("] ")
                        .filter(|(start, _)| start.contains(" @ "))
                        .map_or(&*line, |(_, message)| message);
                    messages.push(text.trim().to_owned());
                }
            }
            messages
        });
        Ok(Self { child, messages: Some(messages) })
    }

    /// Waits for the program to end, and returns its messages if it failed. Any error message
    /// counts as a failure, whatever the exit code.
    pub fn wait(&mut self) -> Result<(), String> {
        let status = self.child.wait().map_err(|error| error.to_string())?;
        let messages =
            self.messages.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        match (messages.is_empty(), status.success()) {
            (true, true) => Ok(()),
            (true, false) => Err(format!("ffmpeg ended with {status}")),
            (false, _) => Err(messages.join("; ")),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
