//! From a recipe's stages and one item's variables to checked steps.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use terrane_base::internal::{Checker, Entry, Field, Node, Value, suggest};
use terrane_base::{Problem, Problems};

use crate::options::{OptionChecker, Port, Target};
use crate::stage::{Catalog, StageType};
use crate::step::{CheckedStage, Step};
use crate::template::Variables;
use crate::{Anything, Artifact, Recipe};

/// Checks the stages of a recipe for one item after another, and reuses what items have in common.
pub(crate) struct Planner<'a> {
    recipe: &'a Recipe,
    catalog: &'a Catalog,
    stages: &'a [Entry],
    out: &'a Path,
    /// The steps that have passed their checks, by the index of their stage and the hash of their
    /// options. A check may open files, so it is not repeated for each item.
    checked: HashMap<(usize, blake3::Hash), Step>,
    /// For each stage whose own options hold no variable of the batch, its checked step, which all
    /// items reuse.
    fixed: Vec<Option<Step>>,
}

impl<'a> Planner<'a> {
    pub fn new(
        recipe: &'a Recipe,
        catalog: &'a Catalog,
        stages: &'a [Entry],
        out: &'a Path,
    ) -> Self {
        Self {
            recipe,
            catalog,
            stages,
            out,
            checked: HashMap::new(),
            fixed: vec![None; stages.len()],
        }
    }

    /// Returns the steps of the item with these variables, in the order of the recipe.
    pub fn steps(&mut self, variables: &Variables) -> Result<Vec<Step>, Problems> {
        let (mut steps, mut problems, mut graph) = (Vec::new(), Vec::new(), Vec::new());
        for index in 0..self.stages.len() {
            if let Some(step) = &self.fixed[index] {
                graph.push(step.upstream.clone());
                steps.push(step.clone());
                continue;
            }
            let mut checker = OptionChecker::new(variables, self.recipe.folder(), self.out);
            let mut upstream = Vec::new();
            match self.step(index, &mut checker, &mut upstream) {
                Ok(step) => steps.extend(step),
                Err(problem) => problems.push(problem),
            }
            problems.append(&mut checker.problems);
            graph.push(upstream);
        }
        problems.extend(self.cycle(&graph));
        let mut steps = Problems::or(problems, steps)?;
        let mut is_done = vec![false; steps.len()];
        (0..steps.len()).try_for_each(|index| self.inherit(&mut steps, index, &mut is_done))?;
        Ok(steps)
    }

    /// Folds the steps upstream into step `index`: their hashes into its `signature`, and whether
    /// they depend on the batch's variables or run after the items into `varies` and `after_items`.
    /// Fails if a step would do both, or gathers one that runs after the items.
    fn inherit(
        &self,
        steps: &mut [Step],
        index: usize,
        is_done: &mut [bool],
    ) -> Result<(), Problem> {
        if std::mem::replace(&mut is_done[index], true) {
            return Ok(());
        }
        let refuse = |cause: String, remedy| Err(self.stages[index].place.problem(cause, remedy));
        let mut signature = blake3::Hasher::new();
        signature.update(steps[index].signature.as_bytes());
        for link in steps[index].links().collect::<Vec<_>>() {
            let (upstream, each) = (link.step, link.gathers());
            self.inherit(steps, upstream, is_done)?;
            let Step { varies, after_items, signature: own, .. } = steps[upstream];
            if each && after_items {
                let cause = format!(
                    "`{}` gathers `{}`, which itself runs only once, after the items",
                    steps[index].name, steps[upstream].name
                );
                return refuse(cause, "name a stage that runs in each item");
            }
            signature.update(own.as_bytes());
            steps[index].varies |= varies && !each;
            steps[index].after_items |= after_items || each;
        }
        let step = &mut steps[index];
        step.signature = signature.finalize();
        if step.varies && step.after_items {
            let cause = format!(
                "`{}` runs once, after the items, but depends on a variable of the batch",
                step.name
            );
            return refuse(
                cause,
                "take the variable out of it, and out of the stages that it does not gather",
            );
        }
        Ok(())
    }

    /// Looks up the `type` of a stage in the catalog.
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

    /// Checks the options of the recipe's stage number `index`, and returns its step, or `None` if
    /// `checker` has collected faults. The indices of the stages that it links to are added to
    /// `upstream`.
    fn step(
        &mut self,
        index: usize,
        checker: &mut OptionChecker,
        upstream: &mut Vec<usize>,
    ) -> Result<Option<Step>, Problem> {
        let entry = &self.stages[index];
        if entry.is("variables") || entry.is("batch") {
            return Err(entry
                .place
                .problem(format!("a stage cannot be called `{}`", entry.key), "rename it"));
        }
        let kind = self.kind(entry)?;
        let options =
            entry.node.entries("")?.iter().filter(|option| !option.is("type")).cloned().collect();
        let node = Node { value: Value::Table(options), place: entry.place.clone() };
        let options =
            checker.check(&node, Field { schema: &kind.schema, name: &entry.key, pointer: "" });
        for port in &checker.ports {
            match self.link(port) {
                Ok(index) => upstream.extend(index),
                Err(problem) => checker.problems.push(problem),
            }
        }
        if !checker.problems.is_empty() {
            return Ok(None);
        }
        let refuse = |option: &str, cause: String, remedy: String| {
            let place = node.get(option).map_or(&entry.place, |node| &node.place);
            let mut problem = place.problem(cause, remedy);
            problem.is_from_variable = checker.of_item;
            problem
        };
        let signature = blake3::hash(format!("{}{options}", kind.name).as_bytes());
        if let Some(step) = self.checked.get(&(index, signature)) {
            return Ok(Some(step.clone()));
        }
        let stage = (kind.build)(options.clone()).map_err(|error| {
            refuse("", format!("`{}`: {error}", entry.key), "correct that value".into())
        })?;
        let sidecars = stage.check().map_err(|bad| {
            let remedy = bad.error.help().map_or("correct it".into(), |help| help.to_string());
            refuse(bad.option, format!("`{}.{}`: {}", entry.key, bad.option, bad.error), remedy)
        })?;
        let (name, ports, upstream) =
            (entry.key.clone(), std::mem::take(&mut checker.ports), upstream.clone());
        let checked = Arc::new(CheckedStage {
            name,
            kind: kind.name,
            stage,
            options,
            ports,
            upstream,
            sidecars,
        });
        let step = Step { checked, signature, varies: checker.of_item, after_items: false };
        self.checked.insert((index, signature), step.clone());
        self.fixed[index] = (!step.varies).then(|| step.clone());
        Ok(Some(step))
    }

    /// Returns the index of the stage that an option names, or `None` if the option names a file.
    /// Fails if there is no such stage, or if it gives the wrong kind of output.
    fn link(&self, port: &Port) -> Result<Option<usize>, Problem> {
        let Target::Stage { name, kind, .. } = &port.target else { return Ok(None) };
        let output = |entry: &Entry| self.kind(entry).ok().map(|kind| kind.output);
        let fitting: Vec<_> = self
            .stages
            .iter()
            .filter(|e| output(e) == Some(kind) || kind == Anything::KIND)
            .map(|e| e.key.as_str())
            .collect();
        let refuse = |cause: String| {
            let remedy = match fitting.is_empty() {
                true => format!("add a stage that gives {kind}"),
                false => suggest(name, fitting.iter().copied()),
            };
            port.place.problem(cause, remedy)
        };
        let index = self.stages.iter().position(|entry| entry.is(name));
        let index =
            index.ok_or_else(|| refuse(format!("`{}`: there is no stage `{name}`", port.name)))?;
        match output(&self.stages[index]) {
            Some(given) if given != kind && kind != Anything::KIND => Err(refuse(format!(
                "`{}` needs {kind}, but the stage `{name}` gives {given}",
                port.name
            ))),
            _ => Ok(Some(index)),
        }
    }

    /// Finds stages that need each other. `graph` lists the stages upstream of each stage.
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
