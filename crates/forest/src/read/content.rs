//! A file's bytes and text, however they were saved.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use terrane_engine::decode_text;

use crate::Error;

pub const MAX_BYTES: u64 = 2 << 30;
const MAX_LINES: usize = 30_000_000;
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
    let lines = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count();
    Some(read(path, MAX_BYTES + 1)?)
        .filter(|bytes| bytes.len() as u64 <= MAX_BYTES && lines(bytes) <= MAX_LINES)
        .ok_or_else(|| {
            Error::input("it holds over 2 GiB, or 30 million lines", "split it into several files")
        })
}

/// As [`decode_text`], without a copy if it is plain already.
pub fn into_text(bytes: Vec<u8>) -> String {
    match bytes.iter().all(|&byte| (b' '..=b'~').contains(&byte) || byte == b'\n' || byte == b'\t')
    {
        true => String::from_utf8(bytes).expect("it is ASCII"),
        false => decode_text(&bytes),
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
