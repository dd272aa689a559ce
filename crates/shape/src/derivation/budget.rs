//! Counts a derivation's shapes and work against their limits.

use crate::error::Error;
use crate::limits::{MAX_SHAPES, MAX_STEPS};

/// The numbers of shapes, and of steps of work, that one building's derivation has used so far.
#[derive(Default)]
pub struct Budget {
    shapes: usize,
    steps: usize,
}

impl Budget {
    /// Fails if `count` more shapes would pass the limit. It does not count them.
    pub fn check_shapes(&self, count: usize) -> Result<(), Error> {
        if self.shapes.saturating_add(count) <= MAX_SHAPES {
            return Ok(());
        }
        let cause = format!("the building passes the limit of {MAX_SHAPES} shapes");
        Err(Error::new(cause, "repeat larger sizes, or end the recursion sooner"))
    }

    /// Counts `count` more shapes, or fails if they would pass the limit.
    pub fn spend_shapes(&mut self, count: usize) -> Result<(), Error> {
        self.check_shapes(count).map(|()| self.shapes += count)
    }

    /// Counts `count` more steps of work, and fails if they pass the limit.
    #[inline]
    pub fn spend_steps(&mut self, count: usize) -> Result<(), Error> {
        self.steps += count;
        if self.steps <= MAX_STEPS {
            return Ok(());
        }
        let cause = format!("the building passes the limit of {MAX_STEPS} steps");
        Err(Error::new(cause, "end the recursion sooner, or simplify the footprint"))
    }
}
