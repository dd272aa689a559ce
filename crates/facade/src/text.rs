//! Derivations as text that a person can write: one symbol to a line, indented under its parent.

mod arguments;
mod lines;
mod read;
mod write;

pub use arguments::{Arguments, parse_size};
pub use lines::HEADING;
pub use read::{DerivationText, ParsedFacade};
pub use write::{SymbolLine, stamp, symbol_lines, write};
