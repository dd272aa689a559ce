//! Works out the delimiter of a text file of points, and what each column holds.

use crate::units::LengthUnit;

/// A point's three coordinates must be among this many cells from the start of its line.
const LEADING_CELLS: usize = 5;
/// The delimiters, in the order in which they are tried.
const DELIMITERS: [Delimiter; 5] = [
    Delimiter::Character(';'),
    Delimiter::Character('\t'),
    Delimiter::Character('|'),
    Delimiter::Character(','),
    Delimiter::Blanks,
];
/// The names that the columns of x, y and z may have, in order of preference.
const AXIS_NAMES: [&[&str]; 3] = [
    &["x", "easting", "east", "e", "lon", "long", "longitude", "rechtswert"],
    &["y", "northing", "north", "n", "lat", "latitude", "hochwert"],
    &["z", "elevation", "elev", "height", "h", "alt", "altitude", "rl", "höhe", "hoehe"],
];
/// The names that the columns of red, green and blue may have.
const COLOUR_NAMES: [&[&str]; 3] =
    [&["r", "red", "rf"], &["g", "green", "gf"], &["b", "blue", "bf"]];

/// What separates the cells of a line.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Delimiter {
    Character(char),
    /// Any run of white space.
    #[default]
    Blanks,
}

/// One line of a text file.
#[derive(Clone, Default)]
pub struct Line {
    /// The line's number, counted from 1.
    pub number: usize,
    pub text: String,
}

/// What the columns of a text file hold. Columns are counted from 0.
#[derive(Default)]
pub struct Columns {
    pub delimiter: Delimiter,
    /// The number of cells in the first point's line, up to its last number.
    pub width: usize,
    /// The columns of x, y and z.
    pub position: [usize; 3],
    pub intensity: Option<usize>,
    /// The columns of red, green and blue.
    pub colour: Option<[usize; 3]>,
    /// The header or title line before the first point, or an empty string.
    pub header: String,
    /// How many columns the header names, if it names all three axes.
    pub named_count: Option<usize>,
    /// The metres in a unit of the coordinates, if the header states the unit.
    pub unit_m: Option<f64>,
    /// Whether the header calls x a longitude.
    pub in_degrees: bool,
}

/// Parses a number that may have a decimal comma or a typographic minus sign.
pub fn parse_number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('\u{2212}', "-").parse().ok())
}

/// Splits a line into trimmed and unquoted cells. A delimiter within quotes does not split.
pub fn split(line: &str, delimiter: Delimiter) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let cells = line.split(move |c: char| {
        is_quoted ^= c == '"';
        !is_quoted
            && match delimiter {
                Delimiter::Character(delimiter) => c == delimiter,
                Delimiter::Blanks => c.is_whitespace(),
            }
    });
    cells
        .filter(move |cell| delimiter != Delimiter::Blanks || !cell.is_empty())
        .map(|cell| cell.trim().trim_matches('"'))
}

/// Returns the first delimiter with which `line` reads as a point, or `None` if the line is a
/// comment or no point.
pub fn point_delimiter(line: &str) -> Option<Delimiter> {
    let is_point = |candidate: &Delimiter| {
        let cells: Vec<_> = split(line, *candidate).collect();
        // Where blanks separate the numbers, the commas are decimal marks.
        let has_decimal_commas = cells.iter().take(3).any(|cell| {
            cell.contains(' ')
                && split(cell, Delimiter::Blanks).all(|word| parse_number(word).is_some())
        });
        !has_decimal_commas
            && cells.iter().take(LEADING_CELLS).filter_map(|cell| parse_number(cell)).count() >= 3
    };
    DELIMITERS.into_iter().find(is_point).filter(|_| !line.trim_start().starts_with(['#', '/']))
}

/// Returns the names in a header line, in lower case and without their units.
pub fn column_names(line: &str, delimiter: Delimiter) -> Vec<String> {
    let name = |cell: &str| {
        cell.split(['(', '['])
            .next()
            .unwrap_or_default()
            .trim()
            .to_lowercase()
            .replace("scalar_", "")
            .trim_end_matches("_m")
            .to_owned()
    };
    let names = split(line.trim_start_matches(['#', '/', ' ']), delimiter).map(name);
    names.filter(|name| delimiter != Delimiter::Blanks || !name.is_empty()).collect()
}

/// Returns the first delimiter with which `line` names all three axes, or `None` if the line is no
/// header.
pub fn header_delimiter(line: &str) -> Option<Delimiter> {
    DELIMITERS.into_iter().find(|&candidate| {
        AXIS_NAMES
            .iter()
            .all(|words| column_names(line, candidate).iter().any(|name| words.contains(&&**name)))
    })
}

impl Columns {
    /// Works out the columns from the names in `before`, the line before the first point. If that
    /// line does not name the axes, the columns are guessed from the values in `rows`, the first
    /// few points.
    pub fn infer(before: &str, rows: &[Line], delimiter: Delimiter) -> Self {
        let names = column_names(before, delimiter);
        let find = |wanted: &[&str]| {
            wanted.iter().find_map(|word| names.iter().position(|name| name == word))
        };
        let find_three = |all: [&[&str]; 3]| Some([find(all[0])?, find(all[1])?, find(all[2])?]);
        let rows: Vec<Vec<_>> = rows
            .iter()
            .map(|line| split(&line.text, delimiter).map(parse_number).collect())
            .collect();
        let rows: Vec<_> = rows.into_iter().filter(|row| row.len() >= 3).collect();
        let width = rows
            .first()
            .and_then(|row| row.iter().rposition(Option::is_some))
            .map_or(3, |last| last + 1);
        let columns = Self { delimiter, width, header: before.into(), ..Self::default() };
        if let Some(position) = find_three(AXIS_NAMES) {
            let title = before.to_lowercase();
            let units = [
                ("cm", LengthUnit::Cm),
                ("mm", LengthUnit::Mm),
                ("ft", LengthUnit::Ft),
                ("feet", LengthUnit::Ft),
                ("ftus", LengthUnit::UsFt),
                ("us ft", LengthUnit::UsFt),
            ];
            let unit = units.iter().find(|(word, _)| {
                title.contains(&format!("({word})")) || title.contains(&format!("[{word}]"))
            });
            let (unit_m, in_degrees) =
                (unit.map(|(_, unit)| unit.metres()), names[position[0]].starts_with("lon"));
            let columns = Self { unit_m, in_degrees, named_count: Some(names.len()), ..columns };
            return Self {
                position,
                intensity: find(&["intensity", "i", "reflectance"]),
                colour: find_three(COLOUR_NAMES),
                ..columns
            };
        }
        let all = |column: usize, test: fn(f64) -> bool| {
            rows.iter().all(|row| row.get(column).copied().flatten().is_some_and(test))
        };
        // Survey points may start with a name or a running number.
        let is_whole = |column: usize| all(column, |value| value.fract() == 0.0);
        let is_rising = rows.len() > 2 && rows.array_windows().all(|[a, b]| a[0] < b[0]);
        let is_numbered = width > 3 && is_rising && is_whole(0) && !is_whole(1) && !is_whole(3);
        let first = usize::from(is_numbered || rows[0][0].is_none());
        let is_colour = |start: usize| {
            (start..start + 3).all(|column| all(column, |v| v >= 0.0 && v.fract() == 0.0))
        };
        let extra = first + 3;
        // Three further columns are a colour or a normal, and six are both.
        let (intensity, colour) = match width.saturating_sub(extra) {
            0 => (None, None),
            3 | 6 => (None, Some(extra).filter(|&start| is_colour(start))),
            _ => (Some(extra), Some(extra + 1).filter(|&start| is_colour(start))),
        };
        Self {
            position: [first, first + 1, first + 2],
            intensity,
            colour: colour.map(|at| [at, at + 1, at + 2]),
            ..columns
        }
    }
}
