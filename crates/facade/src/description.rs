//! The description length of a derivation, which the search minimises.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::evidence::Evidence;
use crate::grammar::{Limits, Part, Scope, greatest_complexity};
use crate::length::rounded;
use crate::search::SummedEvidence;

/// The decimals that bits and scores are given with.
const BITS_DECIMALS: i32 = 1;
const SCORE_DECIMALS: i32 = 4;

/// The description length of a derivation. The fewer bits its two terms add up to, the better.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Description {
    /// The bits that it takes to write down the derivation's symbols and parameters.
    pub complexity_bits: f64,
    /// The bits that it takes to describe the evidence, given the derivation. It is absent for a
    /// facade without evidence.
    pub misfit_bits: Option<f64>,
    /// One minus the ratio of the description length to the greatest possible one, so that 1 is best.
    /// It is absent for a facade without evidence.
    pub score: Option<f64>,
}

impl Description {
    /// Returns the whole description length: the complexity plus any misfit.
    pub fn bits(&self) -> f64 {
        rounded(self.complexity_bits + self.misfit_bits.unwrap_or(0.0), BITS_DECIMALS)
    }
}

/// Returns the description length of a checked derivation of a facade of this size.
pub fn description_of(tree: &Part, size_cm: [i32; 2], evidence: Option<&Evidence>) -> Description {
    let complexity = tree.to_node().complexity();
    let measure = |Evidence { bits, pixel_cm }: &Evidence| {
        let sum = |of: fn(f32) -> f32| bits.iter().map(|&value| f64::from(of(value))).sum::<f64>();
        let summed = SummedEvidence::new(bits, *pixel_cm);
        let openings = tree.openings(Scope::whole(size_cm).rect);
        let saved: f64 = openings.iter().map(|opening| summed.saved_by(opening.rect)).sum();
        let misfit = sum(|value| value.max(0.0)) - saved;
        let most = sum(f32::abs) + greatest_complexity(size_cm, &Limits::default());
        (
            rounded(misfit, BITS_DECIMALS),
            rounded(1.0 - (complexity + misfit) / most, SCORE_DECIMALS),
        )
    };
    let (misfit_bits, score) = evidence.map(measure).unzip();
    Description { complexity_bits: rounded(complexity, BITS_DECIMALS), misfit_bits, score }
}
