//! Reads the polylines (`l`) of a Wavefront OBJ file as skeletons.

use std::collections::BTreeMap;

use super::content::{self, Line};
use super::parsed::ParsedFile;
use crate::error::Error;
use crate::graph::{Graph, Segment};
use crate::repair::Connectivity;

/// An OBJ file is recognised by a vertex within this many lines.
const SNIFFED_LINES: usize = 50;

/// The polylines after one `o` statement, or before the first.
#[derive(Default)]
struct Object<'a> {
    name: &'a str,
    polylines: Vec<Polyline>,
}

struct Polyline {
    /// The number of the line in the file.
    line: usize,
    /// The indices of the vertices, counted from 0. They may be out of range.
    vertices: Vec<i64>,
}

pub fn recognise(head: &str) -> bool {
    content::lines(head).take(SNIFFED_LINES).any(|line| {
        let mut words = line.text.split_whitespace();
        words.next() == Some("v") && words.filter_map(content::number).count() >= 3
    })
}

/// Parses a file's text into a graph for each object that has polylines.
pub fn parse(text: &str) -> Result<ParsedFile, Error> {
    let text = text.replace("\\\n", " ");
    let (mut vertices, mut objects) = (Vec::new(), vec![Object::default()]);
    for Line { number: line, text } in content::lines(&text) {
        let mut words = text.split_whitespace().take_while(|word| !word.starts_with('#'));
        match words.next() {
            Some("o") => {
                objects.push(Object { name: text.trim()[1..].trim(), polylines: Vec::new() })
            }
            Some("v") => {
                let mut next = || content::number_at(words.next().unwrap_or_default(), line);
                vertices.push([next()?, next()?, next()?]);
            }
            Some("l") => {
                // An index counts from 1, or back from the latest vertex if it is negative.
                let index = |word: &str| {
                    let index = content::number_at(word.split('/').next().unwrap_or(word), line)?;
                    Ok(if index < 0.0 { index + vertices.len() as f64 } else { index - 1.0 } as i64)
                };
                let polyline =
                    Polyline { line, vertices: words.map(index).collect::<Result<_, Error>>()? };
                objects.last_mut().expect("there is a first object").polylines.push(polyline);
            }
            _ => {}
        }
    }
    objects.retain(|object| !object.polylines.is_empty());
    if objects.is_empty() {
        let remedy = "export the skeleton as loose edges; a surface mesh cannot be read";
        return Err(Error::input("the OBJ file has no lines (`l`)", remedy));
    }
    let graphs = objects.iter().map(|object| graph(object, &vertices));
    Ok(ParsedFile::new(graphs.collect(), Connectivity::SKELETON))
}

/// Makes an object's graph, whose joints are those of the file's `vertices` that the object uses.
fn graph(object: &Object, vertices: &[[f64; 3]]) -> Result<Graph, Error> {
    let mut graph = Graph { name: object.name.into(), ..Graph::default() };
    let mut joints = BTreeMap::new();
    for Polyline { line, vertices: indices } in &object.polylines {
        if indices.len() < 2
            || indices.iter().any(|index| !(0..vertices.len() as i64).contains(index))
        {
            let cause = format!("line {line}: a line needs two of the {} vertices", vertices.len());
            return Err(Error::input(cause, "check that the file is whole; it counts from 1"));
        }
        joints.extend(indices.iter().map(|&index| (index, 0)));
    }
    for (&index, joint) in &mut joints {
        *joint = graph.joints.len() as u32;
        graph.joints.push(vertices[index as usize]);
    }
    for [from, to] in object.polylines.iter().flat_map(|polyline| polyline.vertices.array_windows())
    {
        graph.segments.push(Segment::new(joints[from], joints[to], [None; 2], None));
    }
    Ok(graph)
}
