//! A step: one stage of a recipe, with its options filled in for one item of the batch.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value as Json;

use crate::options::{Port, Target};
use crate::stage::AnyStage;
use crate::{Anything, Artifact};

/// A stage whose options have been filled in and checked. Items whose options for the stage are
/// equal share one value of this type.
pub(crate) struct CheckedStage {
    /// The name that the recipe gives the stage.
    pub name: String,
    /// The stage's `type` in the recipe.
    pub kind: &'static str,
    pub stage: Arc<dyn AnyStage>,
    pub options: Json,
    /// The options that name stages or files.
    pub ports: Vec<Port>,
    /// For each option in `ports` that names a stage, the index of that stage in the recipe.
    pub upstream: Vec<usize>,
    /// The files that the stage reads although its options do not name them.
    pub sidecars: Vec<PathBuf>,
}

/// A stage in one item of the batch.
#[derive(Clone)]
pub(crate) struct Step {
    pub checked: Arc<CheckedStage>,
    /// A hash of the options of this step and of all steps upstream. Items share a step if its
    /// signatures are equal. Unlike a cache key, it is made without reading any file.
    pub signature: blake3::Hash,
    /// The step depends on a variable of the batch.
    pub varies: bool,
    /// The step runs once, after the items, because it gathers them or follows a step that does.
    pub after_items: bool,
}

impl std::ops::Deref for Step {
    type Target = CheckedStage;

    fn deref(&self) -> &CheckedStage {
        &self.checked
    }
}

/// A step's link to another step that it takes an input from.
#[derive(Clone, Copy)]
pub(crate) struct StepLink {
    /// The index, among the item's steps, of the step that the input comes from.
    pub step: usize,
    pub takes: Takes,
}

/// What a link takes from the step that it names.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Takes {
    /// The linked step's output, in the same item of the batch.
    Output,
    /// The linked step's files and figures in every item of the batch, but not its outputs.
    EveryReport,
    /// The linked step's output in every item of the batch, with its files and figures.
    EveryOutput,
}

impl StepLink {
    /// Tells whether the link reaches into every item of the batch.
    pub fn gathers(&self) -> bool {
        self.takes != Takes::Output
    }
}

impl Step {
    /// Lists the step's links to the steps that it takes inputs from, in the order of its options.
    pub fn links(&self) -> impl Iterator<Item = StepLink> {
        let takes = self.ports.iter().filter_map(|port| match &port.target {
            Target::Stage { of_each: false, .. } => Some(Takes::Output),
            Target::Stage { kind, .. } if kind == Anything::KIND => Some(Takes::EveryReport),
            Target::Stage { .. } => Some(Takes::EveryOutput),
            _ => None,
        });
        self.upstream.iter().zip(takes).map(|(&step, takes)| StepLink { step, takes })
    }

    /// Lists the indices of the steps that this step takes inputs from within its own item.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.links().filter(|link| !link.gathers()).map(|link| link.step)
    }

    /// Lists the files and folders that the options name for writing.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.ports.iter().filter_map(|port| match &port.target {
            Target::Output(path) | Target::OutputStream(path) => Some(path.as_path()),
            _ => None,
        })
    }

    /// Lists the files and folders that the step reads and whose content is hashed for its cache
    /// key. A `RevisedFile` and standard input are not among them.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let named = self.ports.iter().filter_map(|port| match &port.target {
            Target::Input(path) => Some(path),
            Target::InputStream(path) if path != "-" => Some(path),
            _ => None,
        });
        named.chain(&self.sidecars).map(PathBuf::as_path)
    }

    /// Tells whether the step writes a file or uses a stream. The cache then keeps a receipt for
    /// the step in place of its output.
    pub fn writes(&self) -> bool {
        self.ports.iter().any(|port| {
            !matches!(port.target, Target::Stage { .. } | Target::Input(_) | Target::Revised(_))
        })
    }
}
