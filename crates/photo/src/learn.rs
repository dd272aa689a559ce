//! Pixel classifiers: one that is learned from a single photograph's own parse, and one that is
//! trained on labelled photographs.

mod auto_context;
mod features;
mod feedback;
mod network;

pub use auto_context::{ClassifierInput, Example, train};
pub use features::appearance;
pub use feedback::feed_back;
pub use network::{Layer, Network};
