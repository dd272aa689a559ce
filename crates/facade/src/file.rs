//! The facade file, which holds facades as JSON.

mod entry;

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::{Problem, text};
use terrane_geo::Georeference;

use crate::facade::Facade;
use crate::length::rounded;
use entry::{Entry, METRE_DECIMALS};

/// The decimals of a degree that are written, which give about a tenth of a millimetre.
const DEGREE_DECIMALS: i32 = 9;
/// A wall's base is taken to be in degrees if its length in the file's coordinates is less than
/// this share of its length in metres.
const DEGREES_LENGTH_SHARE: f64 = 1e-3;
/// The decimals that a facade file's `height_unit_m` is written with.
const UNIT_DECIMALS: i32 = 12;

/// Facades with their openings and derivations. Points are in the scan's own coordinates, and
/// lengths are in metres.
#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub struct FacadeFile {
    /// The format's version.
    #[schemars(range(min = 1, max = 1))]
    version: u32,
    /// The scan's coordinate system, if it is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    crs: Option<String>,
    /// The coordinate system of each facade's `origin`, if it differs from `crs`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    metric_crs: Option<String>,
    /// The metres in one unit of the scan's heights, unless that is 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    height_unit_m: Option<f64>,
    /// The facades. Those of a scan go by area from the largest, and those of a grammar or a city
    /// go building by building.
    pub(crate) facades: Vec<Entry>,
}

impl FacadeFile {
    /// Makes a file without facades, in metres without a CRS.
    pub(crate) fn empty() -> Self {
        Self { version: 1, crs: None, metric_crs: None, height_unit_m: None, facades: Vec::new() }
    }

    /// Makes the file of some facades, with their corners in the input's own coordinates.
    pub(crate) fn new(
        facades: &[Facade],
        place: &Georeference,
    ) -> Result<Self, terrane_geo::Error> {
        let decimals =
            if place.is_projected_from_degrees() { DEGREE_DECIMALS } else { METRE_DECIMALS };
        let entry = |facade: &Facade| {
            let mut points = corners(facade);
            place.to_own(&mut points).map(|()| Entry::new(facade, &points, decimals))
        };
        Ok(Self {
            crs: place.own_crs().map(Into::into),
            metric_crs: place
                .metric_crs()
                .filter(|&crs| Some(crs) != place.own_crs())
                .map(Into::into),
            height_unit_m: Some(rounded(place.height_unit_m(), UNIT_DECIMALS))
                .filter(|&unit| unit != 1.0),
            facades: facades.iter().map(entry).collect::<Result<_, _>>()?,
            ..Self::empty()
        })
    }

    /// Reads a facade file. Its facades are checked only when each is converted.
    pub(crate) fn read(path: &Path) -> Result<Self, Problem> {
        #[derive(Deserialize)]
        struct Version {
            version: u32,
        }
        let (text, name) = (text::read(path)?, path.display());
        let file = serde_json::from_str::<Self>(&text);
        let version = file.as_ref().map(|file| file.version);
        match version.or_else(|_| serde_json::from_str(&text).map(|file: Version| file.version)) {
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

    /// Returns the CRS of the facades' world coordinates, if it is known.
    pub(crate) fn metric_crs(&self) -> Option<&str> {
        self.metric_crs.as_deref().or(self.crs.as_deref())
    }

    /// Replaces the entry at `index` with a facade on the same wall, or adds the facade if there is
    /// no such entry. Corners in the scan's own coordinates are interpolated along the old entry's
    /// base.
    pub(crate) fn put(&mut self, index: usize, facade: &Facade) {
        let Some(old) = self.facades.get_mut(index) else {
            return self.facades.push(Entry::new(facade, &corners(facade), METRE_DECIMALS));
        };
        let ([left, right], unit) = (old.base.map(glam::DVec3::from), self.height_unit_m);
        let to_own = |at: [f64; 3]| {
            let offset = glam::DVec3::from(at) - facade.origin;
            let share = offset.truncate().dot(facade.along) / facade.outline.width();
            left.lerp(right, share).with_z(left.z + offset.z / unit.unwrap_or(1.0)).into()
        };
        let is_in_degrees = left.distance(right) < DEGREES_LENGTH_SHARE * facade.outline.width();
        let decimals = if is_in_degrees { DEGREE_DECIMALS } else { METRE_DECIMALS };
        let points: Vec<_> = corners(facade).into_iter().map(to_own).collect();
        *old = Entry::new(facade, &points, decimals);
    }

    pub(crate) fn to_json(&self) -> String {
        compact(&serde_json::to_string_pretty(self).expect("all keys are text"))
    }
}

/// Returns the two ends of a facade's base, and then the four corners of each opening, in world
/// coordinates.
fn corners(facade: &Facade) -> Vec<[f64; 3]> {
    let base = [0.0, facade.outline.width()].map(|x| facade.point([x, 0.0]));
    let corners = facade.openings.iter().flat_map(|opening| facade.corners(opening));
    base.into_iter().chain(corners).map(Into::into).collect()
}

/// Puts each list of numbers in pretty-printed JSON on one line.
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
