//! `terrane derivation score`

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use serde_json::json;
use terrane::facade_edit::Document;

use crate::cli::failure::Failure;
use crate::cli::stdout::print;

#[derive(Args)]
pub struct Score {
    /// Facade files, or texts of derivations
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The facade file whose walls the texts describe [default: the one that each text names]
    #[arg(long, value_name = "FILE.facade.json")]
    on: Option<PathBuf>,
    /// Score only the facade with this number
    #[arg(long, value_name = "N")]
    facade: Option<usize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The scores of the derivation that one file gives for one facade, as a row of the printed table.
#[derive(Serialize)]
struct Row {
    facade: usize,
    openings: usize,
    relative_complexity: f64,
    complexity_bits: f64,
    /// The bits that it takes to describe the facade's evidence of openings, given the derivation,
    /// or `None` if the facade has no evidence.
    misfit_bits: Option<f64>,
    /// The description length, by which the rows are ranked.
    bits: f64,
    /// One minus the ratio of the description length to the greatest possible one, so that 1 is
    /// best. It is `None` if the facade has no evidence to score the derivation against.
    score: Option<f64>,
    file: String,
}

/// A column of numbers in the printed table.
struct Column {
    /// The field of [`Row`] that the column shows.
    key: &'static str,
    width: usize,
    decimals: usize,
}

const HEADER: &str = "facade  openings  complexity     misfit       bits   score  file\n";
const COLUMNS: [Column; 6] = [
    Column { key: "facade", width: 6, decimals: 0 },
    Column { key: "openings", width: 8, decimals: 0 },
    Column { key: "complexity_bits", width: 10, decimals: 1 },
    Column { key: "misfit_bits", width: 9, decimals: 1 },
    Column { key: "bits", width: 9, decimals: 1 },
    Column { key: "score", width: 6, decimals: 4 },
];

impl Row {
    /// Formats the row as a line of the table, with `-` for a figure that is missing.
    fn line(&self) -> String {
        let figures = json!(self);
        let cells = COLUMNS.map(|Column { key, width, decimals }| {
            let figure = figures[key].as_f64();
            let cell = figure.map_or("-".into(), |figure| format!("{figure:.decimals$}"));
            format!("{cell:>width$}  ")
        });
        format!("{}{}\n", cells.concat(), self.file)
    }
}

impl Score {
    /// Returns a row for each facade of each file. They are sorted by facade, and then best first.
    fn rows(&self) -> Result<Vec<Row>, Failure> {
        let mut rows = Vec::new();
        for file in &self.files {
            let document = Document::open(file, self.on.as_deref()).map_err(Failure::work)?;
            let numbers = self.facade.map_or_else(|| document.numbers().collect(), |it| vec![it]);
            for facade in numbers {
                let sketch = document.sketch(facade).map_err(Failure::work)?;
                let description = sketch.description();
                rows.push(Row {
                    facade,
                    openings: sketch.openings(),
                    relative_complexity: sketch.relative_complexity(),
                    complexity_bits: description.complexity_bits,
                    misfit_bits: description.misfit_bits,
                    bits: description.bits(),
                    score: description.score,
                    file: file.to_string_lossy().into(),
                });
            }
        }
        let group = |row: &Row| (row.facade, row.score.is_none());
        rows.sort_by(|a, b| group(a).cmp(&group(b)).then(a.bits.total_cmp(&b.bits)));
        Ok(rows)
    }

    pub fn run(&self) -> Result<(), Failure> {
        let rows = self.rows()?;
        if self.json {
            return print(&format!("{:#}\n", json!(rows)));
        }
        print(&format!("{HEADER}{}", rows.iter().map(Row::line).collect::<String>()))
    }
}
