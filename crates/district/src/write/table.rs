//! The table of buildings.

use serde_json::Value;

use crate::District;

impl District {
    /// CSV with a row for each footprint: its name, status, reason and figures.
    pub fn table(&self) -> Vec<u8> {
        let row = |first: &str, rest: [Value; _]| [first.into()].into_iter().chain(rest).collect();
        let header =
            self.buildings.first().map(|it| row("name", it.figures().map(|it| it.0.into())));
        let rows = self.buildings.iter().map(|it| row(&it.name, it.figures().map(|it| it.1)));
        terrane_engine::write_table(header.into_iter().chain(rows))
    }
}
