//! The settings of amplifying.

use schemars::JsonSchema;
use serde::Deserialize;

use super::habitat::Habitat;
use crate::stand::Stand;
use crate::warning::Warning;

/// How many trees are made, and how they are planted.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct AmplifyOptions {
    /// The number of new trees. Default: one at each position, or as many as the terrain holds.
    #[schemars(range(min = 1, max = 3_000_000))]
    pub count: Option<u32>,
    /// The number of whole trees of each type that are built. Copies of them are planted, rotated
    /// and scaled. Default: up to 50,000 trees all differ, and more are copies of 12.
    #[schemars(range(min = 1, max = 1000))]
    pub variants: Option<u32>,
    /// The distance between trees, as a multiple of that in a closed forest.
    #[schemars(range(min = 0.2, max = 20))]
    pub spacing: f64,
    /// The places where some of the types grow. The other types grow wherever trees do, on slopes
    /// of up to 50°.
    pub habitats: Vec<Habitat>,
}

impl Default for AmplifyOptions {
    fn default() -> Self {
        Self { count: None, variants: None, spacing: 1.0, habitats: Vec::new() }
    }
}

impl AmplifyOptions {
    /// Returns [`Warning::TooFewTrees`] if a stand that was made with these options has fewer trees
    /// than they ask for.
    pub fn shortfall(&self, stand: &Stand) -> Option<Warning> {
        let planted = stand.trees().len();
        let wanted = self.count.filter(|&wanted| planted < wanted as usize)?;
        Some(Warning::TooFewTrees { planted, wanted })
    }
}
