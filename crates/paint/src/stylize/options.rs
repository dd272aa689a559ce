//! The tunable numbers of stylising.

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Error;

/// How frames are painted.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// Take the painting's colours too, and not its brushwork alone.
    pub colour: bool,
    /// The size of the strokes. Default: 1 at 1280 × 720, growing with the square root of the
    /// picture's width.
    #[schemars(range(min = 0.25, max = 4))]
    pub brush: Option<f64>,
    /// The contrast of the strokes.
    #[schemars(range(min = 0, max = 3))]
    pub strength: f64,
    /// Turn the strokes to follow the picture's forms.
    pub direction: bool,
    /// The radius of the kernels. A larger one keeps less of the picture's detail.
    #[schemars(range(min = 1, max = 7))]
    pub radius: u32,
    /// The probability that a pixel tries a new place in the painting. More follows the picture
    /// more closely, with shorter strokes.
    #[schemars(range(min = 0, max = 1))]
    pub random: f64,
    /// Passes over a picture, each turned a quarter from the last. A frame that carries on from
    /// the one before gets one.
    #[schemars(range(min = 1, max = 16))]
    pub iterations: u32,
    /// How far each stroke's tone is corrected to the picture's.
    #[schemars(range(min = 0, max = 1))]
    pub relight: f64,
    /// Keep more detail in what catches the eye.
    pub saliency: bool,
    /// Carry the strokes from frame to frame. Otherwise each is painted as a still.
    pub temporal: bool,
    /// By how much frames are scaled down to find their motion: 1, 2, 4 or 8. Default: 2, and
    /// 4 from about 4K.
    #[schemars(range(min = 1, max = 8))]
    pub flow_scale: Option<u32>,
    /// Use Ashikhmin's L-kernel, pixel by pixel on one CPU thread: the slow baseline.
    pub sequential: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            colour: false,
            brush: None,
            strength: 1.0,
            direction: false,
            radius: 5,
            random: 0.04,
            iterations: 2,
            relight: 0.6,
            saliency: true,
            temporal: true,
            flow_scale: None,
            sequential: false,
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<(), Error> {
        crate::bounds::check_bounds([
            ("brush", self.brush.unwrap_or(1.0), 0.25, 4.0),
            ("strength", self.strength, 0.0, 3.0),
            ("radius", self.radius.into(), 1.0, 7.0),
            ("random", self.random, 0.0, 1.0),
            ("iterations", self.iterations.into(), 1.0, 16.0),
            ("relight", self.relight, 0.0, 1.0),
            ("flow_scale", self.flow_scale.unwrap_or(1).into(), 1.0, 8.0),
        ])
    }

    /// The brush's size on frames of this shape.
    pub(super) fn zoom(&self, (rows, columns): (usize, usize)) -> f32 {
        let fitting = ((rows * columns) as f32 / (1280.0 * 720.0)).sqrt().sqrt().clamp(0.6, 3.0);
        self.brush.map_or(fitting, |brush| brush as f32)
    }

    /// The radii of the boxes in pixels, from the smallest.
    pub(super) fn boxes(&self, shape: (usize, usize)) -> Vec<usize> {
        let zoom = self.zoom(shape);
        (1..=self.radius).map(|radius| (radius as f32 * zoom).round().max(1.0) as usize).collect()
    }
}
