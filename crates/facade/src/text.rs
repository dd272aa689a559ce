//! Derivations as text that a person can write: a symbol to a line, indented under its parent.

mod lines;
mod read;
pub mod values;

pub use read::{Text, Written};

use crate::grammar::part::Spot;
use crate::grammar::{Hold, Part, Rule, Scope, metres};

/// Starts the comment that is written above each facade.
const HEADING: &str = "Facade ";

/// One symbol of a derivation.
pub struct Line {
    /// The index of each child on the way from the root. A grid is the only child of its part.
    pub path: Vec<usize>,
    pub symbol: String,
    /// Its parameters, without its hold.
    pub facts: Vec<String>,
    /// Of a grid that has more than one terminal, or blanks: its rows.
    pub cells: Vec<String>,
    /// Of a part.
    pub hold: Hold,
    pub note: String,
}

fn list(lengths: impl IntoIterator<Item = i32>, between: &str) -> String {
    lengths.into_iter().map(|it| format!("{:.2}", metres(it))).collect::<Vec<_>>().join(between)
}

/// The parameters of a rule stand with its children.
fn facts(rule: &Rule, child: usize) -> Vec<String> {
    let fact = |name: &str, length: i32| format!("{name} {}", list([length], ""));
    match (rule, child) {
        (&Rule::Split { axis, at }, 0) => vec![fact(["right", "top"][axis], at)],
        (&Rule::Repeat { start, pitch, count }, _) => {
            vec![format!("count {count}"), fact("left", start), fact("pitch", pitch)]
        }
        (&Rule::Mirror { axis, .. }, 0) => vec![fact("axis", axis)],
        (&Rule::Mirror { half, .. }, _) => vec![fact("width", 2 * half)],
        _ => Vec::new(),
    }
}

/// Each symbol, parents first.
pub fn lines(tree: &Part, size: [i32; 2]) -> Vec<Line> {
    let mut all = Vec::new();
    for Spot { path, name, part, .. } in tree.spots(Scope::whole(size)) {
        let line = |below: &[usize], symbol: &str, facts| {
            let (path, (cells, hold, note)) = ([&path, below].concat(), Default::default());
            Line { path, symbol: symbol.into(), facts, cells, hold, note }
        };
        let own = match path.split_last() {
            Some((&last, above)) => {
                facts(&above.iter().fold(tree, |part, &index| &part.children[index]).rule, last)
            }
            None => vec![format!("size {}", list(size, " x "))],
        };
        all.push(Line { hold: part.hold, note: part.note.clone(), ..line(&[], name, own) });
        let Some(grid) = part.grid() else { continue };
        let plural = if grid.cells.len() == 1 { "" } else { "s" };
        let own = vec![
            format!("column{plural} {}", list(grid.lines[0].iter().copied(), " ")),
            format!("top{plural} {}", list(grid.lines[1].iter().rev().copied(), " ")),
        ];
        let cells = Some(part.words()).filter(|all| all.join(" ").split(' ').any(|it| it != "0"));
        all.push(Line { cells: cells.unwrap_or_default(), ..line(&[0], part.grid_name(), own) });
        for (index, (class, size)) in part.terminals().into_iter().enumerate() {
            all.push(line(&[0, index], &format!("{class:?}"), vec![list(size, " x ")]));
        }
    }
    all
}

impl Line {
    /// With `more` after its own parameters. Each row of cells gets a line of its own.
    pub fn write(&self, more: &[String]) -> String {
        let indent = "  ".repeat(self.path.len());
        let hold = (self.hold != Hold::Free).then(|| format!("{:?}", self.hold).to_lowercase());
        let facts = [&self.facts, hold.as_slice(), more].concat().join("; ");
        let facts = if facts.is_empty() { facts } else { format!(" ({facts})") };
        let cells: String = self.cells.iter().map(|row| format!("{indent}  | {row}\n")).collect();
        format!("{indent}{}{facts}\n{cells}", self.symbol)
    }
}

/// A whole derivation. `more` goes among the parameters of its root.
pub fn write(tree: &Part, size: [i32; 2], more: &[String]) -> String {
    let noted = |line: Line| {
        let indent = "  ".repeat(line.path.len());
        let notes: String = line.note.lines().map(|note| format!("{indent}# {note}\n")).collect();
        notes + &line.write(if line.path.is_empty() { more } else { &[] })
    };
    lines(tree, size).into_iter().map(noted).collect()
}

/// It changes whenever the derivation does.
pub fn stamp(tree: &Part, size: [i32; 2]) -> String {
    blake3::hash(write(tree, size, &[]).as_bytes()).to_hex()[..8].into()
}

/// The start of a file, whose facades are those `of` a facade file.
pub fn header(of: Option<&str>) -> String {
    let of = of.map(|name| format!("of {}\n", serde_json::Value::from(name)));
    format!("version 1\n{}", of.unwrap_or_default())
}

/// A facade of a file. `stamp` is that of the derivation which the facade file has for it.
pub fn paragraph(number: usize, facade: &crate::Facade, stamp: Option<&str>) -> String {
    let (tree, openings) = (facade.part(), facade.openings());
    let inferred = openings.iter().filter(|opening| opening.inferred).count();
    let of = facade.building.as_ref().map(|name| format!(", of {}", name.escape_debug()));
    let more = [
        Some(format!("number {number}")),
        stamp.filter(|_| facade.corrected).map(|_| "corrected".into()),
        stamp.map(|stamp| format!("stamp {stamp}")),
    ];
    format!(
        "\n## {HEADING}{number}: {} openings, {inferred} inferred{}\n{}",
        openings.len(),
        of.unwrap_or_default(),
        write(&tree, facade.size, &more.into_iter().flatten().collect::<Vec<_>>())
    )
}
