//! The warnings of this crate.

use std::path::PathBuf;

/// Something that a facade file holds, or lacks, and that the model therefore does not show.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A corrected facade fits none of the walls that were found. It stays in the file.
    #[error(
        "{}: facade {number} is a correction that fits no wall; it is kept, but is not in the model",
        file.display()
    )]
    UnmatchedCorrection {
        /// The facade file.
        file: PathBuf,
        /// The correction's number in the facade file, from 1.
        number: usize,
    },
    /// The facades belong to buildings, whose roofs and other solids a facade file does not hold.
    #[error(
        "these are only walls: for whole buildings, run the command that made the facade file again"
    )]
    OnlyWalls,
}
