//! The operations that alter a shape for the operations after them.

use glam::{DAffine3, DVec2, DVec3};
use terrane_geometry::{Face, Ring, edges, offset, repair};

use super::evaluator::Evaluator;
use super::shape::Shape;
use crate::error::Error;
use crate::form::{Form, FormFace};
use crate::language::syntax::{Change, Expression};
use crate::limits::{MAX_CORNERS, MAX_REACH_M};
use crate::scope::Scope;
use crate::skeleton::{self, Pitch};

/// The least and the greatest slope that a roof may be given.
const SLOPE_RANGE_DEG: [f64; 2] = [1.0, 90.0];
/// A slope that is steeper than this becomes a vertical gable.
const GABLE_SLOPE_DEG: f64 = 89.5;
/// The least height that a rule may give to one pitch of a roof, a horizontal band of its slopes.
const MIN_PITCH_HEIGHT_M: f64 = 0.01;
/// An offset or a roof costs at least this many steps of the budget for each corner.
const STEPS_PER_CORNER: usize = 50;

/// Returns `shape` after an operation such as `translate` or `extrude`, or `None` if nothing is
/// left of it.
pub fn apply(
    evaluator: &mut Evaluator,
    change: Change,
    arguments: &[Expression],
    mut shape: Shape,
) -> Result<Option<Shape>, Error> {
    let Scope { axes, size, .. } = shape.scope;
    let changed = match change {
        Change::Translate => {
            let shift = evaluator.numbers(arguments, &mut shape)?.into();
            Some(transform(shape, DAffine3::from_translation(shift), true))
        }
        Change::Rotate(axis) => {
            let angle = evaluator.number(&arguments[0], &mut shape)?.to_radians();
            let [to, from] = [0.5, -0.5].map(|share| DAffine3::from_translation(size * share));
            let about_centre = to * DAffine3::from_axis_angle(DVec3::AXES[axis], angle) * from;
            Some(transform(shape, about_centre, true))
        }
        Change::Scale => {
            let factors = evaluator.lengths(arguments, &mut shape)?;
            let mut scaled = transform(shape, DAffine3::from_scale(factors), false);
            scaled.scope.size *= factors;
            Some(scaled)
        }
        Change::Crop => {
            let [left, right, bottom, top] = evaluator.numbers(arguments, &mut shape)?;
            let up = if shape.extent(2).is_ok() { 2 } else { 1 };
            shape.slab(0, [left, right])?.map_or(Ok(None), |strip| strip.slab(up, [bottom, top]))?
        }
        Change::Offset => {
            let range = [-MAX_REACH_M, MAX_REACH_M];
            let distance = evaluator.number_in(&arguments[0], range, &mut shape)?;
            evaluator.budget.spend_steps(STEPS_PER_CORNER * shape.corner_count)?;
            let grown =
                flat_face(&shape)?.in_plane(|rings, _| offset(rings, distance, MAX_CORNERS));
            grown.map(|face| shape.with_fitted_form(Form::Flat(face)))
        }
        Change::Extrude => {
            let (length, face) = (evaluator.length(&arguments[0], &mut shape)?, flat_face(&shape)?);
            let prism = Form::Prism(face.clone(), face.normal * length);
            Some(as_new_volume(shape).with_fitted_form(prism))
        }
        Change::Box => {
            let size = if arguments.is_empty() {
                size
            } else {
                evaluator.lengths(arguments, &mut shape)?
            };
            let scope = Scope { size, ..shape.scope };
            let prism = Form::Prism(scope.floor(), axes.z_axis * size.z);
            let boxed = as_new_volume(shape).with_form(prism, scope);
            if (0..3).any(|axis| boxed.extent(axis).is_err()) {
                let remedy = "give `box` a width, a depth and a height";
                return Err(Error::new("the scope is flat", remedy));
            }
            Some(boxed)
        }
        Change::Hipped | Change::Mansard => roof(evaluator, arguments, shape)?,
        Change::Colour => {
            shape.finish.colour = evaluator.colour(&arguments[0], &mut shape)?;
            Some(shape)
        }
        Change::Project | Change::Plain => {
            shape.finish.projected = change == Change::Project;
            Some(shape)
        }
    };
    let is_in_reach = |Shape { scope, .. }: &Shape| {
        scope.origin.length().max(scope.size.max_element()) <= MAX_REACH_M
            && scope.origin.is_finite()
    };
    if changed.as_ref().is_none_or(is_in_reach) {
        return Ok(changed);
    }
    let cause = format!("the shape passes the limit of {MAX_REACH_M} m from its lot");
    Err(Error::new(cause, "lengths are in metres"))
}

/// Replaces `shape` by a roof on its horizontal top. Returns `None` if that top has no area.
fn roof(
    evaluator: &mut Evaluator,
    arguments: &[Expression],
    mut shape: Shape,
) -> Result<Option<Shape>, Error> {
    let mut faces = shape.form.faces().into_iter().map(|part| part.face);
    let Some(base) = faces.find(|face| face.is_level() && face.normal.z > 0.0) else {
        return Err(Error::new(
            "the shape has no level top for a roof",
            "use a lot, a volume, or its `top` face",
        ));
    };
    let flatten = |ring: &Vec<DVec3>| ring.iter().map(|at| at.truncate()).collect();
    let rings: Vec<Ring> = base.rings.iter().map(flatten).collect();
    let no_roof = |cause: &str| {
        Error::new(format!("no roof fits this shape: {cause}"), "simplify the footprint")
    };
    let polygons = repair(&rings, MAX_CORNERS).map_err(|error| no_roof(&error.to_string()))?;
    let rings: Vec<_> = polygons.into_iter().flat_map(|polygon| polygon.rings).collect();
    let eaves: Vec<_> = rings.iter().flat_map(|ring| edges(ring)).collect();
    if eaves.is_empty() {
        return Ok(None);
    }
    evaluator.budget.spend_steps(eaves.len() * eaves.len().max(STEPS_PER_CORNER))?;

    let pitches = pitches(evaluator, arguments, &eaves, &mut shape)?;
    let roof =
        skeleton::roof(&rings, &pitches).ok_or_else(|| no_roof("its skeleton is unstable"))?;
    let slopes = roof.slopes.into_iter().enumerate().flat_map(|(pitch, faces)| {
        faces.into_iter().map(move |face| FormFace { face, is_upper: pitch > 0 })
    });
    let form = Form::Roof(slopes.chain(roof.flats.into_iter().map(FormFace::from)).collect());
    let lift = DAffine3::from_translation(DVec3::Z * base.rings[0][0].z);
    Ok(Some(Shape { is_roof: true, ..shape }.with_fitted_form(form.mapped(lift))))
}

/// Evaluates the arguments of a roof: a slope and a height for each pitch, of which the last
/// height may be missing. A slope is evaluated once for each of the `eaves`, so that it can depend
/// on the side.
fn pitches(
    evaluator: &mut Evaluator,
    arguments: &[Expression],
    eaves: &[[DVec2; 2]],
    shape: &mut Shape,
) -> Result<Vec<Pitch>, Error> {
    let (mut pitches, mut top, own_side) = (Vec::new(), 0.0, shape.side);
    for pair in arguments.chunks(2) {
        let mut runs = Vec::new();
        for [a, b] in eaves {
            shape.side = Some(shape.scope.side((a - b).perp().normalize().extend(0.0)));
            let slope = evaluator.number_in(&pair[0], SLOPE_RANGE_DEG, shape)?;
            runs.push(if slope > GABLE_SLOPE_DEG { 0.0 } else { slope.to_radians().tan().recip() });
        }
        shape.side = own_side;
        top += match pair.get(1) {
            Some(height) => {
                evaluator.number_in(height, [MIN_PITCH_HEIGHT_M, MAX_REACH_M], shape)?
            }
            None if runs.iter().any(|&run| run > 0.0) => f64::INFINITY,
            None => {
                let cause = "every slope is upright, so the roof never closes";
                return Err(Error::new(cause, "give it a height"));
            }
        };
        pitches.push(Pitch { runs, top });
    }
    Ok(pitches)
}

/// Returns the face of a flat shape, and fails for a volume.
fn flat_face(shape: &Shape) -> Result<&Face, Error> {
    shape.face().ok_or_else(|| {
        Error::new("this needs a flat shape, not a volume", "take one of its `faces` first")
    })
}

/// Returns `shape` with its flags set for becoming a volume: `is_roof` is cleared, and `attached`
/// is set if the volume grows from a wall or a slope.
fn as_new_volume(shape: Shape) -> Shape {
    let attached = shape.attached || shape.face().is_some_and(|face| !face.is_level());
    Shape { attached, is_roof: false, ..shape }
}

/// Transforms a shape by `local`, which is in its scope's coordinates. If the transform
/// `is_rigid`, the scope moves with the shape.
fn transform(shape: Shape, local: DAffine3, is_rigid: bool) -> Shape {
    let (frame, mut scope) = (shape.scope.frame(), shape.scope);
    let moved = frame * local;
    if is_rigid {
        (scope.origin, scope.axes) = (moved.translation, moved.matrix3);
    }
    let form = shape.form.mapped(moved * frame.inverse());
    shape.with_form(form, scope)
}
