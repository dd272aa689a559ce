//! Tables of points as people save them, tidied for GDAL. It wants UTF-8 with the header on top,
//! and would read a row of units as a point at zero.

use std::path::Path;

use gdal::Dataset;
use tempfile::TempDir;
use terrane_engine::decode_text;

use crate::{Error, source};

/// The names of the columns that hold coordinates.
const COLUMNS: [&[&str]; 2] =
    [&["x", "lon", "long", "lng", "longitude", "easting"], &["y", "lat", "latitude", "northing"]];
/// The most lines above the header.
const TITLES: usize = 50;

/// Any vector file, and the folder that it needs while it is read.
pub fn open(path: &Path) -> Result<(Dataset, Option<TempDir>), Error> {
    let [x, y] = COLUMNS.map(|names| names.join(","));
    let (x, y) = (format!("X_POSSIBLE_NAMES={x}"), format!("Y_POSSIBLE_NAMES={y}"));
    let open = |path: &Path| source::open_vectors(path, "features", &[&x, &y]);
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    let bytes = ["csv", "tsv", "txt"].iter().any(|it| ending == *it).then(|| std::fs::read(path));
    let Some(table) = bytes.and_then(|bytes| tidy(&bytes.ok()?)) else {
        return Ok((open(path)?, None));
    };
    let table = table.map_err(|line| {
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
    Ok((open(&copy)?, Some(folder)))
}

/// `None` if it has no columns of coordinates. A cell in them that is no number is left empty.
/// A row that is too long gives its line.
fn tidy(bytes: &[u8]) -> Option<Result<Vec<u8>, u64>> {
    let text = decode_text(bytes).replace('\0', "");
    b",;\t|".iter().find_map(|&delimiter| {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        let mut rows = reader.from_reader(text.as_bytes()).into_records().flatten();
        let (header, columns) = rows.by_ref().take(TITLES).find_map(|row| {
            let bare =
                |cell| ["(m)", "[m]", "(°)"].iter().find_map(|unit| str::strip_suffix(cell, unit));
            let row: csv::StringRecord =
                row.iter().map(|cell| bare(cell).unwrap_or(cell).trim_end()).collect();
            let [x, y] = COLUMNS
                .map(|names| row.iter().position(|cell| names.contains(&&*cell.to_lowercase())));
            Some((row, [x?, y?]))
        })?;
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        writer.write_record(&header).ok()?;
        for row in rows {
            if row.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
                return Some(Err(row.position().map_or(0, csv::Position::line)));
            }
            let is_sum = ["total", "totals", "sum"].contains(&&*row[0].to_lowercase());
            let cell = |(column, cell): (usize, &str)| match columns.contains(&column) {
                true => number(cell).filter(|_| !is_sum).map_or(String::new(), |it| it.to_string()),
                false => cell.to_owned(),
            };
            writer.write_record(row.iter().enumerate().map(cell)).ok()?;
        }
        writer.into_inner().ok().map(Ok)
    })
}

/// The last point or comma is the decimal one, unless it is repeated.
fn number(cell: &str) -> Option<f64> {
    let groups: Vec<_> =
        cell.trim_end_matches('°').split([' ', '\u{a0}', '\u{202f}', '\'']).collect();
    // Degrees and minutes are not thousands.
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
