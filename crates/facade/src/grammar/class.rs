//! The classes of openings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The class of an opening. The classes are the grammar's terminal symbols.
#[derive(
    Clone, Copy, Debug, Deserialize, Eq, Hash, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Class {
    /// An opening above the ground.
    Window,
    /// A narrow opening at the ground.
    Door,
    /// A wide opening at or near the ground.
    Shop,
    /// A passage, or a door that lies deep in the wall.
    Doorway,
}

impl Class {
    pub(crate) const ALL: [Self; 4] = [Self::Window, Self::Door, Self::Shop, Self::Doorway];
}

/// Returns the class whose symbol is `word`, in upper or lower case.
pub fn class_named(word: &str) -> Option<Class> {
    Class::ALL.into_iter().find(|class| format!("{class:?}").eq_ignore_ascii_case(word))
}
