//! From a recipe to a checked graph for each item of its batch.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value as Json;

use crate::Recipe;
use crate::batch::{self, Bindings};
use crate::options::{Port, Target};
use crate::planner::Planner;
use crate::stage::{AnyStage, Catalog};
use terrane_base::file::identity;
use terrane_base::{Problem, Problems};

/// The runner recurses along links.
const MAX_STAGES: usize = 1000;

/// A recipe that is ready to run.
pub struct Plan {
    pub(crate) items: Vec<Item>,
    /// The identities of all the files that it reads.
    inputs: HashSet<PathBuf>,
    outputs: HashSet<PathBuf>,
}

pub(crate) struct Item {
    pub bindings: Bindings,
    /// The stages in the recipe's order, or why this item cannot run.
    pub steps: Result<Vec<Step>, Problems>,
}

/// A stage with its options filled in.
pub(crate) struct Filled {
    pub name: String,
    pub kind: &'static str,
    pub stage: Arc<dyn AnyStage>,
    pub options: Json,
    pub ports: Vec<Port>,
    /// The steps that it takes inputs from.
    pub upstream: Vec<usize>,
    /// Files that it reads and its options do not name.
    pub sidecars: Vec<PathBuf>,
}

/// A stage in one item. Items share what is the same in them.
#[derive(Clone)]
pub(crate) struct Step {
    pub filled: Arc<Filled>,
    /// The same in all items where it and its inputs have the same options.
    pub shape: blake3::Hash,
    /// It depends on a variable of the batch.
    pub varies: bool,
    /// It gathers the items, or follows one that does.
    pub is_last: bool,
}

impl std::ops::Deref for Step {
    type Target = Filled;

    fn deref(&self) -> &Filled {
        &self.filled
    }
}

impl Item {
    pub fn variables(&self) -> BTreeMap<String, String> {
        self.bindings.iter().map(|(name, value)| (name.clone(), value.text.clone())).collect()
    }

    /// Such as `azimuth=90, style=alpine`; empty without a batch.
    pub fn label(&self) -> String {
        let pairs: Vec<_> =
            self.bindings.iter().map(|(name, value)| format!("{name}={}", value.text)).collect();
        pairs.join(", ")
    }
}

impl Step {
    /// The steps that it takes inputs from, each with the kind of output if it takes every item's.
    pub fn links(&self) -> impl Iterator<Item = (usize, Option<&str>)> {
        let links = self.ports.iter().filter_map(|port| match &port.target {
            Target::Stage { kind, of_each, .. } => Some(of_each.then_some(kind.as_str())),
            _ => None,
        });
        self.upstream.iter().copied().zip(links)
    }

    /// Those of its own item.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.links().filter(|link| link.1.is_none()).map(|link| link.0)
    }

    /// The files and folders that its options name for writing.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.ports.iter().filter_map(|port| match &port.target {
            Target::Output(path) | Target::OutputStream(path) => Some(path.as_path()),
            _ => None,
        })
    }

    /// The files and folders that it reads.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let named = self.ports.iter().filter_map(|port| match &port.target {
            Target::Input(path) => Some(path),
            Target::InputStream(path) if path != "-" => Some(path),
            _ => None,
        });
        named.chain(&self.sidecars).map(PathBuf::as_path)
    }

    pub fn writes(&self) -> bool {
        self.ports.iter().any(|port| {
            !matches!(port.target, Target::Stage { .. } | Target::Input(_) | Target::Revised(_))
        })
    }
}

impl Recipe {
    /// Checks the recipe without doing any of its work. Outputs are relative to `out`, or else to
    /// the recipe. A fault that comes from a batch variable spoils only its own item: see
    /// [`Plan::check_items`].
    pub fn plan(&self, catalog: &Catalog, out: Option<&Path>) -> Result<Plan, Problems> {
        let stages = self.section("stages")?;
        if !(1..=MAX_STAGES).contains(&stages.len()) {
            let cause = format!("the recipe has {} stages", stages.len());
            return Err(self
                .root
                .place
                .problem(cause, format!("give it from 1 to {MAX_STAGES}, each as [stages.NAME]"))
                .into());
        }
        let batch = batch::expand(self.section("batch")?, self.folder())?;
        let mut planner = Planner::new(self, catalog, stages, out.unwrap_or(self.folder()));
        let mut items = Vec::new();
        for bindings in batch.items {
            let steps = planner.steps(&self.variables(bindings.iter().cloned().collect())?);
            match steps {
                Err(problems) if problems.iter().any(|problem| !problem.is_from_variable) => {
                    return Err(problems);
                }
                steps => items.push(Item { bindings, steps }),
            }
        }
        let mut plan = Plan { items, inputs: HashSet::new(), outputs: HashSet::new() };
        if plan.items.iter().all(|item| item.steps.is_err()) {
            plan.check_items()?;
        }
        let steps = || plan.items.iter().flat_map(|item| item.steps.iter().flatten());
        let own = batch.tables.iter().chain(&self.path).map(PathBuf::as_path);
        let read: HashSet<_> = steps().flat_map(Step::files).chain(own).collect();
        plan.inputs = read.into_iter().map(identity).collect();
        // What comes last is in every item, and runs once.
        let last = plan
            .items
            .iter()
            .flat_map(|item| &item.steps)
            .take(1)
            .flatten()
            .filter(|step| step.is_last);
        for port in steps().filter(|step| !step.is_last).chain(last).flat_map(|step| &step.ports) {
            let full = match &port.target {
                Target::Output(path) => plan.check_output(path),
                Target::OutputStream(path) if path != "-" => plan.check_name(path),
                _ => continue,
            };
            plan.outputs.insert(full.map_err(|problem| problem.at(&port.place))?);
        }
        for port in steps().flat_map(|step| &step.ports) {
            if let Target::Revised(path) = &port.target
                && !path.exists()
                && !plan.outputs.contains(&identity(path))
            {
                let cause = format!(
                    "`{}`: cannot find {}, and no stage writes it",
                    port.name,
                    path.display()
                );
                return Err(port
                    .place
                    .problem(cause, "check the path, which is relative to the output folder")
                    .into());
            }
        }
        Ok(plan)
    }
}

impl Plan {
    /// How many items the batch has; 1 without a batch.
    pub fn items(&self) -> usize {
        self.items.len()
    }

    /// The faults of single items, which [`run`](Self::run) would report and pass over.
    pub fn check_items(&self) -> Result<(), Problems> {
        let (mut all, mut seen) = (Vec::new(), HashSet::new());
        for item in &self.items {
            let problems = item.steps.as_ref().err().into_iter().flat_map(Problems::iter);
            // Each cause is told once, for the first item that has it.
            for problem in problems.filter(|problem| seen.insert(problem.cause())) {
                all.push(problem.clone().followed_by(format_args!("(item {})", item.label())));
            }
        }
        Problems::or(all, ())
    }

    /// Refuses a further output that would replace one of the plan's own files; otherwise
    /// returns its full path.
    pub fn check_output(&self, path: &Path) -> Result<PathBuf, Problem> {
        let full = self.check_name(path)?;
        if full.is_dir() {
            let cause = format!("{} is a folder", path.display());
            return Err(Problem::new(cause, "give the name of a file to write"));
        }
        Ok(full)
    }

    fn check_name(&self, path: &Path) -> Result<PathBuf, Problem> {
        let (full, name) = (identity(path), path.display());
        if self.inputs.contains(&full) {
            Err(Problem::new(
                format!("writing {name} would replace an input"),
                "choose another name for the output",
            ))
        } else if self.outputs.contains(&full) {
            let remedy = "give each output its own name; in a batch, put its variables in the name, as in \"view-${azimuth}.png\"";
            Err(Problem::new(format!("{name} would be written twice"), remedy))
        } else {
            Ok(full)
        }
    }
}
