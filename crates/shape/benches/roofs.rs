//! Checks and times the roofs on the polygons of a GeoJSON file in metres.

use std::error::Error;
use std::time::Instant;

use serde_json::Value;
use terrane_shape::{Body, DerivedBuilding, Footprint, Grammar, check_solid};

const ROOFS: [&str; 5] = [
    "hipped(40)",
    "hipped(40, 2)",
    "mansard(72, 3, 18)",
    "hipped(rand(20, 70))",
    "hipped(if(scope.side, 90, 40), 20)",
];

fn has_valid_roofs(building: &DerivedBuilding) -> bool {
    building
        .solids
        .iter()
        .all(|roof| matches!(&roof.body, Body::Roof(all) if check_solid(all).is_ok()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().skip(1).find(|word| !word.starts_with("--"));
    let file: Value = serde_json::from_slice(&std::fs::read(path.ok_or("name a GeoJSON file")?)?)?;
    let mut footprints = Vec::new();
    for feature in file["features"].as_array().ok_or("it has no features")? {
        let rings = serde_json::from_value(feature["geometry"]["coordinates"].clone())?;
        footprints.push(Footprint::new(&[rings], &[])?);
    }
    println!("| Roof | Closed, and not cutting itself | ms for all |\n|---|---|---|");
    for roof in ROOFS {
        let grammar = Grammar::parse(roof, &format!("version 1\nLot -> {roof}"))?;
        let start = Instant::now();
        let built: Vec<_> = footprints.iter().map(|lot| grammar.derive(Some(lot), 0)).collect();
        let time = start.elapsed().as_millis();
        let sound = built.iter().flatten().filter(|building| has_valid_roofs(building)).count();
        println!("| `{roof}` | {sound} of {} | {time} |", footprints.len());
    }
    Ok(())
}
