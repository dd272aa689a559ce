//! The note that a facade keeps of the last edit of its text.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An edit of the text file that was merged into the facade file, as the stamps of three
/// derivations. A stamp is a short hash of a derivation's text.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct MergedEdit {
    /// The stamp of the derivation that the edit started from, if the text gave one.
    pub base: Option<String>,
    /// The stamp of the derivation as the person wrote it.
    pub edit: String,
    /// The stamp of the derivation that was stored, in which the changed grids are pinned.
    pub result: String,
}
