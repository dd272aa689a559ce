//! Errors in a grammar, with their place in its text.

use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

/// An error does not quote a line that is longer than this.
const MAX_QUOTED_BYTES: usize = 400;
/// A known word is suggested if its Jaro–Winkler similarity to the given word is at least this.
const MIN_SIMILARITY: f64 = 0.8;
/// When a known word is sought to suggest for an unknown one, only this many characters at the
/// start of each are compared.
const MAX_COMPARED_CHARS: usize = 64;
/// The help for an unknown word lists at most this many known words.
const MAX_LISTED_WORDS: usize = 40;

/// A range of bytes in a grammar's text.
pub type Span = Range<usize>;

/// The reason why a grammar could not be read or derived. It is displayed as `FILE:LINE: cause`.
#[derive(Clone, Debug)]
pub struct Error {
    source: Option<Arc<NamedSource<String>>>,
    span: Option<Span>,
    cause: String,
    remedy: String,
}

impl Error {
    /// Makes an error that has no place in a grammar, from what is wrong and what to do about it.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { source: None, span: None, cause: cause.into(), remedy: remedy.into() }
    }

    /// Makes the error for an unknown `word`. Its remedy suggests the most similar of the `known`
    /// words, or else lists them.
    pub(crate) fn unknown<'a>(
        kind: &str,
        word: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let known: Vec<_> = known.into_iter().collect();
        let start =
            |word: &str| word.chars().take(MAX_COMPARED_CHARS).collect::<String>().to_lowercase();
        let given = start(word);
        let scored = known.iter().map(|other| (strsim::jaro_winkler(&given, &start(other)), other));
        let remedy = match scored.max_by(|(a, _), (b, _)| a.total_cmp(b)) {
            Some((MIN_SIMILARITY.., nearest)) => format!("did you mean `{nearest}`?"),
            Some(_) => {
                format!("choose from `{}`", known[..known.len().min(MAX_LISTED_WORDS)].join("`, `"))
            }
            None => "there are none to choose from".into(),
        };
        Self::new(format!("unknown {kind} `{word}`"), remedy)
    }

    /// Points the error at `span`, unless it already points somewhere.
    pub(crate) fn at(self, span: &Span) -> Self {
        Self { span: self.span.or(Some(span.clone())), ..self }
    }

    /// Attaches the grammar's name and text, so that the error can quote its line.
    pub(crate) fn within(self, source: &Arc<NamedSource<String>>) -> Self {
        Self { source: Some(source.clone()), ..self }
    }

    /// Returns what the user can do about the error.
    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    /// Returns the index, from 0, and the text of the line at which the error points.
    fn line(&self) -> Option<(usize, &str)> {
        let (text, span) = (self.source.as_ref()?.inner(), self.span.as_ref()?);
        let index = text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        Some((index, text.lines().nth(index).unwrap_or_default()))
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&self.source, self.line()) {
            (Some(source), Some((index, _))) => write!(out, "{}:{}: ", source.name(), index + 1)?,
            (Some(source), None) => write!(out, "{}: ", source.name())?,
            (None, _) => {}
        }
        out.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

impl Diagnostic for Error {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(&self.remedy))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.line().filter(|(_, line)| line.len() <= MAX_QUOTED_BYTES)?;
        Some(self.source.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(std::iter::once(LabeledSpan::underline(self.span.clone()?))))
    }
}
