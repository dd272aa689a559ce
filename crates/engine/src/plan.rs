//! From a recipe to a checked graph for each item of its batch.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use terrane_base::file::identity;
use terrane_base::{Problem, Problems};

use crate::Recipe;
use crate::batch::{self, Bindings};
use crate::options::Target;
use crate::planner::Planner;
use crate::stage::Catalog;
use crate::step::Step;

/// The most stages that a recipe may have. The runner recurses along links, so this bounds its
/// stack.
const MAX_STAGES: usize = 1000;

/// A recipe that is ready to run.
pub struct Plan {
    pub(crate) items: Vec<Item>,
    /// The absolute paths of all files that the plan reads.
    inputs: HashSet<PathBuf>,
    /// The absolute paths of all files that the plan writes.
    outputs: HashSet<PathBuf>,
}

/// One combination of the values of the batch's variables.
pub(crate) struct Item {
    pub bindings: Bindings,
    /// The stages in the recipe's order, or why this item cannot run.
    pub steps: Result<Vec<Step>, Problems>,
}

impl Item {
    pub fn variables(&self) -> BTreeMap<String, String> {
        self.bindings.iter().map(|(name, value)| (name.clone(), value.text.clone())).collect()
    }

    /// Names the item by its variables, as in `azimuth=90, style=alpine`. Without a batch, the
    /// label is empty.
    pub fn label(&self) -> String {
        let pairs: Vec<_> =
            self.bindings.iter().map(|(name, value)| format!("{name}={}", value.text)).collect();
        pairs.join(", ")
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
        // Every item lists the steps that run after the items, but their outputs count only once.
        let last = plan
            .items
            .iter()
            .flat_map(|item| &item.steps)
            .take(1)
            .flatten()
            .filter(|step| step.after_items);
        for port in
            steps().filter(|step| !step.after_items).chain(last).flat_map(|step| &step.ports)
        {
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
    /// Returns the number of items in the batch, which is 1 without a batch.
    pub fn items(&self) -> usize {
        self.items.len()
    }

    /// Fails with the faults that come from the batch's variables, and so spoil only single items.
    /// [`run`](Self::run) would report those items and go on with the others.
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

    /// Checks a further output, such as the report, and returns its absolute path. It fails if the
    /// output would replace a file that the plan reads or writes.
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
