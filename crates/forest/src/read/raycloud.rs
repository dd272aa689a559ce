//! Reads the tree files of raycloudtools and treetools, which have a header and then one line for
//! each tree.

use super::content::{self, Line};
use super::parsed::ParsedFile;
use crate::error::Error;
use crate::graph::{Graph, Segment};
use crate::repair::Connectivity;

/// The names of a node's first columns.
const NODE: [&str; 4] = ["x", "y", "z", "radius"];
/// The header is looked for in this many lines.
const SNIFFED_LINES: usize = 5;

/// The line that names the columns: first those of a whole tree, and then those that repeat for
/// each node.
struct Header {
    /// The number of the line.
    line: usize,
    /// The columns' names in lower case.
    names: Vec<String>,
    /// The index of a node's first column.
    first: usize,
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.trim().trim_end_matches(',').split(',').map(|cell| cell.trim().trim_matches('"'))
}

/// Finds the header near the top of a text.
fn header(text: &str) -> Option<Header> {
    content::lines(text).take(SNIFFED_LINES).find_map(|line| {
        let names: Vec<_> = cells(line.text).map(str::to_lowercase).collect();
        let first = names.windows(NODE.len()).position(|window| window == NODE)?;
        // A column of node numbers marks a table of nodes, which is another format.
        let numbered = names.iter().any(|name| ["node", "node_id", "id"].contains(&&**name));
        (!numbered).then_some(Header { line: line.number, names, first })
    })
}

pub fn recognise(head: &str) -> bool {
    header(head).is_some()
}

/// Parses a file's text into a graph for each line. The text must have been recognised.
pub fn parse(text: &str) -> Result<ParsedFile, Error> {
    let Header { line: start, names, first } = header(text).expect("the header was recognised");
    let node = &names[first..];
    let parent = node.iter().position(|name| name == "parent_id").ok_or_else(|| {
        let cause = format!("line {start}: there is no `parent_id`, so it lists only trunks");
        Error::input(cause, "make the file with `rayextract trees`")
    })?;
    let tree = |Line { number: line, text }: Line| {
        let values = cells(text).skip(first).collect::<Vec<_>>();
        if !values.len().is_multiple_of(node.len()) {
            let cause = format!(
                "line {line}: {} values are no whole number of nodes of {}",
                values.len(),
                node.len()
            );
            return Err(Error::input(cause, "check that the line is whole"));
        }
        let mut graph = Graph::default();
        let count = (values.len() / node.len()) as f64;
        for (index, cells) in (0..).zip(values.chunks(node.len())) {
            let [x, y, z, parent] =
                [0, 1, 2, parent].map(|column| content::number_at(cells[column], line));
            graph.joints.push([x?, y?, z?]);
            let (parent, radius) = (parent?, content::number(cells[3]));
            if (0.0..count).contains(&parent) {
                graph.segments.push(Segment::new(parent as u32, index, [radius, None], None));
            }
        }
        Ok(graph)
    };
    let trees = content::lines(text)
        .filter(|line| line.number > start && cells(line.text).any(|cell| !cell.is_empty()));
    Ok(ParsedFile::new(trees.map(tree).collect(), Connectivity::default()))
}
