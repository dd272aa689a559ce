//! A file's bytes and text, however they were saved.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use crate::Error;

pub const MAX_BYTES: u64 = 2 << 30;
const HEAD_BYTES: u64 = 64 << 10;

fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let unreadable = |error: io::Error| Error::input(error.to_string(), "check the path");
    let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
    let mut bytes = Vec::new();
    if file.fill_buf().map_err(unreadable)?.starts_with(&[0x1f, 0x8b]) {
        MultiGzDecoder::new(file).take(limit).read_to_end(&mut bytes).map_err(|error| {
            Error::input(format!("the gzip data is cut short or damaged: {error}"), "copy it again")
        })?;
    } else {
        file.take(limit).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    Ok(bytes)
}

/// Enough of the start to tell the format, unpacked if it is gzipped.
pub fn head(path: &Path) -> Result<Vec<u8>, Error> {
    read(path, HEAD_BYTES)
}

/// All of it, unpacked if it is gzipped.
pub fn bytes(path: &Path) -> Result<Vec<u8>, Error> {
    Some(read(path, MAX_BYTES + 1)?)
        .filter(|bytes| bytes.len() as u64 <= MAX_BYTES)
        .ok_or_else(|| Error::input("it holds over 2 GiB", "split it into several files"))
}

/// Decodes UTF-8 or UTF-16 with any line ending. Other bytes are taken as Windows-1252: that can
/// only misspell a name, since numbers are the same in every code page.
pub fn text(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_err_and(|error| error.error_len().is_some()) => {
            (WINDOWS_1252, 0)
        }
        _ => (UTF_8, 0),
    });
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

/// As [`text`], without a copy if it is plain already.
pub fn into_text(bytes: Vec<u8>) -> String {
    match bytes.iter().all(|&byte| (b' '..=b'~').contains(&byte) || byte == b'\n' || byte == b'\t')
    {
        true => String::from_utf8(bytes).expect("it is ASCII"),
        false => text(&bytes),
    }
}

/// The lines that are neither blank nor `#` comments, with their numbers.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    // A spreadsheet's error in a row's first cell is no comment.
    const ERRORS: [&str; 7] = ["DIV/0!", "N/A", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
    (1..).zip(text.lines()).filter(|(_, line)| match line.trim_start().strip_prefix('#') {
        Some(rest) => ERRORS.iter().any(|error| rest.starts_with(error)),
        None => !line.trim_start().is_empty(),
    })
}

/// A finite number. A comma that has not split the cell is a decimal mark.
pub fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim();
    let respelt = || cell.replace(',', ".").replace('\u{2212}', "-").parse().ok();
    cell.parse().ok().or_else(respelt).filter(|value: &f64| value.is_finite())
}

/// As [`number`], or an error about a line.
pub fn number_at(cell: &str, line: usize) -> Result<f64, Error> {
    number(cell).ok_or_else(|| {
        let cell: String = cell.trim().chars().take(40).collect();
        Error::input(format!("line {line}: `{cell}` is not a number"), "correct or remove the line")
    })
}
