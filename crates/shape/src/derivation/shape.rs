//! A node of the derivation.

use std::rc::Rc;

use glam::DVec3;
use terrane_compute::random::Stream;

use crate::face::{Face, TINY};
use crate::form::Form;
use crate::language::syntax::{Side, Value};
use crate::scope::Scope;
use crate::{Error, Finish};

/// The share of its scope that a whole shape may lack.
const WHOLE: f64 = 1e-4;

#[derive(Clone)]
pub struct Shape {
    pub form: Rc<Form>,
    pub scope: Scope,
    /// How many its form has.
    pub corners: usize,
    pub finish: Finish,
    pub random: Stream,
    /// Of the rule that is being applied, and how many rules that is within.
    pub arguments: Rc<[Value]>,
    pub depth: usize,
    /// Its index among the parts of the last division, and their count.
    pub rank: [usize; 2],
    /// Where the face looks that it came from.
    pub side: Option<Side>,
    /// The wall that it came from, and the last step there.
    pub host: Option<(usize, Option<usize>)>,
    pub is_roof: bool,
    pub attached: bool,
}

impl Shape {
    pub fn new(face: Face, scope: Scope, seed: u32) -> Self {
        Self {
            corners: face.corners().count(),
            form: Rc::new(Form::Flat(face)),
            scope,
            finish: Finish::default(),
            random: Stream::new(seed, 0),
            arguments: Rc::new([]),
            depth: 0,
            rank: [0, 1],
            side: None,
            host: None,
            is_roof: false,
            attached: false,
        }
    }

    /// A copy with random numbers of its own.
    pub fn child(&mut self) -> Self {
        Self { random: Stream::new(self.random.bits(), 0), ..self.clone() }
    }

    pub fn with(self, form: Form, scope: Scope) -> Self {
        Self { corners: form.corners().len(), form: Rc::new(form), scope, ..self }
    }

    /// With a new form, and the scope drawn tight around it.
    pub fn reformed(self, form: Form) -> Self {
        let scope = Scope::around(self.scope.axes, form.corners().into_iter());
        self.with(form, scope)
    }

    pub fn flat(&self) -> Option<&Face> {
        if let Form::Flat(face) = &*self.form { Some(face) } else { None }
    }

    /// Its size along an axis, which must have one.
    pub fn extent(&self, axis: usize) -> Result<f64, Error> {
        let cause = || format!("the shape has no {} to divide", ["width", "depth", "height"][axis]);
        let remedy = "x runs to the right, y away and z up; a wall has x and z, and a lot x and y";
        Some(self.scope.size[axis])
            .filter(|&size| size > TINY)
            .ok_or_else(|| Error::new(cause(), remedy))
    }

    /// What lies within `span` along an axis of its scope, if anything does.
    pub fn slab(self, axis: usize, span: [f64; 2]) -> Result<Option<Self>, Error> {
        let [low, high] = span.map(|end| end.clamp(0.0, self.scope.size[axis]));
        if high - low < TINY {
            return Ok(None);
        }
        let way = self.scope.axes.col(axis);
        let form =
            self.form.between(way, [low, high].map(|end| end + self.scope.origin.dot(way)))?;
        let mut scope = self.scope.slab(axis, [low, high]);
        // A piece of a slope is only as deep as it runs.
        if let Some(Form::Flat(face)) = &form
            && axis != 1
            && face.normal.dot(scope.axes.y_axis).abs() > TINY
        {
            let tight = Scope::around(scope.axes, face.corners());
            let start = (tight.origin - scope.origin).dot(scope.axes.y_axis);
            scope = scope.slab(1, [start, start + tight.size.y]);
        }
        Ok(form.map(|form| self.with(form, scope)))
    }

    /// Whether it fills its scope; for a slope, as seen from the front.
    pub fn is_whole(&self) -> bool {
        let DVec3 { x, y, z } = self.scope.size;
        let filled = match &*self.form {
            Form::Flat(face) => match face.normal.dot(self.scope.axes.y_axis).abs() {
                ..TINY => face.area() / (x * y),
                facing => face.area() * facing / (x * z),
            },
            Form::Prism(base, sweep) => base.area() * sweep.dot(base.normal) / (x * y * z),
            Form::Roof(_) => 0.0,
        };
        filled > 1.0 - WHOLE
    }
}
