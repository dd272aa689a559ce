//! Units of length.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The international foot, in metres.
pub(crate) const FOOT_M: f64 = 0.3048;

/// The unit of a raster's heights.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum HeightUnit {
    /// Metres.
    Metres,
    /// Feet. The US survey foot differs from the international foot by too little to matter in a
    /// height.
    Feet,
}

impl HeightUnit {
    /// Returns the unit's name, as messages give it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Metres => "metres",
            Self::Feet => "feet",
        }
    }

    /// Returns the unit's length in metres.
    pub(crate) fn metres(self) -> f32 {
        match self {
            Self::Metres => 1.0,
            Self::Feet => FOOT_M as f32,
        }
    }
}

/// A unit of length.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LengthUnit {
    /// Metres.
    M,
    /// Centimetres.
    Cm,
    /// Millimetres.
    Mm,
    /// International feet.
    Ft,
    /// US survey feet.
    UsFt,
}

impl LengthUnit {
    /// Returns the unit's length in metres.
    pub(crate) fn metres(self) -> f64 {
        match self {
            Self::M => 1.0,
            Self::Cm => 0.01,
            Self::Mm => 0.001,
            Self::Ft => FOOT_M,
            Self::UsFt => 1200.0 / 3937.0,
        }
    }
}
