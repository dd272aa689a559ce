//! The classifier that is trained on labelled photographs. It works in stages (auto-context): each
//! sees the picture, and the answers of the stage before for the pixels around. The first sees the
//! parse that needs no training.

use ndarray::Array2;
use rayon::prelude::*;
use terrane_compute::random::{Stream, hash};

use super::features::{self, Features, Probe, doubled, halved};
use super::network::{Network, Samples, Schedule};
use crate::canvas::{Canvas, Plane};
use crate::evidence::Evidence;
use crate::layout::Label;

const CENTRE: &[[isize; 2]] = &[[0, 0]];
const LOOKS: [Probe; 5] = [
    ([0, 0], &[[0, 0], [-2, 0], [2, 0], [0, -2], [0, 2]]),
    ([1, 1], &[[0, 0], [-4, 0], [4, 0], [0, -4], [0, 4]]),
    ([3, 3], &[[0, 0], [-9, 0], [9, 0], [0, -9], [0, 9]]),
    ([24, 0], &[[0, 0], [0, -3], [0, 3], [0, -7], [0, 7]]),
    ([0, 10], &[[0, 0], [-3, 0], [3, 0]]),
];
const SETTING: [Probe; 1] = [([0, 0], CENTRE)];
const CONTEXT: [Probe; 5] = [
    ([0, 0], &[[0, 0], [-2, 0], [2, 0], [0, -2], [0, 2]]),
    ([2, 2], &[[-6, 0], [6, 0], [0, -6], [0, 6], [0, -13], [0, 13]]),
    ([6, 6], &[[-16, 0], [16, 0], [0, 0]]),
    ([64, 0], &[[0, 0], [0, -4], [0, 4], [0, -12], [0, 12]]),
    ([0, 64], CENTRE),
];
const STAGES: u32 = 3;
/// For each stage, at the usual effort.
const SCHEDULE: Schedule = Schedule { hidden: &[96, 48], batches: 4000, rate: 0.004 };
const SAMPLES: usize = 300_000;
/// The score of certainty. Above that of the cues, it leaves less to edges and habits.
const CERTAIN: f32 = 2.0;

/// A photograph as the stages see it, in cells.
pub struct Subject {
    looks: Vec<Plane>,
    setting: Vec<Plane>,
    /// Each label's probability so far.
    context: Vec<Plane>,
}

impl Subject {
    /// `labels` are those of the parse without a model.
    pub fn new(canvas: &Canvas, looks: Vec<Plane>, labels: &Array2<Label>) -> Self {
        let context =
            Label::ALL.map(|label| halved(&labels.mapv(|other| f32::from(other == label))));
        Self { looks, setting: features::setting(canvas), context: context.into() }
    }

    fn features(&self) -> Features {
        let context: Vec<_> = self.context.iter().map(|odds| odds * 2.0).collect();
        Features::default()
            .with(&self.looks, &LOOKS)
            .with(&self.setting, &SETTING)
            .with(&context, &CONTEXT)
    }

    /// How many features a network takes.
    pub fn width() -> usize {
        let taps = |probes: &[Probe]| probes.iter().map(|probe| probe.1.len()).sum::<usize>();
        features::LOOKS * taps(&LOOKS)
            + features::SETTING * taps(&SETTING)
            + Label::ALL.len() * taps(&CONTEXT)
    }

    /// The evidence of the last stage, for a canvas of this shape.
    pub fn classify(mut self, stages: &[Vec<Network>], shape: (usize, usize)) -> Evidence {
        for networks in stages {
            self.context = self.features().classify(networks);
        }
        Evidence(Label::ALL.map(|label| doubled(&self.context[label as usize], shape) * CERTAIN))
    }

    /// `truth` has the canvas's shape.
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

/// The networks of each stage. Every photograph must have a labelled pixel.
///
/// A stage must learn from answers as faulty as those that it will meet. So all but the last have
/// two networks, each trained on half of the photographs and answering for the other half.
pub fn train(
    mut photos: Vec<(Subject, Array2<Option<Label>>)>,
    effort: f32,
    seed: u32,
) -> Vec<Vec<Network>> {
    let (count, mut stages) = (photos.len(), Vec::new());
    let last = STAGES - 1;
    for stage in 0..=last {
        let (seed, halves) = (hash(seed, stage), if stage == last { 1 } else { count.min(2) });
        let network = |half: usize| {
            let own = photos.par_iter().enumerate().filter(|(at, _)| at % halves == half);
            let each = SAMPLES.div_ceil(count);
            let parts: Vec<_> = own
                .map(|(at, (subject, truth))| {
                    subject.samples(truth, each, Stream::new(seed, at as u32))
                })
                .collect();
            let batches = (SCHEDULE.batches as f32 * effort) as usize / halves;
            let schedule = Schedule { batches, ..SCHEDULE };
            Network::train(&Samples::join(parts), &schedule, hash(seed, half as u32))
        };
        let networks: Vec<_> = (0..halves).into_par_iter().map(network).collect();
        if stage < last {
            photos.par_iter_mut().enumerate().for_each(|(at, (subject, _))| {
                subject.context = subject.features().classify(&networks[(at + 1) % halves..][..1]);
            });
        }
        stages.push(networks);
    }
    stages
}
