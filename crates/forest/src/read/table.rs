//! Parses tables with a header, as tools and spreadsheets save them.

use std::borrow::Cow;
use std::collections::HashMap;

use terrane_base::table::is_totals_label;

use super::content::{self, Line};
use crate::error::Error;
use crate::units::Unit;

/// The delimiters that are tried, in this order. A space stands for any run of blanks.
const DELIMITERS: [char; 5] = [',', ';', '\t', '|', ' '];
/// The header is looked for in this many lines.
const SNIFFED_LINES: usize = 40;
/// Room is reserved for this many cells in a row.
const USUAL_COLUMNS: usize = 16;

/// The names of a table's columns.
pub struct Header {
    columns: Vec<ColumnName>,
}

#[derive(Default)]
struct ColumnName {
    /// The name in lower case, without punctuation or unit.
    name: String,
    /// The unit that the name states, as in `radius (cm)` or `radius_cm`.
    unit: Option<Unit>,
}

/// A header that was found in a text.
pub struct HeaderLine<'a> {
    pub line: Line<'a>,
    pub header: Header,
    delimiter: char,
}

/// The lines that have the same value in one column, such as those of one tree.
pub struct Group<'a> {
    pub key: String,
    pub lines: Vec<Line<'a>>,
}

/// A column that was found by its name.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    index: usize,
    name: &'a str,
    /// The factor that converts the column's numbers to metres, which is 1 if the column states no
    /// unit. It is halved where diameters are read as radii.
    metres: f64,
}

/// A table whose rows stay text until they are asked for, since a forest's table may have millions.
pub struct Table<'a> {
    pub header: Header,
    delimiter: char,
    lines: Vec<Line<'a>>,
}

/// A line of a table, split into cells.
pub struct Row<'a> {
    line: usize,
    cells: Vec<Cow<'a, str>>,
    table: &'a Table<'a>,
}

impl Header {
    fn new<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        let column = |cell: &str| {
            let cell = cell.to_lowercase();
            let suffix = cell
                .rsplit_once(['_', '.', ' '])
                .filter(|(_, unit)| Unit::from_symbol(unit).is_some());
            let (name, unit) = cell.split_once(['(', '[']).or(suffix).unwrap_or((&cell, ""));
            let name = name.chars().filter(char::is_ascii_alphanumeric).collect();
            ColumnName { name, unit: Unit::from_symbol(unit.trim().trim_end_matches([')', ']'])) }
        };
        Self { columns: cells.into_iter().map(column).collect() }
    }

    /// Finds the column with the first of `names` that the header has.
    pub fn column(&self, names: &[&str]) -> Option<Column<'_>> {
        let index = names
            .iter()
            .find_map(|name| self.columns.iter().position(|column| column.name == *name))?;
        let ColumnName { name, unit } = &self.columns[index];
        Some(Column { index, name, metres: unit.map_or(1.0, Unit::metres) })
    }

    /// Finds the three columns whose names are one of `prefixes` followed by `x`, `y` and `z`.
    pub fn vector(&self, prefixes: &[&str]) -> Option<[Column<'_>; 3]> {
        prefixes.iter().find_map(|prefix| {
            let [x, y, z] = ["x", "y", "z"].map(|axis| self.column(&[&format!("{prefix}{axis}")]));
            Some([x?, y?, z?])
        })
    }

    /// Finds the column of radii, or else one of diameters, whose values are then halved.
    pub fn radius(&self) -> Option<Column<'_>> {
        let diameter = self.column(&["diameter", "diam", "dia"]);
        let half = diameter.map(|column| Column { metres: column.metres / 2.0, ..column });
        self.column(&["radius", "radiuscyl", "rad", "r"]).or(half)
    }

    /// Returns metres if the columns of positions state any unit, since a row converts its numbers
    /// to metres.
    pub fn units(&self) -> Option<Unit> {
        self.columns
            .iter()
            .any(|ColumnName { name, unit }| name.ends_with('x') && unit.is_some())
            .then_some(Unit::M)
    }
}

/// Splits a line into trimmed cells. Only a line with quotes goes through the slower CSV parser.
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
        let mut cells = Vec::with_capacity(USUAL_COLUMNS);
        cells.extend(line.split([delimiter]).map(|cell| Cow::from(cell.trim())));
        cells
    }
}

/// Returns the number of cells up to the last one that is not empty.
fn used_width(cells: &[Cow<str>]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

impl<'a> Table<'a> {
    /// Finds the first line near the top that `is_header` accepts, with any of the delimiters.
    pub fn locate(text: &str, is_header: impl Fn(&Header) -> bool) -> Option<HeaderLine<'_>> {
        (1..).zip(text.lines()).take(SNIFFED_LINES).find_map(|(number, line)| {
            DELIMITERS.into_iter().find_map(|delimiter| {
                let cells = cells(line.trim_start_matches(['#', '/']), delimiter);
                let header = Header::new(cells[..used_width(&cells)].iter().map(AsRef::as_ref));
                is_header(&header).then_some(HeaderLine {
                    line: Line { number, text: line },
                    header,
                    delimiter,
                })
            })
        })
    }

    pub fn has_header(text: &str, is_header: impl Fn(&Header) -> bool) -> bool {
        Self::locate(text, is_header).is_some()
    }

    /// Reads the table under the first line that `is_header` accepts, or returns `None` if there is
    /// no such line near the top. Blank rows, rows of totals and repeats of the header are dropped;
    /// tables that were joined end to end have such repeats.
    pub fn read(text: &'a str, is_header: impl Fn(&Header) -> bool) -> Option<Self> {
        let HeaderLine { line: header_line, mut header, delimiter } =
            Self::locate(text, is_header)?;
        let is_blank =
            |line: &str| line.chars().all(|c| c == delimiter || c == '"' || c.is_whitespace());
        let is_row = |&Line { number, text: line }: &Line| {
            let first = line
                .trim_start_matches(['"', ' '])
                .split([delimiter, '"'])
                .next()
                .unwrap_or_default();
            !is_totals_label(first)
                && number > header_line.number
                && line.trim_start_matches('\u{feff}') != header_line.text
                && !is_blank(line)
        };
        let lines: Vec<_> = content::lines(text).filter(is_row).collect();
        // R's `write.table` numbers the rows, and gives that column no name.
        let is_numbered = |line: &Line| {
            line.text.starts_with('"')
                && cells(line.text, delimiter).len() == header.columns.len() + 1
        };
        if lines.iter().all(is_numbered) {
            header.columns.insert(0, Default::default());
        }
        Some(Self { header, delimiter, lines })
    }

    /// Groups the lines by their value in `column`, in order of first appearance. Without a column,
    /// all lines are one group.
    pub fn groups(&self, column: Option<Column>) -> Vec<Group<'a>> {
        let (mut groups, mut places) = (Vec::<Group>::new(), HashMap::new());
        let mut place = 0;
        for &line in &self.lines {
            let row = column.map(|column| (self.row(line), column));
            let key = row.as_ref().map_or("", |(row, column)| row.key(*column));
            // The key of a broken row cannot be trusted, so the row joins the current group, which
            // then fails.
            let whole = row.as_ref().is_none_or(|(row, _)| row.fits_header());
            if groups.get(place).is_none_or(|last| last.key != key && whole) {
                place = *places.entry(key.to_owned()).or_insert_with(|| {
                    groups.push(Group { key: key.into(), lines: Vec::new() });
                    groups.len() - 1
                });
            }
            groups[place].lines.push(line);
        }
        groups
    }

    /// Splits some of the table's lines into cells.
    pub fn rows(&self, lines: &[Line<'a>]) -> Vec<Row<'_>> {
        lines.iter().map(|&line| self.row(line)).collect()
    }

    fn row(&self, line: Line<'a>) -> Row<'_> {
        Row { line: line.number, cells: cells(line.text, self.delimiter), table: self }
    }
}

impl Row<'_> {
    /// Tells whether the row has a cell for every column, and only empty cells beyond them.
    fn fits_header(&self) -> bool {
        (used_width(&self.cells)..=self.cells.len()).contains(&self.table.header.columns.len())
    }

    /// Returns a cell as an identifier. A missing value gives an empty text, and `21.0` gives `21`.
    pub fn key(&self, column: Column) -> &str {
        let cell = self.cells.get(column.index).map_or("", AsRef::as_ref);
        match cell.split_once(['.', ',']) {
            Some((whole, zeros)) if zeros.bytes().all(|digit| digit == b'0') => whole,
            _ if ["NA", "N/A", "NaN", "nan", "null", "NULL", "None"].contains(&cell) => "",
            _ => cell,
        }
    }

    /// Parses a cell as [`number`](Self::number) does, but returns `None` if the column is absent
    /// or the cell is empty.
    pub fn optional(&self, column: Option<Column>) -> Result<Option<f64>, Error> {
        column.filter(|&column| !self.key(column).is_empty()).map(|c| self.number(c)).transpose()
    }

    /// Parses a cell as a number, and converts that to metres if the column states a unit.
    pub fn number(&self, column: Column) -> Result<f64, Error> {
        if !self.fits_header() {
            let width = self.table.header.columns.len();
            let cause = format!("{} cells under {width} names", self.cells.len());
            return Err(
                self.error(cause, "check that the line is whole, with points as decimal marks")
            );
        }
        let cell = &self.cells[column.index];
        // Where commas part the cells, a comma in a quoted number may mark decimals or thousands,
        // so it is refused.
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

/// Maps each row's identifier in `column` to the row's index. An identifier that occurs twice is an
/// error.
pub fn index_rows<'a>(rows: &'a [Row], column: Column) -> Result<HashMap<&'a str, usize>, Error> {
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
