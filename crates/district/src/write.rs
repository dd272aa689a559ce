//! A district's files.

mod cityjson;
mod scene;
mod table;
mod tileset;

use serde_json::{Map, Value, json};
use terrane_geo::Attribute;

use crate::Building;
pub use tileset::Tileset;

/// Sets our figures apart from a footprint's attributes.
const PREFIX: &str = "terrane_";

impl Building {
    /// The columns of the table after the name. What it lacks is null.
    fn figures(&self) -> [(&'static str, Value); 16] {
        let model = self.model.as_ref();
        let rounded = |value: Option<f64>, decimals: i32| {
            json!(
                value.map(|it| (it * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0)
            )
        };
        [
            ("status", json!(self.status)),
            ("reason", json!(Some(self.reasons.join("; ")).filter(|it| !it.is_empty()))),
            ("lod", json!(model.map(|it| it.lod()))),
            ("ground_m", rounded(model.map(|it| it.ground_m), 3)),
            ("ground_source", json!(model.map(|it| it.ground_source))),
            ("eaves_m", rounded(model.map(|it| it.eaves_m), 2)),
            ("ridge_m", rounded(model.map(|it| it.ridge_m), 2)),
            ("roof", json!(model.map(|it| it.roof))),
            ("roof_parts", json!(model.map(|it| it.roof_parts))),
            ("area_m2", rounded(model.map(|it| it.area_m2), 1)),
            ("volume_m3", rounded(model.map(|it| it.volume_m3), 1)),
            ("points", json!(model.map(|it| it.points))),
            ("rms_m", rounded(model.and_then(|it| it.rms_m), 3)),
            ("walls_seen", json!(model.map(|it| it.walls_seen))),
            ("openings", json!(model.map(|it| it.openings()[0]))),
            ("inferred", json!(model.map(|it| it.openings()[1]))),
        ]
    }

    /// Its footprint's attributes, and then its name and its figures.
    fn described(&self) -> Map<String, Value> {
        let own = self.attributes.iter().map(|(name, value)| {
            let value = match value {
                Attribute::Flag(flag) => json!(flag),
                Attribute::Integer(number) => json!(number),
                Attribute::Real(number) => json!(number),
                Attribute::Text(text) => json!(text),
            };
            (name.clone(), value)
        });
        let figures = [("name", json!(self.name))].into_iter().chain(self.figures());
        let known = figures.filter(|(_, value)| !value.is_null());
        own.chain(known.map(|(name, value)| (format!("{PREFIX}{name}"), value))).collect()
    }
}
