//! Reads plant graphs, and compresses and amplifies a forest by approximate instancing. "The paper"
//! in this crate is A. Garifullin, V. Frolov and A. Khlupina, "Approximate instancing for modeling
//! plant ecosystems", 2021.
//!
//! 1. [`read()`] parses files into [`Graph`]s, and repairs those into [`Plant`]s.
//! 2. [`Forest::compress`] chains each plant's segments into *sticks*, which are unbranched runs of
//!    wood. It cuts the plants into *pieces*, clusters similar pieces, and draws each cluster as
//!    instances of one of them, its *basic branch*.
//! 3. Alternatively, a [`Library`] learns from the plants, and [`Library::amplify`] assembles new
//!    trees from their branches and plants them on a [`Land`].
//! 4. Both give a [`Stand`]: trees at their positions, made of *modules*, which are groups of
//!    sticks that become one mesh each. [`Stand::scene`] meshes a stand with the textures of some
//!    [`Looks`], and [`Levels`] makes its levels of detail.
//!
//! ```
//! use terrane_compute::Device;
//! use terrane_forest::{Forest, Graph, Looks, Options, Plant, Segment};
//!
//! // A trunk with two similar branches.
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
mod bounds;
mod compare;
mod compress;
mod error;
mod fault;
mod foliage;
mod forest;
mod graph;
mod ground;
mod layout;
mod levels;
mod library;
mod looks;
mod measure;
mod mesh;
mod plant;
mod planting;
mod read;
mod repair;
mod skeleton;
mod stand;
mod sticks;
mod streams;
#[cfg(test)]
mod tests;
mod units;
mod warning;

pub use compare::{
    Distribution, ExactSample, TreeStatistics, TypeComparison, compare_types, comparison_rows,
};
pub use compress::options::Options;
pub use error::Error;
pub use fault::Fault;
pub use foliage::{FoliageOptions, add_leaves};
pub use forest::{Counts, Forest};
pub use graph::{Graph, Leaf, PlantFile, Segment};
pub use ground::Ground;
pub use layout::{central_group, spread, stacked, warn_if_stacked};
pub use levels::{Level, LevelFiles, LevelOptions, Levels};
pub use library::Library;
pub use looks::{Looks, TextureFiles};
pub use measure::Measure;
pub use plant::{Plant, to_json};
pub use planting::{AmplifyOptions, Habitat, Land, LandFeatures, VectorFile};
pub use read::{ReadOptions, Reading, files_read, is_plant_file, read};
pub use stand::Stand;
pub use stand::tiles::TileOptions;
pub use terrane_base::DeviceError;
pub use units::{Unit, Up};
pub use warning::Warning;
