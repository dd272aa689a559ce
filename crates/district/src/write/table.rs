//! The table of buildings.

use serde_json::Value;

use crate::District;

/// A spreadsheet would run text that starts like a formula, unless an apostrophe comes first.
fn text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("{guard}{text}")
}

impl District {
    /// CSV with a row for each footprint: its name, status, reason and figures.
    pub fn table(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let cell = |(_, value): (_, Value)| match value {
            Value::Null => String::new(),
            Value::String(own) => text(&own),
            number => number.to_string(),
        };
        let mut write = |first: String, rest: [String; _]| {
            writer
                .write_record([first].into_iter().chain(rest))
                .expect("rows are alike, in memory");
        };
        if let Some(first) = self.buildings.first() {
            write("name".into(), first.figures().map(|(name, _)| name.into()));
        }
        self.buildings.iter().for_each(|it| write(text(&it.name), it.figures().map(cell)));
        writer.into_inner().expect("it is in memory")
    }
}
