//! Text files as editors and spreadsheets save them.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Problem;

/// The largest file that [`read`] takes.
const MAX_BYTES: u64 = 256 << 20;

/// Text that is not Unicode is read as Windows-1252, but refused if this many letters in a row are
/// outside ASCII. Western European words have no such runs, but Cyrillic and Greek ones do.
const FOREIGN_RUN_LETTERS: usize = 4;

/// Detects the encoding, and returns it with the length of its byte order mark. `bytes` may end in
/// the middle of a character.
fn encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_err_and(|error| error.error_len().is_some()) => {
            (WINDOWS_1252, 0)
        }
        _ => (UTF_8, 0),
    })
}

/// Decodes UTF-8, UTF-16 or else Windows-1252, with any line ending. It is for files of numbers,
/// which are the same in every code page; [`read`] is for those in which names matter.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = encoding(bytes);
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

/// Takes a line that was decoded as Windows-1252, and says why it seems to be in another encoding.
fn wrong_encoding(line: &str) -> Option<&'static str> {
    let bytes = WINDOWS_1252.encode(line).0;
    let words = bytes.split(u8::is_ascii).filter(|word| !word.is_empty());
    let is_control = |letter: char| ('\u{80}'..='\u{9f}').contains(&letter);
    // Polish and Slovak letters come out as signs within words.
    let has_sign =
        line.chars().collect::<Vec<_>>().array_windows().any(|&[before, sign, after]| {
            "£¥³¹¼¾¿¯".contains(sign) && before.is_alphabetic() && after.is_alphabetic()
        });
    match words.map(|word| (str::from_utf8(word).is_ok(), word.len())).max() {
        Some((true, _)) => Some("this line is UTF-8, but others are not"),
        Some((_, length))
            if length >= FOREIGN_RUN_LETTERS || has_sign || line.contains(is_control) =>
        {
            Some("this is in a code page other than Windows-1252")
        }
        _ => None,
    }
}

/// Reads UTF-8, UTF-16 or Windows-1252, with any line ending. What looks like another code page,
/// or a mix, is refused: a wrong guess would change the names of files.
pub fn read(path: &Path) -> Result<String, Problem> {
    let name = path.display();
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Problem::new(format!("{name}: {error}"), "check the path"))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Problem::new(
            format!("{name}: over 256 MiB"),
            "check that it is the file you meant",
        ));
    }
    // With a line's end after it, a last letter is not taken for the start of a UTF-8 one.
    if !bytes.contains(&0) && bytes.last().is_some_and(|last| !last.is_ascii()) {
        bytes.push(b'\n');
    }
    let (text, is_legacy) = (decode(&bytes), encoding(&bytes).0 == WINDOWS_1252);
    let fault = |line: &str| match is_legacy {
        true => wrong_encoding(line),
        false => line.contains('\u{fffd}').then_some("this is not UTF-8 or UTF-16 text"),
    };
    match (1..).zip(text.lines()).find_map(|(number, line)| Some((number, fault(line)?))) {
        Some((line, cause)) => {
            Err(Problem::new(format!("{name}:{line}: {cause}"), "save the file as UTF-8"))
        }
        None => Ok(text),
    }
}
