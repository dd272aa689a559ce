//! Parses a text into a tree of lines by their indentation.

use terrane_base::Problem;

use super::arguments::Arguments;

/// The deepest nesting that is read. It exceeds that of any derivation, and keeps the reader from
/// overflowing the stack.
const MAX_DEPTH: usize = 64;
/// The spaces that a tab counts as.
const TAB_WIDTH: usize = 4;
/// The start of the heading that is written above each facade. The reader skips it, whereas other
/// comments are kept as notes.
pub const HEADING: &str = "## Facade ";

/// A fault in one line of a text.
pub struct LineFault {
    /// The line's number, from 1.
    pub number: usize,
    pub problem: Problem,
}

/// A line of a text, with the lines that are indented under it.
pub struct SourceLine<'a> {
    /// The line's number, from 1.
    pub number: usize,
    /// The first word, or `|` for a row of cells.
    pub symbol: &'a str,
    /// The text after the first word, without any comment.
    pub rest: &'a str,
    /// The comments above the line and on it.
    pub notes: Vec<&'a str>,
    pub children: Vec<SourceLine<'a>>,
    indent: usize,
}

/// Moves each `open` line that is indented by `indent` or more to its parent's children, or to
/// `roots` if it has no parent.
fn close<'a>(open: &mut Vec<SourceLine<'a>>, roots: &mut Vec<SourceLine<'a>>, indent: usize) {
    while let Some(line) = open.pop_if(|line| line.indent >= indent) {
        open.last_mut().map_or(&mut *roots, |parent| &mut parent.children).push(line);
    }
}

/// Returns the outermost lines of a text. Fails at a line whose indentation fits no parent.
pub fn parse(text: &str) -> Result<Vec<SourceLine<'_>>, LineFault> {
    let (mut open, mut roots, mut notes) = (Vec::<SourceLine>::new(), Vec::new(), Vec::new());
    for (number, whole) in (1..).zip(text.lines()) {
        // A quoted file name may hold a `#`, which then starts no comment.
        let quoted = whole.trim_start().starts_with("of ").then(|| whole.rfind('"')).flatten();
        let start = quoted.unwrap_or(0);
        let (code, note) =
            whole.split_at(whole[start..].find('#').map_or(whole.len(), |at| start + at));
        let is_note = !note.is_empty() && !note.starts_with(HEADING);
        notes.extend(is_note.then(|| note[1..].trim()).filter(|note| !note.is_empty()));
        let blanks = code.chars().take_while(|letter| letter.is_whitespace());
        let (indent, code) =
            (blanks.map(|letter| if letter == '\t' { TAB_WIDTH } else { 1 }).sum(), code.trim());
        if code.is_empty() {
            continue;
        }
        close(&mut open, &mut roots, indent);
        let sibling = open.last().and_then(|parent| parent.children.last());
        if open.len() > MAX_DEPTH || sibling.is_some_and(|sibling| sibling.indent != indent) {
            let remedy = "indent it like its siblings, and more than its parent";
            return Err(LineFault {
                number,
                problem: Problem::new("this line's indentation fits no parent", remedy),
            });
        }
        let end =
            code.find(|letter: char| letter.is_whitespace() || letter == '(').unwrap_or(code.len());
        let (symbol, rest) = code.split_at(if code.starts_with('|') { 1 } else { end });
        let (rest, notes) = (rest.trim(), std::mem::take(&mut notes));
        open.push(SourceLine { number, symbol, rest, notes, children: Vec::new(), indent });
    }
    open.last_mut().into_iter().for_each(|last| last.notes.append(&mut notes));
    close(&mut open, &mut roots, 0);
    Ok(roots)
}

impl<'a> SourceLine<'a> {
    /// Returns whether the line's first word is `symbol`, in upper or lower case.
    pub fn is(&self, symbol: &str) -> bool {
        self.symbol.eq_ignore_ascii_case(symbol)
    }

    /// Returns the parameters in the line's brackets. One without a name is called `size`.
    pub fn arguments(&self) -> Result<Arguments, Problem> {
        let inside = self.rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let inside = inside.or(self.rest.is_empty().then_some("")).ok_or_else(|| {
            let remedy = "write them as in `Grid (columns 1.5 4.5; tops 6 3)`";
            Problem::new("a symbol's parameters stand in one pair of brackets", remedy)
        })?;
        let pair = |argument: &'a str| match argument.find(|letter: char| !letter.is_alphabetic()) {
            Some(0) => ("size", argument),
            end => {
                let (name, value) = argument.split_at(end.unwrap_or(argument.len()));
                (name, value.trim_start_matches([' ', '=', ':']))
            }
        };
        Ok(Arguments::new(
            inside.split(';').map(str::trim).filter(|text| !text.is_empty()).map(pair),
        ))
    }

    /// Returns the comments of this line and of all lines under it.
    pub fn all_notes(&self) -> Vec<&'a str> {
        self.notes.iter().copied().chain(self.children.iter().flat_map(Self::all_notes)).collect()
    }
}
