//! Text as a tree of lines, by their indentation.

use terrane_base::Problem;

use super::values::Values;

/// Deeper than any derivation, so that reading cannot overflow the stack.
const DEEPEST: usize = 64;
const TAB: usize = 4;

pub struct Line<'a> {
    /// From 1.
    pub number: usize,
    /// Its first word, or `|` for a row of cells.
    pub symbol: &'a str,
    pub rest: &'a str,
    /// The comments above it and on it.
    pub notes: Vec<&'a str>,
    pub children: Vec<Line<'a>>,
    indent: usize,
}

/// Gives each line that is indented by `indent` or more to its parent.
fn close<'a>(open: &mut Vec<Line<'a>>, roots: &mut Vec<Line<'a>>, indent: usize) {
    while let Some(line) = open.pop_if(|line| line.indent >= indent) {
        open.last_mut().map_or(&mut *roots, |parent| &mut parent.children).push(line);
    }
}

/// The outermost lines. A fault comes with its line's number.
pub fn parse(text: &str) -> Result<Vec<Line<'_>>, (usize, Problem)> {
    let (mut open, mut roots, mut notes) = (Vec::<Line>::new(), Vec::new(), Vec::new());
    for (number, whole) in (1..).zip(text.lines()) {
        // A file's name may hold the sign of a comment.
        let quoted = whole.trim_start().starts_with("of ").then(|| whole.rfind('"')).flatten();
        let start = quoted.unwrap_or(0);
        let (code, note) =
            whole.split_at(whole[start..].find('#').map_or(whole.len(), |at| start + at));
        let is_note = !note.is_empty() && !note.starts_with(&format!("## {}", super::HEADING));
        notes.extend(is_note.then(|| note[1..].trim()).filter(|note| !note.is_empty()));
        let blanks = code.chars().take_while(|it| it.is_whitespace());
        let (indent, code) = (blanks.map(|it| if it == '\t' { TAB } else { 1 }).sum(), code.trim());
        if code.is_empty() {
            continue;
        }
        close(&mut open, &mut roots, indent);
        let sibling = open.last().and_then(|parent| parent.children.last());
        if open.len() > DEEPEST || sibling.is_some_and(|sibling| sibling.indent != indent) {
            let remedy = "indent it like its siblings, and more than its parent";
            return Err((number, Problem::new("this line's indentation fits no parent", remedy)));
        }
        let end = code.find(|it: char| it.is_whitespace() || it == '(').unwrap_or(code.len());
        let (symbol, rest) = code.split_at(if code.starts_with('|') { 1 } else { end });
        let (rest, notes) = (rest.trim(), std::mem::take(&mut notes));
        open.push(Line { number, symbol, rest, notes, children: Vec::new(), indent });
    }
    open.last_mut().into_iter().for_each(|last| last.notes.append(&mut notes));
    close(&mut open, &mut roots, 0);
    Ok(roots)
}

impl<'a> Line<'a> {
    pub fn is(&self, symbol: &str) -> bool {
        self.symbol.eq_ignore_ascii_case(symbol)
    }

    /// What stands in its brackets. A value without a name is a size.
    pub fn values(&self) -> Result<Values, Problem> {
        let inside = self.rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let inside = inside.or(self.rest.is_empty().then_some("")).ok_or_else(|| {
            let remedy = "write them as in `Grid (columns 1.5 4.5; tops 6 3)`";
            Problem::new("a symbol's parameters stand in one pair of brackets", remedy)
        })?;
        let pair = |fact: &'a str| match fact.find(|it: char| !it.is_alphabetic()) {
            Some(0) => ("size", fact),
            end => {
                let (name, value) = fact.split_at(end.unwrap_or(fact.len()));
                (name, value.trim_start_matches([' ', '=', ':']))
            }
        };
        Ok(Values::new(inside.split(';').map(str::trim).filter(|it| !it.is_empty()).map(pair)))
    }

    /// Its comments, and those of all under it.
    pub fn all_notes(&self) -> Vec<&'a str> {
        self.notes.iter().copied().chain(self.children.iter().flat_map(Self::all_notes)).collect()
    }
}
