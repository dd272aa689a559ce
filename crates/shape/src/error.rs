//! Faults of a grammar, and where they stand.

use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

/// Longer lines are not quoted.
const QUOTED_BYTES: usize = 400;
/// How alike a known word must be to be suggested, from 0 to 1.
const LIKENESS: f64 = 0.8;

/// Bytes of a grammar's text.
pub type Span = Range<usize>;

/// Why a grammar could not be read or derived. It shows as `FILE:LINE: cause`.
#[derive(Clone, Debug)]
pub struct Error {
    source: Option<Arc<NamedSource<String>>>,
    span: Option<Span>,
    cause: String,
    remedy: String,
}

impl Error {
    /// A fault with no place in a grammar.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { source: None, span: None, cause: cause.into(), remedy: remedy.into() }
    }

    /// Suggests the nearest of `known`, or else lists them.
    pub(crate) fn unknown<'a>(
        kind: &str,
        word: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let known: Vec<_> = known.into_iter().collect();
        let start = |word: &str| word.chars().take(64).collect::<String>().to_lowercase();
        let given = start(word);
        let scored = known.iter().map(|other| (strsim::jaro_winkler(&given, &start(other)), other));
        let remedy = match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((LIKENESS.., nearest)) => format!("did you mean `{nearest}`?"),
            Some(_) => format!("choose from `{}`", known[..known.len().min(40)].join("`, `")),
            None => "there are none to choose from".into(),
        };
        Self::new(format!("unknown {kind} `{word}`"), remedy)
    }

    /// Gives it a place, unless it has one.
    pub(crate) fn at(self, span: &Span) -> Self {
        Self { span: self.span.or(Some(span.clone())), ..self }
    }

    pub(crate) fn within(self, source: &Arc<NamedSource<String>>) -> Self {
        Self { source: Some(source.clone()), ..self }
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    /// Its line's index and text.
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
        self.line().filter(|(_, line)| line.len() <= QUOTED_BYTES)?;
        Some(self.source.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(std::iter::once(LabeledSpan::underline(self.span.clone()?))))
    }
}
