//! The options of stylising.

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Error;

/// The number of pixels of a frame on which the default brush size is 1.
const REFERENCE_PIXELS: f32 = 1280.0 * 720.0;
/// The least brush size that is chosen by default, as a factor on the size of the strokes.
/// `MAX_DEFAULT_BRUSH` is the greatest.
const MIN_DEFAULT_BRUSH: f32 = 0.6;
const MAX_DEFAULT_BRUSH: f32 = 3.0;

/// How frames are painted.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// Take the painting's colours as well as its brushwork.
    pub colour: bool,
    /// The size of the strokes, as a factor. Default: 1 at 1280 × 720 pixels, growing with the
    /// square root of the picture's width.
    #[schemars(range(min = 0.25, max = 4))]
    pub brush: Option<f64>,
    /// The contrast of the strokes, as a factor.
    #[schemars(range(min = 0, max = 3))]
    pub strength: f64,
    /// Turn the strokes to follow the direction of the lines and edges in the picture.
    pub direction: bool,
    /// The radius in pixels of the neighbourhood that is compared. A larger radius keeps less of
    /// the picture's detail.
    #[schemars(range(min = 1, max = 7))]
    pub radius: u32,
    /// The probability that a pixel tries a new place in the painting. A higher value follows the
    /// picture more closely, with shorter strokes.
    #[schemars(range(min = 0, max = 1))]
    pub random: f64,
    /// The number of passes over a still picture or the first frame of a scene. Every other frame
    /// gets one pass.
    #[schemars(range(min = 1, max = 16))]
    pub iterations: u32,
    /// The share by which each stroke's brightness is corrected towards the picture's, from 0 to 1.
    #[schemars(range(min = 0, max = 1))]
    pub relight: f64,
    /// Keep more detail in the subjects that catch the eye.
    pub saliency: bool,
    /// Move the strokes with the picture from frame to frame. Otherwise each frame is painted as a
    /// still.
    pub temporal: bool,
    /// The factor by which frames are scaled down to find their motion, rounded up to a power of 2.
    /// Default: 2 for HD, 4 for 4K and 8 for 8K.
    #[schemars(range(min = 1, max = 8))]
    pub flow_scale: Option<u32>,
    /// Use the slow baseline method, Ashikhmin's L-kernel, which paints pixel by pixel on one CPU
    /// thread.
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
    /// Checks that each option is in its range.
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

    /// Returns the `brush` option, or its default for frames with these rows and columns.
    pub(super) fn brush_size(&self, (rows, columns): (usize, usize)) -> f32 {
        let fitting = ((rows * columns) as f32 / REFERENCE_PIXELS)
            .sqrt()
            .sqrt()
            .clamp(MIN_DEFAULT_BRUSH, MAX_DEFAULT_BRUSH);
        self.brush.map_or(fitting, |brush| brush as f32)
    }

    /// Returns the radius in pixels of each size of box that tones are averaged over, from the
    /// smallest.
    pub(super) fn box_radii(&self, shape: (usize, usize)) -> Vec<usize> {
        let brush_size = self.brush_size(shape);
        (1..=self.radius)
            .map(|radius| (radius as f32 * brush_size).round().max(1.0) as usize)
            .collect()
    }
}
