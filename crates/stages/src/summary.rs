use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};
use terrane_base::table;
use terrane_engine::{Anything, Context, Each, Gathered, OutputFile, Stage};

/// Writes a table with a row for each item of a batch: its variables, files, figures and warnings.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Summary {
    /// The stage to summarise, together with all stages before it.
    of: Each<Anything>,
    /// The CSV file to write.
    file: OutputFile,
}

impl Summary {
    /// Returns the cells of one item by the names of their columns. The two built-in names are in
    /// brackets so that they cannot collide with a variable; the header drops the brackets.
    fn row(&self, item: &Gathered) -> Map<String, Value> {
        let relative_to_table = |path: &Path| {
            path.strip_prefix(self.file.with_file_name(""))
                .unwrap_or(path)
                .to_string_lossy()
                .into_owned()
        };
        let files: Vec<_> = item.files.iter().map(|path| relative_to_table(path)).collect();
        let mut row: Map<_, _> = item
            .variables
            .iter()
            .map(|(name, text)| (name.clone(), text.as_str().into()))
            .collect();
        row.insert("(files)".into(), files.join("; ").into());
        row.insert("(warnings)".into(), item.remarks.join("; ").into());
        for (stage, figures) in &item.figures {
            let scalars =
                figures.iter().filter(|(_, value)| !value.is_array() && !value.is_object());
            row.extend(scalars.map(|(name, value)| (format!("{stage}.{name}"), value.clone())));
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
        context.write(&self.file, &table::write([header].into_iter().chain(rows.iter().map(cells))))
    }
}
