//! Text files as editors and spreadsheets save them.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Problem;

const MAX_BYTES: u64 = 256 << 20;

/// Reads UTF-8 or UTF-16, with any line ending. A legacy code page cannot be told from its
/// bytes, and a wrong guess would change file names, so it is refused.
pub fn read(path: &Path) -> Result<String, Problem> {
    let name = path.display();
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Problem::new(format!("{name}: {error}"), "check the path"))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Problem::new(
            format!("{name}: over 256 MiB"),
            "check that it is the file you meant",
        ));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if malformed {
        let line = text.lines().take_while(|line| !line.contains('\u{fffd}')).count() + 1;
        let cause = format!("{name}:{line}: this is not UTF-8 or UTF-16 text");
        return Err(Problem::new(cause, "save the file as UTF-8"));
    }
    Ok(text)
}
