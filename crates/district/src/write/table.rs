//! Writes the table of buildings.

use serde_json::Value;

use super::attributes::figures;
use crate::district::District;

impl District {
    /// Returns a CSV file with a row for each footprint: its name, status, reasons and figures.
    pub fn table(&self) -> Vec<u8> {
        let row = |first: &str, rest: [Value; _]| [first.into()].into_iter().chain(rest).collect();
        let first = self.buildings.first();
        let header = first.map(|first| row("name", figures(first).map(|(name, _)| name.into())));
        let rows = self
            .buildings
            .iter()
            .map(|building| row(&building.name, figures(building).map(|(_, value)| value)));
        terrane_base::table::write(header.into_iter().chain(rows))
    }
}
