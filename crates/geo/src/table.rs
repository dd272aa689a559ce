//! Opens vector files, and tidies tables of points for GDAL first. GDAL needs UTF-8 with the header
//! on the first line, and would read a row of units as a point at zero.

use std::path::Path;

use gdal::Dataset;
use tempfile::TempDir;
use terrane_base::text;

use crate::error::Error;
use crate::source;

/// The names that a table's column of x, and its column of y, may have.
const COORDINATE_COLUMNS: [&[&str]; 2] =
    [&["x", "lon", "long", "lng", "longitude", "easting"], &["y", "lat", "latitude", "northing"]];
/// A table's header is looked for within this many lines from the top.
const MAX_TITLE_LINES: usize = 50;

/// An open vector file.
pub struct VectorFile {
    // Declared first so that it is closed before its folder is removed.
    pub dataset: Dataset,
    /// The temporary folder that holds the tidied copy, if the file is a table.
    _folder: Option<TempDir>,
}

/// The error for a row of a table that has more cells than the header.
struct RowTooLong {
    line: u64,
}

/// Opens any vector file. A text table with columns of coordinates is opened through a tidied copy.
pub fn open(path: &Path) -> Result<VectorFile, Error> {
    let [x, y] = COORDINATE_COLUMNS.map(|names| names.join(","));
    let (x, y) = (format!("X_POSSIBLE_NAMES={x}"), format!("Y_POSSIBLE_NAMES={y}"));
    let open = |path: &Path| source::open_vectors(path, "features", &[&x, &y]);
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    let bytes = ["csv", "tsv", "txt"].iter().any(|it| ending == *it).then(|| std::fs::read(path));
    let Some(table) = bytes.and_then(|bytes| tidy(&bytes.ok()?)) else {
        return Ok(VectorFile { dataset: open(path)?, _folder: None });
    };
    let table = table.map_err(|RowTooLong { line }| {
        let remedy = "name each column; with decimal commas, put semicolons between cells";
        Error::new(path, format_args!("line {line} has more cells than the header"), remedy)
    })?;
    let copy = || {
        let folder = TempDir::new()?;
        let copy = folder.path().join(path.file_name().unwrap_or_default()).with_extension("csv");
        std::fs::write(&copy, &table)?;
        if path.with_extension("prj").is_file() {
            std::fs::copy(path.with_extension("prj"), copy.with_extension("prj"))?;
        }
        Ok::<_, std::io::Error>((copy, folder))
    };
    let (copy, folder) = copy().map_err(|error| {
        Error::new(path, format_args!("cannot copy it: {error}"), "make room for temporary files")
    })?;
    Ok(VectorFile { dataset: open(&copy)?, _folder: Some(folder) })
}

/// Rewrites a table as plain UTF-8 CSV that starts with its header. A coordinate that is not a
/// number, or that stands in a row of totals, is left empty. Returns `None` if the table has no
/// columns of coordinates.
fn tidy(bytes: &[u8]) -> Option<Result<Vec<u8>, RowTooLong>> {
    let text = text::decode(bytes).replace('\0', "");
    b",;\t|".iter().find_map(|&delimiter| {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        let mut rows = reader.from_reader(text.as_bytes()).into_records().flatten();
        let (header, columns) = rows.by_ref().take(MAX_TITLE_LINES).find_map(|row| {
            let without_unit =
                |cell| ["(m)", "[m]", "(°)"].iter().find_map(|unit| str::strip_suffix(cell, unit));
            let row: csv::StringRecord =
                row.iter().map(|cell| without_unit(cell).unwrap_or(cell).trim_end()).collect();
            let [x, y] = COORDINATE_COLUMNS
                .map(|names| row.iter().position(|cell| names.contains(&&*cell.to_lowercase())));
            Some((row, [x?, y?]))
        })?;
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        writer.write_record(&header).ok()?;
        for row in rows {
            if row.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
                return Some(Err(RowTooLong {
                    line: row.position().map_or(0, csv::Position::line),
                }));
            }
            let is_sum = ["total", "totals", "sum"].contains(&&*row[0].to_lowercase());
            let cell = |(column, cell): (usize, &str)| match columns.contains(&column) {
                true => parse_number(cell)
                    .filter(|_| !is_sum)
                    .map_or(String::new(), |it| it.to_string()),
                false => cell.to_owned(),
            };
            writer.write_record(row.iter().enumerate().map(cell)).ok()?;
        }
        writer.into_inner().ok().map(Ok)
    })
}

/// Parses a finite number that may have thousands separators and a decimal comma. The last point or
/// comma is the decimal mark, unless the same character also occurs earlier.
fn parse_number(cell: &str) -> Option<f64> {
    let groups: Vec<_> =
        cell.trim_end_matches('°').split([' ', '\u{a0}', '\u{202f}', '\'']).collect();
    // Only groups of three digits are thousands; `9 30` is degrees and minutes.
    if groups[1..].iter().any(|group| group.split(['.', ',']).next().map(str::len) != Some(3)) {
        return None;
    }
    let mut text = groups.concat().replace('−', "-");
    if let Some(last) = text.rfind(['.', ',']) {
        let (whole, rest) = text.split_at(last);
        if whole.split(['.', ',']).skip(1).any(|group| group.len() != 3) {
            return None;
        }
        let point = if whole.contains(&rest[..1]) { "" } else { "." };
        text = [&whole.replace(['.', ','], ""), point, &rest[1..]].concat();
    }
    text.parse().ok().filter(|value: &f64| value.is_finite())
}
