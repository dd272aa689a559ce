//! OpenRaster files: the layered pictures that GIMP, Krita and MyPaint open.

use std::io::{self, Seek, Write};

use ndarray::Array2;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::pixels::Pixels;
use super::print::write_png;
use crate::filter::resize_nearest;

/// The longer side of the thumbnail, which OpenRaster limits to this size.
const THUMBNAIL_PX: usize = 256;

/// An OpenRaster file that is being written, layer by layer from the bottom.
pub struct Layers<W: Write + Seek> {
    zip: ZipWriter<W>,
    dpi: u16,
    /// Each layer's XML element for `stack.xml`, from the bottom.
    stack: Vec<String>,
}

impl<W: Write + Seek> Layers<W> {
    /// Starts a file that is to be printed at `dpi` pixels to the inch.
    pub fn new(file: W, dpi: u16) -> io::Result<Self> {
        let mut layers = Self { zip: ZipWriter::new(file), dpi, stack: Vec::new() };
        layers.start_entry("mimetype")?.write_all(b"image/openraster")?;
        Ok(layers)
    }

    fn start_entry(&mut self, name: &str) -> io::Result<&mut ZipWriter<W>> {
        self.zip.start_file(
            name,
            SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
        )?;
        Ok(&mut self.zip)
    }

    fn write_picture(&mut self, name: &str, pixels: Pixels) -> io::Result<()> {
        let dpi = self.dpi;
        write_png(self.start_entry(name)?, pixels, dpi)
            .map_err(|error| io::Error::other(error.to_string()))
    }

    /// Adds a layer on top. In `name`, anything but letters and digits becomes a space.
    pub fn add(&mut self, name: &str, visible: bool, pixels: Pixels) -> io::Result<()> {
        let (file, name) = (
            format!("data/{}.png", self.stack.len()),
            name.replace(|it: char| !it.is_alphanumeric(), " "),
        );
        let visibility = if visible { "visible" } else { "hidden" };
        self.stack.push(format!(
            "<layer name=\"{name}\" src=\"{file}\" x=\"0\" y=\"0\" visibility=\"{visibility}\"/>\n"
        ));
        self.write_picture(&file, pixels)
    }

    /// Completes the file. `merged` is the picture that the visible layers make together.
    pub fn finish(mut self, merged: &Array2<[u8; 3]>) -> io::Result<()> {
        let ((rows, columns), dpi) = (merged.dim(), self.dpi);
        let stack: String = std::mem::take(&mut self.stack).into_iter().rev().collect();
        write!(
            self.start_entry("stack.xml")?,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<image version=\"0.0.5\" w=\"{columns}\" h=\"{rows}\" xres=\"{dpi}\" yres=\"{dpi}\">\n<stack>\n{stack}</stack>\n</image>\n"
        )?;
        self.write_picture("mergedimage.png", Pixels::Rgb(merged))?;
        let small =
            |side: usize| (side * THUMBNAIL_PX).div_ceil(rows.max(columns).max(THUMBNAIL_PX));
        self.write_picture(
            "Thumbnails/thumbnail.png",
            Pixels::Rgb(&resize_nearest(merged, (small(rows), small(columns)))),
        )?;
        self.zip.finish()?.flush()
    }
}
