//! The crate's error type.

/// The reason why a district could not be modelled or written.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{cause}")]
pub struct Error {
    cause: String,
    #[help]
    remedy: String,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    /// Copies the message and the help of another crate's error.
    pub(crate) fn from_diagnostic(error: impl miette::Diagnostic) -> Self {
        Self::new(error.to_string(), error.help().map(|help| help.to_string()).unwrap_or_default())
    }
}

impl From<terrane_geo::Error> for Error {
    fn from(error: terrane_geo::Error) -> Self {
        Self::from_diagnostic(error)
    }
}
