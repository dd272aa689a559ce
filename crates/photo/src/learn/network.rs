//! A small multilayer perceptron from features to the labels' probabilities, trained by Adam.

use ndarray::{Array1, Array2, ArrayView2, Axis, Zip};
use terrane_base::parallel;
use terrane_base::random::Stream;

use crate::layout::Label;

/// A sample keeps each feature in a byte, as the feature times this.
const FEATURE_SCALE: f32 = 32.0;
/// A batch is cut into this fixed number of shards, so that sums do not depend on the thread count.
const SHARDS: usize = 2;
/// The number of samples in a shard, the part of a training batch that one thread works on.
const SHARD_SAMPLES: usize = 128;
/// Adam's β₁: the share of the gradient's running mean that is kept at each step.
const BETA_1: f32 = 0.9;
/// Adam's β₂: the share of the gradient's running mean square that is kept at each step.
const BETA_2: f32 = 0.99;
/// The share by which weights shrink at each step, for each unit of the learning rate.
const WEIGHT_DECAY: f32 = 0.15;
/// The first weights are uniform within this, divided by the root of the layer's number of inputs.
const INITIAL_GAIN: f32 = 1.5;
/// How many times faster the learning rate rises at the start than it falls towards the end.
const WARM_UP_SPEED: f32 = 10.0;
/// The lowest score, relative to the highest, that goes into the softmax. It avoids subnormal
/// numbers.
const MIN_LOGIT: f32 = -30.0;

/// The features of pixels whose labels are known.
#[derive(Default)]
pub struct Samples {
    /// The quantised features of all samples, one sample after the other.
    features: Vec<i8>,
    labels: Vec<Label>,
}

impl Samples {
    pub fn push(&mut self, features: impl Iterator<Item = f32>, label: Label) {
        self.features.extend(features.map(|value| (value * FEATURE_SCALE).round_ties_even() as i8));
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

    /// Returns the number of features in a sample.
    fn feature_count(&self) -> usize {
        self.features.len() / self.labels.len()
    }

    /// Draws one shard of random samples. Returns their features, a column for each, and their
    /// labels.
    fn draw(&self, random: &mut Stream) -> (Array2<f32>, Vec<Label>) {
        let feature_count = self.feature_count();
        let (mut features, mut labels) =
            (Vec::with_capacity(SHARD_SAMPLES * feature_count), Vec::new());
        for at in (0..SHARD_SAMPLES).map(|_| random.bits() as usize % self.labels.len()) {
            features.extend(
                self.features[at * feature_count..][..feature_count]
                    .iter()
                    .map(|&v| f32::from(v) / FEATURE_SCALE),
            );
            labels.push(self.labels[at]);
        }
        let features = Array2::from_shape_vec((SHARD_SAMPLES, feature_count), features)
            .expect("it has that size");
        (features.reversed_axes(), labels)
    }
}

/// A fully connected layer.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    /// The weights, with a row for each output and a column for each input.
    pub weights: Array2<f32>,
    pub biases: Array1<f32>,
}

/// A network of ReLU layers, which ends in a softmax over the labels.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub layers: Vec<Layer>,
}

/// The size of a network, and how it is trained.
pub struct Schedule {
    /// The number of units in each hidden layer.
    pub hidden: &'static [usize],
    /// The number of gradient steps.
    pub batches: usize,
    /// The learning rate before warm-up and decay are applied.
    pub rate: f32,
}

impl Network {
    /// Trains a new network on `samples`, which must not be empty. The result is the same at any
    /// thread count.
    pub fn train(samples: &Samples, schedule: &Schedule, seed: u32) -> Self {
        let mut random = Stream::new(seed, 0);
        let sizes = [&[samples.feature_count()], schedule.hidden, &[Label::ALL.len()]].concat();
        let layer = |&[inputs, outputs]: &[usize; 2], gain: f32, random: &mut Stream| {
            let limit = gain / (inputs as f32).sqrt();
            let weights =
                Array2::from_shape_simple_fn((outputs, inputs), || random.between(-limit, limit));
            Layer { weights, biases: Array1::zeros(outputs) }
        };
        let mut layers = |gain| {
            sizes.array_windows().map(|pair| layer(pair, gain, &mut random)).collect::<Vec<_>>()
        };
        let (mut network, mut means, mut squares) =
            (Self { layers: layers(INITIAL_GAIN) }, layers(0.0), layers(0.0));
        for batch in 0..schedule.batches {
            let shard = |shard: usize| {
                let (features, labels) =
                    samples.draw(&mut Stream::new(seed, (1 + batch * SHARDS + shard) as u32));
                network.gradient(features.view(), &labels)
            };
            let mut shards = parallel::map(0..SHARDS, shard);
            let mut gradient = shards.pop().expect("there is a shard");
            for (at, layer) in shards.iter().flat_map(|shard| shard.iter().enumerate()) {
                gradient[at].weights += &layer.weights;
                gradient[at].biases += &layer.biases;
            }
            // The learning rate warms up for about a tenth of the batches, which makes Adam's bias
            // correction unnecessary.
            let done = (batch as f32 + 0.5) / schedule.batches as f32;
            let rate = schedule.rate * (WARM_UP_SPEED * done).min(1.0 - done);
            let keep = 1.0 - rate * WEIGHT_DECAY;
            let step = |value: &mut f32, mean: &mut f32, square: &mut f32, slope: &f32| {
                // The offsets keep an idle unit's moments from turning subnormal, which is slow.
                *mean += (1.0 - BETA_1) * (slope + 1e-20 - *mean);
                *square += (1.0 - BETA_2) * (slope * slope + 1e-12 - *square);
                *value = *value * keep - rate * *mean / square.sqrt();
            };
            for (at, layer) in network.layers.iter_mut().enumerate() {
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

    /// Returns the output of each layer, with a column for each column of `features`.
    fn forward(&self, features: ArrayView2<f32>) -> Vec<Array2<f32>> {
        let mut outputs: Vec<Array2<f32>> = Vec::new();
        for (at, layer) in self.layers.iter().enumerate() {
            let mut output =
                layer.weights.dot(&outputs.last().map_or(features.view(), |last| last.view()));
            let floor = if at + 1 < self.layers.len() { 0.0 } else { f32::MIN };
            for (mut row, bias) in output.rows_mut().into_iter().zip(&layer.biases) {
                row.mapv_inplace(|value| (value + bias).max(floor));
            }
            outputs.push(output);
        }
        for mut scores in outputs.last_mut().into_iter().flat_map(|last| last.columns_mut()) {
            let highest = scores.fold(f32::MIN, |highest, &score| highest.max(score));
            scores.mapv_inplace(|score| (score - highest).max(MIN_LOGIT).exp());
            scores /= scores.sum();
        }
        outputs
    }

    /// Returns each label's probability, with a row for each label. `features` has a row for each
    /// feature, and both matrices have a column for each place that is classified.
    pub fn probabilities(&self, features: ArrayView2<f32>) -> Array2<f32> {
        self.forward(features).pop().expect("there is a layer")
    }

    /// Returns the gradient of the cross-entropy, summed over the samples, for each layer's weights
    /// and biases.
    fn gradient(&self, features: ArrayView2<f32>, labels: &[Label]) -> Vec<Layer> {
        let mut outputs = self.forward(features);
        let mut error = outputs.pop().expect("there is a layer");
        labels.iter().enumerate().for_each(|(at, &label)| error[(label as usize, at)] -= 1.0);
        let mut gradient = Vec::new();
        for layer in self.layers.iter().rev() {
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
    fn a_network_learns_exclusive_or() {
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
            let probabilities = network.probabilities(ndarray::arr2(&[point]).t());
            assert!(probabilities[(label(point) as usize, 0)] > 0.95, "{point:?}: {probabilities}");
        }
    }
}
