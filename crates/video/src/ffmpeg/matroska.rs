//! Just enough Matroska to hand ffmpeg uncompressed frames with their times, which its own raw
//! format lacks. A phone's frames are not evenly spaced, and its sound would drift without them.

use crate::frame::TICKS;

/// An element's ID, and its size in eight bytes.
fn head(id: &[u8], size: usize) -> Vec<u8> {
    [id, &(size as u64 | 1 << 56).to_be_bytes()].concat()
}

fn element(id: &[u8], content: &[u8]) -> Vec<u8> {
    [&head(id, content.len()), content].concat()
}

fn number(id: &[u8], value: u64) -> Vec<u8> {
    element(id, &value.to_be_bytes())
}

/// The start of a stream of unknown length, with one track of RGBA frames.
pub fn header((rows, columns): (usize, usize), rate: f64) -> Vec<u8> {
    let (width, height) = (number(b"\xb0", columns as u64), number(b"\xba", rows as u64));
    let video = element(b"\xe0", &[width, height, element(b"\x2e\xb5\x24", b"RGBA")].concat());
    let (track_number, track_type) = (number(b"\xd7", 1), number(b"\x83", 1));
    let language = element(b"\x22\xb5\x9c", b"und");
    let (codec, duration) =
        (element(b"\x86", b"V_UNCOMPRESSED"), number(b"\x23\xe3\x83", (1e9 / rate).round() as u64));
    let track =
        element(b"\xae", &[track_number, track_type, language, codec, duration, video].concat());
    let ebml = element(b"\x1a\x45\xdf\xa3", &element(b"\x42\x82", b"matroska"));
    let segment = head(b"\x18\x53\x80\x67", (1 << 56) - 1);
    let info = element(b"\x15\x49\xa9\x66", &number(b"\x2a\xd7\xb1", 1_000_000_000 / TICKS as u64));
    [ebml, segment, info, element(b"\x16\x54\xae\x6b", &track)].concat()
}

/// What goes before a frame of `size` bytes: a cluster of its own, with one key frame.
pub fn frame(time: u64, size: usize) -> Vec<u8> {
    let start = [number(b"\xe7", time), head(b"\xa3", 4 + size), b"\x81\0\0\x80".into()].concat();
    [head(b"\x1f\x43\xb6\x75", start.len() + size), start].concat()
}
