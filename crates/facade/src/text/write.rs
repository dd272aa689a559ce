//! Writes a derivation as text.

use crate::grammar::{Hold, LocatedPart, Part, Rule, Scope, Terminal};
use crate::length::metres;

/// The hexadecimal digits of a derivation's hash that make its stamp.
const STAMP_DIGITS: usize = 8;

/// One symbol of a derivation, as it is written.
pub struct SymbolLine {
    /// The index of each child on the way from the root. A grid is the only child of its part.
    pub path: Vec<usize>,
    /// The symbol's name.
    pub symbol: String,
    /// The symbol's parameters, such as `top 3.50`, without its hold.
    pub parameters: Vec<String>,
    /// The text of each row of a grid. It is empty if every cell holds the first terminal.
    pub cells: Vec<String>,
    /// How much of a part automatic completion must keep. It is `Free` for grids and terminals.
    pub hold: Hold,
    /// A person's comments on a part.
    pub note: String,
}

/// Writes lengths in centimetres as metres, with `separator` between them.
fn join_metres(lengths: impl IntoIterator<Item = i32>, separator: &str) -> String {
    lengths
        .into_iter()
        .map(|length| format!("{:.2}", metres(length)))
        .collect::<Vec<_>>()
        .join(separator)
}

/// Returns the parameters of `rule` that are written on the line of its child with this index.
fn rule_parameters(rule: &Rule, child: usize) -> Vec<String> {
    let parameter = |name: &str, length: i32| format!("{name} {}", join_metres([length], ""));
    match (rule, child) {
        (&Rule::Split { axis, at }, 0) => vec![parameter(["right", "top"][axis], at)],
        (&Rule::Repeat { start, pitch, count }, _) => {
            vec![format!("count {count}"), parameter("left", start), parameter("pitch", pitch)]
        }
        (&Rule::Mirror { axis, .. }, 0) => vec![parameter("axis", axis)],
        (&Rule::Mirror { half, .. }, _) => vec![parameter("width", 2 * half)],
        _ => Vec::new(),
    }
}

/// Returns a line for each part, grid and terminal of a checked derivation, each parent before its
/// children.
pub fn symbol_lines(tree: &Part, size_cm: [i32; 2]) -> Vec<SymbolLine> {
    let mut lines = Vec::new();
    for LocatedPart { path, name, part, .. } in tree.walk(Scope::whole(size_cm)) {
        let line = |below: &[usize], symbol: &str, parameters| {
            let (path, (cells, hold, note)) = ([&path, below].concat(), Default::default());
            SymbolLine { path, symbol: symbol.into(), parameters, cells, hold, note }
        };
        let own = match path.split_last() {
            Some((&last, above)) => rule_parameters(
                &above.iter().fold(tree, |part, &index| &part.children[index]).rule,
                last,
            ),
            None => vec![format!("size {}", join_metres(size_cm, " x "))],
        };
        lines.push(SymbolLine { hold: part.hold, note: part.note.clone(), ..line(&[], name, own) });
        let Some(grid) = part.grid() else { continue };
        let plural = if grid.cells.len() == 1 { "" } else { "s" };
        let own = vec![
            format!("column{plural} {}", join_metres(grid.lines[0].iter().copied(), " ")),
            format!("top{plural} {}", join_metres(grid.lines[1].iter().rev().copied(), " ")),
        ];
        let cells =
            Some(part.row_texts()).filter(|rows| rows.join(" ").split(' ').any(|word| word != "0"));
        lines.push(SymbolLine {
            cells: cells.unwrap_or_default(),
            ..line(&[0], part.grid_name(), own)
        });
        for (index, Terminal { class, size }) in part.terminals().into_iter().enumerate() {
            lines.push(line(&[0, index], &format!("{class:?}"), vec![join_metres(size, " x ")]));
        }
    }
    lines
}

impl SymbolLine {
    /// Returns the symbol's text without its note, with `extra` after its own parameters. Each row
    /// of cells gets a further line.
    pub fn write(&self, extra: &[String]) -> String {
        let indent = "  ".repeat(self.path.len());
        let hold = (self.hold != Hold::Free).then(|| format!("{:?}", self.hold).to_lowercase());
        let parameters = [&self.parameters, hold.as_slice(), extra].concat().join("; ");
        let parameters =
            if parameters.is_empty() { parameters } else { format!(" ({parameters})") };
        let cells: String = self.cells.iter().map(|row| format!("{indent}  | {row}\n")).collect();
        format!("{indent}{}{parameters}\n{cells}", self.symbol)
    }
}

/// Returns the text of a whole checked derivation. `extra` goes after the parameters of its root.
pub fn write(tree: &Part, size_cm: [i32; 2], extra: &[String]) -> String {
    let noted = |line: SymbolLine| {
        let indent = "  ".repeat(line.path.len());
        let notes: String = line.note.lines().map(|note| format!("{indent}# {note}\n")).collect();
        notes + &line.write(if line.path.is_empty() { extra } else { &[] })
    };
    symbol_lines(tree, size_cm).into_iter().map(noted).collect()
}

/// Returns the stamp of a derivation, which is a short hash of its text.
pub fn stamp(tree: &Part, size_cm: [i32; 2]) -> String {
    blake3::hash(write(tree, size_cm, &[]).as_bytes()).to_hex()[..STAMP_DIGITS].into()
}
