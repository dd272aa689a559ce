//! Builds a scene from a stand.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DQuat, DVec3};
use terrane_base::parallel;
use terrane_scene::{GeometryId, Instance, MaterialId, Mesh, MeshId, Object, Scene, TileId};

use super::ground_mesh::add_ground_tiles;
use super::tiles::tiles;
use super::{Stand, Tree};
use crate::looks::Looks;
use crate::mesh::PlantGeometry;

/// What a mesh is made from: the module or the whole model with this index.
#[derive(Clone, Copy, Eq, Hash, Ord, PartialEq, PartialOrd)]
enum MeshSource {
    Module(usize),
    Model(usize),
}

/// The two parts of a plant that have materials of their own.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum Surface {
    Bark,
    Leaves,
}

/// The ids that a [`PlantGeometry`] has in a scene. A part without triangles has none.
#[derive(Clone, Copy)]
pub struct GeometryIds {
    bark: Option<GeometryId>,
    leaves: Option<GeometryId>,
}

impl GeometryIds {
    pub fn is_empty(self) -> bool {
        self.bark.is_none() && self.leaves.is_none()
    }

    fn by_surface(self) -> [(Surface, Option<GeometryId>); 2] {
        [(Surface::Bark, self.bark), (Surface::Leaves, self.leaves)]
    }
}

impl Stand {
    /// Returns a scene with an object for each tree, in the trees' order, and then one for each
    /// tile of the ground.
    pub fn scene(&self, looks: &Looks) -> Scene {
        let mut builder = SceneBuilder::new(self, looks);
        let tiles = builder.add_tiles();
        builder.add_trees(self.trees.iter().copied().enumerate(), &tiles);
        if let Some(ground) = self.shown_ground() {
            add_ground_tiles(&mut builder.scene, ground, self);
        }
        builder.scene
    }
}

/// A scene that is being filled with a stand's trees. It adds each material once.
pub struct SceneBuilder<'a> {
    stand: &'a Stand,
    looks: &'a Looks,
    pub scene: Scene,
    /// The materials that were added, by the index of the type of tree and by surface.
    materials: HashMap<(usize, Surface), MaterialId>,
}

impl<'a> SceneBuilder<'a> {
    /// Starts an empty scene with the stand's origin and CRS.
    pub fn new(stand: &'a Stand, looks: &'a Looks) -> Self {
        let mut scene = match &stand.ground {
            Some(ground) => ground.empty_scene(stand.origin),
            None => Scene::new(stand.origin),
        };
        stand.crs.iter().for_each(|crs| scene.set_crs(crs));
        Self { stand, looks, scene, materials: HashMap::new() }
    }

    /// Adds the stand's tiles, if it has any, and returns the tile of each tree.
    pub fn add_tiles(&mut self) -> Vec<Option<TileId>> {
        let mut tile_of_tree = vec![None; self.stand.trees.len()];
        for tile in tiles(self.stand) {
            let middle = (tile.bounds[0].midpoint(tile.bounds[1]) - self.stand.origin).round();
            let id = self.scene.add_tile(tile.name, middle);
            tile.trees.iter().for_each(|&tree| tile_of_tree[tree] = Some(id));
        }
        tile_of_tree
    }

    /// Adds trees in full detail, with the meshes that they need. Each tree comes with its index in
    /// the stand, which numbers it and picks its entry of `tiles`.
    pub fn add_trees(
        &mut self,
        trees: impl Iterator<Item = (usize, Tree)> + Clone,
        tiles: &[Option<TileId>],
    ) {
        let (stand, mut sources) = (self.stand, BTreeSet::new());
        for (_, tree) in trees.clone() {
            match &stand.models[tree.model] {
                model if model.is_merged => sources.extend([MeshSource::Model(tree.model)]),
                model => {
                    sources.extend(model.all_parts().map(|part| MeshSource::Module(part.module)))
                }
            }
        }
        let triangulate = |source: MeshSource| {
            let merged;
            let module = match source {
                MeshSource::Module(module) => &stand.modules[module],
                MeshSource::Model(model) => {
                    merged = stand.merged(&stand.models[model]);
                    &merged
                }
            };
            (source, module.mesher.mesh(&module.sticks), module.precision)
        };
        let geometries = parallel::map(sources, triangulate);
        let geometries: BTreeMap<_, _> = geometries
            .into_iter()
            .map(|(source, geometry, precision)| (source, (self.add_geometry(geometry), precision)))
            .collect();

        let mut meshes = HashMap::new();
        for (index, tree) in trees {
            let model = &stand.models[tree.model];
            let mut mesh = |source: MeshSource| {
                let (ids, precision) = geometries[&source];
                // Types with the same materials share a mesh.
                let materials = ids
                    .by_surface()
                    .map(|(surface, id)| id.map(|_| self.material(model.kind, surface)));
                *meshes.entry((source, materials)).or_insert_with(|| {
                    let name = match (source, &model.name) {
                        (MeshSource::Module(module), Some(name)) if model.own == Some(module) => {
                            name.clone()
                        }
                        (MeshSource::Module(module), _) => format!("branch {module}"),
                        (MeshSource::Model(number), _) => format!("tree {number}"),
                    };
                    self.add_mesh(name, ids, model.kind, precision)
                })
            };
            let own = model.own.map(|module| mesh(MeshSource::Module(module)));
            let instances = match model.is_merged {
                true => vec![whole_tree_instance(mesh(MeshSource::Model(tree.model)), &tree)],
                false => (model.parts.iter())
                    .map(|part| Instance {
                        mesh: mesh(MeshSource::Module(part.module)),
                        translation: part.position,
                        rotation: part.rotation,
                        scale: part.scale,
                    })
                    .collect(),
            };
            self.add_tree(index, &tree, own, instances, tiles.get(index).copied().flatten());
        }
    }

    /// Adds the object for the stand's tree `index`, made of the mesh `own` and of `instances`. It
    /// is named after its plant, or else after its type and number.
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

    /// Adds the triangles of some bark and leaves, and returns their ids.
    pub fn add_geometry(&mut self, geometry: PlantGeometry) -> GeometryIds {
        let [bark, leaves] = [geometry.bark, geometry.leaves]
            .map(|part| (!part.is_empty()).then(|| self.scene.add_geometry(part)));
        GeometryIds { bark, leaves }
    }

    /// Adds a mesh that draws `geometry` in the materials of the type with the index `kind`.
    pub fn add_mesh(
        &mut self,
        name: String,
        geometry: GeometryIds,
        kind: usize,
        precision: f64,
    ) -> MeshId {
        let part = |(surface, id): (Surface, Option<GeometryId>)| {
            Some((id?, self.material(kind, surface)))
        };
        let parts = geometry.by_surface().into_iter().filter_map(part).collect();
        self.scene.add_mesh(Mesh::new(name, parts, precision))
    }

    /// Returns a material of the type with the index `kind`, and adds it to the scene on first use.
    pub fn material(&mut self, kind: usize, surface: Surface) -> MaterialId {
        let name = &self.stand.kinds[kind];
        *self.materials.entry((kind, surface)).or_insert_with(|| {
            self.scene.add_material(match surface {
                Surface::Bark => self.looks.bark_material(name),
                Surface::Leaves => self.looks.leaf_material(name),
            })
        })
    }
}

/// Returns the instance that draws the mesh of a whole tree with that tree's heading and scale.
pub fn whole_tree_instance(mesh: MeshId, tree: &Tree) -> Instance {
    Instance {
        mesh,
        translation: DVec3::ZERO,
        rotation: DQuat::from_rotation_z(tree.heading),
        scale: tree.scale,
    }
}
