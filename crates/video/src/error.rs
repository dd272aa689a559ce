//! Makes errors that name a file.

use std::fmt::Display;
use std::path::Path;

use terrane_base::Error;

/// Makes an error whose message is `path`, a colon and `cause`.
pub fn file_error(path: &Path, cause: impl Display, remedy: impl Into<String>) -> Error {
    Error::input(format!("{}: {cause}", path.display()), remedy)
}

/// Returns an adapter for `map_err` that says that `path` could not be written.
pub fn unwritable(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |error| {
        let remedy = "check that the folder can be written to and that the disk has room";
        file_error(path, format_args!("cannot write it: {error}"), remedy)
    }
}
