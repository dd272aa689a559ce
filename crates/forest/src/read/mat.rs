//! TreeQSM's three layouts of MATLAB files.

mod file;

use glam::DVec3;

use super::Parsed;
use super::cylinders::{self, Cylinder, WIRING};
use crate::{Error, Graph};
use file::Value;
pub use file::other_version;

/// The names of radius, length, start, axis, parent and order in TreeQSM 2.3 and later.
const FIELDS: [&str; 6] = ["radius", "length", "start", "axis", "parent", "BranchOrder"];
/// In TreeQSM 2.0, whose order is the second column of the last.
const VARIABLES: [&str; 6] = ["Rad", "Len", "Sta", "Axe", "CPar", "BoC"];
/// Fits of one tree have their feet within this many metres.
const SAME_FOOT: f64 = 1.0;

/// A tree's name if it has one, and one fit of it.
type Fit = (Option<Vec<Vec<f64>>>, Result<Graph, Error>);

pub fn parse(bytes: &[u8]) -> Result<Parsed, Error> {
    let (file, mut fits) = (file::parse(bytes)?, Vec::new());
    // TreeQSM may save the chosen fit beside the others.
    collect_fits(file.field("OptQSM").unwrap_or(&file), &mut fits);
    if fits.is_empty() {
        return Err(Error::input(
            "it has no TreeQSM model",
            "save the struct with the field `cylinder`, or the matrix of cylinders, with -v7",
        ));
    }
    let foot = |fit: &Fit| fit.1.as_ref().map_or(DVec3::NAN, |graph| graph.joints[0].into());
    let (count, mut trees) = (fits.len(), Vec::<Fit>::new());
    for fit in fits {
        let is_same = |tree: &Fit| {
            tree.0.as_ref().zip(fit.0.as_ref()).is_none_or(|(a, b)| a == b)
                && foot(tree).distance(foot(&fit)) < SAME_FOOT
        };
        if !trees.iter().any(is_same) {
            trees.push(fit);
        }
    }
    let mut parsed = Parsed::new(trees.into_iter().map(|(_, graph)| graph).collect(), WIRING);
    if count > parsed.graphs.len() {
        parsed.warnings.push(format!("it holds {count} fits, and the first of each tree is used"));
    }
    Ok(parsed)
}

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
                    fits.push((name.and_then(Value::rows), graph(names, cylinder)));
                }
                None => fields.iter().for_each(|(_, value)| collect_fits(value, fits)),
            }
        }
        _ => {
            let rows = value.rows().filter(|rows| cylinders::resembles_matrix(rows));
            fits.extend(rows.map(|rows| (None, Ok(cylinders::matrix_graph(&rows)))));
        }
    }
}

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
    let cylinder = |(index, row): (usize, &Vec<f64>)| Cylinder::of_matrix(row, level(index));
    Ok(cylinders::graph(&matrix.iter().enumerate().map(cylinder).collect::<Vec<_>>()))
}
