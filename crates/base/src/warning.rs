//! Where a library function puts its warnings.

use std::fmt::Display;
use std::ops::Deref;

/// A receiver of warnings of the type `W`. Each crate that warns has an enum called `Warning`,
/// and its functions take `&mut impl Warn<Warning>`.
///
/// Pass a [`Warnings`] to keep them as values that a program can match on, or a `Vec<String>` to
/// get them as the text that the command prints.
///
/// ```
/// use terrane_base::{Warn, Warnings};
///
/// #[derive(Debug, PartialEq, thiserror::Error)]
/// enum Warning {
///     #[error("{count} voids were filled")]
///     Voids { count: usize },
/// }
///
/// fn fill_voids(warnings: &mut impl Warn<Warning>) {
///     warnings.warn(Warning::Voids { count: 3 });
/// }
///
/// let (mut typed, mut text) = (Warnings::default(), Vec::new());
/// fill_voids(&mut typed);
/// fill_voids(&mut text);
/// assert_eq!(*typed, [Warning::Voids { count: 3 }]);
/// assert_eq!(text, ["3 voids were filled"]);
/// ```
pub trait Warn<W> {
    /// Takes one warning.
    fn warn(&mut self, warning: W);
}

// This must stay the only implementation for a `Vec`. With a second one, the compiler could not
// infer the type of `&mut Vec::new()`, which callers pass to ignore warnings.
impl<W: Display> Warn<W> for Vec<String> {
    fn warn(&mut self, warning: W) {
        self.push(warning.to_string());
    }
}

/// Typed warnings, in the order in which they were given.
#[derive(Clone, Debug, PartialEq)]
pub struct Warnings<W>(Vec<W>);

impl<W> Default for Warnings<W> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<W> Warn<W> for Warnings<W> {
    fn warn(&mut self, warning: W) {
        self.0.push(warning);
    }
}

impl<W> Deref for Warnings<W> {
    type Target = [W];

    fn deref(&self) -> &[W] {
        &self.0
    }
}

impl<W> IntoIterator for Warnings<W> {
    type Item = W;
    type IntoIter = std::vec::IntoIter<W>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
