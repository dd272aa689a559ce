//! TreeQSM's three layouts of MATLAB files.

use std::io::Read;

use flate2::read::ZlibDecoder;
use matrw::{MatVariable, MatlabType, load_matfile_from_u8};

use super::cylinders::{self, Cylinder, WIRING};
use super::{Parsed, content};
use crate::{Error, Graph};

const HEADER_BYTES: usize = 128;
const COMPRESSED: usize = 15;
/// The names of radius, length, start, axis, parent and order in TreeQSM 2.3 and later.
const FIELDS: [&str; 6] = ["radius", "length", "start", "axis", "parent", "BranchOrder"];
/// In TreeQSM 2.0, whose order is the second column of the last.
const VARIABLES: [&str; 6] = ["Rad", "Len", "Sta", "Axe", "CPar", "BoC"];

pub fn parse(bytes: &[u8]) -> Result<Parsed, Error> {
    let variables = variables(bytes)?;
    let named = |name: &str| variables.iter().find(|v| v.0 == name).map(|v| &v.1);
    let mut models = Vec::new();
    // TreeQSM saves the chosen fit beside the others.
    let chosen = named("OptQSM").into_iter().chain(variables.iter().map(|(_, value)| value));
    let _ = chosen.map(|value| collect_models(value, &mut models, 0)).any(|found| found);

    let mut parsed = Parsed::new(Vec::new(), WIRING);
    if models.is_empty() {
        let matrix = variables.iter().filter_map(|(_, value)| rows(value));
        let matrix = matrix.filter(|rows| cylinders::resembles_matrix(rows)).max_by_key(Vec::len);
        parsed.graphs.push(match (named("Rad"), matrix) {
            (None, Some(rows)) => Ok(cylinders::matrix_graph(&rows)),
            (Some(_), _) => graph(VARIABLES, named),
            (None, None) => Err(Error::input(
                "it has no TreeQSM model",
                "save the struct with the field `cylinder`, or the matrix of cylinders, with -v7",
            )),
        });
    }
    // Several fits of one tree share its name; the best fits of several trees do not.
    let mut trees = Vec::new();
    for model in &models {
        let name = field(model, "rundata").and_then(|run| field(field(run, "inputs")?, "name"));
        let name = name.and_then(|name| name.to_vec::<char>());
        if !trees.contains(&name) {
            trees.push(name);
            let cylinder = field(model, "cylinder").unwrap_or(model);
            parsed.graphs.push(graph(FIELDS, |name| field(cylinder, name)));
        }
    }
    if models.len() > trees.len() {
        let count = models.len();
        parsed.warnings.push(format!("it holds {count} fits, and the first of each tree is used"));
    }
    Ok(parsed)
}

/// The variables that can be read. Each is unpacked and parsed alone, so that a damaged file is
/// noticed and an object of some MATLAB class does no harm.
fn variables(bytes: &[u8]) -> Result<Vec<(String, MatVariable)>, Error> {
    let damaged =
        || Error::input("the MATLAB file is cut short or damaged", "copy or save it again");
    let (header, mut rest) = bytes.split_at_checked(HEADER_BYTES).ok_or_else(damaged)?;
    let decode = match &header[124..] {
        [0, 1, b'I', b'M'] => u32::from_le_bytes,
        [1, 0, b'M', b'I'] => u32::from_be_bytes,
        _ => {
            return Err(Error::input(
                "it is not a MATLAB file of version 5 to 7",
                "save it again with -v7",
            ));
        }
    };
    // The offset of the data of objects does not hold for a part of the file.
    let header = [&header[..116], &[0; 8], &header[124..]].concat();
    let mut variables = Vec::new();
    while !rest.is_empty() {
        let word = |at: usize| Some(decode(*rest.get(at..)?.first_chunk()?) as usize);
        let (kind, length) = word(0).zip(word(4)).ok_or_else(damaged)?;
        let element = rest.get(..8 + length).ok_or_else(damaged)?;
        let mut file = header.clone();
        if kind == COMPRESSED {
            let mut unpacked = ZlibDecoder::new(&element[8..]).take(content::MAX_BYTES);
            unpacked.read_to_end(&mut file).map_err(|_| damaged())?;
        } else {
            file.extend_from_slice(element);
        }
        rest = &rest[element.len()..];
        if let Ok(Ok(file)) = std::panic::catch_unwind(|| load_matfile_from_u8(&file)) {
            variables.extend(file);
        }
    }
    Ok(variables)
}

fn field<'a>(value: &'a MatVariable, name: &str) -> Option<&'a MatVariable> {
    match value {
        MatVariable::Structure(fields) => fields.get(name),
        MatVariable::StructureArray(array) => field(array.value.first()?, name),
        _ => None,
    }
}

/// Adds the structs in `value` that hold cylinders, and says whether there are any by now.
fn collect_models<'a>(
    value: &'a MatVariable,
    models: &mut Vec<&'a MatVariable>,
    depth: u8,
) -> bool {
    let inside = match value {
        MatVariable::StructureArray(array) => &array.value[..],
        MatVariable::CellArray(array) => &array.value[..],
        _ => {
            let cylinder = field(value, "cylinder").unwrap_or(value);
            models.extend(field(cylinder, "axis").and_then(rows).map(|_| value));
            &[]
        }
    };
    for value in inside.iter().filter(|_| depth < 3) {
        collect_models(value, models, depth + 1);
    }
    !models.is_empty()
}

/// A numeric matrix that is not empty.
fn rows(value: &MatVariable) -> Option<Vec<Vec<f64>>> {
    let MatVariable::NumericArray(array) = value else { return None };
    macro_rules! floats {
        ($($kind:ident)*) => {
            match &array.value {
                $(MatlabType::$kind(values) => values.iter().map(|&value| value as f64).collect(),)*
                MatlabType::F64(values) => values.clone(),
                _ => return None,
            }
        };
    }
    let values: Vec<f64> = floats!(U8 I8 U16 I16 U32 I32 U64 I64 F32);
    let &[height, width] = &array.dim[..] else { return None };
    let row = |row| values[row..].iter().step_by(height).copied().collect();
    (!values.is_empty() && height.checked_mul(width) == Some(values.len()))
        .then(|| (0..height).map(row).collect())
}

fn graph<'a>(
    names: [&str; 6],
    find: impl Fn(&str) -> Option<&'a MatVariable>,
) -> Result<Graph, Error> {
    let values = |name: &str| Some(rows(find(name)?)?.concat());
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
