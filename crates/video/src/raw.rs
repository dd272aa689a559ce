//! Reads and writes frames as bare bytes, row by row from the top.

use std::io::{self, Read, Write};

use crate::pixels::Pixels;

/// Reads the next frame of `CHANNELS` bytes a pixel, which is 3 or 4. Returns `None` at the end of
/// the stream, and an error if the stream ends inside a frame.
pub fn read<const CHANNELS: usize>(
    stream: &mut impl Read,
    shape @ (rows, columns): (usize, usize),
) -> io::Result<Option<Pixels>> {
    let mut pixels = vec![[0; 4]; rows * columns];
    let (length, bytes, mut filled) = (CHANNELS * pixels.len(), pixels.as_flattened_mut(), 0);
    while filled < length {
        match stream.read(&mut bytes[filled..length]) {
            Ok(0) if filled == 0 => return Ok(None),
            Ok(0) => {
                return Err(io::Error::other(format!(
                    "it ends {filled} bytes into a frame of {length}"
                )));
            }
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    if CHANNELS == 3 {
        // The pixels are spread to four bytes in place, from the last, so that none is overwritten.
        for at in (0..length / 3).rev() {
            let [r, g, b] = *bytes[3 * at..].first_chunk().expect("it was read");
            bytes[4 * at..][..4].copy_from_slice(&[r, g, b, u8::MAX]);
        }
    }
    Ok(Some(Pixels::from_shape_vec(shape, pixels).expect("they were counted")))
}

/// Writes a frame with three bytes a pixel, and flushes it so that a live reader gets it at once.
pub fn write(stream: &mut impl Write, pixels: &Pixels) -> io::Result<()> {
    let colours = pixels.as_standard_layout().mapv(|[r, g, b, _]| [r, g, b]);
    stream.write_all(colours.as_slice().expect("the layout is standard").as_flattened())?;
    stream.flush()
}
