//! Tables with a header, as tools and spreadsheets save them.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{Unit, content};
use crate::Error;

/// A space stands for any run of blanks.
const DELIMITERS: [char; 5] = [',', ';', '\t', '|', ' '];
/// How far down the header may be.
const TITLE_LINES: usize = 40;

/// Column names in lower case without punctuation, each with the unit that it states.
pub struct Header(Vec<(String, Option<Unit>)>);

#[derive(Clone, Copy)]
pub struct Column<'a> {
    index: usize,
    name: &'a str,
    metres: f64,
}

/// Rows stay text until they are asked for, since a forest's table may have millions.
pub struct Table<'a> {
    pub header: Header,
    delimiter: char,
    lines: Vec<Line<'a>>,
}

/// Its number and text.
pub type Line<'a> = (usize, &'a str);

pub struct Row<'a> {
    line: usize,
    cells: Vec<Cow<'a, str>>,
    table: &'a Table<'a>,
}

impl Header {
    fn new<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        let column = |cell: &str| {
            let cell = cell.to_lowercase();
            let suffix =
                cell.rsplit_once(['_', '.', ' ']).filter(|(_, unit)| Unit::named(unit).is_some());
            let (name, unit) = cell.split_once(['(', '[']).or(suffix).unwrap_or((&cell, ""));
            let name = name.chars().filter(char::is_ascii_alphanumeric).collect();
            (name, Unit::named(unit.trim().trim_end_matches([')', ']'])))
        };
        Self(cells.into_iter().map(column).collect())
    }

    /// The first of `names` that it has.
    pub fn column(&self, names: &[&str]) -> Option<Column<'_>> {
        let index = names.iter().find_map(|name| self.0.iter().position(|c| c.0 == *name))?;
        let (name, unit) = &self.0[index];
        Some(Column { index, name, metres: unit.map_or(1.0, Unit::metres) })
    }

    /// The columns that end in `x`, `y` and `z` after one of `prefixes`.
    pub fn vector(&self, prefixes: &[&str]) -> Option<[Column<'_>; 3]> {
        prefixes.iter().find_map(|prefix| {
            let [x, y, z] = ["x", "y", "z"].map(|axis| self.column(&[&format!("{prefix}{axis}")]));
            Some([x?, y?, z?])
        })
    }

    /// The radius, or half the diameter.
    pub fn radius(&self) -> Option<Column<'_>> {
        let diameter = self.column(&["diameter", "diam", "dia"]);
        let half = diameter.map(|column| Column { metres: column.metres / 2.0, ..column });
        self.column(&["radius", "radiuscyl", "rad", "r"]).or(half)
    }

    /// Metres if the positions' columns name a unit, since rows then convert them.
    pub fn units(&self) -> Option<Unit> {
        self.0.iter().any(|(name, unit)| name.ends_with('x') && unit.is_some()).then_some(Unit::M)
    }
}

fn cells(line: &str, delimiter: char) -> Vec<Cow<'_, str>> {
    if line.contains('"') {
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder
            .has_headers(false)
            .delimiter(delimiter as u8)
            .from_reader(line.trim_matches(' ').as_bytes());
        let record = reader.records().flatten().next().unwrap_or_default();
        let cells = record.iter().filter(|cell| delimiter != ' ' || !cell.is_empty());
        cells.map(|cell| cell.trim().trim_matches('"').to_owned().into()).collect()
    } else if delimiter == ' ' {
        line.split_whitespace().map(Cow::from).collect()
    } else {
        let mut cells = Vec::with_capacity(16);
        cells.extend(line.split([delimiter]).map(|cell| Cow::from(cell.trim())));
        cells
    }
}

fn filled(cells: &[Cow<str>]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

impl<'a> Table<'a> {
    /// The header's line, the delimiter and the header.
    pub fn locate(
        text: &str,
        is_header: impl Fn(&Header) -> bool,
    ) -> Option<(Line<'_>, char, Header)> {
        (1..).zip(text.lines()).take(TITLE_LINES).find_map(|(number, line)| {
            DELIMITERS.into_iter().find_map(|delimiter| {
                let cells = cells(line.trim_start_matches(['#', '/']), delimiter);
                let header = Header::new(cells[..filled(&cells)].iter().map(AsRef::as_ref));
                is_header(&header).then_some(((number, line), delimiter, header))
            })
        })
    }

    pub fn has(text: &str, is_header: impl Fn(&Header) -> bool) -> bool {
        Self::locate(text, is_header).is_some()
    }

    /// `None` if no line near the top is such a header. Tables that were joined end to end may
    /// repeat it.
    pub fn read(text: &'a str, is_header: impl Fn(&Header) -> bool) -> Option<Self> {
        let ((start, title), delimiter, mut header) = Self::locate(text, is_header)?;
        let is_blank =
            |line: &str| line.chars().all(|c| c == delimiter || c == '"' || c.is_whitespace());
        let is_row = |&(number, line): &Line| {
            let first = line
                .trim_start_matches(['"', ' '])
                .split([delimiter, '"'])
                .next()
                .unwrap_or_default();
            let is_sum =
                ["total", "totals", "sum"].iter().any(|word| first.eq_ignore_ascii_case(word));
            !is_sum
                && number > start
                && line.trim_start_matches('\u{feff}') != title
                && !is_blank(line)
        };
        let lines: Vec<_> = content::lines(text).filter(is_row).collect();
        // R's `write.table` numbers the rows, and gives that column no name.
        let is_numbered = |(_, line): &Line| {
            line.starts_with('"') && cells(line, delimiter).len() == header.0.len() + 1
        };
        if lines.iter().all(is_numbered) {
            header.0.insert(0, Default::default());
        }
        Some(Self { header, delimiter, lines })
    }

    /// The lines that share each value of `column`, in order of first appearance.
    pub fn groups(&self, column: Option<Column>) -> Vec<(String, Vec<Line<'a>>)> {
        let (mut groups, mut places) = (Vec::<(String, Vec<_>)>::new(), HashMap::new());
        let mut place = 0;
        for &line in &self.lines {
            let row = column.map(|column| (self.row(line), column));
            let key = row.as_ref().map_or("", |(row, column)| row.key(*column));
            // The key of a broken row cannot be trusted, so it spoils the group before it.
            let whole = row.as_ref().is_none_or(|(row, _)| row.is_whole());
            if groups.get(place).is_none_or(|(last, _)| last != key && whole) {
                place = *places.entry(key.to_owned()).or_insert_with(|| {
                    groups.push((key.into(), Vec::new()));
                    groups.len() - 1
                });
            }
            groups[place].1.push(line);
        }
        groups
    }

    pub fn rows(&self, lines: &[Line<'a>]) -> Vec<Row<'_>> {
        lines.iter().map(|&line| self.row(line)).collect()
    }

    fn row(&self, (line, text): Line<'a>) -> Row<'_> {
        Row { line, cells: cells(text, self.delimiter), table: self }
    }
}

impl Row<'_> {
    fn is_whole(&self) -> bool {
        (filled(&self.cells)..=self.cells.len()).contains(&self.table.header.0.len())
    }

    /// A cell as a name: empty if missing, and `21` for `21.0`.
    pub fn key(&self, column: Column) -> &str {
        let cell = self.cells.get(column.index).map_or("", AsRef::as_ref);
        match cell.split_once(['.', ',']) {
            Some((whole, zeros)) if zeros.bytes().all(|digit| digit == b'0') => whole,
            _ if ["NA", "N/A", "NaN", "nan", "null", "NULL", "None"].contains(&cell) => "",
            _ => cell,
        }
    }

    /// `None` if the column is absent or the cell empty.
    pub fn optional(&self, column: Option<Column>) -> Result<Option<f64>, Error> {
        column.filter(|&column| !self.key(column).is_empty()).map(|c| self.number(c)).transpose()
    }

    pub fn number(&self, column: Column) -> Result<f64, Error> {
        if !self.is_whole() {
            let width = self.table.header.0.len();
            let cause = format!("{} cells under {width} names", self.cells.len());
            return Err(
                self.error(cause, "check that the line is whole, with points as decimal marks")
            );
        }
        let cell = &self.cells[column.index];
        // Between commas, a quoted comma may as well mark thousands.
        let value =
            content::number(cell).filter(|_| !(self.table.delimiter == ',' && cell.contains(',')));
        value.map(|value| value * column.metres).ok_or_else(|| {
            let cause = format!("`{}` is `{cell}`, not a number", column.name);
            self.error(cause, "write it as in 1234.5, or remove the line")
        })
    }

    pub fn vector(&self, [x, y, z]: [Column; 3]) -> Result<[f64; 3], Error> {
        Ok([self.number(x)?, self.number(y)?, self.number(z)?])
    }

    fn error(&self, cause: String, remedy: &str) -> Error {
        Error::input(format!("line {}: {cause}", self.line), remedy)
    }
}

/// The position of each row by its cell in `column`.
pub fn index<'a>(rows: &'a [Row], column: Column) -> Result<HashMap<&'a str, usize>, Error> {
    let mut places = HashMap::with_capacity(rows.len());
    for (place, row) in rows.iter().enumerate() {
        let key = row.key(column);
        if let Some(other) = places.insert(key, place).filter(|_| !key.is_empty()) {
            let cause = format!("`{}` {key} is on line {} too", column.name, rows[other].line);
            return Err(row.error(
                cause,
                "give each its own number, and tell plants apart in a column `tree`",
            ));
        }
    }
    places.remove("");
    Ok(places)
}
