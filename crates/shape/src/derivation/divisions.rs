//! The operations that hand parts of a shape to successors.

use super::budget::Budget;
use super::evaluator::Evaluator;
use super::leaves::Leaves;
use super::shape::{Shape, Task};
use crate::error::Error;
use crate::form::{Form, FormFace};
use crate::language::syntax::{Case, Expression, Selector, Side, Sizing, Successor};

/// One slice of a `split`, a `repeat` or a `mirror` before it is cut: its size in metres, and the
/// operations that it gets.
#[derive(Clone, Copy)]
struct Slice<'a> {
    size: f64,
    successor: &'a Successor,
}

/// Cuts `shape` along `axis` into one slice for each case. Relative sizes share the length that
/// the absolute ones leave. Slices that pass the end are cut off, and a negative size counts as 0.
pub fn split<'a>(
    evaluator: &mut Evaluator,
    axis: usize,
    sizes: &[Expression],
    cases: &'a [Case<Sizing>],
    shape: &mut Shape,
) -> Result<Vec<Task<'a>>, Error> {
    let sizes = weights(evaluator, sizes, shape)?;
    let cases = || sizes.iter().zip(cases);
    let sum =
        |sizing| cases().filter(|(_, case)| case.head == sizing).map(|(size, _)| size).sum::<f64>();
    let remainder = (shape.extent(axis)? - sum(Sizing::Absolute)).max(0.0);
    let shares = sum(Sizing::Relative).max(f64::MIN_POSITIVE);
    let slices = cases().map(|(&size, case)| Slice {
        size: if case.head == Sizing::Relative { size / shares * remainder } else { size },
        successor: &case.successor,
    });
    cut(&mut evaluator.budget, axis, &slices.collect::<Vec<_>>(), shape)
}

/// Cuts `shape` along `axis` into equal slices, as many as bring their size nearest to `size`, and
/// at least one.
pub fn repeat<'a>(
    evaluator: &mut Evaluator,
    axis: usize,
    size: &Expression,
    successor: &'a Successor,
    shape: &mut Shape,
) -> Result<Vec<Task<'a>>, Error> {
    let extent = shape.extent(axis)?;
    let count = (extent / evaluator.length(size, shape)?).round().max(1.0);
    evaluator.budget.check_shapes(count as usize)?;
    let slices = vec![Slice { size: extent / count, successor }; count as usize];
    cut(&mut evaluator.budget, axis, &slices, shape)
}

/// Cuts `shape` into halves along `axis`. The second half has that axis reversed, and makes the
/// same random choices as the first.
pub fn mirror<'a>(
    budget: &mut Budget,
    axis: usize,
    successor: &'a Successor,
    shape: &mut Shape,
) -> Result<Vec<Task<'a>>, Error> {
    let half = Slice { size: shape.extent(axis)? / 2.0, successor };
    let mut halves = cut(budget, axis, &[half; 2], shape)?;
    let random = shape.child().random;
    for Task { shape: half, .. } in &mut halves {
        half.random = random.clone();
        if half.index == 1 {
            half.scope = half.scope.mirrored(axis);
        }
    }
    Ok(halves)
}

/// Cuts consecutive slices from `shape` along `axis`. Empty slices get no task.
fn cut<'a>(
    budget: &mut Budget,
    axis: usize,
    slices: &[Slice<'a>],
    shape: &mut Shape,
) -> Result<Vec<Task<'a>>, Error> {
    budget.spend_steps(slices.len() * shape.corner_count)?;
    let (mut start, mut tasks) = (0.0, Vec::new());
    for (index, &Slice { size, successor }) in slices.iter().enumerate() {
        let part = Shape { index, count: slices.len(), ..shape.child() };
        let part = part.slab(axis, [start, start + size])?;
        tasks.extend(part.map(|shape| Task { shape, operations: successor }));
        start += size;
    }
    Ok(tasks)
}

/// Hands each face of `shape` to the first case that selects it.
pub fn faces<'a>(
    budget: &mut Budget,
    leaves: &mut Leaves,
    cases: &'a [Case<Selector>],
    shape: &mut Shape,
) -> Result<Vec<Task<'a>>, Error> {
    budget.spend_steps(cases.len() * shape.corner_count)?;
    let (mut selected, mut counts) = (Vec::new(), vec![0; cases.len()]);
    for FormFace { face, is_upper } in shape.form.faces() {
        let side = shape.scope.side(face.normal);
        let selects = |case: &Case<Selector>| match case.head {
            Selector::One(wanted) => side == wanted,
            Selector::Sides => matches!(side, Side::Left | Side::Right),
            Selector::Walls => face.is_upright(),
            Selector::Slopes => !face.is_upright() && !face.is_level(),
            Selector::Upper => is_upper,
            Selector::All => true,
        };
        let Some(case) = cases.iter().position(selects) else { continue };
        let scope = shape.scope.of_face(&face);
        let mut part = Shape { side: Some(side), index: counts[case], ..shape.child() }
            .with_form(Form::Flat(face), scope);
        leaves.start_wall(&mut part);
        counts[case] += 1;
        selected.push((case, part));
    }
    let task = |(case, part): (usize, Shape)| Task {
        shape: Shape { count: counts[case], ..part },
        operations: &cases[case].successor,
    };
    Ok(selected.into_iter().map(task).collect())
}

/// Hands `shape` to one case, which is drawn at random in proportion to its weight.
pub fn choose<'a>(
    evaluator: &mut Evaluator,
    case_weights: &[Expression],
    cases: &'a [Successor],
    shape: &mut Shape,
) -> Result<Task<'a>, Error> {
    let weights = weights(evaluator, case_weights, shape)?;
    let mut remainder = weights.iter().sum::<f64>() * f64::from(shape.random.between(0.0, 1.0));
    let chosen = weights.iter().position(|weight| {
        remainder -= weight;
        remainder < 0.0
    });
    let chosen =
        chosen.ok_or_else(|| Error::new("no case has any weight", "give one a weight above 0"))?;
    Ok(Task { shape: shape.child(), operations: &cases[chosen] })
}

/// Evaluates sizes or weights. Negative ones become 0, and a cap keeps their sum finite.
fn weights(
    evaluator: &mut Evaluator,
    expressions: &[Expression],
    shape: &mut Shape,
) -> Result<Vec<f64>, Error> {
    let weight = |weight| Ok(evaluator.number(weight, shape)?.clamp(0.0, f64::from(f32::MAX)));
    expressions.iter().map(weight).collect()
}
