//! What the pixels say, in the one form that the parser takes from cues and classifiers alike.

use ndarray::Array2;
use terrane_paint::filter::generate;

use crate::canvas::{Canvas, Plane};
use crate::layout::Label;

/// For each label, a score for each pixel. Only differences between labels count, and a clear
/// one is about 1.
pub struct Evidence(pub [Plane; 8]);

impl Evidence {
    pub fn new(canvas: &Canvas, score: impl Fn(Label, (usize, usize)) -> f32 + Sync) -> Self {
        Self(Label::ALL.map(|label| generate(canvas.dim(), |x, y| score(label, (y, x)))))
    }

    pub fn of(&self, label: Label) -> &Plane {
        &self.0[label as usize]
    }

    /// What is won by painting `label` over `labels`.
    pub fn gain(&self, label: Label, labels: &Array2<Label>) -> Plane {
        generate(labels.dim(), |x, y| self.of(label)[(y, x)] - self.of(labels[(y, x)])[(y, x)])
    }
}
