//! Text, however it was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8 or UTF-16 with any line ending. Other bytes are taken as Windows-1252: that can
/// only misspell a name, since numbers are the same in every code page.
pub fn decode_text(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_err_and(|error| error.error_len().is_some()) => {
            (WINDOWS_1252, 0)
        }
        _ => (UTF_8, 0),
    });
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}
