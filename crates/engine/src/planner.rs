//! From a recipe's stages and one item's variables to checked steps.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use crate::options::{OptionChecker, Port, Target};
use crate::plan::{Filled, Step};
use crate::stage::{Catalog, StageType};
use crate::template::Variables;
use crate::{Anything, Artifact, Recipe};
use terrane_base::internal::suggest;
use terrane_base::internal::{Checker, Entry, Field, Node, Value};
use terrane_base::{Problem, Problems};

pub(crate) struct Planner<'a> {
    recipe: &'a Recipe,
    catalog: &'a Catalog,
    stages: &'a [Entry],
    out: &'a Path,
    /// The steps that have passed, by their stage's index and their own shape: a check may open files.
    checked: HashMap<(usize, blake3::Hash), Step>,
    /// For each stage, its step if that is the same in all items.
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
        let mut is_settled = vec![false; steps.len()];
        (0..steps.len()).try_for_each(|index| self.settle(&mut steps, index, &mut is_settled))?;
        Ok(steps)
    }

    /// Passes down from its inputs what a step is, whether it varies, and whether it comes last.
    fn settle(
        &self,
        steps: &mut [Step],
        index: usize,
        is_settled: &mut [bool],
    ) -> Result<(), Problem> {
        if std::mem::replace(&mut is_settled[index], true) {
            return Ok(());
        }
        let refuse = |cause: String, remedy| Err(self.stages[index].place.problem(cause, remedy));
        let mut shape = blake3::Hasher::new();
        shape.update(steps[index].shape.as_bytes());
        for (upstream, each) in
            steps[index].links().map(|(at, each)| (at, each.is_some())).collect::<Vec<_>>()
        {
            self.settle(steps, upstream, is_settled)?;
            let Step { varies, is_last, shape: own, .. } = steps[upstream];
            if each && is_last {
                let cause = format!(
                    "`{}` gathers `{}`, which itself runs only once, after the items",
                    steps[index].name, steps[upstream].name
                );
                return refuse(cause, "name a stage that runs in each item");
            }
            shape.update(own.as_bytes());
            steps[index].varies |= varies && !each;
            steps[index].is_last |= is_last || each;
        }
        let step = &mut steps[index];
        step.shape = shape.finalize();
        if step.varies && step.is_last {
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

    /// `None` if `checker` has found problems.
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
        let shape = blake3::hash(format!("{}{options}", kind.name).as_bytes());
        if let Some(step) = self.checked.get(&(index, shape)) {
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
        let filled =
            Arc::new(Filled { name, kind: kind.name, stage, options, ports, upstream, sidecars });
        let step = Step { filled, shape, varies: checker.of_item, is_last: false };
        self.checked.insert((index, shape), step.clone());
        self.fixed[index] = (!step.varies).then(|| step.clone());
        Ok(Some(step))
    }

    /// The stage that a port takes its input from, if it is such a port.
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
