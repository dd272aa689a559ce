//! Faults in what a person wrote, and where they stand.

use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

/// Where a value came from.
#[derive(Clone, Debug, Default)]
pub(crate) enum Place {
    /// A span of a file that the user can open.
    File(Arc<NamedSource<String>>, Range<usize>),
    /// A `--set` argument.
    Setting(String),
    /// A built-in text.
    #[default]
    Nowhere,
}

impl Place {
    /// Whether it is on the command line, where paths are relative to the current folder.
    pub fn is_typed(&self) -> bool {
        matches!(self, Self::Setting(_))
    }

    pub fn problem(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem { place: self.clone(), cause: cause.into(), remedy: remedy.into(), of_item: false }
    }
}

/// One fault in a recipe or another text file, with its place and remedy.
#[derive(Clone, Debug)]
pub struct Problem {
    place: Place,
    pub(crate) cause: String,
    remedy: String,
    /// It comes from a batch variable, so other items may be sound.
    pub(crate) of_item: bool,
}

impl Problem {
    /// A fault with no place in a file.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Place::Nowhere.problem(cause, remedy)
    }

    /// A fault whose remedy is the nearest of `known` to the word `given`, or else all of them.
    pub fn unknown<'a>(
        cause: impl Into<String>,
        given: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        Self::new(cause, suggest(given, known))
    }

    /// Places it at a line, counted from 1, of the file with this name and text.
    #[must_use]
    pub fn at_line(self, name: &str, text: &str, line: usize) -> Self {
        let mut lines = text.split_inclusive('\n');
        let start: usize = lines.by_ref().take(line.saturating_sub(1)).map(str::len).sum();
        let own = lines.next().unwrap_or_default().trim_end();
        let span = start + own.len() - own.trim_start().len()..start + own.len();
        self.at(&Place::File(Arc::new(NamedSource::new(name, text.to_owned())), span))
    }

    /// Says first where it lies, such as in which file.
    #[must_use]
    pub fn within(self, place: impl Display) -> Self {
        Self { cause: format!("{place}: {}", self.cause), ..self }
    }

    pub(crate) fn at(self, place: &Place) -> Self {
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
                (parts.map(<[u8]>::len).sum::<usize>() < 2000).then_some(source as _)
            }
            _ => None,
        }
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let Place::File(_, span) = &self.place else { return None };
        Some(Box::new(std::iter::once(LabeledSpan::underline(span.clone()))))
    }
}

/// All the faults that were found; never none. As a diagnostic it is the first, with the others
/// related to it.
#[derive(Clone, Debug)]
pub struct Problems(pub(crate) Vec<Problem>);

impl Problems {
    /// `value` if `found` is empty.
    pub(crate) fn or<T>(found: Vec<Problem>, value: T) -> Result<T, Self> {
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

/// A remedy for the unknown word `given`: the nearest of `known`, or else all of them.
pub(crate) fn suggest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let likeness = |word: &str| strsim::jaro_winkler(&given.to_lowercase(), &word.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(word) if likeness(word) > 0.8 => format!("did you mean `{word}`?"),
        Some(_) => format!("choose from `{}`", known.join("`, `")),
        None => "there are none to choose from".into(),
    }
}
