//! A stand as a scene.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DQuat, DVec3};
use rayon::prelude::*;
use terrane_scene::{GeometryId, Instance, MaterialId, Mesh, MeshId, Object, Scene, TileId};

use super::{Stand, Tree};
use crate::Looks;
use crate::mesh::Shape;

/// What a mesh is made from.
#[derive(Clone, Copy, Eq, Hash, Ord, PartialEq, PartialOrd)]
enum Source {
    Module(usize),
    Model(usize),
}

impl Stand {
    /// An object for each tree, in their order, and then one for each tile of the ground.
    pub fn scene(&self, looks: &Looks) -> Scene {
        let mut builder = Builder::new(self, looks);
        let tiles = builder.add_tiles();
        builder.add_trees(self.trees.iter().copied().enumerate(), &tiles);
        if let Some(ground) = self.ground.as_ref().filter(|ground| ground.is_shown) {
            ground.add_tiles(&mut builder.scene, self);
        }
        builder.scene
    }
}

/// A scene being filled.
pub struct Builder<'a> {
    stand: &'a Stand,
    looks: &'a Looks,
    pub scene: Scene,
    /// By type of plant, and whether it is for leaves.
    materials: HashMap<(usize, bool), MaterialId>,
}

impl<'a> Builder<'a> {
    pub fn new(stand: &'a Stand, looks: &'a Looks) -> Self {
        let mut scene = match &stand.ground {
            Some(ground) => ground.empty_scene(stand.origin),
            None => Scene::new(stand.origin),
        };
        stand.crs.iter().for_each(|crs| scene.set_crs(crs));
        Self { stand, looks, scene, materials: HashMap::new() }
    }

    /// Returns each tree's tile.
    pub fn add_tiles(&mut self) -> Vec<Option<TileId>> {
        let mut owners = vec![None; self.stand.trees.len()];
        for tile in self.stand.tile.iter().flat_map(|_| self.stand.tiles()) {
            let middle = (tile.bounds[0].midpoint(tile.bounds[1]) - self.stand.origin).round();
            let id = self.scene.add_tile(tile.name, middle);
            tile.trees.iter().for_each(|&tree| owners[tree] = Some(id));
        }
        owners
    }

    /// Each comes with its index.
    pub fn add_trees(
        &mut self,
        trees: impl Iterator<Item = (usize, Tree)> + Clone,
        tiles: &[Option<TileId>],
    ) {
        let (stand, mut sources) = (self.stand, BTreeSet::new());
        for (_, tree) in trees.clone() {
            match &stand.models[tree.model] {
                model if model.is_merged => sources.extend([Source::Model(tree.model)]),
                model => sources.extend(model.all_parts().map(|part| Source::Module(part.module))),
            }
        }
        let shape = |source: Source| {
            let merged;
            let module = match source {
                Source::Module(module) => &stand.modules[module],
                Source::Model(model) => {
                    merged = stand.merged(&stand.models[model]);
                    &merged
                }
            };
            (source, module.mesher.shape(&module.sticks), module.precision)
        };
        let shapes: Vec<_> = sources.into_par_iter().map(shape).collect();
        let shapes: BTreeMap<_, _> = shapes
            .into_iter()
            .map(|(source, shape, precision)| (source, (self.add_shape(shape), precision)))
            .collect();

        let mut meshes = HashMap::new();
        for (index, tree) in trees {
            let model = &stand.models[tree.model];
            let mut mesh = |source: Source| {
                let (shape, precision) = shapes[&source];
                // Types that look the same share a mesh.
                let key = (
                    source,
                    [false, true].map(|leaves| {
                        shape[usize::from(leaves)].map(|_| self.material(model.kind, leaves))
                    }),
                );
                *meshes.entry(key).or_insert_with(|| {
                    let name = match (source, &model.name) {
                        (Source::Module(module), Some(name)) if model.own == Some(module) => {
                            name.clone()
                        }
                        (Source::Module(module), _) => format!("branch {module}"),
                        (Source::Model(number), _) => format!("tree {number}"),
                    };
                    self.add_mesh(name, shape, model.kind, precision)
                })
            };
            let own = model.own.map(|module| mesh(Source::Module(module)));
            let instances = match model.is_merged {
                true => vec![whole(mesh(Source::Model(tree.model)), &tree)],
                false => (model.parts.iter())
                    .map(|part| Instance {
                        mesh: mesh(Source::Module(part.module)),
                        translation: part.at,
                        rotation: part.rotation,
                        scale: part.scale,
                    })
                    .collect(),
            };
            self.add_tree(index, &tree, own, instances, tiles.get(index).copied().flatten());
        }
    }

    pub fn add_tree(
        &mut self,
        index: usize,
        tree: &Tree,
        own: Option<MeshId>,
        instances: Vec<Instance>,
        tile: Option<TileId>,
    ) {
        let model = &self.stand.models[tree.model];
        let name = model.name.clone().unwrap_or_else(|| match &*self.stand.kinds[model.kind] {
            "" => format!("tree {}", index + 1),
            kind => format!("{kind} {}", index + 1),
        });
        let mut object = Object::new(name, tree.position - self.stand.origin, own, instances);
        object.tile = tile;
        self.scene.add_object(object);
    }

    /// Its bark and its leaves.
    pub fn add_shape(&mut self, shape: Shape) -> [Option<GeometryId>; 2] {
        [shape.bark, shape.leaves]
            .map(|geometry| (!geometry.is_empty()).then(|| self.scene.add_geometry(geometry)))
    }

    /// A shape in the materials of a type.
    pub fn add_mesh(
        &mut self,
        name: String,
        shape: [Option<GeometryId>; 2],
        kind: usize,
        precision: f64,
    ) -> MeshId {
        let part = |(geometry, leaves): (Option<GeometryId>, bool)| {
            Some((geometry?, self.material(kind, leaves)))
        };
        let parts = shape.into_iter().zip([false, true]).filter_map(part).collect();
        self.scene.add_mesh(Mesh::new(name, parts, precision))
    }

    pub fn material(&mut self, kind: usize, leaves: bool) -> MaterialId {
        let name = &self.stand.kinds[kind];
        *self.materials.entry((kind, leaves)).or_insert_with(|| {
            self.scene.add_material(if leaves {
                self.looks.leaves(name)
            } else {
                self.looks.bark(name)
            })
        })
    }
}

/// A tree as one instance.
pub fn whole(mesh: MeshId, tree: &Tree) -> Instance {
    Instance {
        mesh,
        translation: DVec3::ZERO,
        rotation: DQuat::from_rotation_z(tree.heading),
        scale: tree.scale,
    }
}
