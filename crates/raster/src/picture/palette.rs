//! Reads TIFF files with a palette, which the `tiff` crate refuses. A copy of the file is marked as
//! greyscale and decoded, and each grey value is then looked up in the palette.

use std::fs::File;
use std::io::{BufReader, Cursor};
use std::path::Path;

use image::RgbImage;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

// Values of the tag PhotometricInterpretation.
const PALETTE: u16 = 3;
const GREY: u8 = 1;

/// Changes the photometric interpretation of a TIFF file's first image from palette to greyscale.
/// Returns `None` if the file is damaged.
fn mark_as_grey(bytes: &mut [u8]) -> Option<()> {
    let (is_little, is_big_tiff) = (bytes.starts_with(b"II"), bytes.get(2..4)?.contains(&43));
    let number = |bytes: &[u8], at: usize, size: usize| {
        let mut digits = bytes.get(at..at.checked_add(size)?)?.to_vec();
        if is_little {
            digits.reverse();
        }
        Some(digits.iter().fold(0, |sum, &digit| sum << 8 | usize::from(digit)))
    };
    let (word, count_size) = if is_big_tiff { (8, 8) } else { (4, 2) };
    let directory = number(bytes, word, word)?;
    let mut entries = (0..number(bytes, directory, count_size)?.min(1 << 16))
        .map(|index| directory + count_size + index * (4 + 2 * word));
    let entry = entries
        .find(|&at| number(bytes, at, 2) == Some(Tag::PhotometricInterpretation.to_u16().into()))?;
    *bytes
        .get_mut(entry + 4 + word..entry + 4 + 2 * word)?
        .iter_mut()
        .find(|byte| u16::from(**byte) == PALETTE)? = GREY;
    Some(())
}

/// Reads a TIFF file with a palette of up to 256 colours. Returns `None` if the file has no
/// palette.
pub fn read(path: &Path, max_bytes: u64) -> TiffResult<Option<RgbImage>> {
    let Ok(mut decoder) = Decoder::new(BufReader::new(File::open(path)?)) else { return Ok(None) };
    if decoder.get_tag_unsigned(Tag::PhotometricInterpretation).ok() != Some(PALETTE) {
        return Ok(None);
    }
    let damaged = || {
        TiffError::from(std::io::Error::other("its palette is damaged, or has over 256 colours"))
    };
    let (colours, (width, height)) =
        (decoder.get_tag_u16_vec(Tag::ColorMap)?, decoder.dimensions()?);
    let bits = decoder.find_tag_unsigned::<u16>(Tag::BitsPerSample)?.map_or(1, usize::from);
    if u64::from(width) * u64::from(height) > max_bytes / 4 {
        return Err(TiffError::LimitsExceeded);
    }
    let mut bytes = std::fs::read(path)?;
    mark_as_grey(&mut bytes)
        .filter(|()| [1, 2, 4, 8].contains(&bits) && colours.len() == 3 << bits)
        .ok_or_else(damaged)?;
    let mut limits = Limits::default();
    limits.decoding_buffer_size = max_bytes as usize;
    let stride = (width as usize * bits).div_ceil(8);
    let indices = match Decoder::new(Cursor::new(bytes))?.with_limits(limits).read_image()? {
        DecodingResult::U8(indices) if indices.len() == stride * height as usize => indices,
        _ => return Err(damaged()),
    };
    // Some programs write colours of 8 bits where 16 are required.
    let shift = if colours.iter().all(|&value| value < 256) { 0 } else { 8 };
    Ok(Some(RgbImage::from_fn(width, height, |x, y| {
        let bit = x as usize * bits;
        let index = usize::from(indices[y as usize * stride + bit / 8]) >> (8 - bits - bit % 8)
            & ((1 << bits) - 1);
        [0, 1, 2].map(|channel| (colours[channel << bits | index] >> shift) as u8).into()
    })))
}
