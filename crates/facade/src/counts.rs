//! The figures that reports give of facades.

use crate::facade::Facade;

/// The numbers of facades and openings in a model.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    /// The number of facades.
    pub facades: usize,
    /// The number of facades that a person has corrected.
    pub corrected: usize,
    /// The number of openings on all facades.
    pub openings: usize,
    /// The number of openings that are [inferred](crate::Opening::inferred).
    pub inferred: usize,
}

impl Counts {
    /// Counts `facades` and their openings.
    pub fn of(facades: &[Facade]) -> Self {
        let openings = || facades.iter().flat_map(Facade::openings);
        Self {
            facades: facades.len(),
            corrected: facades.iter().filter(|facade| facade.is_corrected()).count(),
            openings: openings().count(),
            inferred: openings().filter(|opening| opening.inferred).count(),
        }
    }
}
