//! The options of a reconstruction.

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_facade::internal::SearchEffort;

/// How openings are found.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Searches for the derivation of the facade grammar that explains the scan best.
    #[default]
    Grammar,
    /// Takes each hole in a raster of the wall's points as an opening, and finds no structure.
    Raster,
    /// Takes each patch of large Delaunay triangles as an opening, and finds no structure.
    Delaunay,
}

/// How facades are reconstructed.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// How openings are found: by the grammar, or by a baseline that knows no structure. Default:
    /// `grammar`.
    pub method: Method,
    /// The least width of a wall that counts as a facade, in metres.
    #[schemars(range(min = 1, max = 100))]
    pub min_width_m: f64,
    /// The least height of a wall that counts as a facade, in metres.
    #[schemars(range(min = 1, max = 100))]
    pub min_height_m: f64,
    /// The x and y of a point that all facades face, in the scan's coordinates turned to metres
    /// (UTM, for a scan in degrees). Default: each wall's outside is worked out from the scan.
    pub viewpoint: Option<[f64; 2]>,
    /// The number of Markov chains that search each facade.
    #[schemars(range(min = 1, max = 256))]
    pub chains: u32,
    /// The number of steps that a chain takes for each likely opening of its facade.
    #[schemars(range(min = 10, max = 1_000_000))]
    pub steps: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Grammar,
            min_width_m: 3.0,
            min_height_m: 2.8,
            viewpoint: None,
            chains: SearchEffort::DEFAULT.chains,
            steps: SearchEffort::DEFAULT.steps_per_detection,
        }
    }
}
