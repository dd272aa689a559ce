//! Tables as spreadsheets save them.

use std::path::Path;

use crate::Problem;

/// One row of a table.
#[non_exhaustive]
pub struct Row {
    /// Where it starts in the file.
    pub line: u64,
    /// Each column's name in lower case, and its cell.
    pub cells: Vec<(String, String)>,
}

/// Reads a CSV file with a header. Commas, semicolons and tabs are recognised, and with the last
/// two, decimal commas.
pub fn read_table(path: &Path) -> Result<Vec<Row>, Problem> {
    let text = crate::text::read(path)?;
    let at = |line: u64, cause: String, remedy| {
        Problem::new(format!("{}:{line}: {cause}", path.display()), remedy)
    };
    let parse = |delimiter: u8| {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        // Flexible records of valid UTF-8 from memory cannot fail.
        let records = reader.from_reader(text.as_bytes()).into_records().flatten();
        let declaration = |record: &csv::StringRecord| {
            record
                .get(0)
                .is_some_and(|cell| ["sep=", "#CRS"].iter().any(|start| cell.starts_with(start)))
        };
        (
            delimiter,
            records.filter(|record| filled(record) > 0 && !declaration(record)).collect::<Vec<_>>(),
        )
    };
    // The delimiter is the one that splits the most rows; a comma wins a tie.
    let split = |(_, records): &(u8, Vec<csv::StringRecord>)| {
        records.iter().filter(|record| record.len() > 1).count()
    };
    let (delimiter, records) =
        [b'\t', b';', b','].map(parse).into_iter().max_by_key(split).expect("three were tried");
    // A title has one cell, where the header of a wider table has several.
    let start = records.iter().position(|record| filled(record) > 1).unwrap_or(0);
    let Some((header, records)) = records[start..].split_first() else { return Ok(Vec::new()) };
    let row = |record: &csv::StringRecord| {
        let line = record.position().map_or(0, csv::Position::line);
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
                let number = cell.replacen(',', ".", 1);
                let decimal = delimiter != b',' && number.parse::<f64>().is_ok();
                let text = if decimal { number } else { cell.into() };
                Ok((name.to_lowercase(), text))
            });
        Ok(Row { line, cells: cells.collect::<Result<_, _>>()? })
    };
    records.iter().map(row).collect()
}

fn filled(record: &csv::StringRecord) -> usize {
    record.iter().filter(|cell| !cell.is_empty()).count()
}

/// CSV from rows of one length. Null is an empty cell. Text that starts like a formula gets an
/// apostrophe, lest a spreadsheet run it.
pub fn write_table(rows: impl IntoIterator<Item = Vec<serde_json::Value>>) -> Vec<u8> {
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
