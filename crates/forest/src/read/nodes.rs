//! A table of nodes, with the tables of leaves and of positions beside it.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::table::{self, Column, Header, Line, Row, Table};
use super::{Parsed, content};
use crate::repair::Wiring;
use crate::{Error, Graph, Leaf, Segment};

const NODE: &[&str] = &["node", "nodeid", "id"];
const PARENT: &[&str] = &["parent", "parentid"];
const TREE: &[&str] = &["tree", "treeid", "plant"];
const TYPE: &[&str] = &["species", "type"];

fn has(header: &Header, names: &[&[&str]]) -> bool {
    header.vector(&[""]).is_some() && names.iter().all(|names| header.column(names).is_some())
}

pub fn is_header(header: &Header) -> bool {
    has(header, &[NODE, PARENT])
}

fn is_leaf_header(header: &Header) -> bool {
    has(header, &[&["size"]])
}

fn is_position_header(header: &Header) -> bool {
    has(header, &[TREE])
}

pub fn is_companion_header(header: &Header) -> bool {
    is_leaf_header(header) || is_position_header(header)
}

/// The leaves and the positions of `a_b_nodes.csv`: `a_b_leaves.csv`, and the first of
/// `a_b_trees.csv`, `a_trees.csv` and `trees.csv`, in any case, gzipped or not.
pub fn companions(path: &Path) -> [Option<PathBuf>; 2] {
    let lower = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = lower(path);
    let Some((prefix, suffix)) = name.rsplit_once("nodes") else { return [None, None] };
    let folder = path.parent().unwrap_or(Path::new(""));
    let entries = folder.join(".").read_dir().into_iter().flatten().flatten();
    let mut beside: Vec<_> = entries.map(|entry| folder.join(entry.file_name())).collect();
    beside.sort();
    let find = |stem: String| {
        beside.iter().find(|path| {
            let name = lower(path);
            let stems =
                [".csv", ".tsv", ".txt"].map(|end| name.trim_end_matches(".gz").strip_suffix(end));
            stems.contains(&Some(&stem))
        })
    };
    let tag = suffix.split('.').next().unwrap_or_default();
    let cuts = prefix.rmatch_indices(['_', '-', '.', ' ']).map(|(at, _)| at + 1);
    let stems = [prefix.len()].into_iter().chain(cuts).chain([0]).flat_map(|cut| {
        [tag, ""]
            .map(|tag| ["trees", "positions"].map(|word| format!("{}{word}{tag}", &prefix[..cut])))
    });
    [find(format!("{prefix}leaves{tag}")).cloned(), stems.flatten().find_map(find).cloned()]
}

/// A table beside the nodes.
struct Companion<'a> {
    name: &'a str,
    table: Table<'a>,
    trees: HashMap<String, Vec<Line<'a>>>,
}

impl<'a> Companion<'a> {
    /// From a file's name and text.
    fn new(
        (name, text): &'a (String, String),
        (is_header, needs): (fn(&Header) -> bool, &str),
        by_tree: bool,
    ) -> Result<Self, Error> {
        let table = Table::read(text, is_header).ok_or_else(|| {
            let cause = format!("{name}: it has no header with {needs}");
            Error::input(cause, "name its columns, or move it away from the nodes")
        })?;
        let trees = table.groups(table.header.column(TREE).filter(|_| by_tree));
        Ok(Self { name, trees: trees.into_iter().collect(), table })
    }

    fn rows(&self, tree: &str) -> Vec<Row<'_>> {
        self.table.rows(self.trees.get(tree).map_or(&[], Vec::as_slice))
    }
}

pub fn parse(text: &str, path: &Path) -> Result<Parsed, Error> {
    let nodes = Table::read(text, is_header).expect("the header was recognised");
    let tree_column = nodes.header.column(TREE);
    let load = |path: PathBuf| {
        let bytes = content::bytes(&path).map_err(|error| error.at(path.display()))?;
        Ok::<_, Error>((path.display().to_string(), content::into_text(bytes)))
    };
    let [leaves, positions] = companions(path).map(|path| path.map(load).transpose());
    let (leaves, positions) = (leaves?, positions?.filter(|_| tree_column.is_some()));
    let open = |file, header| Companion::new(file, header, tree_column.is_some());
    let leaves =
        leaves.as_ref().map(|file| open(file, (is_leaf_header, "x, y, z and size"))).transpose()?;
    let positions = positions
        .as_ref()
        .map(|file| open(file, (is_position_header, "tree, x, y and z")))
        .transpose()?;

    let read = |(tree, lines): &(String, Vec<Line>)| {
        let rows = nodes.rows(lines);
        let ids = table::index(&rows, nodes.header.column(NODE).expect("it was recognised"))?;
        let mut graph = wood(&nodes.header, &rows, &ids)?;
        if let Some(positions @ Companion { name, table, .. }) = &positions
            && let Some(row) = positions.rows(tree).first()
        {
            graph.position = row.vector(xyz(&table.header)).map_err(|error| error.at(name))?;
            graph.kind = table.header.column(TYPE).map_or(graph.kind, |kind| row.key(kind).into());
        }
        if let Some(leaves @ Companion { name, table, .. }) = &leaves {
            graph.leaves =
                foliage(&table.header, &leaves.rows(tree), &ids).map_err(|e| e.at(name))?;
            graph.crossed_leaves = true;
        }
        if !tree.is_empty() {
            graph.name =
                format!("{} {tree}", if graph.kind.is_empty() { "tree" } else { &graph.kind });
        }
        Ok(graph)
    };
    let trees = nodes.groups(tree_column);
    let wiring = Wiring { many_plants: tree_column.is_none(), ..Wiring::default() };
    let mut parsed = Parsed::new(trees.par_iter().map(read).collect(), wiring);
    parsed.units = nodes.header.units();

    let known: HashSet<_> = trees.iter().map(|(tree, _)| tree).collect();
    if let Some(Companion { name, trees, .. }) = &leaves
        && let count @ 1.. = trees.keys().filter(|tree| !known.contains(tree)).count()
    {
        parsed.warnings.push(format!("{name} has leaves of trees that this table lacks ({count})"));
    }
    if let Some(Companion { name, trees, .. }) = &positions
        && let count @ 1.. = known.iter().filter(|tree| !trees.contains_key(**tree)).count()
    {
        parsed.warnings.push(format!("trees that {name} lacks were not moved ({count})"));
    }
    Ok(parsed)
}

fn xyz(header: &Header) -> [Column<'_>; 3] {
    header.vector(&[""]).expect("the header was recognised")
}

fn wood(header: &Header, rows: &[Row], ids: &HashMap<&str, usize>) -> Result<Graph, Error> {
    let (position, parent) = (xyz(header), header.column(PARENT).expect("it was recognised"));
    let (radius, stick) = (header.radius(), header.column(&["stick"]));
    let level = header.column(&["level", "order", "branchorder"]);
    let kind = header.column(TYPE).map(|kind| rows[0].key(kind));
    let mut graph = Graph { kind: kind.unwrap_or_default().into(), ..Graph::default() };
    let mut sizes = Vec::with_capacity(rows.len());
    for row in rows {
        graph.joints.push(row.vector(position)?);
        let level = row.optional(level)?.filter(|&level| level >= 0.0).map(|level| level as u32);
        sizes.push((row.optional(radius)?, level));
    }
    for (to, row) in rows.iter().enumerate() {
        let Some(&from) = ids.get(row.key(parent)).filter(|&&from| from != to) else { continue };
        let (radius, level) = sizes[to];
        // A side stick does not start as thick as the one that it leaves.
        let start = if sizes[from].1 == level { sizes[from].0 } else { radius };
        graph.segments.push(match stick.is_some_and(|at| row.key(at) != rows[from].key(at)) {
            true => Segment::link(from as u32, to as u32, level),
            false => Segment::new(from as u32, to as u32, [start, radius], level),
        });
    }
    Ok(graph)
}

fn foliage(header: &Header, rows: &[Row], ids: &HashMap<&str, usize>) -> Result<Vec<Leaf>, Error> {
    let (position, node, size) = (xyz(header), header.column(&NODE[..2]), header.column(&["size"]));
    let rotation = header.vector(&["q"]).zip(header.column(&["qw"]));
    let leaf = |row: &Row| {
        let joint = node.and_then(|node| ids.get(row.key(node))).map_or(u32::MAX, |&at| at as u32);
        let mut leaf = Leaf::new(joint, row.optional(size)?.unwrap_or(0.0));
        leaf.position = Some(row.vector(position)?);
        if let Some((axis, w)) = rotation {
            let [x, y, z] = row.vector(axis)?;
            leaf.rotation = Some([x, y, z, row.number(w)?]);
        }
        Ok(leaf)
    };
    rows.iter().map(leaf).collect()
}
