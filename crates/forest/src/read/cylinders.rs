//! Reads quantitative structure models: TreeQSM's matrix, and the tables of SimpleForest, aRchi and
//! rTwig.

use glam::DVec3;
use terrane_base::parallel;

use super::content;
use super::parsed::ParsedFile;
use super::table::{self, Column, Header, HeaderLine, Row, Table};
use crate::error::Error;
use crate::graph::{Graph, Segment};
use crate::repair::Connectivity;

/// A cylinder starts at its parent's end if the two are nearer than this, in the file's unit. They
/// then differ only by rounding.
const WELD_DISTANCE: f64 = 1e-4;

// The columns of TreeQSM's matrix. The start and the axis take three each.
const RADIUS_COLUMN: usize = 0;
const LENGTH_COLUMN: usize = 1;
const START_COLUMN: usize = 2;
const AXIS_COLUMN: usize = 5;
const PARENT_COLUMN: usize = 8;
const EXTENSION_COLUMN: usize = 9;
/// The columns in which different versions of TreeQSM put the branch order.
const ORDER_COLUMNS: [usize; 2] = [11, 13];

// What makes rows of numbers count as TreeQSM's matrix.
/// The fewest columns of TreeQSM's matrix, which are those up to the parent's.
const MIN_COLUMNS: usize = 9;
/// Rows with more columns than this are not taken for TreeQSM's matrix.
const MAX_COLUMNS: usize = 24;
/// A row counts as a cylinder of TreeQSM's matrix only if its axis has the length 1 to within this.
const AXIS_LENGTH_TOLERANCE: f64 = 0.02;
/// A line at the top of TreeQSM's matrix is skipped as a title if it has fewer numbers than this.
const MIN_ROW_NUMBERS: usize = 4;
/// TreeQSM's matrix is recognised from this many rows at the start of a file.
const SNIFFED_ROWS: usize = 50;

// The names that the columns of a table may have. The first two are prefixes of x, y and z.
const START: &[&str] = &["start", "s"];
const END: &[&str] = &["end", "e"];
const ID: &[&str] = &["id", "cylid", "cylinderid"];
const PARENT: &[&str] = &["parentid", "parent"];

/// One cylinder of a model, in the file's unit.
pub struct Cylinder {
    ends: [DVec3; 2],
    radius: Option<f64>,
    /// The index of the parent cylinder.
    parent: Option<usize>,
    level: Option<f64>,
}

impl Cylinder {
    /// Makes a cylinder from a row of TreeQSM's matrix, in which the parent is a row's number
    /// counted from 1.
    pub fn from_matrix_row(row: &[f64], level: Option<f64>) -> Self {
        let (start, axis) =
            (DVec3::from_slice(&row[START_COLUMN..]), DVec3::from_slice(&row[AXIS_COLUMN..]));
        Self {
            ends: [start, start + axis.normalize_or_zero() * row[LENGTH_COLUMN]],
            radius: Some(row[RADIUS_COLUMN]),
            parent: (row[PARENT_COLUMN] as usize).checked_sub(1),
            level,
        }
    }
}

/// Makes a graph of cylinders. Joint `i` is the start of cylinder `i`, and the ends follow all
/// starts. A cylinder that does not start at its parent's end is linked to it.
pub fn graph(cylinders: &[Cylinder]) -> Graph {
    let joints = [0, 1].iter().flat_map(|&end| cylinders.iter().map(move |c| c.ends[end].into()));
    let mut graph = Graph { joints: joints.collect(), ..Graph::default() };
    let end = |index: usize| (cylinders.len() + index) as u32;
    for (index, cylinder) in cylinders.iter().enumerate() {
        let level = cylinder.level.filter(|&level| level >= 0.0).map(|level| level as u32);
        let mut from = index as u32;
        if let Some(parent) = cylinder.parent.filter(|&p| p < cylinders.len() && p != index) {
            if cylinders[parent].ends[1].distance(cylinder.ends[0]) < WELD_DISTANCE {
                from = end(parent);
            } else {
                graph.segments.push(Segment::link(end(parent), from, level));
            }
        }
        graph.segments.push(Segment::new(from, end(index), [cylinder.radius, None], level));
    }
    graph
}

/// Makes a graph from the rows of TreeQSM's matrix, which need at least [`MIN_COLUMNS`]. The column
/// of the order is told by the first cylinder, whose branch, order and position are 1, 0 and 1.
pub fn matrix_graph(rows: &[Vec<f64>]) -> Graph {
    let order = ORDER_COLUMNS
        .into_iter()
        .find(|&index| rows[0].get(index - 1..index + 2) == Some(&[1.0, 0.0, 1.0]));
    let cylinder = |row: &Vec<f64>| Cylinder::from_matrix_row(row, order.map(|index| row[index]));
    graph(&rows.iter().map(cylinder).collect::<Vec<_>>())
}

/// Tells whether more than half of the rows can be cylinders of TreeQSM's matrix. Most axes there
/// are of unit length, but not all.
pub fn resembles_matrix(rows: &[Vec<f64>]) -> bool {
    let is_cylinder = |row: &&Vec<f64>| {
        (MIN_COLUMNS..=MAX_COLUMNS).contains(&row.len())
            && (DVec3::from_slice(&row[AXIS_COLUMN..]).length() - 1.0).abs() < AXIS_LENGTH_TOLERANCE
            && row[LENGTH_COLUMN] > 0.0
            && row[PARENT_COLUMN].fract() == 0.0
            && row[..AXIS_COLUMN].iter().any(|value| value.fract() != 0.0)
    };
    2 * rows.iter().filter(is_cylinder).count() > rows.len() && rows[0].len() >= MIN_COLUMNS
}

/// Lists the number and the cells of each line of a matrix, from the first line of numbers on.
fn matrix_lines(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    fn cells(line: &str) -> Vec<&str> {
        let delimiter = [';', '\t', '|'].into_iter().find(|&mark| line.contains(mark));
        let by_comma = line.split_whitespace().count() < MIN_COLUMNS || line.contains(", ");
        let mut cells: Vec<_> = match delimiter.or(by_comma.then_some(',')) {
            Some(delimiter) => line.split(delimiter).collect(),
            None => line.split_whitespace().collect(),
        };
        cells.iter_mut().for_each(|cell| *cell = cell.trim().trim_matches('"'));
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }
    let lines = content::lines(text).map(|line| (line.number, cells(line.text)));
    let is_title = |cells: &[&str]| {
        cells.iter().filter_map(|cell| content::number(cell)).count() < MIN_ROW_NUMBERS
    };
    lines.filter(|(_, cells)| !cells.is_empty()).skip_while(move |(_, cells)| is_title(cells))
}

/// Tells whether a text starts as TreeQSM's matrix, and not as an ASCII grid or a table with
/// identifiers.
pub fn is_matrix(head: &str) -> bool {
    let is_other_format =
        Table::has_header(head, |header| header.column(&["ncols"]).or(header.column(ID)).is_some());
    let row = |(_, cells): (usize, Vec<&str>)| {
        cells.iter().map(|cell| content::number(cell).unwrap_or(f64::NAN)).collect()
    };
    !is_other_format
        && resembles_matrix(&matrix_lines(head).take(SNIFFED_ROWS).map(row).collect::<Vec<_>>())
}

/// Parses TreeQSM's matrix from text, into a graph for each tree.
pub fn parse_matrix(text: &str) -> Result<ParsedFile, Error> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for (line, cells) in matrix_lines(text) {
        if let Some(width) = rows.first().map(Vec::len).filter(|&width| width != cells.len()) {
            let cause =
                format!("line {line}: {} columns, where the first has {width}", cells.len());
            return Err(Error::input(cause, "check that the line is whole"));
        }
        // A radius can be estimated, and later columns may be empty.
        let value = |(column, cell): (usize, &&str)| match column {
            1..MIN_COLUMNS => content::number_at(cell, line),
            _ => Ok(content::number(cell).unwrap_or(f64::NAN)),
        };
        rows.push(cells.iter().enumerate().map(value).collect::<Result<_, _>>()?);
    }
    // Files that were joined end to end each count their rows from 1.
    let restarts = (1..rows.len() - 1).filter(|&index| {
        rows[index][PARENT_COLUMN] == 0.0
            && rows[index + 1][PARENT_COLUMN] == 1.0
            && rows[index].get(EXTENSION_COLUMN) == Some(&2.0)
    });
    let cuts: Vec<_> = [0].into_iter().chain(restarts).chain([rows.len()]).collect();
    let graphs = cuts.array_windows().map(|&[start, end]| Ok(matrix_graph(&rows[start..end])));
    Ok(ParsedFile::new(graphs.collect(), Connectivity::CYLINDERS))
}

/// How a table gives a cylinder's end: as a point, or by an axis and a length.
enum End<'a> {
    Point([Column<'a>; 3]),
    Axis([Column<'a>; 3], Column<'a>),
}

/// The columns that every table of cylinders has.
struct Columns<'a> {
    header: &'a Header,
    start: [Column<'a>; 3],
    end: End<'a>,
    parent: Column<'a>,
}

impl<'a> Columns<'a> {
    /// Finds the columns of a cylinder's start, end and parent, or returns `None` if the header
    /// lacks one.
    fn of(header: &'a Header) -> Option<Self> {
        let axis = || Some(End::Axis(header.vector(&["axis", "a"])?, header.column(&["length"])?));
        let end = header.vector(END).map(End::Point).or_else(axis)?;
        // Without a column of identifiers, a parent is the number of a row, counted from 1. Only
        // TreeQSM does that, and it calls the column `parent`.
        header.column(ID).or(header.column(&["parent"]))?;
        Some(Self { header, start: header.vector(START)?, end, parent: header.column(PARENT)? })
    }

    /// Makes a graph from the rows of one tree.
    fn graph(&self, rows: &[Row]) -> Result<Graph, Error> {
        let ids = self.header.column(ID).map(|id| table::index_rows(rows, id)).transpose()?;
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
        let species =
            self.header.column(&["treespecies", "species"]).map(|column| rows[0].key(column));
        graph.kind = species.filter(|&name| name != "unknownSpecies").unwrap_or_default().into();
        Ok(graph)
    }
}

pub fn is_header(header: &Header) -> bool {
    Columns::of(header).is_some()
}

/// Returns an error that names the missing columns, if a table has some of those of a plant but not
/// all.
pub fn missing_columns(head: &str) -> Option<Error> {
    let is_related = |header: &Header| header.column(&["startx", "endx", "radius"]).is_some();
    let HeaderLine { line, header, .. } = Table::locate(head, is_related)?;
    let needed = match header.column(&["x"]) {
        Some(_) => &["node", "parent", "y", "z"][..],
        None => &["startX", "startY", "startZ", "endX", "endY", "endZ", "ID", "parentID"],
    };
    let lacking = needed.iter().filter(|name| header.column(&[&name.to_lowercase()]).is_none());
    Some(Error::input(
        format!(
            "line {}: the table lacks {}",
            line.number,
            lacking.copied().collect::<Vec<_>>().join(", ")
        ),
        "add or rename those columns",
    ))
}

/// Parses a table of cylinders into a graph for each tree. The text must have been recognised.
pub fn parse_table(text: &str) -> Result<ParsedFile, Error> {
    let table = Table::read(text, is_header).expect("the header was recognised");
    let columns = Columns::of(&table.header).expect("the header was recognised");
    let trees = table.groups(table.header.column(&["treeid", "tree"]));
    let graphs = parallel::map(trees.iter(), |tree| columns.graph(&table.rows(&tree.lines)));
    Ok(ParsedFile {
        units: table.header.units(),
        ..ParsedFile::new(graphs, Connectivity::CYLINDERS)
    })
}
