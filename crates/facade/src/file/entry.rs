//! One facade of a facade file.

use glam::DVec2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use crate::description::Description;
use crate::facade::{Derivation, Facade, FacadeInternals};
use crate::grammar::{Class, ClassedRect, Scope, Symbol, check};
use crate::length::{centimetres, metres, rect_from_bounds, rounded};
use crate::merged_edit::MergedEdit;
use crate::opening::Opening;
use crate::outline::Outline;
use crate::record::Record;
use crate::rederive::{evidence_of, rederive};

/// The decimals that a point's coordinates in metres are written with.
pub const METRE_DECIMALS: i32 = 4;
const OUTLINE_DECIMALS: i32 = 2;
const NORMAL_DECIMALS: i32 = 6;
/// An entry is malformed if its `size` and its outline differ by more than this in width.
const MAX_WIDTH_MISMATCH_M: f64 = 0.5;
/// A facade's entry is malformed if one of its openings is deeper than this.
const MAX_DEPTH_M: f64 = 100.0;
const MAX_COORDINATE_M: f64 = 1e9;

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub struct Entry {
    /// The name of the facade's building, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    building: Option<String>,
    /// Whether a person made the derivation. No later run replaces such a facade.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    corrected: bool,
    /// The last edit of the text file that was merged into this facade.
    #[serde(rename = "taken", default, skip_serializing_if = "Option::is_none")]
    merged_edit: Option<MergedEdit>,
    /// The facade's lower left and lower right corners, seen from outside.
    pub base: [[f64; 3]; 2],
    /// The lower left corner in metres, if the scan's own coordinates differ from those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    origin: Option<[f64; 3]>,
    /// The level unit vector that points outside.
    normal: [f64; 3],
    /// The width and the height of the derivation. By default they are those of the outline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    size: Option<[f64; 2]>,
    /// The corners of the wall, anticlockwise, in metres to the right and up from the lower left
    /// corner.
    outline: Vec<[f64; 2]>,
    /// The line of the ground from left to right, in the same metres as the outline. By default it
    /// is the outline's bottom.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ground: Vec<[f64; 2]>,
    /// The sRGB colour of the wall, if that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    colour: Option<[u8; 3]>,
    /// The facade's windows and doors.
    openings: Vec<OpeningEntry>,
    /// The derivation tree. It is absent if a baseline detector found the openings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    derivation: Option<Symbol>,
    /// The derivation's description length. It is present if the derivation is in the facade
    /// grammar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    description: Option<Description>,
    /// What the scan or the photograph showed of the facade.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    record: Option<Record>,
}

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
struct OpeningEntry {
    class: Class,
    /// The opening's corners on the wall's plane, anticlockwise from the lower left.
    corners: [[f64; 3]; 4],
    /// The opening's left, right, bottom and top, in metres from the facade's lower left corner.
    bounds: [f64; 4],
    /// How far the opening's glass or door leaf lies behind the wall, in metres.
    depth: f64,
    /// Whether the scan hardly shows the opening, so that it rests on the facade's structure.
    inferred: bool,
}

fn malformed(key: &str) -> Problem {
    Problem::new(format!("its `{key}` is malformed"), "undo that change, or restore the file")
}

/// Returns the top of an outline's polygon from left to right, or `None` if the polygon does not
/// have the form that [`Outline::polygon`] gives.
fn top_of(polygon: &[[f64; 2]]) -> Option<Vec<[f64; 2]>> {
    let [[0.0, 0.0], [width, 0.0], rest @ ..] = polygon else { return None };
    let mut top: Vec<_> = rest.iter().rev().copied().collect();
    if top.first()?[0] > 0.0 {
        top.insert(0, [0.0; 2]);
    }
    if top[top.len() - 1][0] < *width {
        top.push([*width, 0.0]);
    }
    let is_valid = top[0][0] == 0.0 && top[top.len() - 1][0] == *width && *width > 0.0;
    (is_valid && top.is_sorted_by_key(|at| at[0]) && top.iter().all(|at| at[1] >= 0.0))
        .then_some(top)
}

impl Entry {
    /// Makes the entry of a facade. `points` are the two ends of its base and then the corners of
    /// its openings, in the scan's own coordinates. Their x and y are rounded to so many
    /// `decimals`.
    pub fn new(facade: &Facade, points: &[[f64; 3]], decimals: i32) -> Self {
        let round = |&[x, y, z]: &[f64; 3]| {
            [rounded(x, decimals), rounded(y, decimals), rounded(z, METRE_DECIMALS)]
        };
        let points: Vec<_> = points.iter().map(round).collect();
        let (opening_corners, _) = points[2..].as_chunks();
        let line = |line: &[[f64; 2]]| {
            line.iter().map(|at| at.map(|length| rounded(length, OUTLINE_DECIMALS))).collect()
        };
        let opening = |(opening, &corners): (&Opening, _)| OpeningEntry {
            class: opening.class,
            corners,
            bounds: opening.bounds(),
            depth: opening.depth,
            inferred: opening.inferred,
        };
        let (origin, ground) = (
            facade.origin.to_array().map(|value| rounded(value, METRE_DECIMALS)),
            &facade.outline.ground,
        );
        Self {
            building: facade.building.clone(),
            corrected: facade.corrected,
            merged_edit: facade.merged_edit.clone(),
            base: [points[0], points[1]],
            origin: Some(origin).filter(|&origin| origin != points[0]),
            normal: facade.normal().to_array().map(|value| rounded(value, NORMAL_DECIMALS)),
            size: Some(facade.size()),
            outline: line(&facade.outline.polygon()),
            ground: if ground.iter().all(|at| at[1] == 0.0) { Vec::new() } else { line(ground) },
            colour: facade.colour,
            openings: facade.openings.iter().zip(opening_corners).map(opening).collect(),
            derivation: facade.symbols(),
            description: facade.derivation.as_ref().map(|derivation| derivation.description),
            record: Some(facade.record.clone()).filter(|record| *record != Record::default()),
        }
    }

    /// Returns whether the entry's derivation is in the facade grammar, so that a person may have
    /// edited it.
    pub fn may_be_edited(&self) -> bool {
        self.corrected || self.description.is_some()
    }

    /// Returns the width and height of each opening in centimetres, without checking the entry.
    pub fn opening_sizes(&self) -> impl Iterator<Item = [i32; 2]> {
        let length = |low: f64, high: f64| ((high - low) * 100.0).round() as i32;
        let bounds = self.openings.iter().map(|opening| opening.bounds);
        bounds.map(move |[left, right, bottom, top]| [length(left, right), length(bottom, top)])
    }

    /// Checks the entry, and returns its facade. A shape grammar's derivation is not read back, so
    /// such a facade has none.
    pub fn to_facade(&self) -> Result<Facade, Problem> {
        let outline = self.to_outline()?;
        let symbol = self.derivation.as_ref().filter(|_| self.may_be_edited());
        let size_cm = self.size_cm(symbol, &outline)?;
        let origin = self.origin.unwrap_or(self.base[0]);
        if !origin.iter().all(|coordinate| coordinate.abs() < MAX_COORDINATE_M) {
            return Err(malformed("base"));
        }
        let openings =
            self.openings.iter().map(OpeningEntry::to_opening).collect::<Result<_, _>>()?;
        let along = DVec2::from_slice(&self.normal)
            .perp()
            .try_normalize()
            .ok_or_else(|| malformed("normal"))?;
        let mut facade = Facade {
            colour: self.colour,
            openings,
            building: self.building.clone(),
            corrected: self.corrected,
            merged_edit: self.merged_edit.clone(),
            record: self.record.clone().unwrap_or_default(),
            ..Facade::blank(origin.into(), along, size_cm, outline)
        };
        if let Some(symbol) = symbol {
            self.attach_derivation(symbol, &mut facade)?;
        }
        Ok(facade)
    }

    fn to_outline(&self) -> Result<Outline, Problem> {
        let lengths = self.outline.iter().chain(&self.ground).flatten();
        lengths.copied().try_for_each(|length| centimetres(length).map(drop))?;
        let top = top_of(&self.outline).ok_or_else(|| malformed("outline"))?;
        let ground = match &self.ground[..] {
            [] | [_] => vec![[0.0; 2], [top[top.len() - 1][0], 0.0]],
            ground => ground.to_vec(),
        };
        Ok(Outline { top, ground })
    }

    /// Returns the entry's `size`, or else that of its derivation's root, or else that of its outline.
    fn size_cm(&self, root: Option<&Symbol>, outline: &Outline) -> Result<[i32; 2], Problem> {
        let size = match (self.size, root) {
            (Some([width, height]), _) => [centimetres(width)?, centimetres(height)?],
            (None, Some(root)) => root.rect()?.spans().map(|span| span.end),
            (None, None) => {
                let height = outline.top.iter().map(|&[_, y]| y).fold(0.0, f64::max);
                [centimetres(outline.width())?.max(1), centimetres(height)?.max(1)]
            }
        };
        if size.iter().any(|&side| side <= 0)
            || (metres(size[0]) - outline.width()).abs() > MAX_WIDTH_MISMATCH_M
        {
            return Err(malformed("size"));
        }
        Ok(size)
    }

    /// Checks the derivation under `root`, and gives it to `facade`. It must have exactly the listed
    /// openings, unless the entry is corrected and has no description; then it replaces them.
    fn attach_derivation(&self, root: &Symbol, facade: &mut Facade) -> Result<(), Problem> {
        let whole = Scope::whole(facade.size_cm);
        let tree = root.to_part(&whole)?;
        check::tree(&tree, &whole)?;
        let mut derived = tree.openings(whole.rect);
        let mut listed: Vec<_> = facade
            .openings
            .iter()
            .map(|&Opening { rect, class, .. }| ClassedRect { rect, class })
            .collect();
        derived.sort_unstable();
        listed.sort_unstable();
        match self.description.filter(|_| derived == listed) {
            Some(description) => facade.derivation = Some(Derivation { tree, description }),
            None if self.corrected && self.description.is_none() => {
                let evidence = evidence_of(facade)?;
                rederive(facade, tree, evidence.as_ref());
            }
            None => {
                return Err(Problem::new(
                    "its `openings` and its `derivation` disagree",
                    "undo that change, and edit the text file instead; or, to let the derivation count, remove its `description` and add `\"corrected\": true`",
                ));
            }
        }
        Ok(())
    }
}

impl OpeningEntry {
    fn to_opening(&self) -> Result<Opening, Problem> {
        let (&Self { class, depth, inferred, .. }, rect) = (self, rect_from_bounds(self.bounds)?);
        let is_valid =
            rect.x.start <= rect.x.end && rect.y.start <= rect.y.end && depth.abs() <= MAX_DEPTH_M;
        is_valid
            .then_some(Opening { class, depth, inferred, rect })
            .ok_or_else(|| malformed("openings"))
    }
}
