//! Facades that a person derived, in the place of those that were found.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use crate::description::Description;
use crate::evidence::share_seen;
use crate::facade::Derivation;
use crate::grammar::enclose::enclose;
use crate::grammar::{Class, Limits, Part, Rect, Scope, middle, overlap, size};
use crate::opening::{SEEN, USUAL_DEPTH};
use crate::record::Savings;
use crate::{Facade, Opening, Reconstruction};

/// How far a wall may lie from the plane of its correction, and the cosine between the two.
const ASIDE: f64 = 1.2;
const ALIGNED: f64 = 0.95;
/// A correction stands for a wall if it covers this share of its width, and of its height.
const COVERED: [f64; 2] = [0.66, 0.5];
/// A wall that a shape grammar built must agree with its correction to so many centimetres.
const EXACTLY: i32 = 5;

/// Corrected facades, from any files.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Corrections(pub Vec<(Option<String>, Facade)>);

impl Corrections {
    /// Adds those of another file, which win where both are for one wall.
    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// In the metres of a CRS. Those without one are taken to share it.
    pub fn in_crs(self, crs: Option<&str>) -> Result<Vec<Facade>, terrane_geo::Error> {
        let moved = |(own, mut facade): (Option<String>, Facade)| {
            if own.is_some() && crs.is_some() && own.as_deref() != crs {
                let mut ends = [0.0, facade.size()[0]].map(|x| facade.point([x, 0.0]).into());
                terrane_geo::transform_points(&mut ends, own.as_deref(), crs)?;
                let [left, right] = ends.map(DVec3::from);
                (facade.origin, facade.along) = (left, (right - left).truncate().normalize());
            }
            Ok(facade)
        };
        self.0.into_iter().map(moved).collect()
    }
}

impl Facade {
    /// Its derivation in the facade grammar: its own, or else one that has exactly its openings.
    pub fn part(&self) -> Part {
        if let Some(derivation) = &self.derivation {
            return derivation.tree.clone();
        }
        let (whole, mut all) = (Scope::whole(self.size), Vec::<(Rect, Class)>::new());
        for opening in &self.openings {
            let rect = [0, 1].map(|axis| opening.rect[axis].map(|at| at.clamp(0, self.size[axis])));
            let fits = Limits::WIDEST.allows(size(&rect))
                && !all.iter().any(|it| overlap(&it.0, &rect, 0));
            all.extend(fits.then_some((rect, opening.class)));
        }
        let mut tree = enclose(&all, &whole).unwrap_or_else(|| {
            let mut kept = Vec::new();
            for opening in all {
                kept.push(opening);
                kept.truncate(kept.len() - usize::from(enclose(&kept, &whole).is_none()));
            }
            enclose(&kept, &whole).expect("each was tried")
        });
        let lost = self.openings.len() - tree.openings(whole.rect).len();
        if lost > 0 {
            tree.note =
                format!("Left out, since the grammar has no place for them: {lost} openings.");
        }
        tree
    }

    pub fn stamp(&self) -> String {
        crate::text::stamp(&self.part(), self.size)
    }

    /// Without a scan, the openings that were first found are the evidence.
    pub fn savings(&self) -> Result<Option<Savings>, Problem> {
        let found = || Savings::of_openings(self.size, self.openings.iter().map(|it| it.rect));
        let recorded = self.record.evidence.as_ref().map(|packed| packed.unpack(self.size));
        Ok(recorded.transpose()?.or_else(|| (!self.corrected).then(found)))
    }

    /// The opening that was most like this one.
    pub fn likest(&self, rect: Rect, class: Option<Class>) -> Option<usize> {
        let apart = |other: &Rect| {
            (0..2).map(|axis| (middle(other)[axis] - middle(&rect)[axis]).abs()).sum::<i32>()
        };
        let alike = self
            .openings
            .iter()
            .enumerate()
            .filter(|it| class.is_none_or(|class| it.1.class == class));
        Some(alike.min_by_key(|(_, it)| (size(&it.rect) != size(&rect), apart(&it.rect)))?.0)
    }

    /// Makes a checked tree its correction. `savings` are its [own](Self::savings).
    pub fn rederive(&mut self, tree: Part, savings: Option<&Savings>) {
        let opening = |(rect, class): (Rect, Class)| match self.likest(rect, Some(class)) {
            Some(old) if self.openings[old].rect == rect => self.openings[old],
            old => Opening {
                class,
                depth: old.map_or(USUAL_DEPTH, |old| self.openings[old].depth),
                inferred: savings.is_some_and(|savings| share_seen(savings, rect) < SEEN),
                rect,
            },
        };
        self.openings =
            tree.openings(Scope::whole(self.size).rect).into_iter().map(opening).collect();
        if self.record.evidence.is_none() {
            self.record.evidence = savings.map(Savings::pack);
        }
        let description = Description::of(&tree, self.size, savings);
        (self.derivation, self.corrected) = (Some(Derivation { tree, description }), true);
    }

    /// Whether a person derived it.
    pub fn is_corrected(&self) -> bool {
        self.corrected
    }

    /// How many metres of a wall it stands on. The wall runs to the right, seen from outside.
    #[doc(hidden)]
    pub fn length_on(&self, ends: [DVec2; 2]) -> f64 {
        let local = |end: DVec2| {
            let offset = end - self.origin.truncate();
            DVec2::new(offset.dot(self.along), offset.perp_dot(self.along))
        };
        let [from, to] = ends.map(local);
        let (left, right) = (from.x.max(0.0), to.x.min(self.size()[0]));
        let aside = from.lerp(to, (left.midpoint(right) - from.x) / (to.x - from.x)).y;
        let is_on = (to - from).normalize_or_zero().x > ALIGNED && aside.abs() < ASIDE;
        if is_on { (right - left).max(0.0) } else { 0.0 }
    }

    /// Whether it, as a correction, takes the place of `found`.
    #[doc(hidden)]
    pub fn stands_for(&self, found: &Self) -> bool {
        if found.built.is_some() {
            return self.origin.distance(found.origin) * 100.0 < EXACTLY.into()
                && self.along.dot(found.along) > 0.9999
                && (0..2).all(|axis| (self.size[axis] - found.size[axis]).abs() <= EXACTLY);
        }
        let ([width, height], rise) = (found.size(), self.origin.z - found.origin.z);
        self.length_on([0.0, width].map(|x| found.point([x, 0.0]).truncate())) >= COVERED[0] * width
            && (rise + self.size()[1]).min(height) - rise.max(0.0) >= COVERED[1] * height
    }

    /// It stays a part of its building.
    fn corrected_by(&self, correction: &Self) -> Self {
        let building = self.building.clone();
        let Some(mut built) = self.built.clone() else {
            return Self { building, ..correction.clone() };
        };
        let reveal = |it: &Opening| {
            self.likest(it.rect, None).map_or(built.ground, |old| built.reveals[old])
        };
        built.reveals = correction.openings.iter().map(reveal).collect();
        let Self { origin, along, outline, colour, .. } = self.clone();
        Self { origin, along, outline, colour, building, built: Some(built), ..correction.clone() }
    }
}

impl Reconstruction {
    /// Puts each correction in the place of the facades that it stands for. Returns those that
    /// stand for none.
    pub fn correct(&mut self, corrections: Corrections) -> Result<Vec<Facade>, terrane_geo::Error> {
        let corrections = corrections.in_crs(self.georeference.metric_crs())?;
        let mut is_used = vec![false; corrections.len()];
        for found in std::mem::take(&mut self.facades) {
            let mut is_replaced = false;
            for (correction, is_used) in corrections.iter().zip(&mut is_used) {
                // A building needs each of its walls, even where two coincide.
                if correction.stands_for(&found)
                    && !(found.built.is_some() && (*is_used || is_replaced))
                {
                    self.facades.extend((!*is_used).then(|| found.corrected_by(correction)));
                    (*is_used, is_replaced) = (true, true);
                }
            }
            self.facades.extend((!is_replaced).then_some(found));
        }
        Ok(corrections.into_iter().zip(is_used).filter(|it| !it.1).map(|it| it.0).collect())
    }
}
