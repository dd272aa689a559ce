//! Frames as bare bytes, row by row from the top.

use std::io::{self, Read, Write};

use crate::frame::Pixels;

/// The next frame of `CHANNELS` bytes a pixel, or `None` at the end. A part of one is an error.
pub fn read<const CHANNELS: usize>(
    stream: &mut impl Read,
    shape: (usize, usize),
) -> io::Result<Option<Pixels>> {
    let mut pixels = vec![[0; 4]; shape.0 * shape.1];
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
        for at in (0..length / 3).rev() {
            let [r, g, b] = *bytes[3 * at..].first_chunk().expect("it was read");
            bytes[4 * at..][..4].copy_from_slice(&[r, g, b, u8::MAX]);
        }
    }
    Ok(Some(Pixels::from_shape_vec(shape, pixels).expect("they were counted")))
}

/// Three bytes a pixel. A live reader gets the frame at once.
pub fn write(stream: &mut impl Write, pixels: &Pixels) -> io::Result<()> {
    let colours = pixels.as_standard_layout().mapv(|[r, g, b, _]| [r, g, b]);
    stream.write_all(colours.as_slice().expect("the layout is standard").as_flattened())?;
    stream.flush()
}
