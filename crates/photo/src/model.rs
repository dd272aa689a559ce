//! Trained models, and their files.

use std::path::Path;

use ndarray::{Array1, Array2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::Error;

use crate::evidence::Evidence;
use crate::layout::Label;
use crate::learn::{Layer, Network, Subject};

/// The weights only mean something with the features of `learn/` and `cues.rs` as they are. A
/// change to those needs a new version, and the old features kept for this one.
const VERSION: u32 = 1;
const KIND: &str = "terrane facade model";
const MAX_BYTES: u64 = 64 << 20;

/// A pixel classifier, as [`train`](crate::train) makes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Model(pub(crate) Vec<Vec<Network>>);

/// A pixel classifier for facade photographs.
#[derive(Deserialize, JsonSchema, Serialize)]
pub struct ModelFile {
    /// `terrane facade model`
    kind: String,
    /// The format's version, which also fixes the features.
    #[schemars(range(min = 1, max = 1))]
    version: u32,
    /// Stages in order, each of networks whose answers are averaged, each of layers in order.
    stages: Vec<Vec<Vec<LayerEntry>>>,
}

#[derive(Deserialize, JsonSchema, Serialize)]
struct LayerEntry {
    /// One for each output.
    biases: Vec<f32>,
    /// Those of the first output for each input, then those of the second, and so on.
    weights: Vec<f32>,
}

/// `None` unless the layers lead from the features to the labels.
fn network(entries: Vec<LayerEntry>) -> Option<Network> {
    let (mut inputs, mut layers) = (Subject::width(), Vec::new());
    for LayerEntry { biases, weights } in entries {
        let is_sane =
            !biases.is_empty() && weights.iter().chain(&biases).all(|value| value.abs() < 1e4);
        let weights =
            Array2::from_shape_vec((biases.len(), inputs), weights).ok().filter(|_| is_sane)?;
        inputs = biases.len();
        layers.push(Layer { weights, biases: Array1::from(biases) });
    }
    (inputs == Label::ALL.len()).then_some(Network(layers))
}

impl Model {
    /// Reads a [`ModelFile`].
    pub fn read(path: &Path) -> Result<Self, Error> {
        let fault = |cause: String, remedy: &str| {
            Error::input(format!("{}: {cause}", path.display()), remedy)
        };
        let unusable = |cause: String| {
            fault(
                format!("not a usable facade model: {cause}"),
                "make one with `terrane train-facade`",
            )
        };
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
            return Err(unusable("it is over 64 MiB".into()));
        }
        let bytes =
            std::fs::read(path).map_err(|error| fault(error.to_string(), "check the path"))?;
        let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let value: serde_json::Value =
            serde_json::from_slice(json).map_err(|error| unusable(error.to_string()))?;
        if value["kind"] != KIND {
            return Err(unusable(format!("its `kind` is not `{KIND}`")));
        }
        if value["version"] != VERSION {
            let cause =
                format!("the model has version {}, and only {VERSION} is known", value["version"]);
            return Err(fault(cause, "update Terrane, or train the model again"));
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

    /// The text of a [`ModelFile`].
    pub fn to_json(&self) -> String {
        let layer = |layer: &Layer| LayerEntry {
            biases: layer.biases.to_vec(),
            weights: layer.weights.iter().copied().collect(),
        };
        let network = |network: &Network| network.0.iter().map(layer).collect();
        let stages = self.0.iter().map(|networks| networks.iter().map(network).collect()).collect();
        let file = ModelFile { kind: KIND.into(), version: VERSION, stages };
        serde_json::to_string(&file).expect("all keys are text") + "\n"
    }

    pub(crate) fn classify(&self, subject: Subject, shape: (usize, usize)) -> Evidence {
        subject.classify(&self.0, shape)
    }
}
