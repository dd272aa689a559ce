//! Errors that name the file they are about.

use std::path::Path;

use miette::Diagnostic;
use terrane_base::Problem;

use crate::Error;

/// Returns an adapter for `map_err` that starts an error's message with the name of a `file`.
pub(crate) fn in_file(file: &Path) -> impl Fn(Error) -> Problem {
    move |error| {
        let remedy = error.help().map(|help| help.to_string()).unwrap_or_default();
        Problem::new(error.to_string(), remedy).within(file.display())
    }
}
