//! The operations that hand parts of a shape to successors.

use super::{Derivation, Shape, Task};
use crate::Error;
use crate::form::Form;
use crate::language::syntax::{Expression, Selector, Side, Successor};

impl<'a> Derivation<'a> {
    /// Relative sizes share what the absolute ones leave. What passes the end is cut off, and a
    /// size below 0 is 0.
    pub(super) fn split(
        &mut self,
        axis: usize,
        sizes: &[Expression],
        cases: &'a [(bool, Successor)],
        shape: &mut Shape,
    ) -> Result<Vec<Task<'a>>, Error> {
        let sizes = self.weights(sizes, shape)?;
        let cases = || sizes.iter().zip(cases);
        let sum = |relative| {
            cases().filter(|(_, case)| case.0 == relative).map(|(size, _)| size).sum::<f64>()
        };
        let (left, shares) =
            ((shape.extent(axis)? - sum(false)).max(0.0), sum(true).max(f64::MIN_POSITIVE));
        let part = |(&size, (is_relative, successor)): (&f64, &'a (bool, Successor))| {
            (if *is_relative { size / shares * left } else { size }, successor)
        };
        self.divide(axis, cases().map(part).collect(), shape)
    }

    /// Into the count of equal parts that comes nearest to `size`, and at least one.
    pub(super) fn repeat(
        &mut self,
        axis: usize,
        size: &Expression,
        inner: &'a Successor,
        shape: &mut Shape,
    ) -> Result<Vec<Task<'a>>, Error> {
        let extent = shape.extent(axis)?;
        let count = (extent / self.length(size, shape)?).round().max(1.0);
        self.room_for(count as usize)?;
        self.divide(axis, vec![(extent / count, inner); count as usize], shape)
    }

    /// Into halves, of which the second runs backwards and makes the first one's random choices.
    pub(super) fn mirror(
        &mut self,
        axis: usize,
        inner: &'a Successor,
        shape: &mut Shape,
    ) -> Result<Vec<Task<'a>>, Error> {
        let mut halves = self.divide(axis, vec![(shape.extent(axis)? / 2.0, inner); 2], shape)?;
        let random = shape.child().random;
        for (half, _) in &mut halves {
            half.random = random.clone();
            if half.rank[0] == 1 {
                half.scope = half.scope.mirrored(axis);
            }
        }
        Ok(halves)
    }

    fn divide(
        &mut self,
        axis: usize,
        parts: Vec<(f64, &'a Successor)>,
        shape: &mut Shape,
    ) -> Result<Vec<Task<'a>>, Error> {
        self.spend(parts.len() * shape.corners)?;
        let (mut start, mut tasks) = (0.0, Vec::new());
        for (index, &(size, successor)) in parts.iter().enumerate() {
            let part = Shape { rank: [index, parts.len()], ..shape.child() };
            tasks
                .extend(part.slab(axis, [start, start + size])?.map(|part| (part, &successor[..])));
            start += size;
        }
        Ok(tasks)
    }

    /// Each face goes to the first case that selects it.
    pub(super) fn faces(
        &mut self,
        cases: &'a [(Selector, Successor)],
        shape: &mut Shape,
    ) -> Result<Vec<Task<'a>>, Error> {
        self.spend(cases.len() * shape.corners)?;
        let (mut tasks, mut counts) = (Vec::new(), vec![0; cases.len()]);
        for (face, is_upper) in shape.form.faces() {
            let side = shape.scope.side(face.normal);
            let selects = |(selector, _): &(Selector, _)| match *selector {
                Selector::One(wanted) => side == wanted,
                Selector::Sides => matches!(side, Side::Left | Side::Right),
                Selector::Walls => face.is_upright(),
                Selector::Slopes => !face.is_upright() && !face.is_level(),
                Selector::Upper => is_upper,
                Selector::All => true,
            };
            let Some(case) = cases.iter().position(selects) else { continue };
            let scope = shape.scope.of_face(&face);
            let mut part = Shape { side: Some(side), rank: [counts[case], 0], ..shape.child() }
                .with(Form::Flat(face), scope);
            self.leaves.host(&mut part);
            counts[case] += 1;
            tasks.push((case, part));
        }
        let task = |(case, part): (usize, Shape)| {
            (Shape { rank: [part.rank[0], counts[case]], ..part }, &cases[case].1[..])
        };
        Ok(tasks.into_iter().map(task).collect())
    }

    pub(super) fn choose(
        &mut self,
        weights: &[Expression],
        cases: &'a [Successor],
        shape: &mut Shape,
    ) -> Result<Task<'a>, Error> {
        let weights = self.weights(weights, shape)?;
        let mut left = weights.iter().sum::<f64>() * f64::from(shape.random.between(0.0, 1.0));
        let chosen = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        let chosen = chosen
            .ok_or_else(|| Error::new("no case has any weight", "give one a weight above 0"))?;
        Ok((shape.child(), &cases[chosen]))
    }

    fn weights(
        &mut self,
        expressions: &[Expression],
        shape: &mut Shape,
    ) -> Result<Vec<f64>, Error> {
        // The cap keeps their sum finite.
        let weight = |it| Ok(self.number(it, shape)?.clamp(0.0, f64::from(f32::MAX)));
        expressions.iter().map(weight).collect()
    }
}
