//! Reads a table of nodes, with its companions: the tables of leaves and of positions beside it.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use terrane_base::parallel;

use super::content::{self, Line};
use super::parsed::ParsedFile;
use super::table::{self, Column, Group, Header, Row, Table};
use crate::error::Error;
use crate::graph::{Graph, Leaf, Segment};
use crate::repair::Connectivity;
use crate::warning::Warning;

// The names that each column may have.
const NODE: &[&str] = &["node", "nodeid", "id"];
const PARENT: &[&str] = &["parent", "parentid"];
const TREE: &[&str] = &["tree", "treeid", "plant"];
const TYPE: &[&str] = &["species", "type"];

/// Tells whether a header has x, y and z, and a column for each list of alternative names.
fn has_position_and(header: &Header, names: &[&[&str]]) -> bool {
    header.vector(&[""]).is_some() && names.iter().all(|names| header.column(names).is_some())
}

pub fn is_header(header: &Header) -> bool {
    has_position_and(header, &[NODE, PARENT])
}

fn is_leaf_header(header: &Header) -> bool {
    has_position_and(header, &[&["size"]])
}

fn is_position_header(header: &Header) -> bool {
    has_position_and(header, &[TREE])
}

pub fn is_companion_header(header: &Header) -> bool {
    is_leaf_header(header) || is_position_header(header)
}

/// The paths of the tables of leaves and of positions that belong to a table of nodes.
#[derive(Default)]
pub struct Companions {
    leaves: Option<PathBuf>,
    positions: Option<PathBuf>,
}

impl Companions {
    pub fn paths(self) -> impl Iterator<Item = PathBuf> {
        self.leaves.into_iter().chain(self.positions)
    }
}

/// Finds the companions of a table of nodes. For `a_b_nodes.csv`, the leaves are in
/// `a_b_leaves.csv`, and the positions in the first of `a_b_trees.csv`, `a_trees.csv` and
/// `trees.csv`. Their names may be in any case, and they may be gzipped.
pub fn companions(path: &Path) -> Companions {
    let lower = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = lower(path);
    let Some((prefix, suffix)) = name.rsplit_once("nodes") else { return Companions::default() };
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
    let cuts = prefix.rmatch_indices(['_', '-', '.', ' ']).map(|(index, _)| index + 1);
    let stems = [prefix.len()].into_iter().chain(cuts).chain([0]).flat_map(|cut| {
        [tag, ""]
            .map(|tag| ["trees", "positions"].map(|word| format!("{}{word}{tag}", &prefix[..cut])))
    });
    Companions {
        leaves: find(format!("{prefix}leaves{tag}")).cloned(),
        positions: stems.flatten().find_map(find).cloned(),
    }
}

/// The text and the path of a table of leaves or of positions, which lies beside a table of nodes.
struct CompanionFile {
    path: PathBuf,
    text: String,
}

impl CompanionFile {
    fn read(path: PathBuf) -> Result<Self, Error> {
        let bytes = content::bytes(&path).map_err(|error| error.at(path.display()))?;
        Ok(Self { path, text: content::into_text(bytes) })
    }

    /// Finds the file's table, and groups its lines by tree if `by_tree` is set. `needed` names the
    /// columns that `is_header` looks for, for the error.
    fn table(
        &self,
        is_header: fn(&Header) -> bool,
        needed: &str,
        by_tree: bool,
    ) -> Result<CompanionTable<'_>, Error> {
        let table = Table::read(&self.text, is_header).ok_or_else(|| {
            let cause = format!("{}: it has no header with {needed}", self.path.display());
            Error::input(cause, "name its columns, or move it away from the nodes")
        })?;
        let groups = table.groups(table.header.column(TREE).filter(|_| by_tree));
        let trees = groups.into_iter().map(|group| (group.key, group.lines)).collect();
        Ok(CompanionTable { path: &self.path, table, trees })
    }
}

/// A table of leaves or of positions, with its lines by the identifier of their tree.
struct CompanionTable<'a> {
    path: &'a Path,
    table: Table<'a>,
    trees: HashMap<String, Vec<Line<'a>>>,
}

impl CompanionTable<'_> {
    fn rows(&self, tree: &str) -> Vec<Row<'_>> {
        self.table.rows(self.trees.get(tree).map_or(&[], Vec::as_slice))
    }
}

/// Parses the text of the table of nodes at `path` into a graph for each tree, and reads the tables
/// of leaves and of positions beside it. The text must have been recognised.
pub fn parse(text: &str, path: &Path) -> Result<ParsedFile, Error> {
    let nodes = Table::read(text, is_header).expect("the header was recognised");
    let tree_column = nodes.header.column(TREE);
    let (by_tree, beside) = (tree_column.is_some(), companions(path));
    let leaves = beside.leaves.map(CompanionFile::read).transpose()?;
    let positions = beside.positions.map(CompanionFile::read).transpose()?.filter(|_| by_tree);
    let leaves = leaves
        .as_ref()
        .map(|file| file.table(is_leaf_header, "x, y, z and size", by_tree))
        .transpose()?;
    let positions = positions
        .as_ref()
        .map(|file| file.table(is_position_header, "tree, x, y and z", by_tree))
        .transpose()?;

    let read_tree = |Group { key: tree, lines }: &Group| {
        let rows = nodes.rows(lines);
        let ids = table::index_rows(
            &rows,
            nodes.header.column(NODE).expect("the header was recognised"),
        )?;
        let mut graph = read_wood(&nodes.header, &rows, &ids)?;
        if let Some(positions @ CompanionTable { path, table, .. }) = &positions
            && let Some(row) = positions.rows(tree).first()
        {
            graph.position =
                row.vector(xyz(&table.header)).map_err(|error| error.at(path.display()))?;
            graph.kind = table.header.column(TYPE).map_or(graph.kind, |kind| row.key(kind).into());
        }
        if let Some(leaves @ CompanionTable { path, table, .. }) = &leaves {
            graph.leaves = read_leaves(&table.header, &leaves.rows(tree), &ids)
                .map_err(|error| error.at(path.display()))?;
            graph.crossed_leaves = true;
        }
        if !tree.is_empty() {
            graph.name =
                format!("{} {tree}", if graph.kind.is_empty() { "tree" } else { &graph.kind });
        }
        Ok(graph)
    };
    let groups = nodes.groups(tree_column);
    let connectivity = Connectivity { many_plants: !by_tree, ..Connectivity::default() };
    let mut parsed = ParsedFile::new(parallel::map(groups.iter(), read_tree), connectivity);
    parsed.units = nodes.header.units();

    let known: HashSet<_> = groups.iter().map(|group| &group.key).collect();
    if let Some(leaves) = &leaves
        && let trees @ 1.. = leaves.trees.keys().filter(|tree| !known.contains(tree)).count()
    {
        let (file, leaves_file) = (path.into(), leaves.path.into());
        parsed.warnings.push(Warning::LeavesOfUnknownTrees { file, leaves_file, trees });
    }
    if let Some(positions) = &positions
        && let trees @ 1.. =
            known.iter().filter(|tree| !positions.trees.contains_key(**tree)).count()
    {
        let (file, positions_file) = (path.into(), positions.path.into());
        parsed.warnings.push(Warning::TreesWithoutPosition { file, positions_file, trees });
    }
    Ok(parsed)
}

fn xyz(header: &Header) -> [Column<'_>; 3] {
    header.vector(&[""]).expect("the header was recognised")
}

/// Makes the joints and segments of one tree from its rows. `ids` maps a node's identifier to its
/// row.
fn read_wood(header: &Header, rows: &[Row], ids: &HashMap<&str, usize>) -> Result<Graph, Error> {
    let (position, parent) = (xyz(header), header.column(PARENT).expect("it was recognised"));
    let (radius, stick) = (header.radius(), header.column(&["stick"]));
    let level = header.column(&["level", "order", "branchorder"]);
    let kind = header.column(TYPE).map(|kind| rows[0].key(kind));
    let mut graph = Graph { kind: kind.unwrap_or_default().into(), ..Graph::default() };
    let (mut radii, mut levels) = (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()));
    for row in rows {
        graph.joints.push(row.vector(position)?);
        levels.push(row.optional(level)?.filter(|&level| level >= 0.0).map(|level| level as u32));
        radii.push(row.optional(radius)?);
    }
    for (to, row) in rows.iter().enumerate() {
        let Some(&from) = ids.get(row.key(parent)).filter(|&&from| from != to) else { continue };
        let (radius, level) = (radii[to], levels[to]);
        // A side stick does not start as thick as the one that it leaves.
        let start = if levels[from] == level { radii[from] } else { radius };
        graph.segments.push(
            match stick.is_some_and(|stick| row.key(stick) != rows[from].key(stick)) {
                true => Segment::link(from as u32, to as u32, level),
                false => Segment::new(from as u32, to as u32, [start, radius], level),
            },
        );
    }
    Ok(graph)
}

/// Makes the leaves of one tree from their rows. A leaf on an unknown node gets a joint that is out
/// of range, which the repair replaces by the nearest.
fn read_leaves(
    header: &Header,
    rows: &[Row],
    ids: &HashMap<&str, usize>,
) -> Result<Vec<Leaf>, Error> {
    let (position, node, size) = (xyz(header), header.column(&NODE[..2]), header.column(&["size"]));
    let rotation = header.vector(&["q"]).zip(header.column(&["qw"]));
    let leaf = |row: &Row| {
        let joint =
            node.and_then(|node| ids.get(row.key(node))).map_or(u32::MAX, |&index| index as u32);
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
