//! The score of each label at each pixel, which is all that the parser takes from the cues or from
//! a classifier.

use ndarray::Array2;
use terrane_raster::filter::generate;

use crate::canvas::Canvas;
use crate::filters::Channel;
use crate::layout::Label;

/// A channel of scores for each label, in the order of [`Label::ALL`]. Only differences between
/// labels matter, and a difference of about 1 is a clear one.
pub struct Evidence(pub [Channel; 8]);

impl Evidence {
    /// Evaluates `score` for every label at every row and column of the canvas.
    pub fn new(canvas: &Canvas, score: impl Fn(Label, (usize, usize)) -> f32 + Sync) -> Self {
        Self(Label::ALL.map(|label| generate(canvas.dim(), |x, y| score(label, (y, x)))))
    }

    pub fn of(&self, label: Label) -> &Channel {
        &self.0[label as usize]
    }

    pub fn of_mut(&mut self, label: Label) -> &mut Channel {
        &mut self.0[label as usize]
    }

    /// Returns how much each pixel's score would rise if its label in `labels` were replaced by
    /// `label`.
    pub fn gain(&self, label: Label, labels: &Array2<Label>) -> Channel {
        generate(labels.dim(), |x, y| self.of(label)[(y, x)] - self.of(labels[(y, x)])[(y, x)])
    }
}
