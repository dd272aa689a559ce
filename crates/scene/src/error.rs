//! The crate's error type.

/// Why a texture could not be read or a scene could not be written.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{cause}")]
pub struct Error {
    pub(crate) cause: String,
    #[help]
    pub(crate) remedy: &'static str,
}
