//! The tree files of raycloudtools and treetools: a header, then a line for each tree.

use super::{Parsed, content};
use crate::repair::Wiring;
use crate::{Error, Graph, Segment};

const NODE: [&str; 4] = ["x", "y", "z", "radius"];

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.trim().trim_end_matches(',').split(',').map(|cell| cell.trim().trim_matches('"'))
}

/// The header's line, its names, and the place where those of a node start.
fn header(text: &str) -> Option<(usize, Vec<String>, usize)> {
    content::lines(text).take(5).find_map(|(number, line)| {
        let names: Vec<_> = cells(line).map(str::to_lowercase).collect();
        let first = names.windows(NODE.len()).position(|window| window == NODE)?;
        // A table of nodes numbers them.
        let numbered = names.iter().any(|name| ["node", "node_id", "id"].contains(&&**name));
        (!numbered).then_some((number, names, first))
    })
}

pub fn recognise(head: &str) -> bool {
    header(head).is_some()
}

pub fn parse(text: &str) -> Result<Parsed, Error> {
    let (start, names, first) = header(text).expect("the header was recognised");
    let node = &names[first..];
    let parent = node.iter().position(|name| name == "parent_id").ok_or_else(|| {
        let cause = format!("line {start}: there is no `parent_id`, so it lists only trunks");
        Error::input(cause, "make the file with `rayextract trees`")
    })?;
    let tree = |(line, text): (usize, &str)| {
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
            let [x, y, z, parent] = [0, 1, 2, parent].map(|at| content::number_at(cells[at], line));
            graph.joints.push([x?, y?, z?]);
            let (parent, radius) = (parent?, content::number(cells[3]));
            if (0.0..count).contains(&parent) {
                graph.segments.push(Segment::new(parent as u32, index, [radius, None], None));
            }
        }
        Ok(graph)
    };
    let trees = content::lines(text)
        .filter(|&(line, text)| line > start && cells(text).any(|c| !c.is_empty()));
    Ok(Parsed::new(trees.map(tree).collect(), Wiring::default()))
}
