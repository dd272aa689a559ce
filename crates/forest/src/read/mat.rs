//! Reads TreeQSM's three layouts of MATLAB files: a struct of cylinders, loose variables, and one
//! matrix.

mod file;

use std::path::Path;

use glam::DVec3;

use super::cylinders::{self, Cylinder};
use super::parsed::ParsedFile;
use crate::error::Error;
use crate::graph::Graph;
use crate::repair::Connectivity;
use crate::warning::Warning;
use file::Value;
pub use file::other_version;

/// The names of radius, length, start, axis, parent and order in TreeQSM 2.3 and later.
const FIELDS: [&str; 6] = ["radius", "length", "start", "axis", "parent", "BranchOrder"];
/// The names of radius, length, start, axis, parent and order in TreeQSM 2.0. The order is the
/// second column of the last.
const VARIABLES: [&str; 6] = ["Rad", "Len", "Sta", "Axe", "CPar", "BoC"];
/// Two TreeQSM models are fits of one tree if their feet are nearer than this, and their names do
/// not differ.
const MAX_FOOT_DISTANCE_M: f64 = 1.0;

/// One model that TreeQSM fitted to a tree. It is usual to fit several to the same scan.
struct Fit {
    /// The characters of the tree's name, if the file has it.
    name: Option<Vec<Vec<f64>>>,
    graph: Result<Graph, Error>,
}

/// Parses the file at `path` into a graph for each tree. Of several fits of one tree, the first is
/// used.
pub fn parse(bytes: &[u8], path: &Path) -> Result<ParsedFile, Error> {
    let (file, mut fits) = (file::parse(bytes)?, Vec::new());
    // TreeQSM may save the chosen fit beside the others.
    collect_fits(file.field("OptQSM").unwrap_or(&file), &mut fits);
    if fits.is_empty() {
        return Err(Error::input(
            "it has no TreeQSM model",
            "save the struct with the field `cylinder`, or the matrix of cylinders, with -v7",
        ));
    }
    let foot = |fit: &Fit| fit.graph.as_ref().map_or(DVec3::NAN, |graph| graph.joints[0].into());
    let (count, mut trees) = (fits.len(), Vec::<Fit>::new());
    for fit in fits {
        let is_same = |tree: &Fit| {
            tree.name.as_ref().zip(fit.name.as_ref()).is_none_or(|(a, b)| a == b)
                && foot(tree).distance(foot(&fit)) < MAX_FOOT_DISTANCE_M
        };
        if !trees.iter().any(is_same) {
            trees.push(fit);
        }
    }
    let mut parsed =
        ParsedFile::new(trees.into_iter().map(|fit| fit.graph).collect(), Connectivity::CYLINDERS);
    if count > parsed.graphs.len() {
        parsed.warnings.push(Warning::RepeatedFits { file: path.into(), fits: count });
    }
    Ok(parsed)
}

/// Searches a MATLAB value and all values within it for TreeQSM's models of trees, and adds them to
/// `fits`.
fn collect_fits(value: &Value, fits: &mut Vec<Fit>) {
    match value {
        Value::List(items) => items.iter().for_each(|item| collect_fits(item, fits)),
        Value::Struct(fields) => {
            let cylinder = value.field("cylinder").unwrap_or(value);
            let has = |names: &&[&str; 6]| {
                names[..4].iter().all(|name| cylinder.field(name).and_then(Value::rows).is_some())
            };
            match [FIELDS, VARIABLES].iter().find(has) {
                Some(&names) => {
                    let path = ["rundata", "inputs", "name"];
                    let name = path.iter().try_fold(value, |value, name| value.field(name));
                    fits.push(Fit {
                        name: name.and_then(Value::rows),
                        graph: graph(names, cylinder),
                    });
                }
                None => fields.iter().for_each(|(_, value)| collect_fits(value, fits)),
            }
        }
        _ => {
            let rows = value.rows().filter(|rows| cylinders::resembles_matrix(rows));
            fits.extend(
                rows.map(|rows| Fit { name: None, graph: Ok(cylinders::matrix_graph(&rows)) }),
            );
        }
    }
}

/// Makes a graph from the fields of `cylinder` that have the given names: those of radius, length,
/// start, axis, parent and branch order.
fn graph(names: [&str; 6], cylinder: &Value) -> Result<Graph, Error> {
    let values = |name: &str| Some(cylinder.field(name)?.rows()?.concat());
    let count = values(names[0]).map_or(0, |radii| radii.len());
    let mut matrix = vec![Vec::new(); count];
    for (name, width) in names.into_iter().zip([1, 1, 3, 3, 1]) {
        let values =
            values(name).filter(|values| values.len() == count * width).ok_or_else(|| {
                let cause = format!("`{name}` is not a matrix of {count} × {width} numbers");
                Error::input(cause, "save the model as TreeQSM made it")
            })?;
        matrix.iter_mut().zip(values.chunks(width)).for_each(|(row, part)| row.extend(part));
    }
    let levels = values(names[5]).unwrap_or_default();
    let level = |index: usize| match levels.len() / count {
        0 => None,
        1 => Some(levels[index]),
        width => Some(levels[index * width + 1]),
    };
    let cylinder = |(index, row): (usize, &Vec<f64>)| Cylinder::from_matrix_row(row, level(index));
    Ok(cylinders::graph(&matrix.iter().enumerate().map(cylinder).collect::<Vec<_>>()))
}
