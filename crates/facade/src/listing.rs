//! Writes the text file that lists the derivations of a facade file.

use crate::facade::Facade;
use crate::rederive::tree_of;
use crate::text::{self, HEADING};

/// Returns the first lines of a text file. `of` is the path of the facade file that it belongs to.
pub fn header(of: Option<&str>) -> String {
    let of = of.map(|name| format!("of {}\n", serde_json::Value::from(name)));
    format!("version 1\n{}", of.unwrap_or_default())
}

/// Returns the heading and the derivation of the facade with this number, from 1, as text. For a
/// facade file's own `.txt` file, `stamp` is the hash of the derivation that the facade file holds.
pub fn paragraph(number: usize, facade: &Facade, stamp: Option<&str>) -> String {
    let openings = facade.openings();
    let inferred = openings.iter().filter(|opening| opening.inferred).count();
    let of = facade.building.as_ref().map(|name| format!(", of {}", name.escape_debug()));
    let extra = [
        Some(format!("number {number}")),
        stamp.filter(|_| facade.corrected).map(|_| "corrected".into()),
        stamp.map(|stamp| format!("stamp {stamp}")),
    ];
    let extra: Vec<_> = extra.into_iter().flatten().collect();
    format!(
        "\n{HEADING}{number}: {} openings, {inferred} inferred{}\n{}",
        openings.len(),
        of.unwrap_or_default(),
        text::write(&tree_of(facade), facade.size_cm, &extra)
    )
}
