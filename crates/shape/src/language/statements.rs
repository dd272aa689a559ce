//! The lines of a grammar: its version, its values and its rules.

use std::collections::HashMap;

use super::cursor::{Cursor, KEYWORDS, Kind, Token};
use super::syntax::{Expression, Global, Program, Setting, Symbol};
use crate::Error;

const VERSION: &str = "1";
const RULE: &str = "write a rule as `Symbol -> operations`, or `Symbol if condition -> operations`";

pub struct Parser<'a> {
    pub cursor: Cursor<'a>,
    pub program: Program,
    pub globals: HashMap<&'a str, usize>,
    /// Of the rule that is being read.
    pub arguments: HashMap<&'a str, usize>,
    symbols: HashMap<&'a str, usize>,
}

pub fn parse(text: &str) -> Result<Program, Error> {
    let (program, globals, arguments, symbols) = Default::default();
    let mut parser = Parser { cursor: Cursor::new(text)?, program, globals, arguments, symbols };
    parser.version()?;
    while !parser.cursor.is_done() {
        parser.statement()?;
    }
    let symbols = &parser.program.symbols;
    if let Some(Symbol { name, span, .. }) = symbols.iter().find(|it| it.rules.is_empty()) {
        let known = symbols.iter().filter(|it| !it.rules.is_empty()).map(|it| it.name.as_str());
        let operations = super::syntax::SIMPLE.map(|entry| entry.0);
        let lowered = operations.into_iter().filter(|word| word.eq_ignore_ascii_case(name));
        return Err(Error::unknown("symbol", name, known.chain(lowered)).at(span));
    }
    match symbols.first() {
        None => Err(Error::new("it has no rule", RULE)),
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
        self.cursor.take(Kind::End, "the end of the line", RULE).map(drop)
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
                self.program.lot = Some((self.program.globals.len(), sizes));
            }
            "picture" if self.program.picture.is_none() => {
                let remedy = "write `picture \"FILE\", LEFT, RIGHT, BOTTOM, TOP`";
                let file = self.cursor.take(Kind::Text, "a file's name in quotes", remedy)?;
                self.cursor.expect(",", remedy)?;
                self.program.picture =
                    Some((file.text.trim_matches('"').into(), self.values(4, remedy)?));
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

    fn values(&mut self, count: usize, remedy: &str) -> Result<Vec<Expression>, Error> {
        let value = |index| {
            if index > 0 {
                self.cursor.expect(",", remedy)?;
            }
            self.expression()
        };
        (0..count).map(value).collect()
    }

    /// A name that is not yet in `taken`.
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

    fn global(&mut self, setting: Option<Setting>) -> Result<(), Error> {
        let name = Self::new_name(&mut self.cursor, &self.globals)?;
        self.cursor.expect("=", "give it a value, as in `param floors = 4`")?;
        let value = self.expression()?;
        self.globals.insert(name, self.program.globals.len());
        self.program.globals.push(Global { name: name.into(), value, setting });
        Ok(())
    }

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
        self.cursor.expect("->", RULE)?;
        let successor = self.successor()?;
        let remedy = "check the brackets, and that each rule starts on a line of its own";
        self.cursor.take(Kind::End, "an operation or a symbol", remedy)?;
        let rules = &mut self.program.symbols[symbol].rules;
        if matches!(rules.last(), Some((None, _))) {
            let cause = format!(
                "this rule never applies: an earlier one for `{}` has no condition",
                head.text
            );
            return Err(Error::new(cause, "put it first, or use `choose` to take one at random")
                .at(&head.span));
        }
        rules.push((condition, successor));
        Ok(())
    }

    /// The index of a symbol that stands with `arity` arguments.
    pub fn symbol(&mut self, token: &Token<'a>, arity: usize) -> Result<usize, Error> {
        let (symbols, span) = (&mut self.program.symbols, token.span.clone());
        let index = *self.symbols.entry(token.text).or_insert_with(|| {
            symbols.push(Symbol { name: token.text.into(), span, arity, rules: Vec::new() });
            symbols.len() - 1
        });
        let Symbol { name, arity: first, .. } = &symbols[index];
        if *first == arity {
            return Ok(index);
        }
        let cause =
            format!("`{name}` has {arity} arguments here, and {first} where it first stands");
        Err(Error::new(cause, "give it as many everywhere").at(&token.span))
    }
}
