//! One facade of a facade file.

use glam::DVec2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use crate::description::{Description, rounded};
use crate::facade::Derivation;
use crate::grammar::{Class, Scope, Symbol, check, metres};
use crate::outline::Outline;
use crate::record::Record;
use crate::stored::Taken;
use crate::{Facade, Opening};

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub struct Entry {
    /// The name of its building, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    building: Option<String>,
    /// A person made its derivation, so no run replaces it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    corrected: bool,
    /// The last edit of the text file that this file has taken in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    taken: Option<Taken>,
    /// Its lower left and lower right corners, seen from outside.
    pub base: [[f64; 3]; 2],
    /// The first of those in metres, if the scan's coordinates are others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    origin: Option<[f64; 3]>,
    /// The level unit vector that points outside.
    normal: [f64; 3],
    /// The width and the height of its derivation; by default those of its outline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    size: Option<[f64; 2]>,
    /// Anticlockwise, in metres to the right and up from the lower left corner.
    outline: Vec<[f64; 2]>,
    /// The line of the ground in the same metres, from the left, unless it is the outline's bottom.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ground: Vec<[f64; 2]>,
    /// The sRGB colour of its wall, if that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    colour: Option<[u8; 3]>,
    /// Its windows and doors.
    openings: Vec<OpeningEntry>,
    /// Absent if a baseline found the openings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    derivation: Option<Symbol>,
    /// Present if the derivation is in the facade grammar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    description: Option<Description>,
    /// What the scan or the photograph showed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    record: Option<Record>,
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

fn malformed(key: &str) -> Problem {
    Problem::new(format!("its `{key}` is malformed"), "undo that change, or restore the file")
}

/// The top of an outline, from the left.
fn top(polygon: &[[f64; 2]]) -> Option<Vec<[f64; 2]>> {
    let [[0.0, 0.0], [width, 0.0], rest @ ..] = polygon else { return None };
    let mut top: Vec<_> = rest.iter().rev().copied().collect();
    if top.first()?[0] > 0.0 {
        top.insert(0, [0.0; 2]);
    }
    if top[top.len() - 1][0] < *width {
        top.push([*width, 0.0]);
    }
    let is_sound = top[0][0] == 0.0 && top[top.len() - 1][0] == *width && *width > 0.0;
    (is_sound && top.is_sorted_by_key(|at| at[0]) && top.iter().all(|at| at[1] >= 0.0))
        .then_some(top)
}

impl Entry {
    /// `points` are the ends of its base and the corners of its openings, in the scan's
    /// coordinates, whose first two have so many decimals.
    pub fn new(facade: &Facade, points: &[[f64; 3]], across: i32) -> Self {
        let own = |&[x, y, z]: &[f64; 3]| [rounded(x, across), rounded(y, across), rounded(z, 4)];
        let points: Vec<_> = points.iter().map(own).collect();
        let line = |line: &[[f64; 2]]| line.iter().map(|at| at.map(|it| rounded(it, 2))).collect();
        let opening = |(opening, &corners): (&Opening, _)| OpeningEntry {
            class: opening.class,
            corners,
            bounds: opening.bounds(),
            depth: opening.depth,
            inferred: opening.inferred,
        };
        let (origin, ground) =
            (facade.origin.to_array().map(|it| rounded(it, 4)), &facade.outline.ground);
        Self {
            building: facade.building.clone(),
            corrected: facade.corrected,
            taken: facade.taken.clone(),
            base: [points[0], points[1]],
            origin: Some(origin).filter(|&origin| origin != points[0]),
            normal: facade.normal().to_array().map(|value| rounded(value, 6)),
            size: Some(facade.size()),
            outline: line(&facade.outline.polygon()),
            ground: if ground.iter().all(|at| at[1] == 0.0) { Vec::new() } else { line(ground) },
            colour: facade.colour,
            openings: facade.openings.iter().zip(points[2..].as_chunks().0).map(opening).collect(),
            derivation: facade.symbols(),
            description: facade.derivation.as_ref().map(|it| it.description),
            record: Some(facade.record.clone()).filter(|it| *it != Record::default()),
        }
    }

    /// Whether [`facade`](Self::facade) could find a person's work in it.
    pub fn may_be_edited(&self) -> bool {
        self.corrected || self.description.is_some()
    }

    pub fn sizes(&self) -> impl Iterator<Item = [i32; 2]> {
        let size = |low: f64, high: f64| ((high - low) * 100.0).round() as i32;
        self.openings
            .iter()
            .map(move |&OpeningEntry { bounds: [a, b, c, d], .. }| [size(a, b), size(c, d)])
    }

    /// It has no derivation if that is a shape grammar's.
    pub fn facade(&self) -> Result<Facade, Problem> {
        let lengths = self.outline.iter().chain(&self.ground).flatten();
        lengths.copied().try_for_each(|length| check::centimetres(length).map(drop))?;
        let top = top(&self.outline).ok_or_else(|| malformed("outline"))?;
        let width = top[top.len() - 1][0];
        let ground = match &self.ground[..] {
            [] | [_] => vec![[0.0; 2], [width, 0.0]],
            ground => ground.to_vec(),
        };
        let symbol = self.derivation.as_ref().filter(|_| self.may_be_edited());
        let size = match (self.size, symbol) {
            (Some([width, height]), _) => [check::centimetres(width)?, check::centimetres(height)?],
            (None, Some(symbol)) => symbol.rect()?.map(|span| span[1]),
            (None, None) => {
                let height = top.iter().map(|at| at[1]).fold(0.0, f64::max);
                [check::centimetres(width)?.max(1), check::centimetres(height)?.max(1)]
            }
        };
        if size.iter().any(|&side| side <= 0) || (metres(size[0]) - width).abs() > 0.5 {
            return Err(malformed("size"));
        }
        let opening = |it: &OpeningEntry| {
            let [left, right, bottom, top] = it.bounds.map(check::centimetres);
            let rect = [[left?, right?], [bottom?, top?]];
            let is_sound = rect.iter().all(|span| span[0] <= span[1]) && it.depth.abs() <= 100.0;
            let opening = Opening { class: it.class, depth: it.depth, inferred: it.inferred, rect };
            is_sound.then_some(opening).ok_or_else(|| malformed("openings"))
        };
        let origin = self.origin.unwrap_or(self.base[0]);
        origin.iter().all(|it| it.abs() < 1e9).then_some(()).ok_or_else(|| malformed("base"))?;
        let along = DVec2::from_slice(&self.normal).perp().try_normalize();
        let mut facade = Facade {
            colour: self.colour,
            openings: self.openings.iter().map(opening).collect::<Result<_, _>>()?,
            building: self.building.clone(),
            corrected: self.corrected,
            taken: self.taken.clone(),
            record: self.record.clone().unwrap_or_default(),
            ..Facade::blank(
                origin.into(),
                along.ok_or_else(|| malformed("normal"))?,
                size,
                Outline { top, ground },
            )
        };
        let Some(symbol) = symbol else { return Ok(facade) };
        let tree = symbol.part(&Scope::whole(size))?;
        check::tree(&tree, &Scope::whole(size))?;
        let mut derived = tree.openings(Scope::whole(size).rect);
        let mut listed: Vec<_> = facade.openings.iter().map(|it| (it.rect, it.class)).collect();
        derived.sort_unstable();
        listed.sort_unstable();
        match self.description.filter(|_| derived == listed) {
            Some(description) => facade.derivation = Some(Derivation { tree, description }),
            None if self.corrected && self.description.is_none() => {
                facade.rederive(tree, facade.savings()?.as_ref());
            }
            None => {
                return Err(Problem::new(
                    "its `openings` and its `derivation` disagree",
                    "undo that change, and edit the text file instead; or, to let the derivation count, remove its `description` and add `\"corrected\": true`",
                ));
            }
        }
        Ok(facade)
    }
}
