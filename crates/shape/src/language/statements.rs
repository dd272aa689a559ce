//! Parses the statements of a grammar: its version, its globals, its lot and picture, and its
//! rules.

use std::collections::HashMap;

use super::parser::Parser;
use super::syntax::{
    Expression, Global, LotStatement, PictureStatement, Program, Rule, SIMPLE_OPERATIONS, Setting,
    Symbol,
};
use super::tokens::{Cursor, KEYWORDS, Kind, Token};
use crate::error::Error;

/// The version of the language that this parser reads.
const VERSION: &str = "1";
const RULE_REMEDY: &str =
    "write a rule as `Symbol -> operations`, or `Symbol if condition -> operations`";

/// Parses a whole grammar, and checks that every symbol has a rule.
pub fn parse(text: &str) -> Result<Program, Error> {
    let mut parser = Parser::new(text)?;
    parser.version()?;
    while !parser.cursor.is_done() {
        parser.statement()?;
    }
    let symbols = &parser.program.symbols;
    if let Some(Symbol { name, span, .. }) = symbols.iter().find(|symbol| symbol.rules.is_empty()) {
        let known = symbols
            .iter()
            .filter(|symbol| !symbol.rules.is_empty())
            .map(|symbol| symbol.name.as_str());
        let operations = SIMPLE_OPERATIONS.map(|(name, ..)| name);
        let lowered = operations.into_iter().filter(|word| word.eq_ignore_ascii_case(name));
        return Err(Error::unknown("symbol", name, known.chain(lowered)).at(span));
    }
    match symbols.first() {
        None => Err(Error::new("it has no rule", RULE_REMEDY)),
        Some(Symbol { arity: 1.., span, .. }) => {
            let remedy = "derivation starts with it, so use `param` for its values";
            Err(Error::new("the first rule cannot take arguments", remedy).at(span))
        }
        Some(_) => Ok(parser.program),
    }
}

impl<'a> Parser<'a> {
    fn version(&mut self) -> Result<(), Error> {
        let remedy = format!("start a grammar with the line `version {VERSION}`");
        self.cursor.expect("version", &remedy)?;
        let Token { text, span, .. } = self.cursor.take(Kind::Number, "a number", &remedy)?;
        if text != VERSION {
            let cause = format!("this is version {text}, and this Terrane reads version {VERSION}");
            return Err(Error::new(cause, "use a Terrane that reads it").at(&span));
        }
        self.cursor.take(Kind::End, "the end of the line", RULE_REMEDY).map(drop)
    }

    fn statement(&mut self) -> Result<(), Error> {
        self.arguments.clear();
        let first = self.cursor.next();
        let twice =
            || Error::new(format!("`{}` stands twice", first.text), "remove one").at(&first.span);
        match first.text {
            "param" => self.global(Some(Setting::Default))?,
            "let" => self.global(None)?,
            "lot" if self.program.lot.is_none() => {
                let sizes = self.values(2, "write `lot WIDTH, DEPTH`")?;
                self.program.lot =
                    Some(LotStatement { globals_above: self.program.globals.len(), sizes });
            }
            "picture" if self.program.picture.is_none() => {
                let remedy = "write `picture \"FILE\", LEFT, RIGHT, BOTTOM, TOP`";
                let file = self.cursor.take(Kind::Text, "a file's name in quotes", remedy)?;
                self.cursor.expect(",", remedy)?;
                let (file, extent) = (file.text.trim_matches('"').into(), self.values(4, remedy)?);
                self.program.picture = Some(PictureStatement { file, extent });
            }
            word if KEYWORDS.contains(&word) => return Err(twice()),
            _ if first.kind == Kind::Symbol => return self.rule(&first),
            word => {
                let cause = format!("a rule cannot start with `{word}`");
                let remedy = "start it with a symbol, which has a capital, on the line of its `->`";
                return Err(Error::new(cause, remedy).at(&first.span));
            }
        }
        let remedy = format!(
            "decimals take a point, and a line starts a rule or one of `{}`",
            KEYWORDS[1..].join("`, `")
        );
        self.cursor.take(Kind::End, "the end of the line", &remedy).map(drop)
    }

    /// Parses `count` expressions that are separated by commas.
    fn values(&mut self, count: usize, remedy: &str) -> Result<Vec<Expression>, Error> {
        let value = |index| {
            if index > 0 {
                self.cursor.expect(",", remedy)?;
            }
            self.expression()
        };
        (0..count).map(value).collect()
    }

    /// Parses a name that is being declared. It fails if the name is reserved or in `taken`.
    fn new_name(cursor: &mut Cursor<'a>, taken: &HashMap<&str, usize>) -> Result<&'a str, Error> {
        let name = cursor.take(Kind::Word, "a name", "start it with a small letter")?;
        let is_reserved =
            name.text.contains('.') || ["and", "or", "not", "if"].contains(&name.text);
        if is_reserved || taken.contains_key(name.text) {
            let cause = format!("the name `{}` is taken", name.text);
            return Err(Error::new(cause, "choose another").at(&name.span));
        }
        Ok(name.text)
    }

    /// Parses the `name = value` of a `param` or a `let`.
    fn global(&mut self, setting: Option<Setting>) -> Result<(), Error> {
        let name = Self::new_name(&mut self.cursor, &self.globals)?;
        self.cursor.expect("=", "give it a value, as in `param floors = 4`")?;
        let value = self.expression()?;
        self.globals.insert(name, self.program.globals.len());
        self.program.globals.push(Global { name: name.into(), value, setting });
        Ok(())
    }

    /// Parses the rest of a rule whose symbol, `head`, has been taken.
    fn rule(&mut self, head: &Token<'a>) -> Result<(), Error> {
        if self.cursor.accept("(") {
            while self.arguments.is_empty() || self.cursor.accept(",") {
                let name = Self::new_name(&mut self.cursor, &self.arguments)?;
                self.arguments.insert(name, self.arguments.len());
            }
            self.cursor.expect(")", "part the names with commas")?;
        }
        let symbol = self.symbol(head, self.arguments.len())?;
        let condition = self.cursor.accept("if").then(|| self.expression()).transpose()?;
        self.cursor.expect("->", RULE_REMEDY)?;
        let successor = self.successor()?;
        let remedy = "check the brackets, and that each rule starts on a line of its own";
        self.cursor.take(Kind::End, "an operation or a symbol", remedy)?;
        let rules = &mut self.program.symbols[symbol].rules;
        if rules.last().is_some_and(|rule| rule.condition.is_none()) {
            let cause = format!(
                "this rule never applies: an earlier one for `{}` has no condition",
                head.text
            );
            return Err(Error::new(cause, "put it first, or use `choose` to take one at random")
                .at(&head.span));
        }
        rules.push(Rule { condition, successor });
        Ok(())
    }
}
