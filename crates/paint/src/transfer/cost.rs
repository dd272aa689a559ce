//! The cost of painting a target pixel from a source in the exemplar. The sweeps work with either
//! of two costs: [`guided`] for texture transfer, and [`tonal`] for stylising.

pub(crate) mod guided;
pub(crate) mod tonal;

use super::features::FeatureImage;
use super::position::Xy;

/// An exemplar, a target, and a measure of the difference between their neighbourhoods.
pub(crate) trait Cost: Sync {
    /// Returns the exemplar's width and height.
    fn exemplar_size(&self) -> Xy;
    /// Returns the target's packed features.
    fn target(&self) -> &FeatureImage;
    /// Returns the radius of the neighbourhoods that are compared, in pixels.
    fn radius(&self) -> usize;
    /// Returns the exemplar's colour at `source` as it is compared: up to three bytes of 7 bits.
    fn colour(&self, source: Xy) -> u32;
    /// Returns the colours from `source` to the right, at least as far as the exemplar's edge.
    fn colours(&self, source: Xy) -> impl Iterator<Item = u32>;
    /// Returns whether `source`, which must lie in the exemplar, may paint the target's `pixel`.
    fn allows(&self, pixel: Xy, source: Xy) -> bool;
    /// Returns the difference between the neighbourhoods of `pixel` and `source`. This is the plain
    /// definition, which the SIMD code and the shader must equal. `kernel` lists the steps to the
    /// neighbours that this pass has painted, and `painted` gives the current colour at any step
    /// within the radius.
    fn difference(
        &self,
        pixel: Xy,
        source: Xy,
        kernel: &[(isize, isize)],
        painted: impl Fn(isize, isize) -> u32,
    ) -> u32;
    /// Returns the exemplar's data as the shader reads it.
    fn exemplar_words(&self) -> &[u32];
    /// Returns the shader's constants that depend on the cost.
    fn shader_constants(&self) -> ShaderConstants;
}

/// The constants of `sweep.wgsl` that depend on the cost: weights, and where parts of the
/// exemplar's data start. The shader's `Constants` describes each under the same name.
#[derive(Default)]
pub(crate) struct ShaderConstants {
    pub kernel_weight: u32,
    pub prior_weight: u32,
    pub guide_weight: u32,
    pub label_step: u32,
    pub tones_start: u32,
    pub descriptors_start: u32,
}
