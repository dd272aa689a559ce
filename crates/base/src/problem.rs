//! Faults in what a person wrote, and where they stand.

use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

/// The Jaro-Winkler similarity, from 0 to 1, above which a word is suggested for a misspelt one.
const MIN_SIMILARITY: f64 = 0.8;
/// A fault is shown without an excerpt of its file if its line and the two lines beside it have
/// this many bytes or more.
const MAX_EXCERPT_BYTES: usize = 2000;

/// Where a value of a recipe or another text was written, so that a fault can point there.
#[derive(Clone, Debug, Default)]
pub enum Place {
    /// A span of a file that the user can open.
    File(Arc<NamedSource<String>>, Range<usize>),
    /// A `--set` argument.
    Setting(String),
    /// No place that the user can see: the value is in a built-in text, or the fault is in no text.
    #[default]
    Nowhere,
}

impl Place {
    /// Tells whether the value was typed on the command line, where paths are relative to the
    /// current folder.
    pub fn is_typed(&self) -> bool {
        matches!(self, Self::Setting(_))
    }

    /// Makes a fault at this place.
    pub fn problem(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem {
            place: self.clone(),
            cause: cause.into(),
            remedy: remedy.into(),
            is_from_variable: false,
        }
    }
}

/// One fault in a recipe or another text file, with its place and remedy.
#[derive(Clone, Debug)]
pub struct Problem {
    place: Place,
    cause: String,
    remedy: String,
    /// The fault lies in the value of a variable, so the text may be sound with other values.
    #[doc(hidden)]
    pub is_from_variable: bool,
}

impl Problem {
    /// Makes a fault that has no place in a file.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Place::Nowhere.problem(cause, remedy)
    }

    /// Makes a fault about the unknown word `given`. Its remedy suggests the most similar of the
    /// `known` words, or lists them all if none is similar.
    pub fn unknown<'a>(
        cause: impl Into<String>,
        given: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        Self::new(cause, suggest(given, known))
    }

    /// Places the fault at a line, counted from 1, of the file with this name and text.
    #[must_use]
    pub fn at_line(self, name: &str, text: &str, line: usize) -> Self {
        let mut lines = text.split_inclusive('\n');
        let start: usize = lines.by_ref().take(line.saturating_sub(1)).map(str::len).sum();
        let own = lines.next().unwrap_or_default().trim_end();
        let span = start + own.len() - own.trim_start().len()..start + own.len();
        self.at(&Place::File(Arc::new(NamedSource::new(name, text.to_owned())), span))
    }

    /// Starts the message with where the fault lies, such as the name of a file.
    #[must_use]
    pub fn within(self, place: impl Display) -> Self {
        Self { cause: format!("{place}: {}", self.cause), ..self }
    }

    /// Adds words to the end of the cause.
    #[doc(hidden)]
    #[must_use]
    pub fn followed_by(self, words: impl Display) -> Self {
        Self { cause: format!("{} {words}", self.cause), ..self }
    }

    /// Returns what is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// Moves the fault to `place`.
    #[doc(hidden)]
    #[must_use]
    pub fn at(self, place: &Place) -> Self {
        Self { place: place.clone(), ..self }
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.place {
            Place::File(source, span) => {
                let line = source.inner().bytes().take(span.start).filter(|&b| b == b'\n').count();
                write!(f, "{}:{}: ", source.name(), line + 1)?;
            }
            Place::Setting(setting) => write!(f, "--set {setting}: ")?,
            Place::Nowhere => {}
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Problem {}

impl Diagnostic for Problem {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(&self.remedy))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        match &self.place {
            Place::File(source, span) => {
                // A line of megabytes would fill the terminal.
                let (before, after) =
                    source.inner().as_bytes().split_at(span.start.min(source.inner().len()));
                let is_end = |byte: &u8| *byte == b'\n';
                let parts = before.rsplit(is_end).take(2).chain(after.split(is_end).take(2));
                (parts.map(<[u8]>::len).sum::<usize>() < MAX_EXCERPT_BYTES).then_some(source as _)
            }
            _ => None,
        }
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let Place::File(_, span) = &self.place else { return None };
        Some(Box::new(std::iter::once(LabeledSpan::underline(span.clone()))))
    }
}

/// All the faults that were found in a text, of which there is at least one. As a diagnostic, it
/// shows the first and lists the others as related.
#[derive(Clone, Debug)]
pub struct Problems(Vec<Problem>);

impl Problems {
    /// Lists the faults in the order in which they were found.
    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        self.0.iter()
    }

    /// Returns `value` if `found` is empty, and else the faults.
    #[doc(hidden)]
    pub fn or<T>(found: Vec<Problem>, value: T) -> Result<T, Self> {
        if found.is_empty() { Ok(value) } else { Err(Self(found)) }
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0[0].fmt(f)
    }
}

impl std::error::Error for Problems {}

impl Diagnostic for Problems {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.0[0].help()
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.0[0].source_code()
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        self.0[0].labels()
    }

    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn Diagnostic> + '_>> {
        Some(Box::new(self.0[1..].iter().map(|problem| problem as &dyn Diagnostic)))
    }
}

/// Makes the remedy for the unknown word `given`. It suggests the most similar of the `known`
/// words, or lists them all if none is similar.
pub fn suggest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let similarity = |word: &str| strsim::jaro_winkler(&given.to_lowercase(), &word.to_lowercase());
    match known.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b))) {
        Some(word) if similarity(word) > MIN_SIMILARITY => format!("did you mean `{word}`?"),
        Some(_) => format!("choose from `{}`", known.join("`, `")),
        None => "there are none to choose from".into(),
    }
}
