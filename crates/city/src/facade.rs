//! The model of one facade.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::building::Built;
use crate::grammar::{Class, Limits, Node, Rect, Scope, Symbol};
use crate::scan::Outline;

/// A plane wall with openings. Its own coordinates are metres to the right and up from its lower
/// left corner, seen from outside.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Facade {
    pub(crate) origin: DVec3,
    pub(crate) along: DVec2,
    /// In centimetres.
    pub(crate) size: [i32; 2],
    pub(crate) outline: Outline,
    pub(crate) colour: Option<[u8; 3]>,
    pub(crate) openings: Vec<Opening>,
    /// The detectors give none.
    pub(crate) derivation: Option<Derivation>,
    /// If a shape grammar made it.
    pub(crate) built: Option<Built>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Derivation {
    pub tree: Node,
    /// The bits that the data takes, given the tree.
    pub misfit: f64,
    /// The paper's s(T).
    pub score: f64,
}

/// A window or a door.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Opening {
    /// What it is.
    pub class: Class,
    /// How far its glass or leaf lies behind the wall, in metres.
    pub depth: f64,
    /// The scan hardly shows it: the facade's structure put it there.
    pub inferred: bool,
    pub(crate) rect: Rect,
}

impl Opening {
    /// Its left, right, bottom and top on its facade.
    pub fn bounds(&self) -> [f64; 4] {
        let [[left, right], [bottom, top]] = self.rect;
        [left, right, bottom, top].map(crate::grammar::metres)
    }
}

impl Facade {
    /// Its openings.
    pub fn openings(&self) -> &[Opening] {
        &self.openings
    }

    /// Its width and its greatest height.
    pub fn size(&self) -> [f64; 2] {
        self.size.map(crate::grammar::metres)
    }

    /// Its height at a distance from its left end.
    pub fn top_at(&self, x: f64) -> f64 {
        self.outline.top_at(x)
    }

    /// The sRGB colour of its wall, if that is known.
    pub fn colour(&self) -> Option<[u8; 3]> {
        self.colour
    }

    /// The level unit vector that points outside.
    pub fn normal(&self) -> DVec3 {
        -self.along.perp().extend(0.0)
    }

    /// A point of it in the cloud's metres.
    pub fn point(&self, [x, y]: [f64; 2]) -> DVec3 {
        self.origin + (self.along * x).extend(y)
    }

    /// An opening's corners in the cloud's metres, anticlockwise from the lower left.
    pub fn corners(&self, opening: &Opening) -> [DVec3; 4] {
        let [left, right, bottom, top] = opening.bounds();
        [[left, bottom], [right, bottom], [right, top], [left, top]].map(|at| self.point(at))
    }

    /// Its derivation as indented text; empty if a detector made it.
    pub fn tree(&self) -> String {
        self.symbols().map(|root| root.to_string()).unwrap_or_default()
    }

    pub(crate) fn symbols(&self) -> Option<Symbol> {
        if let Some(built) = &self.built {
            return Some(built.symbols(self.size()));
        }
        let class = |rect| {
            self.openings
                .iter()
                .find(|opening| opening.rect == rect)
                .map_or(Class::Window, |opening| opening.class)
        };
        Some(Symbol::of(
            "Facade",
            &self.derivation.as_ref()?.tree,
            &Scope::whole(self.size),
            &class,
        ))
    }

    /// Each part that is not divided further: its place, and its openings. Copies count too.
    pub(crate) fn parts(&self) -> Vec<(Rect, Vec<Rect>)> {
        let (limits, mut parts) = (Limits::default(), Vec::new());
        let mut open: Vec<_> =
            self.derivation.iter().map(|d| (&d.tree, Scope::whole(self.size))).collect();
        while let Some((node, scope)) = open.pop() {
            let children = node.children.iter().enumerate();
            open.extend(children.filter_map(|(index, child)| {
                Some((child, node.rule.scope(&scope, index, &limits)?))
            }));
            for (&copy, place) in scope
                .copies
                .iter()
                .zip(scope.places(scope.rect))
                .filter(|_| node.children.is_empty())
            {
                parts.push((place, node.openings(&Scope { copies: vec![copy], ..scope }, &limits)));
            }
        }
        parts
    }
}
