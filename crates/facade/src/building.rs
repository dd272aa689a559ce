//! What a shape grammar adds to the model of facades: finishes, its own derivation, and solids.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrane_shape::{Element, Finish, Projection};

use crate::grammar::Symbol;

/// Symbols that lie deeper in a derivation are listed at this depth, since JSON readers limit nesting.
const MAX_LISTED_DEPTH: usize = 40;

/// The parts of a building that are not facades, such as its roof and balconies.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct BuildingBody {
    pub name: String,
    /// The point in world coordinates that the solids and the projection are measured from.
    pub origin: DVec3,
    pub solids: Vec<Element>,
    /// Where the grammar's picture is projected, if it has one.
    pub projection: Option<Projection>,
}

/// The data that a facade has only if a shape grammar built it as a building's wall: its finishes,
/// and that grammar's derivation.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct BuildingWall {
    /// The index of the building's [`BuildingBody`].
    pub building: usize,
    /// Whether the wall belongs to a dormer, a bay or the like.
    pub attached: bool,
    /// The finish of the wall wherever no patch covers it.
    #[serde(rename = "ground")]
    pub base_finish: Finish,
    /// The rectangles of other finishes. Later ones cover earlier ones.
    pub patches: Vec<Patch>,
    /// The finish of the reveals of each opening.
    pub reveals: Vec<Finish>,
    /// The shape grammar's derivation of the wall. Each step comes after its parent.
    pub steps: Vec<DerivationStep>,
}

/// A rectangle of a wall that has a finish of its own.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub struct Patch {
    /// The left, right, bottom and top in the facade's metres.
    pub bounds: [f64; 4],
    pub finish: Finish,
}

/// One symbol in a shape grammar's derivation of a wall.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct DerivationStep {
    pub symbol: String,
    /// The left, right, bottom and top in the facade's metres.
    pub bounds: [f64; 4],
    /// The index in the wall's `steps` of the step that derived this one, or `None` for a step at
    /// the top of the derivation.
    pub parent: Option<usize>,
}

impl BuildingWall {
    /// Returns the steps as a tree, whose root covers a facade of this size in metres.
    pub fn symbols(&self, [width, height]: [f64; 2]) -> Symbol {
        /// A symbol that has not been given to its parent yet.
        struct Pending {
            symbol: Symbol,
            parent: usize,
            depth: usize,
        }
        let symbol = |name: &str, bounds| Symbol { region: Some(bounds), ..Symbol::named(name) };
        let root = symbol("Facade", [0.0, width, 0.0, height]);
        let mut nodes = vec![Pending { symbol: root, parent: 0, depth: 0 }];
        for step in &self.steps {
            let parent = step.parent.map_or(0, |index| index + 1);
            let (parent, depth) = match nodes[parent].depth {
                MAX_LISTED_DEPTH => (nodes[parent].parent, MAX_LISTED_DEPTH),
                depth => (parent, depth + 1),
            };
            nodes.push(Pending { symbol: symbol(&step.symbol, step.bounds), parent, depth });
        }
        loop {
            let Pending { mut symbol, parent, .. } = nodes.pop().expect("the root is popped last");
            symbol.children.reverse();
            match nodes.get_mut(parent) {
                Some(parent) => parent.symbol.children.push(symbol),
                // A grammar may have its own name for the whole wall.
                None if matches!(&symbol.children[..], [only] if only.region == symbol.region) => {
                    return symbol.children.remove(0);
                }
                None => return symbol,
            }
        }
    }
}
