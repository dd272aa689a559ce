//! The names of the demos.

use clap::ValueEnum;

/// A demo. Each variant's comment is its help, and its caption on the page of demos.
#[derive(Clone, Copy, ValueEnum)]
pub enum Name {
    /// Generated mountains, painted in the built-in style
    Panorama,
    /// A simulated scan of a street, and the facades found in it
    Facade,
    /// Simulated scans of a village, and the closed buildings modelled from them
    City,
    /// Grown trees, amplified into a forest on a lake shore
    Forest,
    /// The terrain, the village and a forest in one scene
    Landscape,
}
