//! The classifier that is trained on labelled photographs. It works in stages, a method known as
//! auto-context: each stage sees the picture, and the previous stage's probabilities for the pixels
//! around. The first stage sees the parse that needs no training instead.

use ndarray::Array2;
use rayon::prelude::*;
use terrane_base::parallel;
use terrane_base::random::{Stream, hash};

use super::features::{self, Features, Probe, to_cells, to_pixels};
use super::network::{Network, Samples, Schedule};
use crate::canvas::Canvas;
use crate::evidence::Evidence;
use crate::filters::Channel;
use crate::layout::Label;

/// The offsets of a box filter that is read only at the place that is being classified.
const CENTRE: &[[isize; 2]] = &[[0, 0]];
/// The box filters that turn each channel of colour or cues into features, with the offsets at
/// which they are read: three squares, a row and a column. Sizes are in cells of 2 × 2 pixels.
const APPEARANCE_PROBES: [Probe; 5] = [
    Probe { radius: [0, 0], offsets: &[[0, 0], [-2, 0], [2, 0], [0, -2], [0, 2]] },
    Probe { radius: [1, 1], offsets: &[[0, 0], [-4, 0], [4, 0], [0, -4], [0, 4]] },
    Probe { radius: [3, 3], offsets: &[[0, 0], [-9, 0], [9, 0], [0, -9], [0, 9]] },
    Probe { radius: [24, 0], offsets: &[[0, 0], [0, -3], [0, 3], [0, -7], [0, 7]] },
    Probe { radius: [0, 10], offsets: &[[0, 0], [-3, 0], [3, 0]] },
];
/// Makes one feature of each channel of absolute colour or position, without a filter or an offset.
const SETTING_PROBES: [Probe; 1] = [Probe { radius: [0, 0], offsets: CENTRE }];
/// The box filters and offsets, in cells of 2 × 2 pixels, that turn the previous stage's label
/// probabilities into features. They reach farther than those for colours and cues.
const CONTEXT_PROBES: [Probe; 5] = [
    Probe { radius: [0, 0], offsets: &[[0, 0], [-2, 0], [2, 0], [0, -2], [0, 2]] },
    Probe { radius: [2, 2], offsets: &[[-6, 0], [6, 0], [0, -6], [0, 6], [0, -13], [0, 13]] },
    Probe { radius: [6, 6], offsets: &[[-16, 0], [16, 0], [0, 0]] },
    Probe { radius: [64, 0], offsets: &[[0, 0], [0, -4], [0, 4], [0, -12], [0, 12]] },
    Probe { radius: [0, 64], offsets: CENTRE },
];
/// The factor that brings probabilities to about the spread of the other features.
const CONTEXT_GAIN: f32 = 2.0;
/// The number of classifier stages that are trained. Each refines the labels of the one before.
const STAGES: u32 = 3;
/// The size and the training of each classifier stage's networks, at an `effort` of 1. The networks
/// of one stage divide the batches between them.
const SCHEDULE: Schedule = Schedule { hidden: &[96, 48], batches: 4000, rate: 0.004 };
/// The number of labelled pixels that each classifier stage draws for training, from all
/// photographs together.
const SAMPLES: usize = 300_000;
/// The evidence for a label to which the trained model gives a probability of 1. It is higher than
/// the hand-made cues give, so the parser relies less on edges and on typical sizes.
const CERTAIN_EVIDENCE: f32 = 2.0;

/// The channels of one photograph that the classifier's stages take their features from. They have
/// one value for each cell of 2 × 2 pixels.
pub struct ClassifierInput {
    appearance: Vec<Channel>,
    setting: Vec<Channel>,
    /// Each label's probability according to the stage before.
    context: Vec<Channel>,
}

impl ClassifierInput {
    /// Prepares a canvas for the first stage. `labels` are those of the parse without a model.
    pub fn new(canvas: &Canvas, appearance: Vec<Channel>, labels: &Array2<Label>) -> Self {
        let context =
            Label::ALL.map(|label| to_cells(&labels.mapv(|other| f32::from(other == label))));
        Self { appearance, setting: features::setting(canvas), context: context.into() }
    }

    fn features(&self) -> Features {
        let context: Vec<_> =
            self.context.iter().map(|probability| probability * CONTEXT_GAIN).collect();
        Features::default()
            .with(&self.appearance, &APPEARANCE_PROBES)
            .with(&self.setting, &SETTING_PROBES)
            .with(&context, &CONTEXT_PROBES)
    }

    /// Returns the number of features that a network takes.
    pub fn feature_count() -> usize {
        let taps = |probes: &[Probe]| probes.iter().map(|probe| probe.offsets.len()).sum::<usize>();
        features::APPEARANCE_CHANNELS * taps(&APPEARANCE_PROBES)
            + features::SETTING_CHANNELS * taps(&SETTING_PROBES)
            + Label::ALL.len() * taps(&CONTEXT_PROBES)
    }

    /// Runs the classifier's `stages` in turn, and returns the last one's probabilities as evidence
    /// for a picture with `shape` rows and columns.
    pub fn classify(mut self, stages: &[Vec<Network>], shape: (usize, usize)) -> Evidence {
        for networks in stages {
            self.context = self.features().classify(networks);
        }
        Evidence(
            Label::ALL
                .map(|label| to_pixels(&self.context[label as usize], shape) * CERTAIN_EVIDENCE),
        )
    }

    /// Draws the features and labels of up to `count` random labelled pixels, about half of them as
    /// if the picture were mirrored. `truth` has a label or `None` for each pixel, not for each
    /// cell.
    fn samples(&self, truth: &Array2<Option<Label>>, count: usize, mut random: Stream) -> Samples {
        let known: Vec<_> =
            truth.indexed_iter().filter_map(|(at, label)| Some((at, (*label)?))).collect();
        let (features, mut samples) = (self.features(), Samples::default());
        for _ in 0..count.min(known.len()) {
            let ((y, x), label) = known[random.bits() as usize % known.len()];
            samples.push(features.at((y / 2, x / 2), random.chance(0.5)), label);
        }
        samples
    }
}

/// A photograph to train on.
pub struct Example {
    pub input: ClassifierInput,
    /// The true label of each pixel of the canvas, where it is known.
    pub truth: Array2<Option<Label>>,
}

/// Trains the stages, and returns the networks of each. Every photograph must have a labelled
/// pixel. `effort` multiplies the number of batches.
///
/// A stage must learn from context that is as faulty as what it will meet in use. So each stage but
/// the last has two networks, each of which is trained on half of the photographs and supplies the
/// context for the other half.
pub fn train(mut photos: Vec<Example>, effort: f32, seed: u32) -> Vec<Vec<Network>> {
    let (count, mut stages) = (photos.len(), Vec::new());
    let last = STAGES - 1;
    for stage in 0..=last {
        let (seed, folds) = (hash(seed, stage), if stage == last { 1 } else { count.min(2) });
        let network = |fold: usize| {
            let own = photos.par_iter().enumerate().filter(|(at, _)| at % folds == fold);
            let each = SAMPLES.div_ceil(count);
            let parts: Vec<_> = own
                .map(|(at, Example { input, truth })| {
                    input.samples(truth, each, Stream::new(seed, at as u32))
                })
                .collect();
            let batches = (SCHEDULE.batches as f32 * effort) as usize / folds;
            let schedule = Schedule { batches, ..SCHEDULE };
            Network::train(&Samples::join(parts), &schedule, hash(seed, fold as u32))
        };
        let networks = parallel::map(0..folds, network);
        if stage < last {
            parallel::for_each(photos.iter_mut().enumerate(), |(at, Example { input, .. })| {
                input.context = input.features().classify(&networks[(at + 1) % folds..][..1]);
            });
        }
        stages.push(networks);
    }
    stages
}
