//! The lines of a Wavefront OBJ file.

use std::collections::BTreeMap;

use super::{Parsed, content};
use crate::repair::Wiring;
use crate::{Error, Graph, Segment};

pub fn recognise(head: &str) -> bool {
    content::lines(head).take(50).any(|(_, line)| {
        let mut words = line.split_whitespace();
        words.next() == Some("v") && words.filter_map(content::number).count() >= 3
    })
}

pub fn parse(text: &str) -> Result<Parsed, Error> {
    let text = text.replace("\\\n", " ");
    let mut vertices = Vec::new();
    // Each object's name, and its chains of vertices with their lines.
    let mut objects = vec![("", Vec::new())];
    for (line, text) in content::lines(&text) {
        let mut words = text.split_whitespace().take_while(|word| !word.starts_with('#'));
        match words.next() {
            Some("o") => objects.push((text.trim()[1..].trim(), Vec::new())),
            Some("v") => {
                let mut next = || content::number_at(words.next().unwrap_or_default(), line);
                vertices.push([next()?, next()?, next()?]);
            }
            Some("l") => {
                let index = |word: &str| {
                    let index = content::number_at(word.split('/').next().unwrap_or(word), line)?;
                    Ok(if index < 0.0 { index + vertices.len() as f64 } else { index - 1.0 } as i64)
                };
                let chain = words.map(index).collect::<Result<Vec<_>, Error>>()?;
                objects.last_mut().expect("there is a first").1.push((line, chain));
            }
            _ => {}
        }
    }
    objects.retain(|(_, chains)| !chains.is_empty());
    if objects.is_empty() {
        let remedy = "export the skeleton as loose edges; a surface mesh cannot be read";
        return Err(Error::input("the OBJ file has no lines (`l`)", remedy));
    }
    let graphs = objects.iter().map(|(name, chains)| graph(name, chains, &vertices));
    Ok(Parsed::new(graphs.collect(), Wiring::SKELETON))
}

fn graph(name: &str, chains: &[(usize, Vec<i64>)], vertices: &[[f64; 3]]) -> Result<Graph, Error> {
    let mut graph = Graph { name: name.into(), ..Graph::default() };
    let mut joints = BTreeMap::new();
    for (line, chain) in chains {
        if chain.len() < 2 || chain.iter().any(|index| !(0..vertices.len() as i64).contains(index))
        {
            let cause = format!("line {line}: a line needs two of the {} vertices", vertices.len());
            return Err(Error::input(cause, "check that the file is whole; it counts from 1"));
        }
        joints.extend(chain.iter().map(|&index| (index, 0)));
    }
    for (&index, joint) in &mut joints {
        *joint = graph.joints.len() as u32;
        graph.joints.push(vertices[index as usize]);
    }
    for [from, to] in chains.iter().flat_map(|(_, chain)| chain.array_windows()) {
        graph.segments.push(Segment::new(joints[from], joints[to], [None; 2], None));
    }
    Ok(graph)
}
