//! Trained models, and their files.

use std::path::Path;

use ndarray::{Array1, Array2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Error;

use crate::error::file_error;
use crate::evidence::Evidence;
use crate::layout::Label;
use crate::learn::{ClassifierInput, Layer, Network};

/// The version of the model format. Weights only fit the features of `learn/` and `cues.rs` exactly
/// as they are. A change to those needs a new version, with the old features kept for this one.
const VERSION: u32 = 1;
/// The `kind` by which a model file is recognised.
const KIND: &str = "terrane facade model";
/// The largest model file that is read.
const MAX_BYTES: u64 = 64 << 20;
/// A weight or bias of this size or more is taken for damage.
const MAX_WEIGHT: f32 = 1e4;

/// A pixel classifier, as [`train`](crate::train) makes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Model(
    /// The networks of each stage.
    pub(crate) Vec<Vec<Network>>,
);

/// A pixel classifier for facade photographs.
#[derive(Deserialize, JsonSchema, Serialize)]
pub struct ModelFile {
    /// The text `terrane facade model`.
    kind: String,
    /// The format's version, which also fixes the features.
    #[schemars(range(min = 1, max = 1))]
    version: u32,
    /// The classifier's stages in order. Each is a list of networks whose probabilities are
    /// averaged, and each network is a list of layers in order.
    stages: Vec<Vec<Vec<LayerEntry>>>,
}

#[derive(Deserialize, JsonSchema, Serialize)]
struct LayerEntry {
    /// The bias of each output.
    biases: Vec<f32>,
    /// The first output's weight for each input, then the second output's, and so on.
    weights: Vec<f32>,
}

/// Builds a network from a file's layers. Returns `None` unless their weights are sane and their
/// sizes lead from the features to the labels.
fn network(entries: Vec<LayerEntry>) -> Option<Network> {
    let (mut inputs, mut layers) = (ClassifierInput::feature_count(), Vec::new());
    for LayerEntry { biases, weights } in entries {
        let is_sane = !biases.is_empty()
            && weights.iter().chain(&biases).all(|value| value.abs() < MAX_WEIGHT);
        let weights =
            Array2::from_shape_vec((biases.len(), inputs), weights).ok().filter(|_| is_sane)?;
        inputs = biases.len();
        layers.push(Layer { weights, biases: Array1::from(biases) });
    }
    (inputs == Label::ALL.len()).then_some(Network { layers })
}

impl Model {
    /// Reads a [`ModelFile`].
    pub fn read(path: &Path) -> Result<Self, Error> {
        let error_in_file = |cause: String, remedy: &str| file_error(path, cause, remedy);
        let unusable = |cause: String| {
            error_in_file(
                format!("not a usable facade model: {cause}"),
                "make one with `terrane train-facade`",
            )
        };
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
            return Err(unusable("it is over 64 MiB".into()));
        }
        let bytes = std::fs::read(path)
            .map_err(|error| error_in_file(error.to_string(), "check the path"))?;
        let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let value: serde_json::Value =
            serde_json::from_slice(json).map_err(|error| unusable(error.to_string()))?;
        if value["kind"] != KIND {
            return Err(unusable(format!("its `kind` is not `{KIND}`")));
        }
        if value["version"] != VERSION {
            let cause =
                format!("the model has version {}, and only {VERSION} is known", value["version"]);
            return Err(error_in_file(cause, "update Terrane, or train the model again"));
        }
        let file = ModelFile::deserialize(value).map_err(|error| unusable(error.to_string()))?;
        let stage = |networks: Vec<_>| {
            networks
                .into_iter()
                .map(network)
                .collect::<Option<Vec<_>>>()
                .filter(|all| !all.is_empty())
        };
        let stages: Option<Vec<_>> = file.stages.into_iter().map(stage).collect();
        stages
            .filter(|all| !all.is_empty())
            .map(Self)
            .ok_or_else(|| unusable("its layers do not fit together".into()))
    }

    /// Returns the model as the text of a [`ModelFile`].
    pub fn to_json(&self) -> String {
        let layer = |layer: &Layer| LayerEntry {
            biases: layer.biases.to_vec(),
            weights: layer.weights.iter().copied().collect(),
        };
        let network = |network: &Network| network.layers.iter().map(layer).collect();
        let stages = self.0.iter().map(|networks| networks.iter().map(network).collect()).collect();
        let file = ModelFile { kind: KIND.into(), version: VERSION, stages };
        serde_json::to_string(&file).expect("all keys are text") + "\n"
    }

    /// Classifies the pixels of a rectified picture with `shape` rows and columns, and returns each
    /// label's score at each pixel.
    pub(crate) fn classify(&self, input: ClassifierInput, shape: (usize, usize)) -> Evidence {
        input.classify(&self.0, shape)
    }
}
