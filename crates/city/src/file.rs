//! Facade files.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::grammar::{Class, Symbol};
use crate::{Facade, Reconstruction};

/// Facades and their openings. Points are in the scan's own coordinates, and lengths in metres.
#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub struct FacadeFile {
    /// The format's version.
    #[schemars(range(min = 1, max = 1))]
    version: u32,
    /// The scan's coordinate system, if it is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    crs: Option<String>,
    /// Of a scan: by area, from the largest. Of a grammar: building by building.
    facades: Vec<Entry>,
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
struct Entry {
    /// The name of its building, if a grammar built it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    building: Option<String>,
    /// Its lower left and lower right corners, seen from outside.
    base: [[f64; 3]; 2],
    /// The level unit vector that points outside.
    normal: [f64; 3],
    /// Anticlockwise, in metres to the right and up from the lower left corner.
    outline: Vec<[f64; 2]>,
    /// Its windows and doors.
    openings: Vec<OpeningEntry>,
    /// Absent if a baseline found the openings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    derivation: Option<Symbol>,
    /// How well the derivation does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    description: Option<Description>,
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
struct OpeningEntry {
    class: Class,
    /// On the wall's plane, anticlockwise from the lower left.
    corners: [[f64; 3]; 4],
    /// Its left, right, bottom and top on the facade.
    bounds: [f64; 4],
    /// How far it lies behind the wall.
    depth: f64,
    /// The scan hardly shows it: the facade's structure put it there.
    inferred: bool,
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
struct Description {
    /// The bits of the derivation's symbols and parameters.
    complexity_bits: f64,
    /// The bits of the scan, given the derivation.
    misfit_bits: f64,
    /// 1, less their sum over the greatest possible.
    score: f64,
}

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0
}

impl Reconstruction {
    /// The text of a [`FacadeFile`].
    pub fn to_json(&self) -> Result<String, terrane_geo::Error> {
        let entry = |facade: &Facade| {
            let base = [0.0, facade.outline.width()].map(|x| facade.point([x, 0.0]));
            let corners = facade.openings.iter().flat_map(|opening| facade.corners(opening));
            let mut points: Vec<_> = base.into_iter().chain(corners).map(Into::into).collect();
            self.georeference.to_own(&mut points)?;
            // Nine decimals of a degree are a tenth of a millimetre.
            let across = if self.georeference.is_projected_from_degrees() { 9 } else { 4 };
            let points: Vec<_> = points
                .iter()
                .map(|&[x, y, z]| [rounded(x, across), rounded(y, across), rounded(z, 4)])
                .collect();
            let opening = |(opening, &corners): (&crate::Opening, _)| OpeningEntry {
                class: opening.class,
                corners,
                bounds: opening.bounds(),
                depth: opening.depth,
                inferred: opening.inferred,
            };
            Ok(Entry {
                building: facade
                    .built
                    .as_ref()
                    .map(|built| self.buildings[built.building].name.clone()),
                base: [points[0], points[1]],
                normal: facade.normal().to_array().map(|value| rounded(value, 6)),
                outline: facade
                    .outline
                    .polygon()
                    .iter()
                    .map(|at| at.map(|value| rounded(value, 2)))
                    .collect(),
                openings: facade
                    .openings
                    .iter()
                    .zip(points[2..].as_chunks().0)
                    .map(opening)
                    .collect(),
                derivation: facade.symbols(),
                description: facade.derivation.as_ref().map(|derivation| Description {
                    complexity_bits: rounded(derivation.tree.complexity(), 1),
                    misfit_bits: rounded(derivation.misfit, 1),
                    score: rounded(derivation.score, 4),
                }),
            })
        };
        let facades = self.facades.iter().map(entry).collect::<Result<_, _>>()?;
        let file =
            FacadeFile { version: 1, crs: self.georeference.own_crs().map(Into::into), facades };
        Ok(compact(&serde_json::to_string_pretty(&file).expect("all keys are text")))
    }

    /// Each facade's derivation, for people to read.
    pub fn to_text(&self) -> String {
        let paragraph = |(number, facade): (usize, &Facade)| {
            let ([width, height], count) = (facade.size(), facade.openings.len());
            let inferred = facade.openings.iter().filter(|opening| opening.inferred).count();
            format!(
                "# Facade {number}: {width:.2} × {height:.2} m, {count} openings, {inferred} inferred\n{}",
                facade.tree()
            )
        };
        (1..).zip(&self.facades).map(paragraph).collect::<Vec<_>>().join("\n")
    }
}

/// Puts each list of numbers on one line.
fn compact(pretty: &str) -> String {
    let (mut text, mut in_list) = (String::new(), false);
    for line in pretty.lines() {
        let is_number = line.trim().trim_end_matches(',').parse::<f64>().is_ok();
        match (is_number, in_list) {
            (true, true) => text.push(' '),
            (false, false) if !text.is_empty() => text.push('\n'),
            _ => {}
        }
        text.push_str(if is_number || in_list { line.trim() } else { line });
        in_list = is_number;
    }
    text + "\n"
}
