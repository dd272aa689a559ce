//! Evaluates expressions for a shape.

use glam::DVec3;
use terrane_geometry::internal::EPSILON;

use super::budget::Budget;
use super::shape::Shape;
use crate::error::Error;
use crate::language::syntax::{Expression, Function, Operator, Property, Term, Value};
use crate::limits::MAX_REACH_M;
use crate::scope::Scope;

/// A grammar sees sizes and positions rounded to this many steps in a metre, so that 3 is not
/// 2.9999999.
const STEPS_PER_M: f64 = 1e6;

/// What an expression can refer to besides its shape, and the budget to which it is charged.
pub struct Evaluator {
    /// The value of each `param` and `let` that has been bound.
    pub globals: Vec<Value>,
    /// The scope of the lot, from which positions are measured.
    pub lot: Scope,
    pub budget: Budget,
}

impl Evaluator {
    /// Returns an evaluator with no globals and an unspent budget.
    pub fn new(lot: Scope) -> Self {
        Self { globals: Vec::new(), lot, budget: Budget::default() }
    }

    /// Evaluates `expression`, and draws any random numbers from the stream of `shape`. It fails
    /// if a number is not finite.
    pub fn value(&mut self, expression: &Expression, shape: &mut Shape) -> Result<Value, Error> {
        let placed = |error: Error| error.at(&expression.span);
        self.budget.spend_steps(1).map_err(placed)?;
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
                        Operator::Arithmetic(result) => result(left, self.number(right, shape)?),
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
        let rounded = |length: f64| (length * STEPS_PER_M).round() / STEPS_PER_M;
        Ok(match property {
            Property::Size(axis) => rounded(shape.scope.size[axis]),
            Property::Position(axis) => {
                rounded((shape.scope.origin - self.lot.origin).dot(self.lot.axes.col(axis)))
            }
            Property::Index => shape.index as f64,
            Property::Count => shape.count as f64,
            Property::Whole => {
                self.budget.spend_steps(shape.corner_count).map(|()| f64::from(shape.is_whole()))?
            }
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
            Function::Unary(result) => Value::Number(result(self.number(&arguments[0], shape)?)),
            Function::Binary(result) => {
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

    /// Evaluates an expression that must give a number.
    pub fn number(&mut self, expression: &Expression, shape: &mut Shape) -> Result<f64, Error> {
        match self.value(expression, shape)? {
            Value::Number(number) => Ok(number),
            Value::Colour(_) => {
                Err(Error::new("this is a colour", "give a number").at(&expression.span))
            }
        }
    }

    /// Evaluates an expression that must give a colour.
    pub fn colour(&mut self, expression: &Expression, shape: &mut Shape) -> Result<[u8; 3], Error> {
        match self.value(expression, shape)? {
            Value::Colour(colour) => Ok(colour),
            Value::Number(_) => {
                Err(Error::new("this is a number", "give a colour such as \"#c8b89a\"")
                    .at(&expression.span))
            }
        }
    }

    /// Evaluates the first `N` of `expressions` as numbers.
    pub fn numbers<const N: usize>(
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

    /// Evaluates an expression that must give a number from `low` to `high`.
    pub fn number_in(
        &mut self,
        expression: &Expression,
        [low, high]: [f64; 2],
        shape: &mut Shape,
    ) -> Result<f64, Error> {
        let number = self.number(expression, shape)?;
        if (low..=high).contains(&number) {
            return Ok(number);
        }
        let least = if low == EPSILON { "above 0 and".into() } else { format!("from {low}") };
        let remedy = format!("give a number {least} up to {high}, or guard it with a condition");
        Err(Error::new(format!("this cannot be {}", number as f32), remedy).at(&expression.span))
    }

    /// Evaluates an expression that must give a positive length within the limit on sizes.
    pub fn length(&mut self, expression: &Expression, shape: &mut Shape) -> Result<f64, Error> {
        self.number_in(expression, [EPSILON, MAX_REACH_M], shape)
    }

    /// Evaluates three expressions as [`length`](Self::length)s along x, y and z.
    pub fn lengths(&mut self, arguments: &[Expression], shape: &mut Shape) -> Result<DVec3, Error> {
        let [x, y, z] = [0, 1, 2].map(|axis| self.length(&arguments[axis], shape));
        Ok(DVec3::new(x?, y?, z?))
    }
}
