//! Pixel classifiers: one that a photograph learns from its own parse, and one that is trained on
//! labelled photographs.

mod features;
mod feedback;
mod network;
mod stages;

pub use features::looks;
pub use feedback::feed_back;
pub use network::{Layer, Network};
pub use stages::{Subject, train};
