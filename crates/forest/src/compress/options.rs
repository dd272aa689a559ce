//! The settings of compression.

use schemars::JsonSchema;
use serde::Deserialize;

/// How a forest is compressed.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The distance at which two branches never share a cluster. Lower is truer to the plants, and
    /// higher gives a smaller file.
    #[schemars(range(min = 0, max = 1))]
    pub d_max: f64,
    /// The longest branch that is instanced whole, as a share of its plant's size; large leaves
    /// raise the limit. A longer branch is split into its main stick and the branches on that.
    /// Higher gives fewer and larger instances, and 2 splits only trunks, as the paper does.
    #[schemars(range(min = 0.01, max = 2))]
    pub piece_size: f64,
    /// The share of the distance between two branches that comes from their density fields. The
    /// rest comes from their structure.
    #[schemars(range(min = 0, max = 1))]
    pub spatial_weight: f64,
    /// How near two joints must be to match, as a share of the size of their branches.
    #[schemars(range(min = 0.05, max = 1))]
    pub delta: f64,
    /// The weight of a joint on a branch's main stick, on that stick's children, and on their
    /// children.
    #[schemars(inner(range(min = 0, max = 1_000_000)))]
    pub level_weights: [f64; 3],
    /// The most branches that are all compared with each other. More are first sorted into buckets.
    #[schemars(range(min = 2, max = 12_000))]
    pub all_pairs: u32,
    /// The most branches in a bucket. The time taken grows in proportion to this number.
    #[schemars(range(min = 2, max = 12_000))]
    pub bucket_size: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            d_max: 0.7,
            piece_size: 0.1,
            spatial_weight: 0.4,
            delta: 0.3,
            level_weights: [5000.0, 800.0, 40.0],
            all_pairs: 3000,
            bucket_size: 1000,
        }
    }
}
