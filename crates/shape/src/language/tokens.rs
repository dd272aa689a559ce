//! Splits a grammar's text into tokens, and marks where each statement ends.

use logos::Logos;

use crate::error::Error;
use crate::error::Span;
use crate::limits;

/// The words that start a statement other than a rule.
pub const KEYWORDS: [&str; 5] = ["version", "param", "let", "lot", "picture"];

/// The kind of a token.
#[derive(Clone, Copy, Debug, Logos, PartialEq)]
#[logos(skip r"[ \t\r\n\u{a0}\u{feff}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Kind {
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r"[a-z_][A-Za-z0-9_.]*")]
    Word,
    #[regex(r"[A-Z][A-Za-z0-9_]*")]
    Symbol,
    #[regex(r#""[^"\n]*""#)]
    Text,
    #[regex(r"->|[<>=!]=|[-+*/%<>=~|:,(){}\[\]]")]
    Sign,
    /// The end of a statement, which has no text.
    End,
}

#[derive(Clone)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// A position in a grammar's tokens.
pub struct Cursor<'a> {
    /// The tokens that are left, in reverse order.
    tokens: Vec<Token<'a>>,
    /// The byte at which the last token that was taken ends.
    taken: usize,
    nesting: usize,
}

impl<'a> Cursor<'a> {
    /// Tokenises `text`. A statement starts at each line that begins with a keyword or holds `->`.
    pub fn new(text: &'a str) -> Result<Self, Error> {
        let mut found = Vec::new();
        for (kind, span) in Kind::lexer(text).spanned() {
            let Ok(kind) = kind else { return Err(unexpected_character(text, span.start)) };
            found.push(Token { kind, text: &text[span.clone()], span });
        }
        let end = |last: &Token| Token { kind: Kind::End, text: "", span: last.span.clone() };
        let mut tokens = Vec::new();
        for line in found.chunk_by(|a, b| !text[a.span.end..b.span.start].contains('\n')) {
            if KEYWORDS.contains(&line[0].text) || line.iter().any(|token| token.text == "->") {
                tokens.extend(tokens.last().map(end));
            }
            tokens.extend_from_slice(line);
        }
        tokens.extend(tokens.last().map(end));
        tokens.reverse();
        Ok(Self { tokens, taken: 0, nesting: 0 })
    }

    pub fn is_done(&self) -> bool {
        self.tokens.is_empty()
    }

    pub fn peek(&self) -> Token<'a> {
        self.tokens.last().cloned().unwrap_or(Token { kind: Kind::End, text: "", span: 0..0 })
    }

    pub fn next(&mut self) -> Token<'a> {
        let token = self.peek();
        self.tokens.pop();
        self.taken = token.span.end;
        token
    }

    /// Returns the span from `start` to the end of the last token that was taken.
    pub fn since(&self, start: &Span) -> Span {
        start.start..self.taken.max(start.end)
    }

    /// Takes the next token if it is `text`, and returns whether it was.
    pub fn accept(&mut self, text: &str) -> bool {
        (self.peek().text == text).then(|| self.next()).is_some()
    }

    /// Takes the next token, and fails with `remedy` unless it is `text`.
    pub fn expect(&mut self, text: &str, remedy: &str) -> Result<(), Error> {
        if self.accept(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"), remedy)) }
    }

    /// Takes and returns the next token. Unless that is of `kind`, it fails, saying that `what`
    /// was expected.
    pub fn take(&mut self, kind: Kind, what: &str, remedy: &str) -> Result<Token<'a>, Error> {
        if self.peek().kind == kind { Ok(self.next()) } else { Err(self.expected(what, remedy)) }
    }

    /// Returns the error that `what` was expected in place of the next token.
    pub fn expected(&self, what: &str, remedy: &str) -> Error {
        let Token { kind, text, span } = self.peek();
        let found = if kind == Kind::End { "nothing more".into() } else { format!("`{text}`") };
        Error::new(format!("expected {what}, but found {found}"), remedy).at(&span)
    }

    /// Counts one more level of nesting until [`Self::leave`], and fails past the limit.
    pub fn enter(&mut self) -> Result<(), Error> {
        self.nesting += 1;
        if self.nesting <= limits::MAX_NESTING {
            return Ok(());
        }
        let cause = format!("this is nested deeper than the limit of {}", limits::MAX_NESTING);
        Err(Error::new(cause, "give a part of it a name, with a rule or `let`")
            .at(&self.peek().span))
    }

    pub fn leave(&mut self) {
        self.nesting -= 1;
    }
}

/// Returns the error for the character at the byte `start`, which starts no token.
fn unexpected_character(text: &str, start: usize) -> Error {
    let character = text[start..].chars().next().unwrap_or_default();
    let remedy = match character {
        '"' => "close the quotes on the same line",
        '\'' | '‘' | '’' | '“' | '”' => "use straight double quotes",
        '&' | '!' => "write `and`, `or` and `not`",
        ';' => "part arguments with `,` and cases with `|`; a rule needs no mark at its end",
        '→' | '–' | '−' => "write `->` and `-` in plain characters",
        _ => "names hold ASCII letters, digits and `_`, and a comment starts with `#`",
    };
    let cause = format!("`{}` has no meaning here", character.escape_debug());
    Error::new(cause, remedy).at(&(start..start + character.len_utf8()))
}
