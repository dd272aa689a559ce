//! The appearance model that a photograph learns from its own parse. Most of a first parse is
//! right, so a classifier that is too small to learn its faults finds what it missed.

use ndarray::{Array2, Zip};
use terrane_compute::random::Stream;

use super::features::{Features, Probe, doubled};
use super::network::{Network, Samples, Schedule};
use crate::canvas::{Canvas, Plane};
use crate::evidence::Evidence;
use crate::layout::Label;

/// A wider view would learn the first parse's rectangles, and not what is in them.
const PROBES: [Probe; 2] = [([0, 0], &[[0, 0]]), ([2, 2], &[[0, 0]])];
const SAMPLES: usize = 8000;
const SCHEDULE: Schedule = Schedule { hidden: &[16], batches: 150, rate: 0.02 };
/// A first parse misses more than it invents, so their probabilities count this many times.
const BOOST: f32 = 2.0;

/// The mean of `evidence` and of what its parse's `labels` teach about windows and balconies.
pub fn feed_back(
    mut evidence: Evidence,
    canvas: &Canvas,
    looks: &[Plane],
    labels: &Array2<Label>,
    seed: u32,
) -> Evidence {
    let features = Features::default().with(looks, &PROBES);
    let (mut samples, mut random) = (Samples::default(), Stream::new(seed, 0));
    let (rows, columns) = features.dim();
    for _ in 0..SAMPLES {
        let (y, x) = (random.bits() as usize % rows, random.bits() as usize % columns);
        let label = labels[(2 * y, 2 * x)];
        let counts = matches!(label, Label::Window | Label::Wall | Label::Balcony | Label::Roof);
        if counts && canvas.clear[(2 * y, 2 * x)] {
            samples.push(features.at((y, x), false), label);
        }
    }
    if samples.is_empty() {
        return evidence;
    }
    let odds = features.classify(&[Network::train(&samples, &SCHEDULE, seed)]);
    let behind = &odds[Label::Wall as usize] + &odds[Label::Roof as usize];
    let roof = evidence.of(Label::Roof).clone();
    for label in [Label::Window as usize, Label::Balcony as usize] {
        let learned = doubled(&(&odds[label] * BOOST - &behind), labels.dim());
        let pixels = Zip::from(&mut evidence.0[label]).and(&learned).and(&roof).and(&canvas.clear);
        pixels.for_each(|score, learned, roof, &clear| {
            if clear {
                // On a roof, a score has the roof's to beat.
                *score = score.midpoint(learned + roof.max(0.0));
            }
        });
    }
    evidence
}
