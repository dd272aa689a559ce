//! OpenAlea's multiscale tree graphs. Each line with coordinates is a joint.

use std::collections::HashMap;

use glam::DVec3;

use super::{Parsed, ReadOptions, Unit, content, frame};
use crate::plant::bounds;
use crate::repair::Wiring;
use crate::{Error, Graph, Segment};

/// A typical height of a trunk over its diameter.
const SLENDERNESS: f64 = 50.0;

fn section(line: &str) -> Option<String> {
    let (name, _) = line.split_once(':')?;
    let name = name.trim().trim_start_matches('"').to_uppercase();
    ["CODE", "CLASSES", "DESCRIPTION", "FEATURES", "MTG"].contains(&&*name).then_some(name)
}

pub fn recognise(head: &str) -> bool {
    content::lines(head).filter_map(|(_, line)| section(line)).any(|name| name == "CLASSES")
}

/// Where a walk along the codes stands.
#[derive(Clone, Copy, Default)]
struct Place {
    /// `None` at the scene's root.
    plant: Option<usize>,
    /// The last joint on the way.
    joint: Option<u32>,
    scale: u32,
    level: u32,
    /// The level of the last entity of the finest scale.
    settled_level: u32,
}

/// The tab positions of the features.
struct Features {
    first: usize,
    position: [usize; 3],
    /// At the bottom and the top, each with its share that is the radius.
    widths: [Option<(usize, f64)>; 2],
}

impl Features {
    fn of(header: &str) -> Option<Self> {
        let names: Vec<_> =
            header.split('\t').map(|name| name.trim().to_lowercase().replace('_', "")).collect();
        let find =
            |wanted: &[&str]| wanted.iter().find_map(|w| names.iter().position(|name| name == w));
        let diameter = |wanted: &[&str]| find(wanted).map(|at| (at, 0.5));
        let top = diameter(&["topdia", "topdiameter", "diasom", "diameter", "diam", "dia"]);
        Some(Self {
            first: 1 + names[1..].iter().position(|name| !name.is_empty())?,
            position: [find(&["xx", "x"])?, find(&["yy", "y"])?, find(&["zz", "z"])?],
            widths: [
                diameter(&["botdia", "bottomdia", "bottomdiameter", "basedia", "diabase"]),
                top.or(find(&["radius"]).map(|at| (at, 1.0))),
            ],
        })
    }
}

pub fn parse(text: &str, options: &ReadOptions) -> Result<Parsed, Error> {
    let mut lines = content::lines(text);
    let (mut scales, mut current) = (HashMap::new(), String::new());
    for (line, text) in lines.by_ref() {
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
    let (line, header) = lines.next().ok_or_else(|| {
        Error::input("the section `MTG:` is missing or empty", "check that the file is complete")
    })?;
    let features = Features::of(header).ok_or_else(|| {
        Error::input(
            format!("line {line}: it has topology but no coordinates"),
            "give it the features XX, YY and ZZ in tab-separated columns, as PlantFrame computes them",
        )
    })?;

    let mut graphs = Vec::new();
    let mut columns: Vec<Place> = Vec::new();
    for (line, text) in lines {
        let cells: Vec<_> =
            text.split('\t').map(str::trim).take_while(|c| !c.starts_with('#')).collect();
        let Some(column) = cells.iter().take(features.first).position(|cell| !cell.is_empty())
        else {
            continue;
        };
        let (code, start) = match cells[column].strip_prefix('^') {
            Some(code) => (code, columns.get(column).copied()),
            None if column == 0 => (cells[0], Some(Place::default())),
            None => (cells[column], columns.get(column - 1).copied()),
        };
        let walked = start.and_then(|start| walk(code, start, &scales, &mut graphs));
        let mut place = walked.or(start).or(columns.last().copied()).unwrap_or_default();
        let result = match (walked, place.plant.map(|plant| &mut graphs[plant])) {
            (Some(_), Some(Ok(graph))) => add_joint(graph, &mut place, &cells, &features, line),
            (Some(_), _) => Ok(()),
            (None, _) => Err(Error::input(
                format!("line {line}: the code `{}` cannot be followed", cells[column]),
                "check its column, and that CLASSES has its symbols",
            )),
        };
        match (result, place.plant) {
            (Err(error), Some(plant)) if graphs[plant].is_ok() => graphs[plant] = Err(error),
            (Err(error), None) => return Err(error),
            _ => {}
        }
        columns.resize(columns.len().max(column + 1), place);
        columns[column] = place;
    }
    let mut parsed = Parsed { units: Some(Unit::M), ..Parsed::new(graphs, Wiring::default()) };
    choose_units(&mut parsed, options);
    Ok(parsed)
}

/// Follows a code such as `+B95/E1<<E5`, starting a plant for each entity of the top scale.
fn walk(
    code: &str,
    mut place: Place,
    scales: &HashMap<&str, u32>,
    graphs: &mut Vec<Result<Graph, Error>>,
) -> Option<Place> {
    const RELATIONS: [char; 3] = ['/', '<', '+'];
    let finest = scales.values().copied().max()?;
    let mut rest = code;
    while !rest.is_empty() {
        let relation = rest.chars().next().filter(|first| RELATIONS.contains(first))?;
        let entity = rest.trim_start_matches(['/', '<', '+', '.']);
        let (label, next) = entity.split_at(entity.find(RELATIONS).unwrap_or(entity.len()));
        let scale = *scales.get(label.trim_end_matches(|c: char| !c.is_alphabetic()))?;
        if relation == '/' && scale <= 1 || place.plant.is_none() {
            graphs.push(Ok(Graph::default()));
            place = Place { plant: Some(graphs.len() - 1), ..Place::default() };
        } else if relation == '+' {
            place.level = place.settled_level + 1;
        } else if relation == '<' && scale > place.scale {
            place.level = place.settled_level;
        }
        if scale == finest {
            place.settled_level = place.level;
        }
        (place.scale, rest) = (scale, next);
    }
    Some(place)
}

fn add_joint(
    graph: &mut Graph,
    place: &mut Place,
    cells: &[&str],
    features: &Features,
    line: usize,
) -> Result<(), Error> {
    let cell = |at: usize| cells.get(at).copied().unwrap_or_default();
    if features.position.iter().all(|&at| cell(at).is_empty()) {
        return Ok(());
    }
    let [x, y, z] = features.position.map(|at| content::number_at(cell(at), line));
    let position = [x?, y?, z?];
    if place.joint.is_some_and(|joint| graph.joints[joint as usize] == position) {
        return Ok(());
    }
    let [bottom, top] = features.widths.map(|width| {
        let (at, share) = width.filter(|&(at, _)| !cell(at).is_empty())?;
        Some(content::number_at(cell(at), line).map(|width| width * share))
    });
    let (radii, to) = ([bottom.transpose()?, top.transpose()?], graph.joints.len() as u32);
    graph.joints.push(position);
    graph.segments.extend(place.joint.map(|from| Segment::new(from, to, radii, Some(place.level))));
    place.joint = Some(to);
    Ok(())
}

/// MTG states no units. Its plants are mostly digitised by hand, and so under 15 m tall.
fn choose_units(parsed: &mut Parsed, options: &ReadOptions) {
    let graphs = || parsed.graphs.iter().flatten();
    let size = |graph: &Graph| {
        let [low, high] = bounds(graph.joints.iter().map(|&at| DVec3::from(at)));
        (high - low).max_element()
    };
    let size = graphs().map(size).fold(0.0, f64::max);
    let radii = graphs().flat_map(|graph| &graph.segments).flat_map(|s| [s.radius, s.end_radius]);
    let diameter = 2.0 * radii.flatten().fold(0.0, f64::max);
    let unit = options.units.unwrap_or(match size {
        ..40.0 => Unit::M,
        ..1500.0 => Unit::Cm,
        _ => Unit::Mm,
    });
    let size = size * unit.metres();
    let likely = match size / (diameter * unit.metres()) {
        12.0..400.0 => unit.metres(),
        _ => 10_f64.powf((size / SLENDERNESS / diameter).log10().round()),
    };
    let diameter_unit =
        options.diameter_unit_m.unwrap_or(if likely.is_normal() { likely } else { 1.0 });
    if options.units.is_none() && size > 0.0 {
        parsed.warnings.push(format!(
            "it states no units; positions were taken as {}, which gives a plant of {size:.2} m; `units` sets that",
            unit.symbol()
        ));
    }
    if options.diameter_unit_m.is_none()
        && diameter > 0.0
        && (diameter_unit / unit.metres() - 1.0).abs() > 0.01
    {
        parsed.warnings.push(format!(
            "diameters were taken in units of {diameter_unit} m, which gives a trunk of {:.3} m; `diameter_unit_m` sets that",
            diameter * diameter_unit
        ));
    }
    parsed
        .graphs
        .iter_mut()
        .flatten()
        .for_each(|graph| frame::scale(graph, unit.metres(), diameter_unit));
}
