//! Parses expressions, by precedence climbing.

use super::parser::Parser;
use super::syntax::{
    COMPARISON_LEVEL, Expression, FUNCTIONS, Function, OPERATORS, PROPERTIES, Term, Value,
};
use super::tokens::{Kind, Token};
use crate::error::Error;

const VALUE_REMEDY: &str = "give a number, a name, or a colour in quotes such as \"#c8b89a\"";

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expression, Error> {
        self.nested(0)
    }

    /// Parses a [`chain`](Self::chain) that counts towards the limit on nesting.
    fn nested(&mut self, level: usize) -> Result<Expression, Error> {
        self.cursor.enter()?;
        self.chain(level).inspect(|_| self.cursor.leave())
    }

    /// Parses an expression whose operators have the precedence `level` or a tighter one.
    fn chain(&mut self, level: usize) -> Result<Expression, Error> {
        let Some(operators) = OPERATORS.get(level) else { return self.atom() };
        let (first, mut rest) = (self.chain(level + 1)?, Vec::new());
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.cursor.accept(sign))
        {
            rest.push((operator, self.chain(level + 1)?));
        }
        let span = self.cursor.since(&first.span);
        match rest.len() {
            0 => Ok(first),
            2.. if level == COMPARISON_LEVEL => {
                Err(Error::new("comparisons cannot be chained", "write `a < b and b < c`")
                    .at(&span))
            }
            _ => Ok(Expression { span, term: Term::Chain(first.into(), rest) }),
        }
    }

    /// Parses a literal, a name, a call, a bracket, or a prefix operator with its operand.
    fn atom(&mut self) -> Result<Expression, Error> {
        let token = self.cursor.peek();
        let is_value = matches!(token.kind, Kind::Number | Kind::Text | Kind::Word);
        if !is_value && !["(", "-"].contains(&token.text) {
            return Err(self.cursor.expected("a value", VALUE_REMEDY));
        }
        self.cursor.next();
        let wrong = || {
            Error::new(format!("{} is no number or colour", token.text), VALUE_REMEDY)
                .at(&token.span)
        };
        let term = match (token.kind, token.text) {
            (_, "(") => {
                let inner = self.expression()?;
                self.cursor.expect(")", "close the bracket")?;
                inner.term
            }
            (_, "-") => Term::Call(Function::Unary(|a| -a), vec![self.nested(OPERATORS.len())?]),
            (_, "not") => Term::Call(
                Function::Unary(|a| f64::from(a == 0.0)),
                vec![self.nested(COMPARISON_LEVEL)?],
            ),
            (Kind::Number, text) => {
                let number = text.parse().ok().filter(|number: &f64| number.is_finite());
                Term::Value(Value::Number(number.ok_or_else(wrong)?))
            }
            (Kind::Text, text) => {
                Term::Value(Value::colour(text.trim_matches('"')).ok_or_else(wrong)?)
            }
            _ if self.cursor.peek().text == "(" => self.call(&token)?,
            (_, name) => self.name(name).map_err(|error| error.at(&token.span))?,
        };
        Ok(Expression { span: self.cursor.since(&token.span), term })
    }

    fn call(&mut self, name: &Token) -> Result<Term, Error> {
        let Some(&(_, function, counts)) = FUNCTIONS.iter().find(|(known, ..)| *known == name.text)
        else {
            let known = FUNCTIONS.map(|(known, ..)| known);
            return Err(Error::unknown("function", name.text, known).at(&name.span));
        };
        Ok(Term::Call(function, self.arguments_of(name, counts)?))
    }

    /// Resolves a name to an argument of the rule, a global or a property, in that order.
    fn name(&self, name: &str) -> Result<Term, Error> {
        let argument = self.arguments.get(name).map(|&index| Term::Argument(index));
        let global = self.globals.get(name).map(|&index| Term::Global(index));
        let property = PROPERTIES.iter().find(|(known, _)| *known == name);
        let property = property.map(|&(_, property)| Term::Property(property));
        argument.or(global).or(property).ok_or_else(|| {
            let (properties, dotted) =
                (PROPERTIES.map(|(known, _)| known), format!("scope.{name}"));
            if properties.contains(&dotted.as_str()) {
                return Error::new(
                    format!("unknown parameter `{name}`"),
                    format!("did you mean `{dotted}`?"),
                );
            }
            let mut known: Vec<_> =
                self.arguments.keys().chain(self.globals.keys()).copied().collect();
            known.sort_unstable();
            Error::unknown("parameter", name, known.into_iter().chain(properties))
        })
    }

    /// Parses the arguments in brackets after `name`, if there are any. Their number must be among
    /// `counts`, unless that is empty.
    pub fn arguments_of(
        &mut self,
        name: &Token,
        counts: &[usize],
    ) -> Result<Vec<Expression>, Error> {
        let mut arguments = Vec::new();
        if self.cursor.accept("(") {
            let is_empty = counts.contains(&0) && self.cursor.peek().text == ")";
            while !is_empty && (arguments.is_empty() || self.cursor.accept(",")) {
                arguments.push(self.expression()?);
            }
            self.cursor.expect(")", "part the arguments with commas, and close the bracket")?;
        }
        if counts.is_empty() || counts.contains(&arguments.len()) {
            return Ok(arguments);
        }
        let counts: Vec<_> = counts.iter().map(usize::to_string).collect();
        let cause = format!("`{}` cannot take {} arguments", name.text, arguments.len());
        Err(Error::new(cause, format!("give it {}", counts.join(" or ")))
            .at(&self.cursor.since(&name.span)))
    }
}
