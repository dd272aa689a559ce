//! Trees that stand somewhere, each made of shared modules.

mod excerpt;
pub(crate) mod scene;
pub(crate) mod tiles;

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

use crate::mesh::Mesher;
use crate::sticks::Stick;
use crate::{Ground, Measure};

/// Trees at their places, and the ground under them if there is any.
#[derive(Clone, Deserialize, Serialize)]
pub struct Stand {
    pub(crate) origin: DVec3,
    pub(crate) crs: Option<String>,
    pub(crate) kinds: Vec<String>,
    pub(crate) modules: Vec<Module>,
    pub(crate) models: Vec<Model>,
    pub(crate) trees: Vec<Tree>,
    pub(crate) ground: Option<Ground>,
    /// The side of a tile.
    pub(crate) tile: Option<f64>,
}

/// Sticks that become one mesh.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Module {
    pub sticks: Vec<Stick>,
    pub mesher: Mesher,
    pub precision: f64,
}

/// A module, scaled, turned and moved.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(crate) struct Placed {
    pub module: usize,
    pub at: DVec3,
    pub rotation: DQuat,
    pub scale: f64,
}

/// The form of a tree, around its foot.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Model {
    pub kind: usize,
    pub name: Option<String>,
    /// A module that no other model has.
    pub own: Option<usize>,
    pub parts: Vec<Placed>,
    /// Whether it is one mesh. Only then may several trees have it, turned and scaled.
    pub is_merged: bool,
    pub measure: Measure,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(crate) struct Tree {
    pub model: usize,
    pub position: DVec3,
    /// Radians about the vertical.
    pub heading: f64,
    pub scale: f64,
}

impl Placed {
    pub fn place(&self, point: DVec3) -> DVec3 {
        self.at + self.rotation * point * self.scale
    }
}

impl Model {
    /// Its own module, and the shared ones.
    pub fn all_parts(&self) -> impl Iterator<Item = Placed> {
        let own = self.own.map(|module| Placed {
            module,
            at: DVec3::ZERO,
            rotation: DQuat::IDENTITY,
            scale: 1.0,
        });
        own.into_iter().chain(self.parts.iter().copied())
    }
}

impl Tree {
    pub fn new(model: usize, position: DVec3) -> Self {
        Self { model, position, heading: 0.0, scale: 1.0 }
    }
}

impl Stand {
    pub(crate) fn new(origin: DVec3) -> Self {
        let (crs, kinds, modules, models, trees, ground, tile) = Default::default();
        Self { origin, crs, kinds, modules, models, trees, ground, tile }
    }

    /// The index of a type, which is added if it is new.
    pub(crate) fn kind(&mut self, name: &str) -> usize {
        self.kinds.iter().position(|kind| kind == name).unwrap_or_else(|| {
            self.kinds.push(name.into());
            self.kinds.len() - 1
        })
    }

    /// Names the coordinate system that it stands in.
    pub fn set_crs(&mut self, crs: impl Into<String>) {
        self.crs = Some(crs.into());
    }

    /// The type and the measure of each tree.
    pub fn trees(&self) -> impl ExactSizeIterator<Item = (&str, Measure)> {
        self.trees
            .iter()
            .map(|tree| (&*self.kinds[self.models[tree.model].kind], self.measure(tree)))
    }

    /// How many different trees it has.
    pub fn variety(&self) -> usize {
        self.models.len()
    }

    pub(crate) fn measure(&self, tree: &Tree) -> Measure {
        self.models[tree.model].measure.scaled(tree.scale)
    }

    pub(crate) fn mean_height(&self) -> f64 {
        self.trees().map(|(_, measure)| measure.height).sum::<f64>()
            / self.trees.len().max(1) as f64
    }

    /// All of a model as one module, whose sticks no longer know their parents.
    pub(crate) fn merged(&self, model: &Model) -> Module {
        let sticks = model.all_parts().flat_map(|part| {
            self.modules[part.module]
                .sticks
                .iter()
                .map(move |stick| stick.moved(part.scale, part.rotation, part.at))
        });
        let trunk = model.all_parts().next().expect("a tree has a trunk");
        Module { sticks: sticks.collect(), ..self.modules[trunk.module] }
    }
}
