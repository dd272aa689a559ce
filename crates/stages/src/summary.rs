use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};
use terrane_engine::{Anything, Context, Each, Gathered, OutputFile, Stage, write_table};

/// Writes a table with a row for each item of a batch: its variables, files, figures and warnings.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Summary {
    /// The stage that it tells of, with all before that.
    of: Each<Anything>,
    /// For the table, in CSV.
    file: OutputFile,
}

impl Summary {
    fn row(&self, item: &Gathered) -> Map<String, Value> {
        let near = |path: &Path| {
            path.strip_prefix(self.file.with_file_name(""))
                .unwrap_or(path)
                .to_string_lossy()
                .into_owned()
        };
        let files: Vec<_> = item.files.iter().map(|path| near(path)).collect();
        let mut row: Map<_, _> = item
            .variables
            .iter()
            .map(|(name, text)| (name.clone(), text.as_str().into()))
            .collect();
        row.insert("(files)".into(), files.join("; ").into());
        row.insert("(warnings)".into(), item.remarks.join("; ").into());
        for (stage, figures) in &item.figures {
            let plain = figures.iter().filter(|(_, value)| !value.is_array() && !value.is_object());
            row.extend(plain.map(|(name, value)| (format!("{stage}.{name}"), value.clone())));
        }
        row
    }
}

impl Stage for Summary {
    const NAME: &str = "summary";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let rows: Vec<_> = context.items(&self.of).iter().map(|item| self.row(item)).collect();
        let columns: Map<_, _> =
            rows.iter().flat_map(Map::keys).map(|name| (name.clone(), Value::Null)).collect();
        let cells = |row: &Map<_, _>| {
            columns.keys().map(|name| row.get(name).cloned().unwrap_or_default()).collect()
        };
        let header = columns.keys().map(|name| name.trim_matches(['(', ')']).into()).collect();
        context.figure("rows", rows.len());
        context.write(&self.file, &write_table([header].into_iter().chain(rows.iter().map(cells))))
    }
}
