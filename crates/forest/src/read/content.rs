//! Reads a file's bytes, lines and numbers, whether or not it is gzipped and whatever its encoding.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use terrane_base::text;

use crate::error::Error;

/// The most bytes that a file may have, once it is unpacked.
pub const MAX_BYTES: u64 = 2 << 30;
/// The most lines that a file may have.
const MAX_LINES: usize = 30_000_000;
/// A format is recognised from this many bytes at the start of a file.
const HEAD_BYTES: u64 = 64 << 10;
/// The first two bytes of gzipped data.
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// The most characters of a cell that an error quotes.
const MAX_QUOTED_CHARS: usize = 40;

/// A line of a text.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// The line's number, counted from 1.
    pub number: usize,
    pub text: &'a str,
}

/// Reads up to `limit` bytes of a file, after unpacking it if it is gzipped.
fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let unreadable = |error: io::Error| Error::input(error.to_string(), "check the path");
    let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
    let mut bytes = Vec::new();
    if file.fill_buf().map_err(unreadable)?.starts_with(&GZIP_MAGIC) {
        MultiGzDecoder::new(file).take(limit).read_to_end(&mut bytes).map_err(|error| {
            Error::input(format!("the gzip data is cut short or damaged: {error}"), "copy it again")
        })?;
    } else {
        file.take(limit).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    Ok(bytes)
}

/// Reads enough of a file's start to tell its format, and unpacks that if it is gzipped.
pub fn head(path: &Path) -> Result<Vec<u8>, Error> {
    read(path, HEAD_BYTES)
}

/// Reads a whole file, and unpacks it if it is gzipped. A file of over 2 GiB or 30 million lines is
/// refused.
pub fn bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let lines = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count();
    Some(read(path, MAX_BYTES + 1)?)
        .filter(|bytes| bytes.len() as u64 <= MAX_BYTES && lines(bytes) <= MAX_LINES)
        .ok_or_else(|| {
            Error::input("it holds over 2 GiB, or 30 million lines", "split it into several files")
        })
}

/// Decodes text as [`text::decode`] does, but without a copy if it is plain ASCII.
pub fn into_text(bytes: Vec<u8>) -> String {
    match bytes.iter().all(|&byte| (b' '..=b'~').contains(&byte) || byte == b'\n' || byte == b'\t')
    {
        true => String::from_utf8(bytes).expect("it is ASCII"),
        false => text::decode(&bytes),
    }
}

/// Lists the lines that are neither blank nor `#` comments.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    // A spreadsheet's error in a row's first cell is no comment.
    const ERRORS: [&str; 7] = ["DIV/0!", "N/A", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
    let lines = (1..).zip(text.lines()).map(|(number, text)| Line { number, text });
    lines.filter(|line| match line.text.trim_start().strip_prefix('#') {
        Some(rest) => ERRORS.iter().any(|error| rest.starts_with(error)),
        None => !line.text.trim_start().is_empty(),
    })
}

/// Parses a finite number. A comma within the cell is taken as a decimal mark.
pub fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim();
    let respelt = || cell.replace(',', ".").replace('\u{2212}', "-").parse().ok();
    cell.parse().ok().or_else(respelt).filter(|value: &f64| value.is_finite())
}

/// Parses a number as [`number`] does, or returns an error that names `line`.
pub fn number_at(cell: &str, line: usize) -> Result<f64, Error> {
    number(cell).ok_or_else(|| {
        let cell: String = cell.trim().chars().take(MAX_QUOTED_CHARS).collect();
        Error::input(format!("line {line}: `{cell}` is not a number"), "correct or remove the line")
    })
}
