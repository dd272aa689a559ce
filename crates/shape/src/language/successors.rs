//! Reading what stands to the right of `->`.

use super::cursor::{Kind, Token};
use super::statements::Parser;
use super::syntax::{Action, Change, Expression, Operation, SELECTORS, SIMPLE, Successor};
use crate::Error;

/// The operations with an axis or braces, and how each is written.
const FORMS: [(&str, &str); 6] = [
    ("rotate", "write it as `rotate(z, 45)`"),
    ("split", "write it as `split(x) { 1.5: A | ~1: B }`"),
    ("repeat", "write it as `repeat(x, 3) { A }`"),
    ("mirror", "write it as `mirror(x) { A }`"),
    ("faces", "write it as `faces { front: A | walls: B }`"),
    ("choose", "write it as `choose { 2: A | 1: B }`"),
];

impl Parser<'_> {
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
        } else if let Some((_, action, counts)) = SIMPLE.into_iter().find(|it| it.0 == token.text) {
            arguments = self.arguments_of(&token, counts)?;
            action
        } else {
            self.compound(&token, &mut arguments)?
        };
        Ok(Operation { span: token.span, action, arguments })
    }

    fn compound(&mut self, word: &Token, arguments: &mut Vec<Expression>) -> Result<Action, Error> {
        let Some(&(name, form)) = FORMS.iter().find(|entry| entry.0 == word.text) else {
            let known = SIMPLE.map(|entry| entry.0).into_iter().chain(FORMS.map(|entry| entry.0));
            return Err(Error::unknown("operation", word.text, known).at(&word.span));
        };
        let mut axis = 0;
        if !["faces", "choose"].contains(&name) {
            self.cursor.expect("(", form)?;
            let found = ["x", "y", "z"].iter().position(|name| self.cursor.accept(name));
            axis = found.ok_or_else(|| self.cursor.expected("`x`, `y` or `z`", form))?;
            if ["rotate", "repeat"].contains(&name) {
                self.cursor.expect(",", form)?;
                arguments.push(self.expression()?);
            }
            self.cursor.expect(")", form)?;
        }
        if name == "rotate" {
            return Ok(Action::Change(Change::Rotate(axis)));
        }
        self.cursor.expect("{", form)?;
        let mut value = |parser: &mut Self| parser.expression().map(|value| arguments.push(value));
        let action = match name {
            "repeat" => Action::Repeat(axis, self.successor()?),
            "mirror" => Action::Mirror(axis, self.successor()?),
            "split" => {
                let size = |parser: &mut Self| {
                    let is_relative = parser.cursor.accept("~");
                    value(parser).map(|()| is_relative)
                };
                Action::Split(axis, self.cases(form, size)?)
            }
            "choose" => {
                Action::Choose(self.cases(form, value)?.into_iter().map(|case| case.1).collect())
            }
            _ => Action::Faces(self.cases(form, |parser| {
                let Token { text, span, .. } =
                    parser.cursor.take(Kind::Word, "a selector", form)?;
                let found = SELECTORS.iter().find(|entry| entry.0 == text).map(|entry| entry.1);
                found.ok_or_else(|| {
                    Error::unknown("selector", text, SELECTORS.map(|it| it.0)).at(&span)
                })
            })?),
        };
        self.cursor.expect("}", form)?;
        Ok(action)
    }

    /// `HEAD: successor`, parted by `|`.
    fn cases<T>(
        &mut self,
        form: &str,
        mut head: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<(T, Successor)>, Error> {
        let mut cases = Vec::new();
        self.cursor.accept("|");
        while cases.is_empty() || self.cursor.accept("|") {
            let head = head(self)?;
            self.cursor.expect(":", form)?;
            cases.push((head, self.successor()?));
        }
        Ok(cases)
    }
}
