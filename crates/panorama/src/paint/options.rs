//! The options of painting.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::transfer;

/// How a view is painted.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct PaintOptions {
    /// The size of strokes and trees, as a factor. Default: 1 at 2400 × 1500, growing with the
    /// square root of the picture's width.
    #[schemars(range(min = 0.25, max = 12))]
    pub brush: Option<f64>,
    /// The height of trees, as a factor of their usual height at this brush size; 0 leaves forests
    /// flat.
    #[schemars(range(min = 0, max = 4))]
    pub trees: f64,
    /// The size of the farthest trees, as a share of the size of the nearest.
    #[schemars(range(min = 0.2, max = 1))]
    pub far_trees: f64,
    /// The altitude above which snow lies, in metres. Default: no added snow for a summer style,
    /// and snow in all but the deepest valleys for a winter one.
    #[schemars(range(min = -2000, max = 20_000))]
    pub snow_line: Option<f64>,
    /// How far each patch is corrected to the view's own light and colours, from 0 to 1. Default:
    /// 0.9 for a built-in style and 0.55 for a painting. 0 leaves the patches as they are, except
    /// where they stand in for another class, and in a built-in style's sky and water.
    #[schemars(range(min = 0, max = 1))]
    pub relight: Option<f64>,
    /// How much of the sky's colour the farthest land takes on, from 0 to 1. Default: 0.6 for a
    /// built-in style and 0.35 for a painting, which has some haze of its own.
    #[schemars(range(min = 0, max = 1))]
    pub haze: Option<f64>,
    /// The weight of the shading guide in the search, where the painting's colour weighs 1.
    #[schemars(range(min = 0, max = 50))]
    pub shading_weight: f64,
    /// The weight of the land-cover guide in the search.
    #[schemars(range(min = 0, max = 50))]
    pub landcover_weight: f64,
    /// The weight of the altitude guide in the search.
    #[schemars(range(min = 0, max = 50))]
    pub altitude_weight: f64,
    /// The weight of the distance guide in the search.
    #[schemars(range(min = 0, max = 50))]
    pub distance_weight: f64,
    /// Whether strokes interlock where two classes meet that no painting shows side by side.
    pub knit: bool,
    /// The weight of a noise guide that keeps even areas from repeating one patch. 0 also turns
    /// off the warped copies of its own parts that a painting is extended with.
    #[schemars(range(min = 0, max = 50))]
    pub variety: f64,
    /// How the painting is searched for patches.
    pub search: transfer::Options,
}

impl Default for PaintOptions {
    fn default() -> Self {
        let mut search = transfer::Options::default();
        search.cohesion = 0.35;
        Self {
            brush: None,
            trees: 1.0,
            far_trees: 1.0,
            snow_line: None,
            relight: None,
            haze: None,
            shading_weight: 1.8,
            landcover_weight: 1.5,
            altitude_weight: 0.05,
            distance_weight: 0.03,
            knit: true,
            variety: 0.25,
            search,
        }
    }
}
