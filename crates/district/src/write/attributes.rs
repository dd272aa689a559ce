//! The figures and attributes that every output format gives for a building.

use serde_json::{Map, Value, json};
use terrane_geo::Attribute;

use crate::building::{Building, Model};

/// The names of Terrane's figures start with this, to set them apart from a footprint's attributes.
const PREFIX: &str = "terrane_";

/// Returns the name and the value of each of a building's figures, in the order of the table's
/// columns. A figure that the building lacks is null.
pub fn figures(building: &Building) -> [(&'static str, Value); 16] {
    let model = building.model.as_ref();
    let rounded = |value: Option<f64>, decimals: i32| {
        let steps = 10_f64.powi(decimals);
        // Adding 0 turns -0 into 0.
        json!(value.map(|value| (value * steps).round() / steps + 0.0))
    };
    let openings = model.map(Model::openings);
    [
        ("status", json!(building.status)),
        ("reason", json!(Some(building.reasons.join("; ")).filter(|text| !text.is_empty()))),
        ("lod", json!(model.map(Model::lod))),
        ("ground_m", rounded(model.map(|model| model.ground_m), 3)),
        ("ground_source", json!(model.map(|model| model.ground_source))),
        ("eaves_m", rounded(model.map(|model| model.eaves_m), 2)),
        ("ridge_m", rounded(model.map(|model| model.ridge_m), 2)),
        ("roof", json!(model.map(|model| model.roof))),
        ("roof_parts", json!(model.map(|model| model.roof_parts))),
        ("area_m2", rounded(model.map(|model| model.area_m2), 1)),
        ("volume_m3", rounded(model.map(|model| model.volume_m3), 1)),
        ("points", json!(model.map(|model| model.points))),
        ("rms_m", rounded(model.and_then(|model| model.rms_m), 3)),
        ("walls_seen", json!(model.map(|model| model.walls_seen))),
        ("openings", json!(openings.map(|[all, _]| all))),
        ("inferred", json!(openings.map(|[_, inferred]| inferred))),
    ]
}

/// Returns a JSON object with the attributes of a building's footprint, followed by the building's
/// name and the figures that it has.
pub fn attributes(building: &Building) -> Map<String, Value> {
    let given = building.attributes.iter().map(|(name, value)| {
        let value = match value {
            Attribute::Flag(flag) => json!(flag),
            Attribute::Integer(number) => json!(number),
            Attribute::Real(number) => json!(number),
            Attribute::Text(text) => json!(text),
        };
        (name.clone(), value)
    });
    let figures = [("name", json!(building.name))].into_iter().chain(figures(building));
    let known = figures.filter(|(_, value)| !value.is_null());
    given.chain(known.map(|(name, value)| (format!("{PREFIX}{name}"), value))).collect()
}
