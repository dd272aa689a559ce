//! Reads plant graphs, and compresses and amplifies a forest by approximate instancing: A. Garifullin,
//! V. Frolov and A. Khlupina, "Approximate instancing for modeling plant ecosystems", 2021.
//!
//! ```
//! use terrane_compute::Device;
//! use terrane_forest::{Forest, Graph, Looks, Options, Plant, Segment};
//!
//! // A trunk with two like branches.
//! let joints = vec![[0., 0., 0.], [0., 0., 5.], [0., 0., 9.], [1., 0., 5.5], [0., 1., 5.5]];
//! let segments = [(0, 1, 0.2), (1, 2, 0.1), (1, 3, 0.02), (1, 4, 0.02)]
//!     .map(|(from, to, radius)| Segment::new(from, to, [Some(radius), None], None));
//! let plants = [Plant::new(Graph::new(joints, segments.into()))?];
//!
//! let forest = Forest::compress(&plants, &Options::default(), &Device::Cpu, 0)?;
//! assert_eq!((forest.counts().instances, forest.counts().clusters), (2, 1));
//! let scene = forest.stand().scene(&Looks::default());
//! assert_eq!(scene.objects()[0].instances.len(), 2);
//! # Ok::<(), terrane_forest::Error>(())
//! ```

mod amplify;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod compress;
mod foliage;
mod forest;
mod graph;
mod ground;
mod layout;
mod levels;
mod looks;
mod mesh;
mod plant;
mod planting;
mod read;
mod repair;
mod stand;
mod sticks;
#[cfg(test)]
mod tests;

pub use amplify::{AmplifyOptions, Library, Measure};
pub use compress::Options;
pub use foliage::{FoliageOptions, add_leaves};
pub use forest::{Counts, Forest};
pub use graph::{Graph, Leaf, PlantFile, Segment};
pub use ground::Ground;
pub use layout::{central_group, spread, stacked};
pub use levels::{Level, LevelOptions, Levels};
pub use looks::Looks;
pub use plant::{Plant, to_json};
pub use planting::{Habitat, Land};
pub use read::{ReadOptions, Reading, Unit, Up, files_read, is_plant_file, read};
pub use stand::Stand;

/// Why plants could not be read or compressed.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[non_exhaustive]
pub enum Error {
    /// The input is unusable.
    #[error("{cause}")]
    Input {
        /// What is wrong.
        cause: String,
        /// What to do about it.
        #[help]
        remedy: String,
    },
    /// The device failed.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Device(#[from] terrane_compute::Error),
}

impl Error {
    /// The cause and the remedy, on one line.
    pub fn in_full(&self) -> String {
        let remedy = miette::Diagnostic::help(self);
        remedy.map_or_else(|| self.to_string(), |remedy| format!("{self}; {remedy}"))
    }

    fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Input { cause: cause.into(), remedy: remedy.into() }
    }

    fn at(mut self, place: impl std::fmt::Display) -> Self {
        if let Self::Input { cause, .. } = &mut self {
            *cause = format!("{place}: {cause}");
        }
        self
    }
}
