//! Makes errors that name a file.

use std::fmt::Display;
use std::path::Path;

use terrane_base::Error;

/// Makes an error whose message is `path`, a colon and `cause`.
pub fn file_error(path: &Path, cause: impl Display, remedy: impl Into<String>) -> Error {
    Error::input(format!("{}: {cause}", path.display()), remedy)
}
