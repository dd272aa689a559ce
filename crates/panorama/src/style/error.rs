//! The error of reading and writing a style's files.

use terrane_base::{Error, Problem, Problems};

/// Why the files of a style could not be read or written.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[non_exhaustive]
pub enum StyleError {
    /// A style file or a table has faults, or a file cannot be written.
    #[error(transparent)]
    #[diagnostic(transparent)]
    File(#[from] Problems),
    /// A painting, a mask or a set of control points is unusable.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Input(#[from] Error),
}

impl From<Problem> for StyleError {
    fn from(problem: Problem) -> Self {
        Self::File(problem.into())
    }
}
