//! The values of expressions.

use super::{Derivation, Shape};
use crate::face::TINY;
use crate::language::syntax::{Expression, Function, Operator, Property, Term, Value};
use crate::{Error, limits};

/// Sizes and positions are rounded to so many steps in a metre, so that 3 is not 2.9999999.
const RESOLUTION: f64 = 1e6;

impl Derivation<'_> {
    pub(super) fn value(
        &mut self,
        expression: &Expression,
        shape: &mut Shape,
    ) -> Result<Value, Error> {
        let placed = |error: Error| error.at(&expression.span);
        self.spend(1).map_err(placed)?;
        let value = match &expression.term {
            Term::Value(value) => *value,
            Term::Global(index) => self.globals[*index],
            Term::Argument(index) => shape.arguments[*index],
            Term::Property(property) => {
                Value::Number(self.property(*property, shape).map_err(placed)?)
            }
            Term::Call(function, arguments) => self.call(*function, arguments, shape)?,
            Term::Chain(first, rest) => {
                let mut left = self.number(first, shape)?;
                for (operator, right) in rest {
                    left = match operator {
                        Operator::Or => f64::from(left != 0.0 || self.number(right, shape)? != 0.0),
                        Operator::And => {
                            f64::from(left != 0.0 && self.number(right, shape)? != 0.0)
                        }
                        Operator::Compare(holds) => {
                            f64::from(holds(left, self.number(right, shape)?))
                        }
                        Operator::Reckon(result) => result(left, self.number(right, shape)?),
                    };
                }
                Value::Number(left)
            }
        };
        match value {
            Value::Number(number) if !number.is_finite() => Err(placed(Error::new(
                "this gives no finite number",
                "check for a division by 0, or the root of a negative",
            ))),
            _ => Ok(value),
        }
    }

    fn property(&mut self, property: Property, shape: &Shape) -> Result<f64, Error> {
        let rounded = |length: f64| (length * RESOLUTION).round() / RESOLUTION;
        Ok(match property {
            Property::Size(axis) => rounded(shape.scope.size[axis]),
            Property::Position(axis) => {
                rounded((shape.scope.origin - self.lot.origin).dot(self.lot.axes.col(axis)))
            }
            Property::Index => shape.rank[0] as f64,
            Property::Count => shape.rank[1] as f64,
            Property::Whole => self.spend(shape.corners).map(|()| f64::from(shape.is_whole()))?,
            Property::Faces(sides) => {
                f64::from(shape.side.is_some_and(|side| sides.contains(&side)))
            }
        })
    }

    fn call(
        &mut self,
        function: Function,
        arguments: &[Expression],
        shape: &mut Shape,
    ) -> Result<Value, Error> {
        Ok(match function {
            Function::Of(result) => Value::Number(result(self.number(&arguments[0], shape)?)),
            Function::OfTwo(result) => {
                let [a, b] = self.numbers(arguments, shape)?;
                Value::Number(result(a, b))
            }
            Function::If => {
                let holds = self.number(&arguments[0], shape)? != 0.0;
                self.value(&arguments[if holds { 1 } else { 2 }], shape)?
            }
            Function::Rand => {
                let [low, high] = self.numbers(arguments, shape)?;
                Value::Number(low + (high - low) * f64::from(shape.random.between(0.0, 1.0)))
            }
            Function::Pick => {
                self.value(&arguments[shape.random.bits() as usize % arguments.len()], shape)?
            }
            Function::Shade => {
                let (colour, factor) =
                    (self.colour(&arguments[0], shape)?, self.number(&arguments[1], shape)?);
                Value::Colour(colour.map(|channel| (f64::from(channel) * factor).round() as u8))
            }
        })
    }

    pub(super) fn number(
        &mut self,
        expression: &Expression,
        shape: &mut Shape,
    ) -> Result<f64, Error> {
        match self.value(expression, shape)? {
            Value::Number(number) => Ok(number),
            Value::Colour(_) => {
                Err(Error::new("this is a colour", "give a number").at(&expression.span))
            }
        }
    }

    pub(super) fn colour(
        &mut self,
        expression: &Expression,
        shape: &mut Shape,
    ) -> Result<[u8; 3], Error> {
        match self.value(expression, shape)? {
            Value::Colour(colour) => Ok(colour),
            Value::Number(_) => {
                Err(Error::new("this is a number", "give a colour such as \"#c8b89a\"")
                    .at(&expression.span))
            }
        }
    }

    /// Of the first `N` expressions.
    pub(super) fn numbers<const N: usize>(
        &mut self,
        expressions: &[Expression],
        shape: &mut Shape,
    ) -> Result<[f64; N], Error> {
        let mut numbers = [0.0; N];
        for (number, expression) in numbers.iter_mut().zip(expressions) {
            *number = self.number(expression, shape)?;
        }
        Ok(numbers)
    }

    /// A number from `low` to `high`.
    pub(super) fn within(
        &mut self,
        expression: &Expression,
        [low, high]: [f64; 2],
        shape: &mut Shape,
    ) -> Result<f64, Error> {
        let number = self.number(expression, shape)?;
        if (low..=high).contains(&number) {
            return Ok(number);
        }
        let least = if low == TINY { "above 0 and".into() } else { format!("from {low}") };
        let remedy = format!("give a number {least} up to {high}, or guard it with a condition");
        Err(Error::new(format!("this cannot be {}", number as f32), remedy).at(&expression.span))
    }

    /// A number above 0.
    pub(super) fn length(
        &mut self,
        expression: &Expression,
        shape: &mut Shape,
    ) -> Result<f64, Error> {
        self.within(expression, [TINY, limits::REACH], shape)
    }
}
