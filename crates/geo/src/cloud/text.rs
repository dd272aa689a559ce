//! XYZ, PTS and CSV: a point on each line, as survey software and spreadsheets save them.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{BATCH, Fault, LengthUnit, Point, Source, Stated};

/// How far down the first point may be.
const TITLE_LINES: usize = 50;
const MAX_LINE: u64 = 1 << 16;
const MARKS: [Option<char>; 5] = [Some(';'), Some('\t'), Some('|'), Some(','), None];
const AXES: [&[&str]; 3] = [
    &["x", "easting", "east", "e", "lon", "long", "longitude", "rechtswert"],
    &["y", "northing", "north", "n", "lat", "latitude", "hochwert"],
    &["z", "elevation", "elev", "height", "h", "alt", "altitude", "rl", "höhe", "hoehe"],
];
const CHANNELS: [&[&str]; 3] = [&["r", "red", "rf"], &["g", "green", "gf"], &["b", "blue", "bf"]];

pub struct Text<R = File> {
    reader: BufReader<encoding_rs_io::DecodeReaderBytes<R, Vec<u8>>>,
    line: String,
    number: usize,
    /// Lines that were read to find the layout, last first.
    held: Vec<(usize, String)>,
    layout: Layout,
    /// The points that the counts of a PTS file have promised, and that have come.
    counts: [u64; 2],
}

#[derive(Default)]
struct Layout {
    /// `None` for any run of blanks.
    delimiter: Option<char>,
    width: usize,
    position: [usize; 3],
    intensity: Option<usize>,
    colour: Option<[usize; 3]>,
    header: String,
    /// How many columns the header names, if it names the axes.
    named: Option<usize>,
    /// The metres in a unit, if the header says.
    unit: Option<f64>,
    in_degrees: bool,
}

fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('\u{2212}', "-").parse().ok())
}

fn split(line: &str, delimiter: Option<char>) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let cells = line.split(move |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && delimiter.map_or(c.is_whitespace(), |mark| c == mark)
    });
    cells
        .filter(move |cell| delimiter.is_some() || !cell.is_empty())
        .map(|cell| cell.trim().trim_matches('"'))
}

/// The delimiter that makes a point of this line.
fn delimiter(line: &str) -> Option<Option<char>> {
    let is_point = |mark: &Option<char>| {
        let cells: Vec<_> = split(line, *mark).collect();
        // Commas between numbers that blanks part are decimal marks.
        let parted = cells
            .iter()
            .take(3)
            .any(|cell| cell.contains(' ') && split(cell, None).all(|word| number(word).is_some()));
        !parted && cells.iter().take(5).filter_map(|cell| number(cell)).count() >= 3
    };
    MARKS.into_iter().find(is_point).filter(|_| !line.trim_start().starts_with(['#', '/']))
}

/// A header's names in lower case, without their units.
fn names(line: &str, delimiter: Option<char>) -> Vec<String> {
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
    names.filter(|name| delimiter.is_some() || !name.is_empty()).collect()
}

/// The delimiter that makes this line name all three axes.
fn header_delimiter(line: &str) -> Option<Option<char>> {
    MARKS.into_iter().find(|&mark| {
        AXES.iter().all(|words| names(line, mark).iter().any(|name| words.contains(&&**name)))
    })
}

impl Layout {
    /// From the line before the first point, and the first few points.
    fn new(before: &str, rows: &[(usize, String)], delimiter: Option<char>) -> Self {
        let names = names(before, delimiter);
        let find = |wanted: &[&str]| {
            wanted.iter().find_map(|word| names.iter().position(|name| name == word))
        };
        let three = |all: [&[&str]; 3]| Some([find(all[0])?, find(all[1])?, find(all[2])?]);
        let rows: Vec<Vec<_>> =
            rows.iter().map(|(_, line)| split(line, delimiter).map(number).collect()).collect();
        let rows: Vec<_> = rows.into_iter().filter(|row| row.len() >= 3).collect();
        let width = rows
            .first()
            .and_then(|row| row.iter().rposition(Option::is_some))
            .map_or(3, |last| last + 1);
        let layout = Self { delimiter, width, header: before.into(), ..Self::default() };
        if let Some(position) = three(AXES) {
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
            let (unit, in_degrees) =
                (unit.map(|(_, unit)| unit.metres()), names[position[0]].starts_with("lon"));
            let layout = Self { unit, in_degrees, named: Some(names.len()), ..layout };
            return Self {
                position,
                intensity: find(&["intensity", "i", "reflectance"]),
                colour: three(CHANNELS),
                ..layout
            };
        }
        let all = |column: usize, test: fn(f64) -> bool| {
            rows.iter().all(|row| row.get(column).copied().flatten().is_some_and(test))
        };
        // Survey points may start with a name or a running number.
        let is_whole = |column: usize| all(column, |value| value.fract() == 0.0);
        let rises = rows.len() > 2 && rows.array_windows().all(|[a, b]| a[0] < b[0]);
        let numbered = width > 3 && rises && is_whole(0) && !is_whole(1) && !is_whole(3);
        let first = usize::from(numbered || rows[0][0].is_none());
        let is_colour = |start: usize| {
            (start..start + 3).all(|column| all(column, |v| v >= 0.0 && v.fract() == 0.0))
        };
        let extra = first + 3;
        let (intensity, colour) = match width.saturating_sub(extra) {
            0 => (None, None),
            3 | 6 => (None, Some(extra).filter(|&start| is_colour(start))),
            _ => (Some(extra), Some(extra + 1).filter(|&start| is_colour(start))),
        };
        Self {
            position: [first, first + 1, first + 2],
            intensity,
            colour: colour.map(|at| [at, at + 1, at + 2]),
            ..layout
        }
    }
}

pub fn resembles(head: &[u8]) -> bool {
    // An ASCII grid has rows of numbers too.
    !head.trim_ascii_start().to_ascii_lowercase().starts_with(b"ncols") && Text::open(head).is_ok()
}

impl<R: Read> Text<R> {
    pub fn open(file: R) -> Result<Self, Fault> {
        let reader = BufReader::new(
            DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(file),
        );
        let mut text = Self {
            reader,
            line: String::new(),
            number: 0,
            held: Vec::new(),
            layout: Layout::default(),
            counts: [0; 2],
        };
        let (mut before, mut rows, mut mark) = (String::new(), Vec::new(), None);
        while rows.len() < 20 && text.number < TITLE_LINES + rows.len() && text.advance()? {
            // Whatever follows a header is a point, so that a spoilt first one is not a title.
            let is_row = !text.line.is_empty()
                && !text.line.starts_with("//")
                && !text.line.starts_with("# ")
                && text.line.parse::<u64>().is_err();
            mark = mark.or_else(|| delimiter(&text.line)).or_else(|| {
                header_delimiter(&before)
                    .filter(|_| is_row && text.line.contains(|c: char| c.is_ascii_digit()))
            });
            if mark.is_some() {
                rows.push((text.number, text.line.clone()));
            } else if let Ok(count) = text.line.parse::<u64>() {
                text.counts[0] = count;
            } else if !text.line.is_empty()
                && (header_delimiter(&before).is_none() || header_delimiter(&text.line).is_some())
            {
                // A row of units, or a remark, may follow the header.
                before = text.line.clone();
            }
        }
        let remedy = "give LAS, LAZ, PLY, or text with x, y and z on each line";
        text.layout = Layout::new(
            &before,
            &rows,
            mark.or_else(|| header_delimiter(&before))
                .ok_or(("it is of no known point cloud format".into(), remedy))?,
        );
        text.held = rows.into_iter().rev().collect();
        Ok(text)
    }

    /// Moves to the next line, unless there is none. A line may end in either character, or both.
    fn advance(&mut self) -> Result<bool, Fault> {
        if let Some((number, line)) = self.held.pop() {
            (self.number, self.line) = (number, line);
            return Ok(true);
        }
        let unreadable = |error: std::io::Error| (error.to_string(), "check the file");
        let mut bytes = std::mem::take(&mut self.line).into_bytes();
        bytes.clear();
        let ending = loop {
            let buffer = self.reader.fill_buf().map_err(unreadable)?;
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let (ending, length) = (end.map(|end| buffer[end]), buffer.len());
            bytes.extend(&buffer[..end.unwrap_or(length)]);
            self.reader.consume(end.map_or(length, |end| end + 1));
            if ending.is_some() || length == 0 || bytes.len() as u64 > MAX_LINE {
                break ending;
            }
        };
        if ending == Some(b'\r') && self.reader.fill_buf().map_err(unreadable)?.starts_with(b"\n") {
            self.reader.consume(1);
        }
        let more = ending.is_some() || !bytes.is_empty();
        // UTF-16 without its mark is ASCII between zeros.
        bytes.retain(|&byte| byte != 0 && byte != 0x1a);
        self.line = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into());
        self.line.truncate(self.line.trim_end().len());
        self.number += 1;
        Ok(more)
    }

    /// `None` for a line that holds no point.
    fn point(&mut self) -> Result<Option<Point>, Fault> {
        let (line, layout) = (self.line.trim_start(), &self.layout);
        let cells: Vec<_> = split(&self.line, layout.delimiter).collect();
        let is_comment = line.starts_with("//")
            || line.starts_with('#') && !cells[0].ends_with(['!', '?']) && cells[0] != "#N/A";
        if is_comment || cells.iter().all(|cell| cell.is_empty()) || self.line == layout.header {
            return Ok(None);
        }
        if let Some(count) = line.parse::<u64>().ok().filter(|_| self.counts[0] > 0) {
            self.counts[0] = self.counts[0].saturating_add(count);
            return Ok(None);
        }
        let fault = |cause: String| {
            (format!("line {}: {cause}", self.number), "correct or remove the line")
        };
        let filled =
            cells.iter().rposition(|cell| number(cell).is_some()).map_or(0, |last| last + 1);
        if cells.len() < layout.width || filled > layout.width && layout.header.is_empty() {
            return Err(fault(format!(
                "{} values, where the first point has {}",
                cells.len(),
                layout.width
            )));
        }
        if let Some(named) =
            layout.named.filter(|&named| filled > named && layout.delimiter == Some(','))
        {
            let cause = format!("line {}: {filled} values, under {named} names", self.number);
            return Err((
                cause,
                "name each column; with decimal commas, put semicolons between cells",
            ));
        }
        let value = |column: usize| cells.get(column).copied().and_then(number);
        let mut point = Point::default();
        for (coordinate, column) in point.position.iter_mut().zip(layout.position) {
            let cell = cells.get(column).copied().unwrap_or_default();
            *coordinate = number(cell).ok_or_else(|| fault(format!("`{cell}` is not a number")))?;
        }
        let attribute =
            |column: usize| value(column).filter(|value| value.is_finite()).unwrap_or(0.0) as f32;
        point.intensity = layout.intensity.map_or(0.0, attribute);
        point.colour = layout.colour.map_or([0.0; 3], |columns| columns.map(attribute));
        self.counts[1] += 1;
        Ok(Some(point))
    }
}

impl Source for Text {
    fn format(&self) -> String {
        "text".into()
    }

    fn stated(&self) -> Stated {
        let Layout { unit, in_degrees, .. } = self.layout;
        let crs = in_degrees.then(|| crate::grid::crs("EPSG:4326").ok()).flatten();
        let Layout { ref header, named, delimiter, width, position: [x, ..], .. } = self.layout;
        let is_unknown = named.is_none() && width > 3 && names(header, delimiter).len() == width;
        let doubt = is_unknown.then(|| {
            format!("its header names no x, y and z, so they are taken from column {} on", x + 1)
        });
        let doubt = doubt
            .or(in_degrees.then(|| "its degrees are taken as WGS 84, unless `crs` is set".into()));
        Stated { crs, unit, height_unit: unit, doubt }
    }

    fn fill(&mut self, points: &mut Vec<Point>) -> Result<(), Fault> {
        while points.len() < BATCH {
            if !self.advance()? {
                let [promised, come] = self.counts;
                let cause = format!("it claims {promised} points, but holds {come}");
                return if come < promised {
                    Err((cause, "copy or export the file again"))
                } else {
                    Ok(())
                };
            }
            points.extend(self.point()?);
        }
        Ok(())
    }
}
