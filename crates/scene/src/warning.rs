//! The crate's warnings.

use std::path::PathBuf;

/// Something about a scene that its user should know, although the work was done.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A file in the portable profile has more nodes than most engines can open.
    #[error(
        "{}: few engines can open so many nodes; `--profile web` or `instanced` has a few, and `--variants` one for each tree",
        path.display()
    )]
    TooManyNodes {
        /// The glTF file.
        path: PathBuf,
        /// The number of draw calls that the glTF file's nodes make.
        draw_calls: usize,
    },
    /// Two scenes were combined, of which only one names its coordinate system.
    #[error("only one of scenes 1 and {number} has a CRS, so they are taken to share it")]
    CrsAssumed {
        /// The place in the list, from 1, of the scene that was added to the first.
        number: usize,
    },
}
