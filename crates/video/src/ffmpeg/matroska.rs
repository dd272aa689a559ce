//! Just enough Matroska to hand ffmpeg uncompressed frames with their times, which its own raw
//! format lacks. A phone's frames are not evenly spaced, and its sound would drift without them.

use crate::frame::TICKS_PER_SECOND;

// The IDs of Matroska's elements, under the names that its specification gives them.
const EBML: &[u8] = b"\x1a\x45\xdf\xa3";
const DOC_TYPE: &[u8] = b"\x42\x82";
const SEGMENT: &[u8] = b"\x18\x53\x80\x67";
const INFO: &[u8] = b"\x15\x49\xa9\x66";
const TIMESTAMP_SCALE: &[u8] = b"\x2a\xd7\xb1";
const TRACKS: &[u8] = b"\x16\x54\xae\x6b";
const TRACK_ENTRY: &[u8] = b"\xae";
const TRACK_NUMBER: &[u8] = b"\xd7";
const TRACK_TYPE: &[u8] = b"\x83";
const LANGUAGE: &[u8] = b"\x22\xb5\x9c";
const CODEC_ID: &[u8] = b"\x86";
const DEFAULT_DURATION: &[u8] = b"\x23\xe3\x83";
const VIDEO: &[u8] = b"\xe0";
const PIXEL_WIDTH: &[u8] = b"\xb0";
const PIXEL_HEIGHT: &[u8] = b"\xba";
const UNCOMPRESSED_FOURCC: &[u8] = b"\x2e\xb5\x24";
const CLUSTER: &[u8] = b"\x1f\x43\xb6\x75";
const TIMESTAMP: &[u8] = b"\xe7";
const SIMPLE_BLOCK: &[u8] = b"\xa3";

/// The size that says that an element's length is not known.
const UNKNOWN_SIZE: usize = (1 << 56) - 1;
/// The start of a block: track 1, at its cluster's own time, and a key frame.
const BLOCK_START: &[u8] = b"\x81\0\0\x80";

/// Returns an element's ID, followed by the size of its content in eight bytes.
fn element_header(id: &[u8], size: usize) -> Vec<u8> {
    [id, &(size as u64 | 1 << 56).to_be_bytes()].concat()
}

fn element(id: &[u8], content: &[u8]) -> Vec<u8> {
    [&element_header(id, content.len()), content].concat()
}

fn number(id: &[u8], value: u64) -> Vec<u8> {
    element(id, &value.to_be_bytes())
}

/// Returns the start of a stream of unknown length, with one track of `rate` RGBA frames a second.
pub fn stream_header((rows, columns): (usize, usize), rate: f64) -> Vec<u8> {
    let video = [
        number(PIXEL_WIDTH, columns as u64),
        number(PIXEL_HEIGHT, rows as u64),
        element(UNCOMPRESSED_FOURCC, b"RGBA"),
    ];
    let track = [
        number(TRACK_NUMBER, 1),
        // Type 1 is video.
        number(TRACK_TYPE, 1),
        element(LANGUAGE, b"und"),
        element(CODEC_ID, b"V_UNCOMPRESSED"),
        number(DEFAULT_DURATION, (1e9 / rate).round() as u64),
        element(VIDEO, &video.concat()),
    ];
    let tick_ns = 1_000_000_000 / TICKS_PER_SECOND as u64;
    [
        element(EBML, &element(DOC_TYPE, b"matroska")),
        element_header(SEGMENT, UNKNOWN_SIZE),
        element(INFO, &number(TIMESTAMP_SCALE, tick_ns)),
        element(TRACKS, &element(TRACK_ENTRY, &track.concat())),
    ]
    .concat()
}

/// Returns the Matroska bytes that go before the `size` bytes of a frame at `time`, in ticks
/// (microseconds). Each frame is a cluster of its own.
pub fn frame_header(time: u64, size: usize) -> Vec<u8> {
    let block = element_header(SIMPLE_BLOCK, BLOCK_START.len() + size);
    let start = [number(TIMESTAMP, time), block, BLOCK_START.into()].concat();
    [element_header(CLUSTER, start.len() + size), start].concat()
}
