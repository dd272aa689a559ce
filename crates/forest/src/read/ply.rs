//! Reads skeletons that are stored as PLY vertices and edges, as AdTree writes them.

use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{DefaultElement, Property};

use super::parsed::ParsedFile;
use crate::error::Error;
use crate::graph::{Graph, Segment};
use crate::repair::Connectivity;

/// Tells whether a PLY header declares any edges, as a skeleton's does and a point cloud's does
/// not.
pub fn has_edges(head: &[u8]) -> bool {
    let header = String::from_utf8_lossy(head);
    let lines = header.lines().take_while(|line| line.trim() != "end_header");
    lines
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
        .any(|words| matches!(words[..], ["element", "edge", count] if count != "0"))
}

/// Returns an element's scalar property as a number, whatever its type.
fn number(element: &DefaultElement, name: &str) -> Option<f64> {
    Some(match *element.get(name)? {
        Property::Double(value) => value,
        Property::Int(value) => value.into(),
        Property::UInt(value) => value.into(),
        ref other => other.to_f32_lossy()?.into(),
    })
}

/// Parses a PLY file into one graph. A radius is taken from the vertex, or else from the edge.
pub fn parse(mut bytes: &[u8]) -> Result<ParsedFile, Error> {
    let parser = Parser::<DefaultElement>::new();
    let header = parser.read_header(&mut ply_rs_bw::parser::Reader::new(bytes));
    if header
        .is_ok_and(|header| header.elements.values().any(|element| element.count > bytes.len()))
    {
        return Err(Error::input(
            "its header promises more than it holds",
            "check that it is complete",
        ));
    }
    let ply = parser.read_ply(&mut bytes).map_err(|error| {
        Error::input(format!("cannot read the PLY file: {error}"), "check that it is complete")
    })?;
    let elements = |name: &str| ply.payload.get(name).into_iter().flatten();
    let (mut graph, mut radii) = (Graph::default(), Vec::new());
    for vertex in elements("vertex") {
        let [Some(x), Some(y), Some(z)] = ["x", "y", "z"].map(|axis| number(vertex, axis)) else {
            return Err(Error::input("its vertices lack x, y or z", "export the skeleton again"));
        };
        graph.joints.push([x, y, z]);
        radii.push(number(vertex, "radius"));
    }
    for (index, edge) in elements("edge").enumerate() {
        let list = ["vertex_indices", "vertex_index"].iter().find_map(|name| edge.get(*name));
        let pair = ["vertex1", "vertex2"].iter().map(|name| number(edge, name));
        let pair = || pair.map(|vertex| u32::try_from(vertex? as i64).ok()).collect();
        let chain: Vec<u32> = list.map_or_else(pair, Property::to_u32_list).ok_or_else(|| {
            let remedy = "give edges `vertex_indices`, or `vertex1` and `vertex2`, counted from 0";
            Error::input(format!("edge {index} does not name its vertices"), remedy)
        })?;
        for &[from, to] in chain.array_windows() {
            let radius = |vertex: u32| {
                radii.get(vertex as usize).copied().flatten().or(number(edge, "radius"))
            };
            graph.segments.push(Segment::new(from, to, [radius(from), radius(to)], None));
        }
    }
    Ok(ParsedFile::new(vec![Ok(graph)], Connectivity::SKELETON))
}
