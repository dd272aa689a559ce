//! Parses successors: the operations to the right of `->`.

use super::parser::Parser;
use super::syntax::{
    Action, Case, Change, Expression, Operation, SELECTORS, SIMPLE_OPERATIONS, Selector, Sizing,
    Successor,
};
use super::tokens::{Kind, Token};
use crate::error::Error;

/// The operations that have an axis or braces, each with the remedy for writing it wrongly.
const COMPOUND_OPERATIONS: [(&str, &str); 6] = [
    ("rotate", "write it as `rotate(z, 45)`"),
    ("split", "write it as `split(x) { 1.5: A | ~1: B }`"),
    ("repeat", "write it as `repeat(x, 3) { A }`"),
    ("mirror", "write it as `mirror(x) { A }`"),
    ("faces", "write it as `faces { front: A | walls: B }`"),
    ("choose", "write it as `choose { 2: A | 1: B }`"),
];

impl Parser<'_> {
    /// Parses one or more operations.
    pub fn successor(&mut self) -> Result<Successor, Error> {
        self.cursor.enter()?;
        let mut operations = Vec::new();
        while let token = self.cursor.peek()
            && (matches!(token.kind, Kind::Word | Kind::Symbol) || token.text == "[")
        {
            operations.push(self.operation()?);
        }
        if operations.is_empty() {
            return Err(self
                .cursor
                .expected("an operation or a symbol", "write `nil` for nothing"));
        }
        self.cursor.leave();
        Ok(operations)
    }

    fn operation(&mut self) -> Result<Operation, Error> {
        let (token, mut arguments) = (self.cursor.next(), Vec::new());
        let action = if token.kind == Kind::Symbol {
            arguments = self.arguments_of(&token, &[])?;
            Action::Symbol(self.symbol(&token, arguments.len())?)
        } else if token.text == "[" {
            let inner = self.successor()?;
            self.cursor.expect("]", "close the `[`")?;
            Action::Group(inner)
        } else if let Some((_, action, counts)) =
            SIMPLE_OPERATIONS.into_iter().find(|(name, ..)| *name == token.text)
        {
            arguments = self.arguments_of(&token, counts)?;
            action
        } else {
            self.compound(&token, &mut arguments)?
        };
        Ok(Operation { span: token.span, action, arguments })
    }

    /// Parses the rest of an operation that has an axis or braces, and appends its expressions to
    /// `arguments`.
    fn compound(&mut self, word: &Token, arguments: &mut Vec<Expression>) -> Result<Action, Error> {
        let Some(&(name, remedy)) = COMPOUND_OPERATIONS.iter().find(|(name, _)| *name == word.text)
        else {
            let known = SIMPLE_OPERATIONS
                .map(|(name, ..)| name)
                .into_iter()
                .chain(COMPOUND_OPERATIONS.map(|(name, _)| name));
            return Err(Error::unknown("operation", word.text, known).at(&word.span));
        };
        let mut axis = 0;
        if !["faces", "choose"].contains(&name) {
            self.cursor.expect("(", remedy)?;
            let found = ["x", "y", "z"].iter().position(|name| self.cursor.accept(name));
            axis = found.ok_or_else(|| self.cursor.expected("`x`, `y` or `z`", remedy))?;
            if ["rotate", "repeat"].contains(&name) {
                self.cursor.expect(",", remedy)?;
                arguments.push(self.expression()?);
            }
            self.cursor.expect(")", remedy)?;
        }
        if name == "rotate" {
            return Ok(Action::Change(Change::Rotate(axis)));
        }
        self.cursor.expect("{", remedy)?;
        let mut value = |parser: &mut Self| parser.expression().map(|value| arguments.push(value));
        let action = match name {
            "repeat" => Action::Repeat(axis, self.successor()?),
            "mirror" => Action::Mirror(axis, self.successor()?),
            "split" => {
                let size = |parser: &mut Self| {
                    let is_relative = parser.cursor.accept("~");
                    value(parser)
                        .map(|()| if is_relative { Sizing::Relative } else { Sizing::Absolute })
                };
                Action::Split(axis, self.cases(remedy, size)?)
            }
            "choose" => Action::Choose(
                self.cases(remedy, value)?.into_iter().map(|case| case.successor).collect(),
            ),
            _ => Action::Faces(self.cases(remedy, |parser| parser.selector(remedy))?),
        };
        self.cursor.expect("}", remedy)?;
        Ok(action)
    }

    /// Parses the word before the `:` in a case of `faces`, such as `front`.
    fn selector(&mut self, remedy: &str) -> Result<Selector, Error> {
        let Token { text, span, .. } = self.cursor.take(Kind::Word, "a selector", remedy)?;
        match SELECTORS.iter().find(|(name, _)| *name == text) {
            Some(&(_, selector)) => Ok(selector),
            None => {
                Err(Error::unknown("selector", text, SELECTORS.map(|(name, _)| name)).at(&span))
            }
        }
    }

    /// Parses cases of the form `HEAD: successor`, separated by `|`. `head` parses each head.
    fn cases<T>(
        &mut self,
        remedy: &str,
        mut head: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<Case<T>>, Error> {
        let mut cases = Vec::new();
        self.cursor.accept("|");
        while cases.is_empty() || self.cursor.accept("|") {
            let head = head(self)?;
            self.cursor.expect(":", remedy)?;
            cases.push(Case { head, successor: self.successor()? });
        }
        Ok(cases)
    }
}
