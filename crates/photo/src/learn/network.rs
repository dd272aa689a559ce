//! A small multilayer perceptron from features to the labels' probabilities, trained by Adam.

use ndarray::{Array1, Array2, ArrayView2, Axis, Zip};
use rayon::prelude::*;
use terrane_compute::random::Stream;

use crate::layout::Label;

/// Samples keep a byte for each feature, in this many steps to 1.
const LEVELS: f32 = 32.0;
/// A batch is cut into a fixed number of shards, so that sums do not depend on the threads.
const SHARDS: usize = 2;
const SHARD: usize = 128;
const MOMENTA: [f32; 2] = [0.9, 0.99];
/// Of the weights, for each unit of the learning rate.
const DECAY: f32 = 0.15;

/// Pixels with known labels.
#[derive(Default)]
pub struct Samples {
    features: Vec<i8>,
    labels: Vec<Label>,
}

impl Samples {
    pub fn push(&mut self, features: impl Iterator<Item = f32>, label: Label) {
        self.features.extend(features.map(|value| (value * LEVELS).round_ties_even() as i8));
        self.labels.push(label);
    }

    pub fn join(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.features.extend(part.features);
            all.labels.extend(part.labels);
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    fn width(&self) -> usize {
        self.features.len() / self.labels.len()
    }

    /// Random ones, each in a column.
    fn draw(&self, random: &mut Stream) -> (Array2<f32>, Vec<Label>) {
        let width = self.width();
        let (mut features, mut labels) = (Vec::with_capacity(SHARD * width), Vec::new());
        for at in (0..SHARD).map(|_| random.bits() as usize % self.labels.len()) {
            features.extend(
                self.features[at * width..][..width].iter().map(|&v| f32::from(v) / LEVELS),
            );
            labels.push(self.labels[at]);
        }
        let features = Array2::from_shape_vec((SHARD, width), features).expect("it has that size");
        (features.reversed_axes(), labels)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    /// A row for each output.
    pub weights: Array2<f32>,
    pub biases: Array1<f32>,
}

/// Rectified linear layers, and a softmax over the labels.
#[derive(Clone, Debug, PartialEq)]
pub struct Network(pub Vec<Layer>);

/// How a network is trained.
pub struct Schedule {
    pub hidden: &'static [usize],
    pub batches: usize,
    /// The greatest learning rate.
    pub rate: f32,
}

impl Network {
    /// There must be a sample.
    pub fn train(samples: &Samples, schedule: &Schedule, seed: u32) -> Self {
        let mut random = Stream::new(seed, 0);
        let sizes = [&[samples.width()], schedule.hidden, &[Label::ALL.len()]].concat();
        let layer = |&[inputs, outputs]: &[usize; 2], gain: f32, random: &mut Stream| {
            let limit = gain / (inputs as f32).sqrt();
            let weights =
                Array2::from_shape_simple_fn((outputs, inputs), || random.between(-limit, limit));
            Layer { weights, biases: Array1::zeros(outputs) }
        };
        let mut layers = |gain| {
            sizes.array_windows().map(|pair| layer(pair, gain, &mut random)).collect::<Vec<_>>()
        };
        let (mut network, mut means, mut squares) = (Self(layers(1.5)), layers(0.0), layers(0.0));
        for batch in 0..schedule.batches {
            let shard = |shard: usize| {
                let (features, labels) =
                    samples.draw(&mut Stream::new(seed, (1 + batch * SHARDS + shard) as u32));
                network.gradient(features.view(), &labels)
            };
            let mut shards: Vec<_> = (0..SHARDS).into_par_iter().map(shard).collect();
            let mut gradient = shards.pop().expect("there is a shard");
            for (sum, layer) in shards.iter().flat_map(|shard| shard.iter().enumerate()) {
                gradient[sum].weights += &layer.weights;
                gradient[sum].biases += &layer.biases;
            }
            // It rises for a tenth of the time, which spares Adam's correction of its start.
            let done = (batch as f32 + 0.5) / schedule.batches as f32;
            let rate = schedule.rate * (10.0 * done).min(1.0 - done);
            let keep = 1.0 - rate * DECAY;
            let step = |value: &mut f32, mean: &mut f32, square: &mut f32, slope: &f32| {
                // The offsets keep an idle unit's moments from turning subnormal, which is slow.
                *mean += (1.0 - MOMENTA[0]) * (slope + 1e-20 - *mean);
                *square += (1.0 - MOMENTA[1]) * (slope * slope + 1e-12 - *square);
                *value = *value * keep - rate * *mean / square.sqrt();
            };
            for (at, layer) in network.0.iter_mut().enumerate() {
                let (mean, square, slope) = (&mut means[at], &mut squares[at], &gradient[at]);
                Zip::from(&mut layer.weights)
                    .and(&mut mean.weights)
                    .and(&mut square.weights)
                    .and(&slope.weights)
                    .for_each(step);
                Zip::from(&mut layer.biases)
                    .and(&mut mean.biases)
                    .and(&mut square.biases)
                    .and(&slope.biases)
                    .for_each(step);
            }
        }
        network
    }

    /// Each layer's output.
    fn forward(&self, features: ArrayView2<f32>) -> Vec<Array2<f32>> {
        let mut outputs: Vec<Array2<f32>> = Vec::new();
        for (at, layer) in self.0.iter().enumerate() {
            let mut output =
                layer.weights.dot(&outputs.last().map_or(features.view(), |last| last.view()));
            let floor = if at + 1 < self.0.len() { 0.0 } else { f32::MIN };
            for (mut row, bias) in output.rows_mut().into_iter().zip(&layer.biases) {
                row.mapv_inplace(|value| (value + bias).max(floor));
            }
            outputs.push(output);
        }
        for mut scores in outputs.last_mut().into_iter().flat_map(|last| last.columns_mut()) {
            let highest = scores.fold(f32::MIN, |highest, &score| highest.max(score));
            scores.mapv_inplace(|score| (score - highest).max(-30.0).exp());
            scores /= scores.sum();
        }
        outputs
    }

    /// A row for each label, from a row for each feature.
    pub fn probabilities(&self, features: ArrayView2<f32>) -> Array2<f32> {
        self.forward(features).pop().expect("there is a layer")
    }

    /// Of the summed cross-entropy.
    fn gradient(&self, features: ArrayView2<f32>, labels: &[Label]) -> Vec<Layer> {
        let mut outputs = self.forward(features);
        let mut error = outputs.pop().expect("there is a layer");
        labels.iter().enumerate().for_each(|(at, &label)| error[(label as usize, at)] -= 1.0);
        let mut gradient = Vec::new();
        for layer in self.0.iter().rev() {
            let input = outputs.pop();
            let weights =
                error.dot(&input.as_ref().map_or(features.view(), |input| input.view()).t());
            gradient.insert(0, Layer { weights, biases: error.sum_axis(Axis(1)) });
            if let Some(input) = input {
                error = layer.weights.t().dot(&error);
                error.zip_mut_with(&input, |error, &input| *error *= f32::from(input > 0.0));
            }
        }
        gradient
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_learns_what_no_line_divides() {
        let label =
            |[a, b]: [f32; 2]| if (a > 0.0) == (b > 0.0) { Label::Roof } else { Label::Shop };
        let (mut samples, mut random) = (Samples::default(), Stream::new(0, 0));
        for _ in 0..2000 {
            let point = [(); 2].map(|()| random.between(-1.0, 1.0));
            samples.push(point.into_iter(), label(point));
        }
        let network =
            Network::train(&samples, &Schedule { hidden: &[16, 8], batches: 300, rate: 0.02 }, 0);
        for point in [[0.5, 0.5], [-0.5, 0.5], [0.5, -0.5], [-0.5, -0.5]] {
            let odds = network.probabilities(ndarray::arr2(&[point]).t());
            assert!(odds[(label(point) as usize, 0)] > 0.95, "{point:?}: {odds}");
        }
    }
}
