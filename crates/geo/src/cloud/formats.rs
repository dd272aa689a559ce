//! The point cloud formats that can be read.
//!
//! To add a format, implement [`PointReader`] in a file of its own in this folder, and add a row to
//! [`FORMATS`]. Every function and command that takes a cloud then reads it.

mod geotiff_keys;
pub mod las;
mod ply;
mod text;
mod text_columns;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::reader::{PointReader, ReadError};
use crate::error::Error;

/// A format that is recognised by the first bytes of a file, whatever the file's name.
struct Format {
    signature: &'static [u8],
    open: fn(File) -> Result<Box<dyn PointReader>, ReadError>,
}

/// All formats that have a signature. A file that starts with none of them is read as text.
const FORMATS: &[Format] = &[
    Format { signature: b"LASF", open: |file| Ok(Box::new(las::LasReader::open(file)?)) },
    Format { signature: b"ply", open: |file| Ok(Box::new(ply::PlyReader::open(file)?)) },
];

/// How much of a file's start is read to recognise its format.
const HEAD_BYTES: u64 = 16 << 10;

fn read_head(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Returns the format whose signature `head` starts with.
fn recognise(head: &[u8]) -> Option<&'static Format> {
    FORMATS.iter().find(|format| head.starts_with(format.signature))
}

/// Opens a cloud with the reader of its format.
pub fn open(path: &Path) -> Result<Box<dyn PointReader>, Error> {
    let unreadable = |error| Error::new(path, error, "check the path");
    let head = read_head(path).map_err(unreadable)?;
    let file = File::open(path).map_err(unreadable)?;
    let reader = match recognise(&head) {
        Some(format) => (format.open)(file),
        None => text::TextReader::open(file).map(|reader| Box::new(reader) as _),
    };
    reader.map_err(|error| error.in_file(path))
}

/// Returns whether the file starts as LAS, LAZ or PLY does, or is text with a point on each line.
pub fn is_cloud_file(path: &Path) -> bool {
    read_head(path).is_ok_and(|head| recognise(&head).is_some() || text::looks_like_points(&head))
}
