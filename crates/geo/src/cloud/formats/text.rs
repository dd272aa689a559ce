//! Reads XYZ, PTS and CSV files, which have a point on each line, as survey software and
//! spreadsheets save them.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::text_columns::{
    Columns, Delimiter, Line, column_names, header_delimiter, parse_number, point_delimiter, split,
};
use crate::cloud::raw_point::RawPoint;
use crate::cloud::reader::{BATCH_POINTS, EXPORT_AGAIN, PointReader, ReadError};
use crate::crs;
use crate::georeference::StatedCrs;
use crate::warning::CloudDoubt;

/// The first point is looked for within this many lines from the top.
const MAX_TITLE_LINES: usize = 50;
/// The columns are inferred from up to this many lines, from the first point on.
const SAMPLE_LINES: usize = 20;
/// A line of text is cut once it is longer than this, so that a binary file cannot fill the memory.
const MAX_LINE_BYTES: u64 = 1 << 16;
/// The character with which DOS programs end a text file.
const DOS_END_OF_FILE: u8 = 0x1a;

pub struct TextReader<R = File> {
    reader: BufReader<encoding_rs_io::DecodeReaderBytes<R, Vec<u8>>>,
    /// The current line.
    line: Line,
    /// The lines that were read ahead to infer the columns, with the next one last.
    read_ahead: Vec<Line>,
    columns: Columns,
    /// The sum of the point counts that a PTS file has stated so far.
    points_promised: u64,
    points_read: u64,
}

/// Returns whether the first bytes of a file are text with a point on each line.
pub fn looks_like_points(head: &[u8]) -> bool {
    // An ASCII grid has rows of numbers too.
    !head.trim_ascii_start().to_ascii_lowercase().starts_with(b"ncols")
        && TextReader::open(head).is_ok()
}

impl<R: Read> TextReader<R> {
    /// Reads the first lines of a file in UTF-8 or UTF-16, and infers its columns from them.
    pub fn open(file: R) -> Result<Self, ReadError> {
        let reader = BufReader::new(
            DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(file),
        );
        let mut text = Self {
            reader,
            line: Line::default(),
            read_ahead: Vec::new(),
            columns: Columns::default(),
            points_promised: 0,
            points_read: 0,
        };
        let (mut before, mut rows, mut delimiter) = (String::new(), Vec::new(), None);
        while rows.len() < SAMPLE_LINES
            && text.line.number < MAX_TITLE_LINES + rows.len()
            && text.next_line()?
        {
            let line = &text.line.text;
            // Whatever follows a header is a point, so that a faulty first point is not taken for
            // a title.
            let is_row = !line.is_empty()
                && !line.starts_with("//")
                && !line.starts_with("# ")
                && line.parse::<u64>().is_err();
            delimiter = delimiter.or_else(|| point_delimiter(line)).or_else(|| {
                header_delimiter(&before)
                    .filter(|_| is_row && line.contains(|c: char| c.is_ascii_digit()))
            });
            if delimiter.is_some() {
                rows.push(text.line.clone());
            } else if let Ok(count) = line.parse::<u64>() {
                text.points_promised = count;
            } else if !line.is_empty()
                && (header_delimiter(&before).is_none() || header_delimiter(line).is_some())
            {
                // A row of units, or a remark, may follow the header, and must not replace it.
                before = line.clone();
            }
        }
        let remedy = "give LAS, LAZ, PLY, or text with x, y and z on each line";
        text.columns = Columns::infer(
            &before,
            &rows,
            delimiter
                .or_else(|| header_delimiter(&before))
                .ok_or_else(|| ReadError::new("it is of no known point cloud format", remedy))?,
        );
        text.read_ahead = rows.into_iter().rev().collect();
        Ok(text)
    }

    /// Moves to the next line, and returns whether there was one. A line may end in CR, LF or both.
    fn next_line(&mut self) -> Result<bool, ReadError> {
        if let Some(line) = self.read_ahead.pop() {
            self.line = line;
            return Ok(true);
        }
        let unreadable =
            |error: std::io::Error| ReadError::new(error.to_string(), "check the file");
        let mut bytes = std::mem::take(&mut self.line.text).into_bytes();
        bytes.clear();
        let ending = loop {
            let buffer = self.reader.fill_buf().map_err(unreadable)?;
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let (ending, length) = (end.map(|end| buffer[end]), buffer.len());
            bytes.extend(&buffer[..end.unwrap_or(length)]);
            self.reader.consume(end.map_or(length, |end| end + 1));
            if ending.is_some() || length == 0 || bytes.len() as u64 > MAX_LINE_BYTES {
                break ending;
            }
        };
        if ending == Some(b'\r') && self.reader.fill_buf().map_err(unreadable)?.starts_with(b"\n") {
            self.reader.consume(1);
        }
        let more = ending.is_some() || !bytes.is_empty();
        // UTF-16 without a byte order mark is ASCII between zeros.
        bytes.retain(|&byte| byte != 0 && byte != DOS_END_OF_FILE);
        self.line.text = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into());
        self.line.text.truncate(self.line.text.trim_end().len());
        self.line.number += 1;
        Ok(more)
    }

    /// Parses the current line as a point. Returns `None` for a comment, an empty line, a repeated
    /// header or a PTS point count.
    fn parse_point(&mut self) -> Result<Option<RawPoint>, ReadError> {
        let (line, columns) = (self.line.text.trim_start(), &self.columns);
        let cells: Vec<_> = split(&self.line.text, columns.delimiter).collect();
        let is_comment = line.starts_with("//")
            || line.starts_with('#') && !cells[0].ends_with(['!', '?']) && cells[0] != "#N/A";
        if is_comment
            || cells.iter().all(|cell| cell.is_empty())
            || self.line.text == columns.header
        {
            return Ok(None);
        }
        if let Some(count) = line.parse::<u64>().ok().filter(|_| self.points_promised > 0) {
            self.points_promised = self.points_promised.saturating_add(count);
            return Ok(None);
        }
        let bad_line = |cause: String| {
            ReadError::new(
                format!("line {}: {cause}", self.line.number),
                "correct or remove the line",
            )
        };
        let filled =
            cells.iter().rposition(|cell| parse_number(cell).is_some()).map_or(0, |last| last + 1);
        if cells.len() < columns.width || filled > columns.width && columns.header.is_empty() {
            return Err(bad_line(format!(
                "{} values, where the first point has {}",
                cells.len(),
                columns.width
            )));
        }
        if let Some(named_count) = columns.named_count.filter(|&named_count| {
            filled > named_count && columns.delimiter == Delimiter::Character(',')
        }) {
            let cause =
                format!("line {}: {filled} values, under {named_count} names", self.line.number);
            return Err(ReadError::new(
                cause,
                "name each column; with decimal commas, put semicolons between cells",
            ));
        }
        let value = |column: usize| cells.get(column).copied().and_then(parse_number);
        let mut point = RawPoint::default();
        for (coordinate, column) in point.position.iter_mut().zip(columns.position) {
            let cell = cells.get(column).copied().unwrap_or_default();
            *coordinate =
                parse_number(cell).ok_or_else(|| bad_line(format!("`{cell}` is not a number")))?;
        }
        let attribute =
            |column: usize| value(column).filter(|value| value.is_finite()).unwrap_or(0.0) as f32;
        point.intensity = columns.intensity.map_or(0.0, attribute);
        point.colour = columns.colour.map_or([0.0; 3], |columns| columns.map(attribute));
        self.points_read += 1;
        Ok(Some(point))
    }
}

impl PointReader for TextReader {
    fn format(&self) -> String {
        "text".into()
    }

    fn stated_crs(&self) -> StatedCrs {
        let Columns { unit_m, in_degrees, .. } = self.columns;
        let crs = in_degrees.then(|| crs::parse(crs::WGS84).ok()).flatten();
        StatedCrs { crs, unit_m, height_unit_m: unit_m }
    }

    fn doubt(&self) -> Option<CloudDoubt> {
        let Columns { ref header, named_count, delimiter, width, position, .. } = self.columns;
        if named_count.is_none() && width > 3 && column_names(header, delimiter).len() == width {
            return Some(CloudDoubt::UnnamedAxes { x_column: position[0] + 1 });
        }
        self.columns.in_degrees.then_some(CloudDoubt::AssumedWgs84)
    }

    fn read_batch(&mut self, points: &mut Vec<RawPoint>) -> Result<(), ReadError> {
        while points.len() < BATCH_POINTS {
            if !self.next_line()? {
                let (promised, found) = (self.points_promised, self.points_read);
                let cause = format!("it claims {promised} points, but holds {found}");
                return if found < promised {
                    Err(ReadError::new(cause, EXPORT_AGAIN))
                } else {
                    Ok(())
                };
            }
            points.extend(self.parse_point()?);
        }
        Ok(())
    }
}
