//! The warnings of this crate.

/// A footprint that a shape grammar could not build on as it was given.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The footprint's outline crossed itself. Its building stands on a repaired outline.
    #[error("{footprint}: its outline crosses itself, and was repaired")]
    OutlineRepaired {
        /// The footprint's name.
        footprint: String,
    },
    /// The grammar failed on the footprint, which therefore has no building.
    #[error("{footprint} is left out: {cause}; {remedy}")]
    FootprintLeftOut {
        /// The footprint's name.
        footprint: String,
        /// What went wrong, with the place in the grammar if there is one.
        cause: String,
        /// What to do about it.
        remedy: String,
    },
}
