//! Facade files.

mod entry;

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::{Problem, text::read as read_text};

use crate::description::rounded;
use crate::{Facade, Reconstruction, text};
pub use entry::Entry;

/// Facades and their openings. Points are in the scan's own coordinates, and lengths in metres.
#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub struct FacadeFile {
    /// The format's version.
    #[schemars(range(min = 1, max = 1))]
    version: u32,
    /// The scan's coordinate system, if it is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    crs: Option<String>,
    /// The coordinate system of each facade's `origin`, if it is another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    metric_crs: Option<String>,
    /// The metres in a unit of the scan's heights, unless that is 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    height_unit_m: Option<f64>,
    /// Of a scan: by area, from the largest. Of a grammar or a city: building by building.
    pub facades: Vec<Entry>,
}

impl FacadeFile {
    /// In metres without a CRS.
    pub fn empty() -> Self {
        Self { version: 1, crs: None, metric_crs: None, height_unit_m: None, facades: Vec::new() }
    }

    pub fn read(path: &Path) -> Result<Self, Problem> {
        #[derive(Deserialize)]
        struct Version {
            version: u32,
        }
        let (text, name) = (read_text(path)?, path.display());
        let file = serde_json::from_str::<Self>(&text);
        let version = file.as_ref().map(|file| file.version);
        match version.or_else(|_| serde_json::from_str(&text).map(|it: Version| it.version)) {
            Ok(1) | Err(_) => file.map_err(|error| {
                let remedy = "mend it there; or delete it, which loses its corrections";
                Problem::new(format!("{name}: this is no sound facade file: {error}"), remedy)
            }),
            Ok(version) => Err(Problem::new(
                format!("{name}: `version` is {version}, and this program reads version 1"),
                "use the newer program that the file was made for",
            )),
        }
    }

    pub fn metric_crs(&self) -> Option<&str> {
        self.metric_crs.as_deref().or(self.crs.as_deref())
    }

    /// Puts a facade in the place of one that lies there too, or after the last.
    pub fn put(&mut self, index: usize, facade: &Facade) {
        let Some(old) = self.facades.get_mut(index) else {
            return self.facades.push(Entry::new(facade, &corners(facade), 4));
        };
        let ([left, right], unit) = (old.base.map(glam::DVec3::from), self.height_unit_m);
        let own = |at: [f64; 3]| {
            let offset = glam::DVec3::from(at) - facade.origin;
            let share = offset.truncate().dot(facade.along) / facade.outline.width();
            left.lerp(right, share).with_z(left.z + offset.z / unit.unwrap_or(1.0)).into()
        };
        // Only in degrees is a wall so short.
        let decimals = if left.distance(right) < 1e-3 * facade.outline.width() { 9 } else { 4 };
        let points: Vec<_> = corners(facade).into_iter().map(own).collect();
        *old = Entry::new(facade, &points, decimals);
    }

    pub fn to_json(&self) -> String {
        compact(&serde_json::to_string_pretty(self).expect("all keys are text"))
    }
}

/// The ends of its base, and then the corners of each opening.
fn corners(facade: &Facade) -> Vec<[f64; 3]> {
    let base = [0.0, facade.outline.width()].map(|x| facade.point([x, 0.0]));
    let corners = facade.openings.iter().flat_map(|opening| facade.corners(opening));
    base.into_iter().chain(corners).map(Into::into).collect()
}

impl Reconstruction {
    /// The text of a [`FacadeFile`].
    pub fn to_json(&self) -> Result<String, terrane_geo::Error> {
        let place = &self.georeference;
        // Nine decimals of a degree are a tenth of a millimetre.
        let decimals = if place.is_projected_from_degrees() { 9 } else { 4 };
        let entry = |facade: &Facade| {
            let mut points = corners(facade);
            place.to_own(&mut points).map(|()| Entry::new(facade, &points, decimals))
        };
        let file = FacadeFile {
            crs: place.own_crs().map(Into::into),
            metric_crs: place
                .metric_crs()
                .filter(|&it| Some(it) != place.own_crs())
                .map(Into::into),
            height_unit_m: Some(rounded(place.height_unit_m(), 12)).filter(|&unit| unit != 1.0),
            facades: self.facades.iter().map(entry).collect::<Result<_, _>>()?,
            ..FacadeFile::empty()
        };
        Ok(file.to_json())
    }

    /// Each facade's derivation, for people to read and to edit. `of` is the name of its facade
    /// file, from where the text will lie.
    pub fn to_text(&self, of: Option<&str>) -> String {
        let paragraph = |(number, facade): (usize, &Facade)| {
            text::paragraph(number, facade, Some(&facade.stamp()))
        };
        text::header(of) + &(1..).zip(&self.facades).map(paragraph).collect::<String>()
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
