//! The ways in which a command can fail, and their exit codes.

use std::io::Write;
use std::process::ExitCode;

use terrane::base::{Problem, Problems};

/// Why a command did not finish.
pub enum Failure {
    /// The command line or the recipe is wrong. The exit code is 2.
    Usage(miette::Report),
    /// The work failed. The exit code is 1.
    Work(miette::Report),
    /// The work failed, and the error has already been printed. The exit code is 1.
    Reported,
}

impl From<Problems> for Failure {
    fn from(problems: Problems) -> Self {
        Self::Usage(problems.into())
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Usage(problem.into())
    }
}

impl Failure {
    /// Wraps an error that is not the fault of the command line. `?` alone would treat a
    /// [`Problem`] as a usage error.
    pub fn work(error: impl Into<miette::Report>) -> Self {
        Self::Work(error.into())
    }

    /// Prints the error to standard error, and returns the exit code.
    pub fn report(self) -> ExitCode {
        let (code, error) = match self {
            Self::Reported => (1, None),
            Self::Work(error) => (1, Some(error)),
            Self::Usage(error) => (2, Some(error)),
        };
        if let Some(error) = error {
            let _ = writeln!(std::io::stderr(), "error:\n{error:?}");
        }
        ExitCode::from(code)
    }
}
