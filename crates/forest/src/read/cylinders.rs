//! Quantitative structure models: TreeQSM's matrix, and the tables of SimpleForest, aRchi and rTwig.

use glam::DVec3;
use rayon::prelude::*;

use super::table::{self, Column, Header, Row, Table};
use super::{Parsed, content};
use crate::repair::Wiring;
use crate::{Error, Graph, Segment};

pub const WIRING: Wiring = Wiring { undirected: false, many_plants: false, scanned: true };
/// Ends that are nearer than this differ only by rounding.
const SAME_PLACE: f64 = 1e-4;
/// Radius, length, start, axis and parent.
const MATRIX_COLUMNS: usize = 9;

const START: &[&str] = &["start", "s"];
const END: &[&str] = &["end", "e"];
const ID: &[&str] = &["id", "cylid", "cylinderid"];
const PARENT: &[&str] = &["parentid", "parent"];

pub struct Cylinder {
    ends: [DVec3; 2],
    radius: Option<f64>,
    parent: Option<usize>,
    level: Option<f64>,
}

impl Cylinder {
    /// From TreeQSM's radius, length, start, axis and parent's row, counted from 1.
    pub fn of_matrix(row: &[f64], level: Option<f64>) -> Self {
        let (start, axis) = (DVec3::from_slice(&row[2..]), DVec3::from_slice(&row[5..]));
        Self {
            ends: [start, start + axis.normalize_or_zero() * row[1]],
            radius: Some(row[0]),
            parent: (row[8] as usize).checked_sub(1),
            level,
        }
    }
}

/// Joint `i` is the start of cylinder `i`, and the ends follow.
pub fn graph(cylinders: &[Cylinder]) -> Graph {
    let joints = [0, 1].iter().flat_map(|&end| cylinders.iter().map(move |c| c.ends[end].into()));
    let mut graph = Graph { joints: joints.collect(), ..Graph::default() };
    let end = |index: usize| (cylinders.len() + index) as u32;
    for (index, cylinder) in cylinders.iter().enumerate() {
        let level = cylinder.level.filter(|&level| level >= 0.0).map(|level| level as u32);
        let mut from = index as u32;
        if let Some(parent) = cylinder.parent.filter(|&p| p < cylinders.len() && p != index) {
            if cylinders[parent].ends[1].distance(cylinder.ends[0]) < SAME_PLACE {
                from = end(parent);
            } else {
                graph.segments.push(Segment::link(end(parent), from, level));
            }
        }
        graph.segments.push(Segment::new(from, end(index), [cylinder.radius, None], level));
    }
    graph
}

/// From rows of at least [`MATRIX_COLUMNS`]. Versions of TreeQSM put branch, order and position
/// in different columns; they are 1, 0 and 1 for the first cylinder.
pub fn matrix_graph(rows: &[Vec<f64>]) -> Graph {
    let order =
        [11, 13].into_iter().find(|&at| rows[0].get(at - 1..at + 2) == Some(&[1.0, 0.0, 1.0]));
    let cylinder = |row: &Vec<f64>| Cylinder::of_matrix(row, order.map(|at| row[at]));
    graph(&rows.iter().map(cylinder).collect::<Vec<_>>())
}

/// Whether rows can be TreeQSM's matrix. Most axes there are of unit length, but not all.
pub fn resembles_matrix(rows: &[Vec<f64>]) -> bool {
    let is_cylinder = |row: &&Vec<f64>| {
        (MATRIX_COLUMNS..=24).contains(&row.len())
            && (DVec3::from_slice(&row[5..]).length() - 1.0).abs() < 0.02
            && row[1] > 0.0
            && row[8].fract() == 0.0
            && row[..5].iter().any(|value| value.fract() != 0.0)
    };
    2 * rows.iter().filter(is_cylinder).count() > rows.len() && rows[0].len() >= MATRIX_COLUMNS
}

/// The cells of the matrix's lines, from the first line of numbers on.
fn matrix_lines(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    fn cells(line: &str) -> Vec<&str> {
        let delimiter = [';', '\t', '|'].into_iter().find(|&mark| line.contains(mark));
        let by_comma = line.split_whitespace().count() < MATRIX_COLUMNS || line.contains(", ");
        let mut cells: Vec<_> = match delimiter.or(by_comma.then_some(',')) {
            Some(delimiter) => line.split(delimiter).collect(),
            None => line.split_whitespace().collect(),
        };
        cells.iter_mut().for_each(|cell| *cell = cell.trim().trim_matches('"'));
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }
    let lines = content::lines(text).map(|(number, line)| (number, cells(line)));
    let is_title =
        |cells: &[&str]| cells.iter().filter_map(|cell| content::number(cell)).count() < 4;
    lines.filter(|(_, cells)| !cells.is_empty()).skip_while(move |(_, cells)| is_title(cells))
}

pub fn is_matrix(head: &str) -> bool {
    let foreign =
        Table::has(head, |header| header.column(&["ncols"]).or(header.column(ID)).is_some());
    let row = |(_, cells): (usize, Vec<&str>)| {
        cells.iter().map(|cell| content::number(cell).unwrap_or(f64::NAN)).collect()
    };
    !foreign && resembles_matrix(&matrix_lines(head).take(50).map(row).collect::<Vec<_>>())
}

pub fn parse_matrix(text: &str) -> Result<Parsed, Error> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for (line, cells) in matrix_lines(text) {
        if let Some(width) = rows.first().map(Vec::len).filter(|&width| width != cells.len()) {
            let cause =
                format!("line {line}: {} columns, where the first has {width}", cells.len());
            return Err(Error::input(cause, "check that the line is whole"));
        }
        // A radius can be estimated, and later columns may be empty.
        let value = |(column, cell): (usize, &&str)| match column {
            1..MATRIX_COLUMNS => content::number_at(cell, line),
            _ => Ok(content::number(cell).unwrap_or(f64::NAN)),
        };
        rows.push(cells.iter().enumerate().map(value).collect::<Result<_, _>>()?);
    }
    // Files that were joined end to end each count their rows from 1.
    let restarts = (1..rows.len() - 1).filter(|&at| {
        rows[at][8] == 0.0 && rows[at + 1][8] == 1.0 && rows[at].get(9) == Some(&2.0)
    });
    let cuts: Vec<_> = [0].into_iter().chain(restarts).chain([rows.len()]).collect();
    let graphs = cuts.array_windows().map(|&[start, end]| Ok(matrix_graph(&rows[start..end])));
    Ok(Parsed::new(graphs.collect(), WIRING))
}

enum End<'a> {
    Point([Column<'a>; 3]),
    Axis([Column<'a>; 3], Column<'a>),
}

struct Columns<'a> {
    header: &'a Header,
    start: [Column<'a>; 3],
    end: End<'a>,
    parent: Column<'a>,
}

impl<'a> Columns<'a> {
    fn of(header: &'a Header) -> Option<Self> {
        let axis = || Some(End::Axis(header.vector(&["axis", "a"])?, header.column(&["length"])?));
        let end = header.vector(END).map(End::Point).or_else(axis)?;
        // Without numbers of their own, rows count from 1, as only TreeQSM's `parent` does.
        header.column(ID).or(header.column(&["parent"]))?;
        Some(Self { header, start: header.vector(START)?, end, parent: header.column(PARENT)? })
    }

    fn graph(&self, rows: &[Row]) -> Result<Graph, Error> {
        let ids = self.header.column(ID).map(|id| table::index(rows, id)).transpose()?;
        let radius = self.header.radius();
        let level = self.header.column(&["branchorder", "branchingorder", "order", "level"]);
        let cylinder = |row: &Row| {
            let start = DVec3::from(row.vector(self.start)?);
            let end = match self.end {
                End::Point(end) => row.vector(end)?.into(),
                End::Axis(axis, length) => {
                    start
                        + DVec3::from(row.vector(axis)?).normalize_or_zero() * row.number(length)?
                }
            };
            let parent = match &ids {
                Some(ids) => ids.get(row.key(self.parent)).copied(),
                None => (row.number(self.parent)? as usize).checked_sub(1),
            };
            let (radius, level) = (row.optional(radius)?, row.optional(level)?);
            Ok(Cylinder { ends: [start, end], radius, parent, level })
        };
        let mut graph = graph(&rows.iter().map(cylinder).collect::<Result<Vec<_>, Error>>()?);
        let species = self.header.column(&["treespecies", "species"]).map(|at| rows[0].key(at));
        graph.kind = species.filter(|&name| name != "unknownSpecies").unwrap_or_default().into();
        Ok(graph)
    }
}

pub fn is_header(header: &Header) -> bool {
    Columns::of(header).is_some()
}

/// An error for a table that has a model's start or radius, but not all else.
pub fn near_miss(head: &str) -> Option<Error> {
    let some = |header: &Header| header.column(&["startx", "endx", "radius"]).is_some();
    let ((line, _), _, header) = Table::locate(head, some)?;
    let needed = match header.column(&["x"]) {
        Some(_) => &["node", "parent", "y", "z"][..],
        None => &["startX", "startY", "startZ", "endX", "endY", "endZ", "ID", "parentID"],
    };
    let lacking = needed.iter().filter(|name| header.column(&[&name.to_lowercase()]).is_none());
    Some(Error::input(
        format!("line {line}: the table lacks {}", lacking.copied().collect::<Vec<_>>().join(", ")),
        "add or rename those columns",
    ))
}

pub fn parse_table(text: &str) -> Result<Parsed, Error> {
    let table = Table::read(text, is_header).expect("the header was recognised");
    let columns = Columns::of(&table.header).expect("the header was recognised");
    let trees = table.groups(table.header.column(&["treeid", "tree"]));
    let graphs = trees.par_iter().map(|(_, lines)| columns.graph(&table.rows(lines))).collect();
    Ok(Parsed { units: table.header.units(), ..Parsed::new(graphs, WIRING) })
}
