//! The crate's error type.

/// Why plants could not be read, compressed or planted.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[non_exhaustive]
pub enum Error {
    /// The input is unusable.
    #[error("{cause}")]
    Input {
        /// What is wrong.
        cause: String,
        /// What to do about it.
        #[help]
        remedy: String,
    },
    /// The device failed.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Device(#[from] terrane_base::DeviceError),
}

impl Error {
    /// Returns the cause and the remedy on one line.
    pub fn in_full(&self) -> String {
        let remedy = miette::Diagnostic::help(self);
        remedy.map_or_else(|| self.to_string(), |remedy| format!("{self}; {remedy}"))
    }

    pub(crate) fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Input { cause: cause.into(), remedy: remedy.into() }
    }

    /// Converts another crate's error, and keeps its cause and its remedy.
    pub(crate) fn from_diagnostic(error: impl miette::Diagnostic) -> Self {
        let remedy = error.help().map(|help| help.to_string()).unwrap_or_default();
        Self::input(error.to_string(), remedy)
    }

    /// Starts the cause with where the fault lies, such as the name of a file or a plant.
    pub(crate) fn at(mut self, place: impl std::fmt::Display) -> Self {
        if let Self::Input { cause, .. } = &mut self {
            *cause = format!("{place}: {cause}");
        }
        self
    }
}
