//! The attributes of batched objects, as a property table of `EXT_structural_metadata`.

use bytemuck::cast_slice;
use serde_json::{Map, Value, json};

use super::buffer::Buffer;

/// Stands for a number that a feature lacks.
const NO_NUMBER: f64 = -1e38;
/// A float holds every integer up to this.
const EXACT: f64 = (1_u64 << 53) as f64;

/// A column whose values are all numbers holds floats, and any other holds text. One of truths
/// holds bits, unless a feature lacks it, which no bit can say. `None` if there is no value at all.
pub fn table(features: &[String], buffer: &mut Buffer) -> Option<Value> {
    let rows: Vec<Map<String, Value>> =
        features.iter().map(|text| serde_json::from_str(text).unwrap_or_default()).collect();
    let is_given = |value: &Value| !value.is_null() && value != "";
    let pairs = rows.iter().flatten().filter(|(_, value)| is_given(value));
    let columns: Map<_, _> = pairs.map(|(name, _)| (name.clone(), Value::Null)).collect();
    let (mut kinds, mut properties) = (Map::new(), Map::new());
    for name in columns.keys() {
        let cells = rows.iter().map(|row| row.get(name).filter(|value| is_given(value)));
        let number = |cell: Option<&Value>| {
            cell.map_or(Some(NO_NUMBER), |value| value.as_f64().filter(|it| it.abs() < EXACT))
        };
        let truths: Option<Vec<_>> = cells.clone().map(|cell| cell?.as_bool()).collect();
        let (kind, property) = match (cells.clone().map(number).collect::<Option<Vec<_>>>(), truths)
        {
            (_, Some(truths)) => {
                let byte = |bits: &[bool]| {
                    bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit))
                };
                let bytes: Vec<_> = truths.chunks(8).map(byte).collect();
                (
                    json!({ "name": name, "type": "BOOLEAN" }),
                    json!({ "values": buffer.column(&bytes) }),
                )
            }
            (Some(numbers), _) => (
                json!({ "name": name, "type": "SCALAR", "componentType": "FLOAT64", "noData": NO_NUMBER }),
                json!({ "values": buffer.column(cast_slice(&numbers)) }),
            ),
            _ => {
                let (mut text, mut offsets) = (String::new(), vec![0_u32]);
                for cell in cells {
                    text.extend(
                        cell.map(|it| it.as_str().map_or_else(|| it.to_string(), Into::into)),
                    );
                    offsets.push(text.len() as u32);
                }
                let [values, offsets] =
                    [text.as_bytes(), cast_slice(&offsets)].map(|bytes| buffer.column(bytes));
                (
                    json!({ "name": name, "type": "STRING", "noData": "" }),
                    json!({ "values": values, "stringOffsets": offsets }),
                )
            }
        };
        let mut id = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        while kinds.contains_key(&id) || id.chars().next().is_none_or(|it| it.is_ascii_digit()) {
            id.insert(0, '_');
        }
        kinds.insert(id.clone(), kind);
        properties.insert(id, property);
    }
    (!kinds.is_empty()).then(|| {
        json!({
            "schema": { "id": "terrane", "classes": { "object": { "properties": kinds } } },
            "propertyTables": [{ "class": "object", "count": rows.len(), "properties": properties }],
        })
    })
}
