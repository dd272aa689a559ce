//! Picture files that state their resolution, written without a copy of the pixels.

use std::io::{Cursor, Write};

use image::codecs::jpeg::{JpegEncoder, PixelDensity};
use image::{ExtendedColorType, ImageFormat};
use ndarray::Array2;
use tiff::encoder::colortype::{self, ColorType};
use tiff::encoder::{Compression, Predictor, Rational, TiffEncoder, TiffValue};
use tiff::tags::ResolutionUnit;

use super::{Format, Pixels};
use crate::Error;

type Outcome = Result<(), Box<dyn std::error::Error>>;

impl Format {
    /// Like [`encode`](Self::encode), for printing at `dpi` pixels to the inch. TIFF is compressed
    /// by LZW.
    pub fn encode_for_print(self, pixels: Pixels, dpi: u16) -> Result<Vec<u8>, Error> {
        let mut file = Cursor::new(Vec::new());
        match (self.0, pixels) {
            (ImageFormat::Png, _) => png(&mut file, pixels, dpi),
            (ImageFormat::Jpeg, Pixels::Rgb(rgb)) => {
                jpeg(&mut file, rgb, ExtendedColorType::Rgb8, self.1, dpi)
            }
            (ImageFormat::Jpeg, Pixels::Rgba(rgba)) => jpeg(
                &mut file,
                &rgba.mapv(|[rgb @ .., _]| rgb),
                ExtendedColorType::Rgb8,
                self.1,
                dpi,
            ),
            (ImageFormat::Jpeg, Pixels::Grey(grey)) => jpeg(
                &mut file,
                &grey.mapv(|grey| [(grey >> 8) as u8]),
                ExtendedColorType::L8,
                self.1,
                dpi,
            ),
            (_, Pixels::Rgb(rgb)) => tiff::<colortype::RGB8, _>(&mut file, rgb, dpi),
            (_, Pixels::Rgba(rgba)) => tiff::<colortype::RGBA8, _>(&mut file, rgba, dpi),
            (_, Pixels::Grey(grey)) => tiff::<colortype::Gray16, _>(&mut file, grey, dpi),
        }
        .map_err(|error| Error::input(format!("cannot encode the picture: {error}"), "try PNG"))?;
        Ok(file.into_inner())
    }
}

pub(super) fn png(file: impl Write, pixels: Pixels, dpi: u16) -> Outcome {
    use png::{BitDepth, ColorType};
    let ((rows, columns), colour, depth) = match pixels {
        Pixels::Rgb(rgb) => (rgb.dim(), ColorType::Rgb, BitDepth::Eight),
        Pixels::Rgba(rgba) => (rgba.dim(), ColorType::Rgba, BitDepth::Eight),
        Pixels::Grey(grey) => (grey.dim(), ColorType::Grayscale, BitDepth::Sixteen),
    };
    let mut encoder = png::Encoder::new(file, columns as u32, rows as u32);
    let a_metre = (f64::from(dpi) / 0.0254).round() as u32;
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: a_metre,
        yppu: a_metre,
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
    let samples = pixels.as_slice().expect("its layout is the standard one").as_flattened();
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
    Ok(image.write_data(bytemuck::cast_slice(
        pixels.as_slice().expect("its layout is the standard one"),
    ))?)
}
