//! Applies a grammar's rules until only terminal shapes are left. Pending shapes wait on a list,
//! so deep recursion in a grammar does not use the call stack.

mod budget;
mod changes;
mod divisions;
mod evaluator;
mod leaves;
mod shape;

use std::rc::Rc;

use glam::{DMat3, DVec3};
use terrane_base::random::{Stream, hash};
use terrane_geometry::Face;
use terrane_geometry::internal::EPSILON;

use crate::building::{DerivedBuilding, Projection};
use crate::error::Error;
use crate::footprint::Footprint;
use crate::language::Grammar;
use crate::language::syntax::{
    Action, Change, End, Expression, Global, Operation, Program, Rule, Setting, Value,
};
use crate::limits::MAX_DEPTH;
use crate::scope::Scope;
use evaluator::Evaluator;
use leaves::Leaves;
use shape::{Shape, Task};

/// The state of one building's derivation.
struct Derivation<'a> {
    program: &'a Program,
    evaluator: Evaluator,
    leaves: Leaves,
}

impl Grammar {
    /// Derives a building on each polygon of `footprint`, or on the grammar's own `lot` if there
    /// is no footprint. Random choices depend only on `seed` and the polygon.
    pub fn derive(
        &self,
        footprint: Option<&Footprint>,
        seed: u32,
    ) -> Result<DerivedBuilding, Error> {
        let nowhere = Scope { origin: DVec3::ZERO, axes: DMat3::IDENTITY, size: DVec3::ZERO };
        let mut derivation = Derivation {
            program: &self.program,
            evaluator: Evaluator::new(nowhere),
            leaves: Leaves::default(),
        };
        let done = match footprint {
            Some(footprint) => footprint.lots().try_for_each(|lot| {
                derivation.run(lot.face, lot.scope, &footprint.attributes, hash(seed, lot.hash))
            }),
            None => {
                derivation.own_lot(seed).and_then(|lot| derivation.run(lot.floor(), lot, &[], seed))
            }
        };
        done.and_then(|()| derivation.leaves.finish()).map_err(|error| error.within(&self.source))
    }
}

impl<'a> Derivation<'a> {
    /// Evaluates the grammar's `lot` line, and returns that lot's scope.
    fn own_lot(&mut self, seed: u32) -> Result<Scope, Error> {
        let Some(statement) = &self.program.lot else {
            let remedy = "give footprints, or add a line such as `lot 12, 10`";
            return Err(Error::new("there is nothing to build on", remedy));
        };
        let nowhere = self.evaluator.lot;
        let mut shape = Shape::new(nowhere.floor(), nowhere, seed);
        self.bind_globals(&self.program.globals[..statement.globals_above], &shape, &[], seed)?;
        let [width, depth] =
            [0, 1].map(|axis| self.evaluator.length(&statement.sizes[axis], &mut shape));
        Ok(Scope { size: DVec3::new(width?, depth?, 0.0), ..nowhere })
    }

    /// Gives each `param` and `let` its value. Each draws from a random stream of its own, so that
    /// setting one does not change the others.
    fn bind_globals(
        &mut self,
        globals: &[Global],
        lot: &Shape,
        attributes: &[(String, f64)],
        seed: u32,
    ) -> Result<(), Error> {
        let attribute = |name: &str| {
            let found = attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
            found.map(|&(_, number)| Value::Number(number))
        };
        self.evaluator.globals.clear();
        for Global { name, value, setting } in globals {
            let given = match setting {
                Some(Setting::Value(value)) => Some(*value),
                Some(Setting::Attribute(other)) => attribute(other),
                Some(Setting::Default) => attribute(name),
                None => None,
            };
            let random = Stream::new(seed, name.bytes().map(u32::from).fold(1, hash));
            let value = match given {
                Some(given) => given,
                None => self.evaluator.value(value, &mut Shape { random, ..lot.clone() })?,
            };
            self.evaluator.globals.push(value);
        }
        Ok(())
    }

    /// Derives the building on one lot, starting from the grammar's first symbol.
    fn run(
        &mut self,
        face: Face,
        lot: Scope,
        attributes: &[(String, f64)],
        seed: u32,
    ) -> Result<(), Error> {
        let (program, mut shape) = (self.program, Shape::new(face, lot, seed));
        self.evaluator.lot = lot;
        self.bind_globals(&program.globals, &shape, attributes, seed)?;
        if let Some(picture) = &program.picture {
            let projection = self.projection(&picture.extent, &mut shape)?;
            self.leaves.building.projection.get_or_insert(projection);
        }
        let axiom = self.apply_rule(0, Vec::new(), shape);
        let mut pending = vec![axiom.map_err(|error| error.at(&program.symbols[0].span))?];
        while let Some(Task { shape, operations }) = pending.pop() {
            let Some((operation, rest)) = operations.split_first() else { continue };
            let next =
                self.operate(operation, shape, rest).map_err(|error| error.at(&operation.span))?;
            pending.extend(next.into_iter().rev());
        }
        Ok(())
    }

    /// Places the grammar's picture on the front of the lot. `extent` is its left, right, bottom
    /// and top.
    fn projection(&mut self, extent: &[Expression], lot: &mut Shape) -> Result<Projection, Error> {
        let [left, right, bottom, top] = self.evaluator.numbers(extent, lot)?;
        if (right - left).min(top - bottom) < EPSILON {
            let error =
                Error::new("the picture's extent is empty", "give left, right, bottom and top");
            return Err(error.at(&extent[0].span));
        }
        Ok(Projection {
            corner: lot.scope.frame().transform_point3(DVec3::new(left, 0.0, bottom)),
            across: lot.scope.axes.x_axis.truncate() * (right - left),
            height: top - bottom,
        })
    }

    /// Performs one operation on `shape`, and returns the tasks that follow from it, in order.
    /// `rest` are the operations after it in the same successor.
    fn operate(
        &mut self,
        operation: &'a Operation,
        mut shape: Shape,
        rest: &'a [Operation],
    ) -> Result<Vec<Task<'a>>, Error> {
        let Operation { action, arguments, .. } = operation;
        let Self { program, evaluator, leaves } = self;
        evaluator.budget.spend_steps(shape.corner_count)?;
        let mut tasks = match action {
            Action::Change(Change::Project) if program.picture.is_none() => {
                let remedy = "add the line `picture \"FILE\", LEFT, RIGHT, BOTTOM, TOP`";
                return Err(Error::new("there is no picture to project", remedy));
            }
            Action::Change(change) => {
                let Some(mut shape) = changes::apply(evaluator, *change, arguments, shape)? else {
                    return Ok(Vec::new());
                };
                if rest.is_empty() {
                    leaves.end(evaluator, End::Solid, &[], &mut shape)?;
                }
                return Ok(vec![Task { shape, operations: rest }]);
            }
            Action::End(end) => {
                leaves.end(evaluator, *end, arguments, &mut shape)?;
                Vec::new()
            }
            Action::Symbol(symbol) => {
                let values = arguments.iter().map(|argument| evaluator.value(argument, &mut shape));
                let values = values.collect::<Result<_, _>>()?;
                vec![self.apply_rule(*symbol, values, shape.child())?]
            }
            Action::Group(operations) => vec![Task { shape: shape.child(), operations }],
            Action::Split(axis, cases) => {
                divisions::split(evaluator, *axis, arguments, cases, &mut shape)?
            }
            Action::Repeat(axis, inner) => {
                divisions::repeat(evaluator, *axis, &arguments[0], inner, &mut shape)?
            }
            Action::Mirror(axis, inner) => {
                divisions::mirror(&mut evaluator.budget, *axis, inner, &mut shape)?
            }
            Action::Faces(cases) => {
                divisions::faces(&mut evaluator.budget, leaves, cases, &mut shape)?
            }
            Action::Choose(cases) => {
                vec![divisions::choose(evaluator, arguments, cases, &mut shape)?]
            }
        };
        self.evaluator.budget.spend_shapes(tasks.len())?;
        tasks.push(Task { shape, operations: rest });
        Ok(tasks)
    }

    /// Returns the task of the first rule for `symbol` whose condition holds for `shape`.
    fn apply_rule(
        &mut self,
        symbol: usize,
        arguments: Vec<Value>,
        mut shape: Shape,
    ) -> Result<Task<'a>, Error> {
        let symbol = &self.program.symbols[symbol];
        let name = &symbol.name;
        (shape.arguments, shape.depth) = (Rc::from(arguments), shape.depth + 1);
        if shape.depth > MAX_DEPTH {
            let cause =
                format!("`{name}` recurses past the limit of {MAX_DEPTH} rules within each other");
            return Err(Error::new(cause, "end the recursion with a condition, or use `repeat`"));
        }
        self.evaluator.budget.spend_steps(name.len())?;
        self.leaves.record_step(name, &mut shape);
        for Rule { condition, successor } in &symbol.rules {
            let holds = match condition {
                Some(condition) => self.evaluator.number(condition, &mut shape)? != 0.0,
                None => true,
            };
            if holds {
                return Ok(Task { shape, operations: successor });
            }
        }
        let remedy = format!("add a last rule without a condition, such as `{name} -> nil`");
        Err(Error::new(format!("no rule for `{name}` applies"), remedy))
    }
}
