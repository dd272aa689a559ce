//! The description length of a derivation.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::grammar::{Limits, Part, Scope, most_bits};
use crate::record::Savings;
use crate::search::Evidence;

/// How well a derivation does. The fewer its bits in all, the better.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Description {
    /// The bits of the derivation's symbols and parameters.
    pub complexity_bits: f64,
    /// The bits of the evidence, given the derivation; null without evidence.
    pub misfit_bits: Option<f64>,
    /// 1, less their sum over the greatest possible.
    pub score: Option<f64>,
}

pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0
}

impl Description {
    pub fn of(tree: &Part, size: [i32; 2], savings: Option<&Savings>) -> Self {
        let complexity = tree.node().complexity();
        let measure = |Savings { bits, pixel_cm }: &Savings| {
            let sum = |of: fn(f32) -> f32| bits.iter().map(|&it| f64::from(of(it))).sum::<f64>();
            let evidence = Evidence::new(bits, *pixel_cm);
            let openings = tree.openings(Scope::whole(size).rect);
            let saved: f64 = openings.iter().map(|it| evidence.within(it.0)).sum();
            let misfit = sum(|value| value.max(0.0)) - saved;
            let most = sum(f32::abs) + most_bits(size, &Limits::default());
            (rounded(misfit, 1), rounded(1.0 - (complexity + misfit) / most, 4))
        };
        let (misfit_bits, score) = savings.map(measure).unzip();
        Self { complexity_bits: rounded(complexity, 1), misfit_bits, score }
    }

    /// The whole description length.
    pub fn bits(&self) -> f64 {
        rounded(self.complexity_bits + self.misfit_bits.unwrap_or(0.0), 1)
    }
}
