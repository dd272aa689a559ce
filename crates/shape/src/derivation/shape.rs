//! The shape: a node of the derivation, with all that it inherits from its parent.

use std::rc::Rc;

use glam::DVec3;
use terrane_base::random::Stream;
use terrane_geometry::Face;
use terrane_geometry::internal::EPSILON;

use crate::building::Finish;
use crate::error::Error;
use crate::form::Form;
use crate::language::syntax::{Operation, Side, Value};
use crate::scope::Scope;

/// A shape counts as filling its scope if it lacks less than this share of it.
const MAX_MISSING_SHARE: f64 = 1e-4;

/// A piece of geometry in its scope, with the state that rules read and change.
#[derive(Clone)]
pub struct Shape {
    pub form: Rc<Form>,
    pub scope: Scope,
    /// The number of the form's corners, which measures the work of an operation.
    pub corner_count: usize,
    pub finish: Finish,
    pub random: Stream,
    /// The arguments of the rule that is being applied.
    pub arguments: Rc<[Value]>,
    /// The number of rules that have been applied on the path from the lot to this shape.
    pub depth: usize,
    /// The shape's index among the parts of the last `split`, `repeat` or `mirror`, or among the
    /// faces that its case of `faces` took.
    pub index: usize,
    /// The number of parts of the last `split`, `repeat` or `mirror`, or of faces that the shape's
    /// case of `faces` took.
    pub count: usize,
    /// For a shape that came from a face of a volume, the side of that volume to which the face
    /// points.
    pub side: Option<Side>,
    pub host: Option<Host>,
    /// Whether the shape is a roof or a face of one.
    pub is_roof: bool,
    /// Whether the shape comes from a volume that stands on a wall or a slope.
    pub attached: bool,
}

/// The vertical face that a shape came from.
#[derive(Clone, Copy)]
pub struct Host {
    /// The face's index among the candidate walls.
    pub wall: usize,
    /// The index, in the candidate wall's `steps`, of the last rule that was applied to the shape.
    pub step: Option<usize>,
}

/// A shape, and the operations that are still to be performed on it.
pub struct Task<'a> {
    pub shape: Shape,
    pub operations: &'a [Operation],
}

impl Shape {
    /// Returns the first shape of a derivation, for a lot with this face and scope.
    pub fn new(face: Face, scope: Scope, seed: u32) -> Self {
        Self {
            corner_count: face.corners().count(),
            form: Rc::new(Form::Flat(face)),
            scope,
            finish: Finish::default(),
            random: Stream::new(seed, 0),
            arguments: Rc::new([]),
            depth: 0,
            index: 0,
            count: 1,
            side: None,
            host: None,
            is_roof: false,
            attached: false,
        }
    }

    /// Returns a copy with a random stream of its own, which is seeded from this shape's.
    pub fn child(&mut self) -> Self {
        Self { random: Stream::new(self.random.bits(), 0), ..self.clone() }
    }

    /// Returns the shape with another geometry, `form`, and another bounding box, `scope`.
    pub fn with_form(self, form: Form, scope: Scope) -> Self {
        Self { corner_count: form.corners().len(), form: Rc::new(form), scope, ..self }
    }

    /// Returns the shape with another form, and with its scope fitted tightly around that.
    pub fn with_fitted_form(self, form: Form) -> Self {
        let scope = Scope::around(self.scope.axes, form.corners().into_iter());
        self.with_form(form, scope)
    }

    /// Returns the face of a flat shape, or `None` for a volume.
    pub fn face(&self) -> Option<&Face> {
        if let Form::Flat(face) = &*self.form { Some(face) } else { None }
    }

    /// Returns the scope's size along an axis, and fails if that is 0.
    pub fn extent(&self, axis: usize) -> Result<f64, Error> {
        let cause = || format!("the shape has no {} to divide", ["width", "depth", "height"][axis]);
        let remedy = "x runs to the right, y away and z up; a wall has x and z, and a lot x and y";
        Some(self.scope.size[axis])
            .filter(|&size| size > EPSILON)
            .ok_or_else(|| Error::new(cause(), remedy))
    }

    /// Returns the part of the shape within `span` along an axis of its scope, or `None` if that
    /// part is empty.
    pub fn slab(self, axis: usize, span: [f64; 2]) -> Result<Option<Self>, Error> {
        let [low, high] = span.map(|end| end.clamp(0.0, self.scope.size[axis]));
        if high - low < EPSILON {
            return Ok(None);
        }
        let direction = self.scope.axes.col(axis);
        let form = self
            .form
            .between(direction, [low, high].map(|end| end + self.scope.origin.dot(direction)))?;
        let mut scope = self.scope.slab(axis, [low, high]);
        // A piece of a slope is less deep than the whole slope, so its scope shrinks along y too.
        if let Some(Form::Flat(face)) = &form
            && axis != 1
            && face.normal.dot(scope.axes.y_axis).abs() > EPSILON
        {
            let tight = Scope::around(scope.axes, face.corners());
            let start = (tight.origin - scope.origin).dot(scope.axes.y_axis);
            scope = scope.slab(1, [start, start + tight.size.y]);
        }
        Ok(form.map(|form| self.with_form(form, scope)))
    }

    /// Returns whether the shape fills its scope. A slope must do so as seen from the front.
    pub fn is_whole(&self) -> bool {
        let DVec3 { x, y, z } = self.scope.size;
        let filled = match &*self.form {
            Form::Flat(face) => match face.normal.dot(self.scope.axes.y_axis).abs() {
                ..EPSILON => face.area() / (x * y),
                facing => face.area() * facing / (x * z),
            },
            Form::Prism(base, sweep) => base.area() * sweep.dot(base.normal) / (x * y * z),
            Form::Roof(_) => 0.0,
        };
        filled > 1.0 - MAX_MISSING_SHARE
    }
}
