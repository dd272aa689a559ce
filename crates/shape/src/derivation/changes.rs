//! The operations that alter a shape.

use glam::{DAffine3, DVec3};

use super::{Derivation, Shape};
use crate::Error;
use crate::face::Face;
use crate::form::Form;
use crate::language::syntax::{Change, Expression};
use crate::limits::REACH;
use crate::plan::{self, Ring, edges};
use crate::scope::Scope;
use crate::skeleton::{self, Pitch};

/// The least and the greatest slope of a roof, in degrees.
const SLOPES: [f64; 2] = [1.0, 90.0];
/// A steeper slope is upright.
const STEEPEST: f64 = 89.5;
/// The least height of a pitch.
const LOWEST: f64 = 0.01;
/// The steps that an offset or a roof takes for each corner, at least.
const STEPS_PER_CORNER: usize = 50;

impl Derivation<'_> {
    /// `None` if nothing is left of it.
    pub(super) fn change(
        &mut self,
        change: Change,
        arguments: &[Expression],
        mut shape: Shape,
    ) -> Result<Option<Shape>, Error> {
        let Scope { axes, size, .. } = shape.scope;
        let changed = match change {
            Change::Translate => {
                let shift = self.numbers(arguments, &mut shape)?.into();
                Some(transform(shape, DAffine3::from_translation(shift), true))
            }
            Change::Rotate(axis) => {
                let angle = self.number(&arguments[0], &mut shape)?.to_radians();
                let [to, from] = [0.5, -0.5].map(|share| DAffine3::from_translation(size * share));
                Some(transform(
                    shape,
                    to * DAffine3::from_axis_angle(DVec3::AXES[axis], angle) * from,
                    true,
                ))
            }
            Change::Scale => {
                let factors = self.lengths(arguments, &mut shape)?;
                let mut scaled = transform(shape, DAffine3::from_scale(factors), false);
                scaled.scope.size *= factors;
                Some(scaled)
            }
            Change::Crop => {
                let [left, right, bottom, top] = self.numbers(arguments, &mut shape)?;
                let up = if shape.extent(2).is_ok() { 2 } else { 1 };
                shape
                    .slab(0, [left, right])?
                    .map_or(Ok(None), |strip| strip.slab(up, [bottom, top]))?
            }
            Change::Offset => {
                let distance = self.within(&arguments[0], [-REACH, REACH], &mut shape)?;
                self.spend(STEPS_PER_CORNER * shape.corners)?;
                let grown = flat(&shape)?.in_plane(|rings, _| plan::offset(rings, distance));
                grown.map(|face| shape.reformed(Form::Flat(face)))
            }
            Change::Extrude => {
                let (length, face) = (self.length(&arguments[0], &mut shape)?, flat(&shape)?);
                let prism = Form::Prism(face.clone(), face.normal * length);
                Some(thickened(shape).reformed(prism))
            }
            Change::Box => {
                let size =
                    if arguments.is_empty() { size } else { self.lengths(arguments, &mut shape)? };
                let scope = Scope { size, ..shape.scope };
                let boxed =
                    thickened(shape).with(Form::Prism(scope.floor(), axes.z_axis * size.z), scope);
                if (0..3).any(|axis| boxed.extent(axis).is_err()) {
                    return Err(Error::new(
                        "the scope is flat",
                        "give `box` a width, a depth and a height",
                    ));
                }
                Some(boxed)
            }
            Change::Hipped | Change::Mansard => self.roof(arguments, shape)?,
            Change::Colour => {
                shape.finish.colour = self.colour(&arguments[0], &mut shape)?;
                Some(shape)
            }
            Change::Project if self.program.picture.is_none() => {
                let remedy = "add the line `picture \"FILE\", LEFT, RIGHT, BOTTOM, TOP`";
                return Err(Error::new("there is no picture to project", remedy));
            }
            Change::Project | Change::Plain => {
                shape.finish.projected = change == Change::Project;
                Some(shape)
            }
        };
        let is_near = |shape: &Shape| {
            shape.scope.origin.length().max(shape.scope.size.max_element()) <= REACH
                && shape.scope.origin.is_finite()
        };
        if changed.as_ref().is_none_or(is_near) {
            return Ok(changed);
        }
        Err(Error::new(
            format!("the shape passes the limit of {REACH} m from its lot"),
            "lengths are in metres",
        ))
    }

    fn lengths(&mut self, arguments: &[Expression], shape: &mut Shape) -> Result<DVec3, Error> {
        let [x, y, z] = [0, 1, 2].map(|axis| self.length(&arguments[axis], shape));
        Ok(DVec3::new(x?, y?, z?))
    }

    /// `arguments` are a slope and a height for each pitch; the last height may be missing.
    fn roof(&mut self, arguments: &[Expression], mut shape: Shape) -> Result<Option<Shape>, Error> {
        let faces = shape.form.faces();
        let Some((base, _)) = faces.iter().find(|(face, _)| face.is_level() && face.normal.z > 0.0)
        else {
            return Err(Error::new(
                "the shape has no level top for a roof",
                "use a lot, a volume, or its `top` face",
            ));
        };
        let flatten = |ring: &Vec<DVec3>| ring.iter().map(|at| at.truncate()).collect();
        let rings: Vec<Ring> = base.rings.iter().map(flatten).collect();
        let fail = |cause: String| {
            Error::new(format!("no roof fits this shape: {cause}"), "simplify the footprint")
        };
        let rings = plan::repair(&rings).map_err(fail)?.concat();
        let sides: Vec<_> = rings.iter().flat_map(|ring| edges(ring)).collect();
        if sides.is_empty() {
            return Ok(None);
        }
        self.spend(sides.len() * sides.len().max(STEPS_PER_CORNER))?;

        let (mut pitches, mut until, side) = (Vec::new(), 0.0, shape.side);
        for pair in arguments.chunks(2) {
            let mut runs = Vec::new();
            for [a, b] in &sides {
                shape.side = Some(shape.scope.side((a - b).perp().normalize().extend(0.0)));
                let slope = self.within(&pair[0], SLOPES, &mut shape)?;
                runs.push(if slope > STEEPEST { 0.0 } else { slope.to_radians().tan().recip() });
            }
            shape.side = side;
            until += match pair.get(1) {
                Some(height) => self.within(height, [LOWEST, REACH], &mut shape)?,
                None if runs.iter().any(|&run| run > 0.0) => f64::INFINITY,
                None => {
                    return Err(Error::new(
                        "every slope is upright, so the roof never closes",
                        "give it a height",
                    ));
                }
            };
            pitches.push(Pitch { runs, until });
        }
        let roof = skeleton::roof(&rings, &pitches)
            .ok_or_else(|| fail("its skeleton is unstable".into()))?;
        let slopes = (0..)
            .zip(roof.slopes)
            .flat_map(|(pitch, faces)| faces.into_iter().map(move |face| (face, pitch > 0)));
        let form =
            Form::Roof(slopes.chain(roof.flats.into_iter().map(|face| (face, false))).collect());
        let lift = DAffine3::from_translation(DVec3::Z * base.rings[0][0].z);
        Ok(Some(Shape { is_roof: true, ..shape }.reformed(form.mapped(lift))))
    }
}

fn flat(shape: &Shape) -> Result<&Face, Error> {
    shape.flat().ok_or_else(|| {
        Error::new("this needs a flat shape, not a volume", "take one of its `faces` first")
    })
}

/// A shape that is about to become a volume.
fn thickened(shape: Shape) -> Shape {
    let attached = shape.attached || shape.flat().is_some_and(|face| !face.is_level());
    Shape { attached, is_roof: false, ..shape }
}

/// Applies a map in the scope's own coordinates; to the scope too, if it is `rigid`.
fn transform(shape: Shape, local: DAffine3, rigid: bool) -> Shape {
    let (frame, mut scope) = (shape.scope.frame(), shape.scope);
    let moved = frame * local;
    if rigid {
        (scope.origin, scope.axes) = (moved.translation, moved.matrix3);
    }
    let form = shape.form.mapped(moved * frame.inverse());
    shape.with(form, scope)
}
