//! A stand: trees at their positions, each made of instances of shared modules.

mod excerpt;
mod ground_mesh;
mod ground_texture;
pub(crate) mod scene;
pub(crate) mod tiles;

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

use crate::ground::Ground;
use crate::measure::Measure;
use crate::mesh::Mesher;
use crate::sticks::Stick;

/// Trees at their positions, and the ground under them if there is any. Scenes and levels of detail
/// are made from a stand.
#[derive(Clone, Deserialize, Serialize)]
pub struct Stand {
    /// The position that becomes the origin of scenes, in metres. It is in the ground's frame if
    /// there is a ground, and otherwise in that of the plants.
    pub(crate) origin: DVec3,
    pub(crate) crs: Option<String>,
    /// The names of the types of tree.
    pub(crate) kinds: Vec<String>,
    pub(crate) modules: Vec<Module>,
    pub(crate) models: Vec<TreeModel>,
    pub(crate) trees: Vec<Tree>,
    pub(crate) ground: Option<Ground>,
    /// The side of a tile in metres, if the stand is cut into tiles.
    #[serde(rename = "tile")]
    pub(crate) tile_side: Option<f64>,
}

/// Sticks that become one mesh, such as a basic branch or a trunk.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Module {
    pub sticks: Vec<Stick>,
    pub mesher: Mesher,
    /// The step to which the mesh's vertices may be quantised, in metres.
    pub precision: f64,
}

/// A module that is scaled, rotated and moved into its place in a tree.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(crate) struct ModuleInstance {
    /// The index of the module.
    pub module: usize,
    /// Where the module's origin goes, relative to the tree's foot.
    #[serde(rename = "at")]
    pub position: DVec3,
    pub rotation: DQuat,
    pub scale: f64,
}

/// The shape of a tree, relative to its foot.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct TreeModel {
    /// The index of the tree's type.
    pub kind: usize,
    /// The name of the plant that the model was made from. A synthetic tree has none.
    pub name: Option<String>,
    /// The index of the module, or mesh, of the wood that no other model shares. It is drawn
    /// without a transform.
    pub own: Option<usize>,
    /// The instances of shared modules. In a model without a module of its own, the first is the
    /// trunk.
    pub parts: Vec<ModuleInstance>,
    /// Whether all parts are drawn as one mesh. Only such a model may be shared by several trees,
    /// rotated and scaled.
    pub is_merged: bool,
    pub measure: Measure,
}

/// One tree of a stand.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(crate) struct Tree {
    /// The index of the tree's model.
    pub model: usize,
    /// The position of the foot, in the same frame as the stand's origin.
    pub position: DVec3,
    /// The model's rotation about the vertical, in radians anticlockwise.
    pub heading: f64,
    pub scale: f64,
}

impl ModuleInstance {
    /// Takes a point of the module to its place in the tree.
    pub fn transform(&self, point: DVec3) -> DVec3 {
        self.position + self.rotation * point * self.scale
    }
}

impl TreeModel {
    /// Lists the model's own module as an instance, and then the instances of shared modules.
    pub fn all_parts(&self) -> impl Iterator<Item = ModuleInstance> {
        let own = self.own.map(|module| ModuleInstance {
            module,
            position: DVec3::ZERO,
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
        let (crs, kinds, modules, models, trees, ground, tile_side) = Default::default();
        Self { origin, crs, kinds, modules, models, trees, ground, tile_side }
    }

    /// Returns the index of a type of tree, and adds the type if it is new.
    pub(crate) fn kind_index(&mut self, name: &str) -> usize {
        self.kinds.iter().position(|kind| kind == name).unwrap_or_else(|| {
            self.kinds.push(name.into());
            self.kinds.len() - 1
        })
    }

    /// Names the coordinate reference system that the trees' positions are in, such as
    /// `EPSG:27700`.
    pub fn set_crs(&mut self, crs: impl Into<String>) {
        self.crs = Some(crs.into());
    }

    /// Lists the type and the dimensions of each tree.
    pub fn trees(&self) -> impl ExactSizeIterator<Item = (&str, Measure)> {
        self.trees
            .iter()
            .map(|tree| (&*self.kinds[self.models[tree.model].kind], self.measure(tree)))
    }

    /// Returns the number of different trees, which is less than that of all trees if some are
    /// copies.
    pub fn variety(&self) -> usize {
        self.models.len()
    }

    pub(crate) fn measure(&self, tree: &Tree) -> Measure {
        self.models[tree.model].measure.scaled(tree.scale)
    }

    /// Returns the ground if the stand has one that scenes include.
    pub(crate) fn shown_ground(&self) -> Option<&Ground> {
        self.ground.as_ref().filter(|ground| ground.is_shown)
    }

    /// Tells whether the stand's scenes include a mesh of the ground.
    pub fn has_ground(&self) -> bool {
        self.shown_ground().is_some()
    }

    pub(crate) fn mean_height(&self) -> f64 {
        self.trees().map(|(_, measure)| measure.height).sum::<f64>()
            / self.trees.len().max(1) as f64
    }

    /// Merges all parts of a model into one module, whose first stick is the trunk. The sticks'
    /// `parent` and `end` are meaningless there.
    pub(crate) fn merged(&self, model: &TreeModel) -> Module {
        let sticks = model.all_parts().flat_map(|part| {
            self.modules[part.module]
                .sticks
                .iter()
                .map(move |stick| stick.transformed(part.scale, part.rotation, part.position))
        });
        let trunk = model.all_parts().next().expect("a tree has a trunk");
        Module { sticks: sticks.collect(), ..self.modules[trunk.module] }
    }
}
