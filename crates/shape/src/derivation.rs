//! Applying rules until only leaves are left. The open shapes are on a list, not on the stack.

mod changes;
mod divisions;
mod leaves;
mod shape;
mod values;

use std::rc::Rc;

use glam::{DMat3, DVec3};
use terrane_compute::random::{Stream, hash};

use crate::face::{Face, TINY};
use crate::language::syntax::{Action, End, Global, Operation, Program, Setting, Value};
use crate::scope::Scope;
use crate::{Building, Error, Footprint, Grammar, Projection, limits};
use leaves::Leaves;
use shape::Shape;

/// A shape, and what is still to be done with it.
type Task<'a> = (Shape, &'a [Operation]);

struct Derivation<'a> {
    program: &'a Program,
    globals: Vec<Value>,
    lot: Scope,
    leaves: Leaves,
    shapes: usize,
    steps: usize,
}

impl Grammar {
    /// Derives a building on each polygon of a footprint, or else on the grammar's own lot.
    /// Random choices follow from `seed` and the polygon alone.
    pub fn derive(&self, footprint: Option<&Footprint>, seed: u32) -> Result<Building, Error> {
        let mut derivation = Derivation {
            program: &self.program,
            globals: Vec::new(),
            lot: Scope { origin: DVec3::ZERO, axes: DMat3::IDENTITY, size: DVec3::ZERO },
            leaves: Leaves::default(),
            shapes: 0,
            steps: 0,
        };
        let done = match footprint {
            Some(footprint) => footprint.lots().try_for_each(|(face, scope, identity)| {
                derivation.run(face, scope, &footprint.attributes, hash(seed, identity))
            }),
            None => {
                derivation.own_lot(seed).and_then(|lot| derivation.run(lot.floor(), lot, &[], seed))
            }
        };
        done.and_then(|()| derivation.leaves.finish()).map_err(|error| error.within(&self.source))
    }
}

impl<'a> Derivation<'a> {
    fn own_lot(&mut self, seed: u32) -> Result<Scope, Error> {
        let Some((above, sizes)) = &self.program.lot else {
            let remedy = "give footprints, or add a line such as `lot 12, 10`";
            return Err(Error::new("there is nothing to build on", remedy));
        };
        let mut shape = Shape::new(self.lot.floor(), self.lot, seed);
        self.bind(&self.program.globals[..*above], &shape, &[], seed)?;
        let [width, depth] = [0, 1].map(|axis| self.length(&sizes[axis], &mut shape));
        Ok(Scope { size: DVec3::new(width?, depth?, 0.0), ..self.lot })
    }

    /// Gives each `param` and `let` its value. Each has its own random numbers, so setting one
    /// leaves the others as they were.
    fn bind(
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
        self.globals.clear();
        for Global { name, value, setting } in globals {
            let given = match setting {
                Some(Setting::Value(value)) => Some(*value),
                Some(Setting::Attribute(other)) => attribute(other),
                Some(Setting::Default) => attribute(name),
                None => None,
            };
            let random = Stream::new(seed, name.bytes().map(u32::from).fold(1, hash));
            let value = given
                .map_or_else(|| self.value(value, &mut Shape { random, ..lot.clone() }), Ok)?;
            self.globals.push(value);
        }
        Ok(())
    }

    fn run(
        &mut self,
        face: Face,
        lot: Scope,
        attributes: &[(String, f64)],
        seed: u32,
    ) -> Result<(), Error> {
        let (program, mut shape) = (self.program, Shape::new(face, lot, seed));
        self.lot = lot;
        self.bind(&program.globals, &shape, attributes, seed)?;
        if let Some((_, extent)) = &program.picture {
            let [left, right, bottom, top] = self.numbers(extent, &mut shape)?;
            if (right - left).min(top - bottom) < TINY {
                let error =
                    Error::new("the picture's extent is empty", "give left, right, bottom and top");
                return Err(error.at(&extent[0].span));
            }
            let corner = lot.frame().transform_point3(DVec3::new(left, 0.0, bottom));
            let across = lot.axes.x_axis.truncate() * (right - left);
            self.leaves.building.projection.get_or_insert(Projection {
                corner,
                across,
                height: top - bottom,
            });
        }
        let axiom =
            self.apply(0, Vec::new(), shape).map_err(|error| error.at(&program.symbols[0].span));
        let mut open = vec![axiom?];
        while let Some((shape, operations)) = open.pop() {
            let Some((operation, rest)) = operations.split_first() else { continue };
            let next =
                self.operate(operation, shape, rest).map_err(|error| error.at(&operation.span))?;
            open.extend(next.into_iter().rev());
        }
        Ok(())
    }

    /// Does one operation, and returns what follows from it, in order.
    fn operate(
        &mut self,
        operation: &'a Operation,
        mut shape: Shape,
        rest: &'a [Operation],
    ) -> Result<Vec<Task<'a>>, Error> {
        let Operation { action, arguments, .. } = operation;
        self.spend(shape.corners)?;
        let mut tasks = match action {
            Action::Change(change) => {
                let Some(mut shape) = self.change(*change, arguments, shape)? else {
                    return Ok(Vec::new());
                };
                if rest.is_empty() {
                    self.end(End::Solid, &[], &mut shape)?;
                }
                return Ok(vec![(shape, rest)]);
            }
            Action::End(end) => self.end(*end, arguments, &mut shape).map(|()| Vec::new())?,
            Action::Symbol(symbol) => {
                let values = arguments.iter().map(|it| self.value(it, &mut shape));
                let values = values.collect::<Result<_, _>>()?;
                vec![self.apply(*symbol, values, shape.child())?]
            }
            Action::Group(inner) => vec![(shape.child(), &inner[..])],
            Action::Split(axis, cases) => self.split(*axis, arguments, cases, &mut shape)?,
            Action::Repeat(axis, inner) => self.repeat(*axis, &arguments[0], inner, &mut shape)?,
            Action::Mirror(axis, inner) => self.mirror(*axis, inner, &mut shape)?,
            Action::Faces(cases) => self.faces(cases, &mut shape)?,
            Action::Choose(cases) => vec![self.choose(arguments, cases, &mut shape)?],
        };
        self.count(tasks.len())?;
        tasks.push((shape, rest));
        Ok(tasks)
    }

    /// Takes the first rule of a symbol whose condition holds.
    fn apply(
        &mut self,
        symbol: usize,
        arguments: Vec<Value>,
        mut shape: Shape,
    ) -> Result<Task<'a>, Error> {
        let symbol = &self.program.symbols[symbol];
        let name = &symbol.name;
        (shape.arguments, shape.depth) = (Rc::from(arguments), shape.depth + 1);
        if shape.depth > limits::DEPTH {
            let cause = format!(
                "`{name}` recurses past the limit of {} rules within each other",
                limits::DEPTH
            );
            return Err(Error::new(cause, "end the recursion with a condition, or use `repeat`"));
        }
        self.spend(name.len())?;
        self.leaves.record(name, &mut shape);
        for (condition, successor) in &symbol.rules {
            if condition.as_ref().map_or(Ok(1.0), |it| self.number(it, &mut shape))? != 0.0 {
                return Ok((shape, successor));
            }
        }
        let remedy = format!("add a last rule without a condition, such as `{name} -> nil`");
        Err(Error::new(format!("no rule for `{name}` applies"), remedy))
    }

    /// Fails unless there is room for so many more shapes.
    fn room_for(&self, shapes: usize) -> Result<(), Error> {
        if self.shapes.saturating_add(shapes) <= limits::SHAPES {
            return Ok(());
        }
        let cause = format!("the building passes the limit of {} shapes", limits::SHAPES);
        Err(Error::new(cause, "repeat larger sizes, or end the recursion sooner"))
    }

    fn count(&mut self, shapes: usize) -> Result<(), Error> {
        self.room_for(shapes).map(|()| self.shapes += shapes)
    }

    fn spend(&mut self, steps: usize) -> Result<(), Error> {
        self.steps += steps;
        if self.steps <= limits::STEPS {
            return Ok(());
        }
        let cause = format!("the building passes the limit of {} steps", limits::STEPS);
        Err(Error::new(cause, "end the recursion sooner, or simplify the footprint"))
    }
}
