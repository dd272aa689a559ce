//! The state of the recursive-descent parser, which statements, successors and expressions share.

use std::collections::HashMap;

use super::syntax::{Program, Symbol};
use super::tokens::{Cursor, Token};
use crate::error::Error;

/// A position in a grammar's text, with the program that has been read so far.
pub struct Parser<'a> {
    pub cursor: Cursor<'a>,
    pub program: Program,
    /// The index in `program.globals` of each `param` and `let`.
    pub globals: HashMap<&'a str, usize>,
    /// For each argument of the rule that is being read, its index in the rule's list of arguments.
    pub arguments: HashMap<&'a str, usize>,
    /// The index in `program.symbols` of each symbol.
    symbols: HashMap<&'a str, usize>,
}

impl<'a> Parser<'a> {
    /// Returns a parser at the start of `text`. It fails at a character that starts no token.
    pub fn new(text: &'a str) -> Result<Self, Error> {
        let (program, globals, arguments, symbols) = Default::default();
        Ok(Self { cursor: Cursor::new(text)?, program, globals, arguments, symbols })
    }

    /// Returns the index of the symbol that `token` names, and adds the symbol if it is new. It
    /// fails if the symbol was first used with a number of arguments other than `arity`.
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
