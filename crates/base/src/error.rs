//! The error type of the crates that work on pictures, panoramas, facades and video.

/// Why a piece of work could not be done.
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
    /// The Vulkan device is missing or has failed.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Device(#[from] DeviceError),
}

impl Error {
    /// Makes an [`Input`](Self::Input) error.
    pub fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Input { cause: cause.into(), remedy: remedy.into() }
    }

    /// Starts the cause of an [`Input`](Self::Input) error with the name of the file that it is
    /// about. A failure of the device is not the file's fault, and stays as it is.
    #[must_use]
    pub fn in_file(mut self, path: &std::path::Path) -> Self {
        if let Self::Input { cause, .. } = &mut self {
            *cause = format!("{}: {cause}", path.display());
        }
        self
    }
}

/// A Vulkan device is missing or has failed.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("Vulkan: {cause}")]
#[diagnostic(help(
    "use `--device cpu`, which gives the same result, or run `terrane doctor` to see the devices"
))]
pub struct DeviceError {
    cause: String,
}

impl DeviceError {
    /// Makes an error that states `cause`.
    #[doc(hidden)]
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into() }
    }

    /// Returns an adapter for `map_err` that says which `action` failed. It prints the cause with
    /// `Debug`, because the `Display` of vulkano's errors leaves the cause out.
    #[doc(hidden)]
    pub fn doing<E: std::fmt::Debug>(action: &'static str) -> impl Fn(E) -> Self {
        move |error| Self::new(format!("cannot {action}: {error:?}"))
    }
}
