//! Reads OpenAlea's multiscale tree graphs (MTG). Each line with coordinates is a joint.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use glam::DVec3;

use super::content::{self, Line};
use super::convert;
use super::options::ReadOptions;
use super::parsed::ParsedFile;
use crate::bounds::bounds;
use crate::error::Error;
use crate::graph::{Graph, Segment};
use crate::repair::Connectivity;
use crate::units::Unit;
use crate::warning::Warning;

/// An MTG file is taken to be in metres if its largest plant measures fewer units than this.
const MAX_SIZE_IN_METRES: f64 = 40.0;
/// An MTG file whose largest plant is too large for metres is taken to be in centimetres if that
/// plant measures fewer units than this, and else in millimetres.
const MAX_SIZE_IN_CENTIMETRES: f64 = 1500.0;
/// If a plant's size divided by its greatest diameter is in this range, both are taken to be in one
/// unit.
const PLAUSIBLE_SLENDERNESS: Range<f64> = 12.0..400.0;
/// A typical ratio of a plant's size to its trunk's diameter. Where the ratio is implausible, the
/// diameters' unit is the power of ten that brings it nearest to this.
const TYPICAL_SLENDERNESS: f64 = 50.0;
/// The guessed unit of diameters gets no warning if it is within this share of the positions' unit.
const SAME_UNIT_SHARE: f64 = 0.01;

/// Returns the name of the section that a line starts, if it starts one.
fn section(line: &str) -> Option<String> {
    let (name, _) = line.split_once(':')?;
    let name = name.trim().trim_start_matches('"').to_uppercase();
    ["CODE", "CLASSES", "DESCRIPTION", "FEATURES", "MTG"].contains(&&*name).then_some(name)
}

pub fn recognise(head: &str) -> bool {
    content::lines(head).filter_map(|line| section(line.text)).any(|name| name == "CLASSES")
}

/// The entity that a walk along the topological codes has reached.
#[derive(Clone, Copy, Default)]
struct Cursor {
    /// The index of the entity's plant, or `None` at the scene's root.
    plant: Option<usize>,
    /// The last joint on the way to the entity.
    joint: Option<u32>,
    /// The entity's scale, which is MTG's level of subdivision: 1 for a whole plant, and more for
    /// its ever finer parts.
    scale: u32,
    /// The entity's branch order.
    level: u32,
    /// The branch order of the last entity of the finest scale.
    settled_level: u32,
}

/// The tab-separated columns that hold the features.
struct Features {
    /// The first column of features. Those before it hold topological codes.
    first: usize,
    position: [usize; 3],
    /// The columns for the width at an entity's bottom and at its top.
    widths: [Option<WidthColumn>; 2],
}

/// A column of diameters or of radii.
#[derive(Clone, Copy)]
struct WidthColumn {
    column: usize,
    /// The factor that turns a value into a radius.
    to_radius: f64,
}

impl Features {
    /// Finds the columns in the header of the section `MTG:`, or returns `None` if it has no
    /// coordinates.
    fn of(header: &str) -> Option<Self> {
        let names: Vec<_> =
            header.split('\t').map(|name| name.trim().to_lowercase().replace('_', "")).collect();
        let find =
            |wanted: &[&str]| wanted.iter().find_map(|w| names.iter().position(|name| name == w));
        let diameter =
            |wanted: &[&str]| find(wanted).map(|column| WidthColumn { column, to_radius: 0.5 });
        let top = diameter(&["topdia", "topdiameter", "diasom", "diameter", "diam", "dia"]);
        Some(Self {
            first: 1 + names[1..].iter().position(|name| !name.is_empty())?,
            position: [find(&["xx", "x"])?, find(&["yy", "y"])?, find(&["zz", "z"])?],
            widths: [
                diameter(&["botdia", "bottomdia", "bottomdiameter", "basedia", "diabase"]),
                top.or(find(&["radius"]).map(|column| WidthColumn { column, to_radius: 1.0 })),
            ],
        })
    }
}

/// Parses the text of the file at `path` into a graph for each plant, in metres.
pub fn parse(text: &str, path: &Path, options: &ReadOptions) -> Result<ParsedFile, Error> {
    let mut lines = content::lines(text);
    let (mut scales, mut current) = (HashMap::new(), String::new());
    for Line { number: line, text } in lines.by_ref() {
        current = section(text).unwrap_or(current);
        let mut words = text.split_whitespace();
        match (&*current, words.next(), words.next().and_then(|scale| scale.parse::<u32>().ok())) {
            ("CODE", ..) if text.contains("FORM-B") => {
                return Err(Error::input(
                    format!("line {line}: FORM-B is not read"),
                    "save it as FORM-A",
                ));
            }
            ("CLASSES", Some(symbol), Some(scale)) => drop(scales.insert(symbol, scale)),
            ("MTG", ..) => break,
            _ => {}
        }
    }
    let Line { number: line, text: header } = lines.next().ok_or_else(|| {
        Error::input("the section `MTG:` is missing or empty", "check that the file is complete")
    })?;
    let features = Features::of(header).ok_or_else(|| {
        Error::input(
            format!("line {line}: it has topology but no coordinates"),
            "give it the features XX, YY and ZZ in tab-separated columns, as PlantFrame computes them",
        )
    })?;

    let mut graphs = Vec::new();
    // A code goes on from the last one in the column to its left, or with `^` from the last in its
    // own.
    let mut columns: Vec<Cursor> = Vec::new();
    for Line { number: line, text } in lines {
        let cells: Vec<_> =
            text.split('\t').map(str::trim).take_while(|c| !c.starts_with('#')).collect();
        let Some(column) = cells.iter().take(features.first).position(|cell| !cell.is_empty())
        else {
            continue;
        };
        let (code, start) = match cells[column].strip_prefix('^') {
            Some(code) => (code, columns.get(column).copied()),
            None if column == 0 => (cells[0], Some(Cursor::default())),
            None => (cells[column], columns.get(column - 1).copied()),
        };
        let walked = start.and_then(|start| walk(code, start, &scales, &mut graphs));
        let mut cursor = walked.or(start).or(columns.last().copied()).unwrap_or_default();
        let result = match (walked, cursor.plant.map(|plant| &mut graphs[plant])) {
            (Some(_), Some(Ok(graph))) => add_joint(graph, &mut cursor, &cells, &features, line),
            (Some(_), _) => Ok(()),
            (None, _) => Err(Error::input(
                format!("line {line}: the code `{}` cannot be followed", cells[column]),
                "check its column, and that CLASSES has its symbols",
            )),
        };
        match (result, cursor.plant) {
            (Err(error), Some(plant)) if graphs[plant].is_ok() => graphs[plant] = Err(error),
            (Err(error), None) => return Err(error),
            _ => {}
        }
        columns.resize(columns.len().max(column + 1), cursor);
        columns[column] = cursor;
    }
    let mut parsed =
        ParsedFile { units: Some(Unit::M), ..ParsedFile::new(graphs, Connectivity::default()) };
    choose_units(&mut parsed, path, options);
    Ok(parsed)
}

/// Follows a code such as `+B95/E1<<E5` from `cursor`, and adds a graph for each entity of the top
/// scale. Returns `None` if the code has an unknown symbol or relation. `scales` gives each
/// symbol's scale.
fn walk(
    code: &str,
    mut cursor: Cursor,
    scales: &HashMap<&str, u32>,
    graphs: &mut Vec<Result<Graph, Error>>,
) -> Option<Cursor> {
    const RELATIONS: [char; 3] = ['/', '<', '+'];
    let finest = scales.values().copied().max()?;
    let mut rest = code;
    while !rest.is_empty() {
        let relation = rest.chars().next().filter(|first| RELATIONS.contains(first))?;
        let entity = rest.trim_start_matches(['/', '<', '+', '.']);
        let (label, next) = entity.split_at(entity.find(RELATIONS).unwrap_or(entity.len()));
        let scale = *scales.get(label.trim_end_matches(|c: char| !c.is_alphabetic()))?;
        if relation == '/' && scale <= 1 || cursor.plant.is_none() {
            graphs.push(Ok(Graph::default()));
            cursor = Cursor { plant: Some(graphs.len() - 1), ..Cursor::default() };
        } else if relation == '+' {
            cursor.level = cursor.settled_level + 1;
        } else if relation == '<' && scale > cursor.scale {
            cursor.level = cursor.settled_level;
        }
        if scale == finest {
            cursor.settled_level = cursor.level;
        }
        (cursor.scale, rest) = (scale, next);
    }
    Some(cursor)
}

/// Adds the joint of one line, with a segment from the cursor's last joint. A line without
/// coordinates, or with those of the last joint, adds nothing.
fn add_joint(
    graph: &mut Graph,
    cursor: &mut Cursor,
    cells: &[&str],
    features: &Features,
    line: usize,
) -> Result<(), Error> {
    let cell = |column: usize| cells.get(column).copied().unwrap_or_default();
    if features.position.iter().all(|&column| cell(column).is_empty()) {
        return Ok(());
    }
    let [x, y, z] = features.position.map(|column| content::number_at(cell(column), line));
    let position = [x?, y?, z?];
    if cursor.joint.is_some_and(|joint| graph.joints[joint as usize] == position) {
        return Ok(());
    }
    let [bottom, top] = features.widths.map(|width| {
        let WidthColumn { column, to_radius } =
            width.filter(|width| !cell(width.column).is_empty())?;
        Some(content::number_at(cell(column), line).map(|width| width * to_radius))
    });
    let (radii, to) = ([bottom.transpose()?, top.transpose()?], graph.joints.len() as u32);
    graph.joints.push(position);
    graph
        .segments
        .extend(cursor.joint.map(|from| Segment::new(from, to, radii, Some(cursor.level))));
    cursor.joint = Some(to);
    Ok(())
}

/// Converts the graphs to metres, and warns of each unit that was guessed. MTG states no units. Its
/// plants are mostly digitised by hand, and so under 15 m tall.
fn choose_units(parsed: &mut ParsedFile, path: &Path, options: &ReadOptions) {
    let graphs = || parsed.graphs.iter().flatten();
    let size = |graph: &Graph| {
        let [low, high] = bounds(graph.joints.iter().map(|&joint| DVec3::from(joint)));
        (high - low).max_element()
    };
    let size = graphs().map(size).fold(0.0, f64::max);
    let radii = graphs().flat_map(|graph| &graph.segments).flat_map(|s| [s.radius, s.end_radius]);
    let diameter = 2.0 * radii.flatten().fold(0.0, f64::max);
    let unit = options.units.unwrap_or(match size {
        ..MAX_SIZE_IN_METRES => Unit::M,
        ..MAX_SIZE_IN_CENTIMETRES => Unit::Cm,
        _ => Unit::Mm,
    });
    let size = size * unit.metres();
    let likely = match size / (diameter * unit.metres()) {
        ratio if PLAUSIBLE_SLENDERNESS.contains(&ratio) => unit.metres(),
        _ => 10_f64.powf((size / TYPICAL_SLENDERNESS / diameter).log10().round()),
    };
    let diameter_unit =
        options.diameter_unit_m.unwrap_or(if likely.is_normal() { likely } else { 1.0 });
    if options.units.is_none() && size > 0.0 {
        parsed.warnings.push(Warning::UnitGuessed { file: path.into(), unit, size_m: size });
    }
    if options.diameter_unit_m.is_none()
        && diameter > 0.0
        && (diameter_unit / unit.metres() - 1.0).abs() > SAME_UNIT_SHARE
    {
        parsed.warnings.push(Warning::DiameterUnitGuessed {
            file: path.into(),
            unit_m: diameter_unit,
            diameter_m: diameter * diameter_unit,
        });
    }
    parsed
        .graphs
        .iter_mut()
        .flatten()
        .for_each(|graph| convert::scale(graph, unit.metres(), diameter_unit));
}
