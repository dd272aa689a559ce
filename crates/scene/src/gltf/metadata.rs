//! Writes the attributes of batched objects as a property table of `EXT_structural_metadata`.

use std::collections::HashSet;

use bytemuck::cast_slice;
use serde_json::{Map, Value};

use super::buffer::BufferBuilder;
use super::extensions::{
    ById, Class, ClassProperty, Column, PropertyTable, Schema, StructuralMetadata, ValueType,
};

/// The name of the one class that all features belong to.
const CLASS: &str = "object";
/// The value that stands for a number that a feature lacks.
const NO_NUMBER: f64 = -1e38;
/// A 64-bit float holds every integer up to this. A column that has a number of this magnitude or
/// more is stored as text.
const MAX_EXACT_INTEGER: f64 = (1_u64 << 53) as f64;

/// Makes a table with a row for each of `features`, which are the texts of JSON objects, and
/// embeds its columns in `buffer`. Returns `None` if no feature has any value.
pub fn property_table(
    features: &[String],
    buffer: &mut BufferBuilder,
) -> Option<StructuralMetadata> {
    let rows: Vec<Map<String, Value>> =
        features.iter().map(|text| serde_json::from_str(text).unwrap_or_default()).collect();
    let is_given = |value: &Value| !value.is_null() && value != "";
    let (mut names, mut ids) = (HashSet::new(), HashSet::new());
    let (mut properties, mut columns) = (Vec::new(), Vec::new());
    for (name, value) in rows.iter().flatten() {
        if is_given(value) && names.insert(name) {
            let cells = rows.iter().map(|row| row.get(name).filter(|value| is_given(value)));
            let (value_type, column) = write_column(&cells.collect::<Vec<_>>(), buffer);
            let id = unique_id(name, &mut ids);
            properties.push((id.clone(), ClassProperty { name: name.clone(), value_type }));
            columns.push((id, column));
        }
    }
    (!columns.is_empty()).then(|| StructuralMetadata {
        schema: Schema {
            id: "terrane",
            classes: ById(vec![(CLASS.into(), Class { properties: ById(properties) })]),
        },
        property_tables: [PropertyTable {
            class: CLASS,
            count: rows.len(),
            properties: ById(columns),
        }],
    })
}

/// Embeds one column, and returns its type and its buffer views. Booleans become bits, unless a
/// cell is missing, which a bit cannot express. Numbers become floats. All else becomes text.
fn write_column(cells: &[Option<&Value>], buffer: &mut BufferBuilder) -> (ValueType, Column) {
    let boolean = |&cell: &Option<&Value>| cell?.as_bool();
    let number = |&cell: &Option<&Value>| match cell {
        Some(value) => value.as_f64().filter(|number| number.abs() < MAX_EXACT_INTEGER),
        None => Some(NO_NUMBER),
    };
    if let Some(booleans) = cells.iter().map(boolean).collect::<Option<Vec<_>>>() {
        let byte =
            |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let values = buffer.push_column(&booleans.chunks(8).map(byte).collect::<Vec<_>>());
        return (ValueType::Boolean, Column { values, string_offsets: None });
    }
    if let Some(numbers) = cells.iter().map(number).collect::<Option<Vec<_>>>() {
        let values = buffer.push_column(cast_slice(&numbers));
        let value_type = ValueType::Scalar { component_type: "FLOAT64", no_data: NO_NUMBER };
        return (value_type, Column { values, string_offsets: None });
    }
    let (mut text, mut offsets) = (String::new(), vec![0_u32]);
    for cell in cells {
        text.extend(cell.map(|value| value.as_str().map_or_else(|| value.to_string(), Into::into)));
        offsets.push(text.len() as u32);
    }
    let values = buffer.push_column(text.as_bytes());
    let string_offsets = Some(buffer.push_column(cast_slice(&offsets)));
    (ValueType::String { no_data: "" }, Column { values, string_offsets })
}

/// Turns an attribute's name into a valid property ID that is not in `taken`, and adds it there.
fn unique_id(name: &str, taken: &mut HashSet<String>) -> String {
    let mut id = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    while taken.contains(&id) || id.chars().next().is_none_or(|first| first.is_ascii_digit()) {
        id.insert(0, '_');
    }
    taken.insert(id.clone());
    id
}
