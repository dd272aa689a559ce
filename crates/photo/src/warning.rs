//! The crate's warnings.

use std::path::PathBuf;

/// A file that [`train`](crate::train) left out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A photograph has no label picture beside it.
    #[error("{}: left out, as it has no NAME_label.png", path.display())]
    PhotoWithoutLabels {
        /// The photograph that was left out of training.
        path: PathBuf,
    },
    /// A label picture has no photograph beside it.
    #[error("{}: left out, as it has no photograph", path.display())]
    LabelsWithoutPhoto {
        /// The label picture that was left out of training.
        path: PathBuf,
    },
}
