//! From a recipe to a checked graph for each item of its batch.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value as Json;

use crate::Recipe;
use crate::batch::{self, Bindings};
use crate::conform::{Port, Target, Walk};
use crate::node::{Entry, Node, Value};
use crate::output::identity;
use crate::problem::{Problem, Problems, suggest};
use crate::stage::{AnyStage, Catalog, StageType};
use crate::template::Variables;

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
pub(crate) struct Step {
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

impl Item {
    /// Such as `azimuth=90, style=alpine`; empty without a batch.
    pub fn label(&self) -> String {
        let pairs: Vec<_> =
            self.bindings.iter().map(|(name, value)| format!("{name}={}", value.text)).collect();
        pairs.join(", ")
    }
}

impl Step {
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
        let mut planner = Planner {
            recipe: self,
            catalog,
            stages,
            out: out.unwrap_or(self.folder()),
            checked: HashMap::new(),
        };
        let mut items = Vec::new();
        for bindings in batch.items {
            let steps = planner.steps(&self.variables(bindings.iter().cloned().collect())?);
            match steps {
                Err(problems) if problems.0.iter().any(|problem| !problem.of_item) => {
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
        let named = steps().flat_map(|step| &step.ports).filter_map(|port| match &port.target {
            Target::Input(path) => Some(path),
            Target::InputStream(path) if path != "-" => Some(path),
            _ => None,
        });
        let read: HashSet<_> = named
            .chain(steps().flat_map(|step| &step.sidecars))
            .chain(&batch.tables)
            .chain(&self.path)
            .collect();
        plan.inputs = read.into_iter().map(|path| identity(path)).collect();
        for port in steps().flat_map(|step| &step.ports) {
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
        let mut all = Vec::new();
        for item in &self.items {
            for mut problem in
                item.steps.as_ref().err().into_iter().flat_map(|problems| problems.0.clone())
            {
                problem.cause += &format!(" (item {})", item.label());
                all.push(problem);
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

struct Planner<'a> {
    recipe: &'a Recipe,
    catalog: &'a Catalog,
    stages: &'a [Entry],
    out: &'a Path,
    /// The sidecars of each stage and options that passed: a check may open files.
    checked: HashMap<(&'static str, String), Vec<PathBuf>>,
}

impl<'a> Planner<'a> {
    fn steps(&mut self, variables: &Variables) -> Result<Vec<Step>, Problems> {
        let (mut steps, mut problems, mut graph) = (Vec::new(), Vec::new(), Vec::new());
        for entry in self.stages {
            let mut walk = Walk::new(Some(variables), self.recipe.folder(), self.out);
            let mut upstream = Vec::new();
            match self.step(entry, &mut walk, &mut upstream) {
                Ok(step) => steps.extend(step),
                Err(problem) => problems.push(problem),
            }
            problems.append(&mut walk.problems);
            graph.push(upstream);
        }
        problems.extend(self.cycle(&graph));
        Problems::or(problems, steps)
    }

    fn kind(&self, entry: &Entry) -> Result<&'a StageType, Problem> {
        entry.node.entries(&format!("stages.{}", entry.key))?;
        let node = entry.node.get("type").ok_or_else(|| {
            let remedy = suggest(&entry.key, self.catalog.types.iter().map(|kind| kind.name));
            entry
                .place
                .problem(format!("`{}.type` is missing", entry.key), format!("add it: {remedy}"))
        })?;
        self.catalog.find(&node.scalar().unwrap_or_else(|| node.describe()), &node.place)
    }

    /// `None` if `walk` has found problems.
    fn step(
        &mut self,
        entry: &Entry,
        walk: &mut Walk,
        upstream: &mut Vec<usize>,
    ) -> Result<Option<Step>, Problem> {
        if ["variables", "batch"].contains(&entry.key.as_str()) {
            return Err(entry
                .place
                .problem(format!("a stage cannot be called `{}`", entry.key), "rename it"));
        }
        let kind = self.kind(entry)?;
        let options =
            entry.node.entries("")?.iter().filter(|option| option.key != "type").cloned().collect();
        let node = Node { value: Value::Table(options), place: entry.place.clone() };
        let options = walk.conform(&node, &kind.schema, &entry.key, "");
        for port in &walk.ports {
            match self.link(port) {
                Ok(index) => upstream.extend(index),
                Err(problem) => walk.problems.push(problem),
            }
        }
        if !walk.problems.is_empty() {
            return Ok(None);
        }
        let refuse = |option: &str, cause: String, remedy: String| {
            let place = node.get(option).map_or(&entry.place, |node| &node.place);
            let mut problem = place.problem(cause, remedy);
            problem.of_item = walk.of_item;
            problem
        };
        let stage = (kind.build)(options.clone()).map_err(|error| {
            refuse("", format!("`{}`: {error}", entry.key), "correct that value".into())
        })?;
        let key = (kind.name, options.to_string());
        if !self.checked.contains_key(&key) {
            let sidecars = stage.check().map_err(|bad| {
                let remedy = bad.error.help().map_or("correct it".into(), |help| help.to_string());
                refuse(bad.option, format!("`{}.{}`: {}", entry.key, bad.option, bad.error), remedy)
            })?;
            self.checked.insert(key.clone(), sidecars);
        }
        Ok(Some(Step {
            name: entry.key.clone(),
            kind: kind.name,
            stage,
            options,
            ports: std::mem::take(&mut walk.ports),
            upstream: upstream.clone(),
            sidecars: self.checked[&key].clone(),
        }))
    }

    /// The stage that a port takes its input from, if it is such a port.
    fn link(&self, port: &Port) -> Result<Option<usize>, Problem> {
        let Target::Stage { name, kind } = &port.target else { return Ok(None) };
        let output = |entry: &Entry| self.kind(entry).ok().map(|kind| kind.output);
        let fitting: Vec<_> = self
            .stages
            .iter()
            .filter(|e| output(e) == Some(kind))
            .map(|e| e.key.as_str())
            .collect();
        let refuse = |cause: String| {
            let remedy = match fitting.is_empty() {
                true => format!("add a stage that gives {kind}"),
                false => suggest(name, fitting.iter().copied()),
            };
            port.place.problem(cause, remedy)
        };
        let index = self.stages.iter().position(|entry| entry.key == *name);
        let index =
            index.ok_or_else(|| refuse(format!("`{}`: there is no stage `{name}`", port.name)))?;
        match output(&self.stages[index]) {
            Some(given) if given != kind => Err(refuse(format!(
                "`{}` needs {kind}, but the stage `{name}` gives {given}",
                port.name
            ))),
            _ => Ok(Some(index)),
        }
    }

    fn cycle(&self, graph: &[Vec<usize>]) -> Option<Problem> {
        let mut ordered = vec![false; graph.len()];
        while let Some(ready) =
            (0..graph.len()).find(|&i| !ordered[i] && graph[i].iter().all(|&j| ordered[j]))
        {
            ordered[ready] = true;
        }
        // Each stage that is left waits for another that is left.
        let mut path = vec![ordered.iter().position(|ordered| !ordered)?];
        loop {
            let next = *graph[*path.last()?].iter().find(|&&j| !ordered[j])?;
            let seen = path.iter().position(|&i| i == next);
            path.push(next);
            if let Some(start) = seen {
                let names: Vec<_> =
                    path[start..].iter().map(|&i| self.stages[i].key.as_str()).collect();
                let cause = format!("stages need each other in a cycle: {}", names.join(" → "));
                return Some(
                    self.stages[next].place.problem(cause, "give one of them another input"),
                );
            }
        }
    }
}
