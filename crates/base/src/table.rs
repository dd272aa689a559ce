//! Tables as spreadsheets save them.

use std::path::Path;

use crate::Problem;

/// The most lines that a CSV file may have. It is a little over a million, which is the most items
/// that a batch may have.
const MAX_LINES: usize = 1_100_000;
/// A CSV file's delimiter is detected from this many rows at its start.
const SNIFFED_ROWS: usize = 200;
/// The words by which a row of units is recognised.
const UNITS: [&str; 12] =
    ["m", "metres", "meters", "km", "ft", "px", "pixels", "°", "deg", "degrees", "%", "s"];

/// One row of a table.
#[non_exhaustive]
pub struct Row {
    /// The line of the file on which the row starts, counted from 1.
    pub line: u64,
    /// For each named column, its name and this row's cell. The name is in lower case, and has lost
    /// a final `(m)`, `[m]` or `(px)`.
    pub cells: Vec<(String, String)>,
}

/// Reads a CSV file with a header. Commas, semicolons and tabs are recognised, and with the last
/// two, decimal commas. A title, a row of units and a row of totals are passed over.
pub fn read(path: &Path) -> Result<Vec<Row>, Problem> {
    let text = crate::text::read(path)?;
    let at = |line: u64, cause: String, remedy| {
        Problem::new(format!("{}:{line}: {cause}", path.display()), remedy)
    };
    if text.lines().count() > MAX_LINES {
        return Err(at(MAX_LINES as u64, "the table has too many lines".into(), "split it"));
    }
    let parse = |delimiter: u8| {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        // Flexible records of valid UTF-8 from memory cannot fail.
        let records = reader.from_reader(text.as_bytes()).into_records().flatten();
        let is_declaration =
            |cell: &str| ["sep=", "#CRS"].iter().any(|start| cell.starts_with(start));
        records.filter(move |record| filled_cells(record) > 0 && !is_declaration(&record[0]))
    };
    // The delimiter is the one that splits the most rows; a comma wins a tie.
    let split = |&delimiter: &u8| {
        parse(delimiter).take(SNIFFED_ROWS).filter(|record| record.len() > 1).count()
    };
    let delimiter = [b'\t', b';', b','].into_iter().max_by_key(split).expect("three were tried");
    let records: Vec<_> = parse(delimiter).collect();
    let is_open = |last: &&csv::StringRecord| {
        let start = last.position().map_or(0, |at| at.byte() as usize);
        last.iter().any(|cell| cell.contains('\n')) && text[start..].matches('"').count() % 2 == 1
    };
    if let Some(last) = records.last().filter(is_open) {
        return Err(at(line_of(last), "a quote is never closed".into(), "close it"));
    }
    // A title is narrower than the header under it, which has no numbers.
    let is_title = |(index, record): &(usize, &csv::StringRecord)| {
        let next = records.get(index + 1).filter(|next| filled_cells(next) > filled_cells(record));
        filled_cells(record) == 1
            || next.is_some_and(|next| {
                !next.iter().any(|cell| number(cell).is_some()) && !is_units(next)
            })
    };
    let start = records.iter().enumerate().find(|it| !is_title(it)).map_or(0, |it| it.0);
    let Some((header, records)) = records[start..].split_first() else { return Ok(Vec::new()) };
    let records = without_units_and_totals(records);
    let has_point = |cell: &str| cell.contains('.') && cell.parse::<f64>().is_ok();
    let has_points: Vec<_> = (0..header.len())
        .map(|column| records.iter().any(|it| it.get(column).is_some_and(has_point)))
        .collect();
    let row = |record: &csv::StringRecord| {
        let line = line_of(record);
        let named = |column: usize| header.get(column).is_some_and(|name| !name.is_empty());
        if let Some((_, cell)) =
            record.iter().enumerate().find(|(column, cell)| !cell.is_empty() && !named(*column))
        {
            return Err(at(
                line,
                format!("`{cell}` is under no column name"),
                "name the column, or put quotes round a cell that holds the delimiter",
            ));
        }
        let cells =
            header.iter().enumerate().filter(|(column, _)| named(*column)).map(|(column, name)| {
                let cell = record.get(column).ok_or_else(|| {
                    at(line, format!("the row has no `{name}`"), "give every row all the columns")
                })?;
                // Where semicolons or tabs part the cells, a comma in a number is a decimal comma.
                let text = match with_decimal_point(cell).filter(|_| delimiter != b',') {
                    Some(_) if has_points[column] => {
                        let cause = format!(
                            "`{cell}` has a comma, but other numbers under `{name}` have points"
                        );
                        return Err(at(
                            line,
                            cause,
                            "use one decimal mark, and none for thousands",
                        ));
                    }
                    number => number.unwrap_or(cell.into()),
                };
                let name = name.to_lowercase();
                let bare = ["(m)", "[m]", "(px)"].iter().find_map(|unit| name.strip_suffix(unit));
                Ok((bare.unwrap_or(&name).trim_end().into(), text))
            });
        Ok(Row { line, cells: cells.collect::<Result<_, _>>()? })
    };
    records.iter().map(row).collect()
}

/// Tells whether a row names at least one unit, and has nothing else but dashes and empty cells.
fn is_units(record: &csv::StringRecord) -> bool {
    let bare = record.iter().map(|cell| cell.trim_matches(['(', ')', '[', ']', '-', '–']));
    let mut names = bare.filter(|name| !name.is_empty()).peekable();
    names.peek().is_some()
        && names.all(|name| UNITS.iter().any(|unit| name.eq_ignore_ascii_case(unit)))
}

/// Drops a first row of units and a last row of totals. A row counts as units only if a number
/// stands under each unit. It counts as totals only if it is labelled so, and holds nothing but the
/// sums of its columns or the number of rows.
fn without_units_and_totals(mut records: &[csv::StringRecord]) -> &[csv::StringRecord] {
    // In a list of one column, any word may be an item.
    if records.first().is_none_or(|first| first.len() == 1) {
        return records;
    }
    if let [first, second, ..] = records
        && is_units(first)
        && first
            .iter()
            .zip(second)
            .all(|(unit, cell)| unit.trim_matches(['-', '–']).is_empty() || number(cell).is_some())
    {
        records = &records[1..];
    }
    let Some((last, rest @ [_, _, ..])) = records.split_last() else { return records };
    let mut cells = last.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
    let is_named =
        cells.next().is_some_and(|(_, cell)| is_totals_label(cell.trim_end_matches(':')));
    let adds_up = |(column, cell): (usize, &str)| {
        let sum: f64 = rest.iter().filter_map(|row| number(row.get(column)?)).sum();
        // Each cell may have been rounded, and so may the sum.
        let places = cell.split_once(['.', ',']).map_or(0, |it| it.1.len());
        let slack = if places == 0 { 0.5 } else { 0.1_f64.powi(places as i32) * rest.len() as f64 };
        number(cell).is_some_and(|total| (total - sum).abs() <= slack || total == rest.len() as f64)
    };
    if is_named && cells.all(adds_up) { rest } else { records }
}

/// Tells whether a cell is one of the words that label a row of totals, in any case.
#[doc(hidden)]
#[inline]
pub fn is_totals_label(cell: &str) -> bool {
    ["total", "totals", "sum"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Parses a number with a decimal point or a decimal comma.
fn number(cell: &str) -> Option<f64> {
    cell.replacen(',', ".", 1).parse().ok()
}

fn line_of(record: &csv::StringRecord) -> u64 {
    record.position().map_or(0, csv::Position::line)
}

/// If `cell` is a number with a decimal comma, returns it with a point in place of the comma.
fn with_decimal_point(cell: &str) -> Option<String> {
    (cell.contains(',') && number(cell).is_some()).then(|| cell.replacen(',', ".", 1))
}

fn filled_cells(record: &csv::StringRecord) -> usize {
    record.iter().filter(|cell| !cell.is_empty()).count()
}

/// Writes rows of equal length as CSV. Null becomes an empty cell. Text that starts like a formula
/// gets an apostrophe in front, so that a spreadsheet does not run it.
pub fn write(rows: impl IntoIterator<Item = Vec<serde_json::Value>>) -> Vec<u8> {
    let cell = |value| match value {
        serde_json::Value::Null => String::new(),
        serde_json::Value::String(text) => {
            let is_formula =
                text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
            if is_formula { format!("'{text}") } else { text }
        }
        other => other.to_string(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.into_iter().map(cell)).expect("rows are alike, in memory");
    }
    writer.into_inner().expect("it is in memory")
}
