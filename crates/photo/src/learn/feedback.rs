//! Learns the appearance of one facade's windows and balconies from its own first parse. Most of a
//! first parse is right, so a classifier that is too small to learn its faults finds what it
//! missed.

use ndarray::{Array2, Zip};
use terrane_base::random::Stream;

use super::features::{Features, Probe, to_pixels};
use super::network::{Network, Samples, Schedule};
use crate::canvas::Canvas;
use crate::evidence::Evidence;
use crate::filters::Channel;
use crate::layout::Label;

/// The features of the classifier that learns from a first parse: only a cell of 2 × 2 pixels, and
/// a small box around it. With a wider view it would learn that parse's rectangles, and not what is
/// in them.
const PROBES: [Probe; 2] =
    [Probe { radius: [0, 0], offsets: &[[0, 0]] }, Probe { radius: [2, 2], offsets: &[[0, 0]] }];
/// The number of random places that are drawn to train a classifier on a facade's first parse. Only
/// those that show unoccluded window, wall, balcony or roof are kept.
const SAMPLES: usize = 8000;
/// The size and training of the classifier that learns from a first parse. Both are small, so that
/// it cannot learn that parse's faults.
const SCHEDULE: Schedule = Schedule { hidden: &[16], batches: 150, rate: 0.02 };
/// The factor on the probabilities of windows and balconies, since a first parse misses more of
/// them than it invents.
const MISSED_ELEMENT_BOOST: f32 = 2.0;

/// Trains a classifier on the `labels` of a first parse. Returns `evidence` with its scores for
/// windows and balconies averaged with that classifier's.
pub fn feed_back(
    mut evidence: Evidence,
    canvas: &Canvas,
    appearance: &[Channel],
    labels: &Array2<Label>,
    seed: u32,
) -> Evidence {
    let features = Features::default().with(appearance, &PROBES);
    let (mut samples, mut random) = (Samples::default(), Stream::new(seed, 0));
    let (rows, columns) = features.dim();
    for _ in 0..SAMPLES {
        let (y, x) = (random.bits() as usize % rows, random.bits() as usize % columns);
        let label = labels[(2 * y, 2 * x)];
        let is_learned =
            matches!(label, Label::Window | Label::Wall | Label::Balcony | Label::Roof);
        if is_learned && canvas.unoccluded[(2 * y, 2 * x)] {
            samples.push(features.at((y, x), false), label);
        }
    }
    if samples.is_empty() {
        return evidence;
    }
    let probabilities = features.classify(&[Network::train(&samples, &SCHEDULE, seed)]);
    let background = &probabilities[Label::Wall as usize] + &probabilities[Label::Roof as usize];
    let roof = evidence.of(Label::Roof).clone();
    for label in [Label::Window, Label::Balcony] {
        let learned = to_pixels(
            &(&probabilities[label as usize] * MISSED_ELEMENT_BOOST - &background),
            labels.dim(),
        );
        let pixels =
            Zip::from(evidence.of_mut(label)).and(&learned).and(&roof).and(&canvas.unoccluded);
        pixels.for_each(|score, learned, roof, &unoccluded| {
            if unoccluded {
                // On a roof, the label competes with the roof's score and not with the wall's 0.
                *score = score.midpoint(learned + roof.max(0.0));
            }
        });
    }
    evidence
}
