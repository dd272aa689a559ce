//! Writes picture files that state their resolution. Prints are large, so the pixels are not copied
//! where the format can hold them as they are.

use std::io::{Cursor, Write};

use image::ExtendedColorType;
use image::codecs::jpeg::{JpegEncoder, PixelDensity};
use ndarray::Array2;
use tiff::encoder::colortype::{self, ColorType};
use tiff::encoder::{Compression, Predictor, Rational, TiffEncoder, TiffValue};
use tiff::tags::ResolutionUnit;

use super::pixels::Pixels;

const INCH_M: f64 = 0.0254;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Writes a JPEG file. Alpha is dropped, and 16-bit grey keeps its upper 8 bits.
pub(super) fn write_jpeg(file: impl Write, pixels: Pixels, quality: u8, dpi: u16) -> Outcome {
    use ExtendedColorType::{L8, Rgb8};
    match pixels {
        Pixels::Rgb(rgb) => jpeg(file, rgb, Rgb8, quality, dpi),
        Pixels::Rgba(rgba) => jpeg(file, &rgba.mapv(|[rgb @ .., _]| rgb), Rgb8, quality, dpi),
        Pixels::Grey(grey) => jpeg(file, &grey.mapv(|grey| [(grey >> 8) as u8]), L8, quality, dpi),
    }
}

/// Writes a TIFF file, compressed by LZW.
pub(super) fn write_tiff(file: &mut Cursor<Vec<u8>>, pixels: Pixels, dpi: u16) -> Outcome {
    match pixels {
        Pixels::Rgb(rgb) => tiff::<colortype::RGB8, _>(file, rgb, dpi),
        Pixels::Rgba(rgba) => tiff::<colortype::RGBA8, _>(file, rgba, dpi),
        Pixels::Grey(grey) => tiff::<colortype::Gray16, _>(file, grey, dpi),
    }
}

/// Writes a PNG file, one row at a time.
pub(super) fn write_png(file: impl Write, pixels: Pixels, dpi: u16) -> Outcome {
    use png::{BitDepth, ColorType};
    let ((rows, columns), colour, depth) = match pixels {
        Pixels::Rgb(rgb) => (rgb.dim(), ColorType::Rgb, BitDepth::Eight),
        Pixels::Rgba(rgba) => (rgba.dim(), ColorType::Rgba, BitDepth::Eight),
        Pixels::Grey(grey) => (grey.dim(), ColorType::Grayscale, BitDepth::Sixteen),
    };
    let mut encoder = png::Encoder::new(file, columns as u32, rows as u32);
    let pixels_per_metre = (f64::from(dpi) / INCH_M).round() as u32;
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: pixels_per_metre,
        yppu: pixels_per_metre,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 20)?;
    for y in 0..rows {
        stream.write_all(&match pixels {
            Pixels::Rgb(rgb) => rgb.row(y).to_vec().into_flattened(),
            Pixels::Rgba(rgba) => rgba.row(y).to_vec().into_flattened(),
            Pixels::Grey(grey) => grey.row(y).iter().flat_map(|grey| grey.to_be_bytes()).collect(),
        })?;
    }
    stream.finish()?;
    Ok(writer.finish()?)
}

fn jpeg<const N: usize>(
    file: impl Write,
    pixels: &Array2<[u8; N]>,
    colour: ExtendedColorType,
    quality: u8,
    dpi: u16,
) -> Outcome {
    let (mut encoder, pixels) =
        (JpegEncoder::new_with_quality(file, quality), pixels.as_standard_layout());
    encoder.set_pixel_density(PixelDensity::dpi(dpi));
    let samples = pixels.as_slice().expect("the layout is standard").as_flattened();
    Ok(encoder.encode(samples, pixels.ncols() as u32, pixels.nrows() as u32, colour)?)
}

fn tiff<C: ColorType<Inner: bytemuck::Pod>, P: bytemuck::Pod>(
    file: &mut Cursor<Vec<u8>>,
    pixels: &Array2<P>,
    dpi: u16,
) -> Outcome
where
    [C::Inner]: TiffValue,
{
    let pixels = pixels.as_standard_layout();
    let mut encoder = TiffEncoder::new(file)?
        .with_compression(Compression::Lzw)
        .with_predictor(Predictor::Horizontal);
    let mut image = encoder.new_image::<C>(pixels.ncols() as u32, pixels.nrows() as u32)?;
    image.resolution(ResolutionUnit::Inch, Rational { n: dpi.into(), d: 1 });
    Ok(image
        .write_data(bytemuck::cast_slice(pixels.as_slice().expect("the layout is standard")))?)
}
