//! Objects, and the meshes that they share.

use glam::{DAffine3, DQuat, DVec3};
use serde::{Deserialize, Serialize};

use crate::{Geometry, Material};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
        pub struct $name(pub(crate) usize);
    )*};
}

ids! {
    /// A [`Geometry`] in the scene that gave it.
    GeometryId;
    /// A [`Material`] in the scene that gave it.
    MaterialId;
    /// A [`Mesh`] in the scene that gave it.
    MeshId;
    /// A tile in the scene that gave it.
    TileId;
}

/// Geometries, each in a material. Meshes may share a geometry, which is then stored once.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Mesh {
    pub(crate) name: String,
    pub(crate) parts: Vec<(GeometryId, MaterialId)>,
    pub(crate) precision: f64,
}

impl Mesh {
    /// Quantising rounds positions to `precision` metres, or as finely as 16 bits allow.
    pub fn new(
        name: impl Into<String>,
        parts: Vec<(GeometryId, MaterialId)>,
        precision: f64,
    ) -> Self {
        Self { name: name.into(), parts, precision }
    }
}

/// A mesh scaled, turned and moved, in that order.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Instance {
    /// What is drawn.
    pub mesh: MeshId,
    /// From the position of its object.
    pub translation: DVec3,
    /// A unit quaternion.
    pub rotation: DQuat,
    /// Above zero. Engines disagree on mirrored and stretched instances, so there are none.
    pub scale: f64,
}

/// A thing that a person would select and move as one, such as a tree.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Object {
    /// Its node's name.
    pub name: String,
    /// From the scene's origin.
    pub position: DVec3,
    /// A mesh of its own.
    pub mesh: Option<MeshId>,
    /// Its parts that are shared with others.
    pub instances: Vec<Instance>,
    /// The tile that it is culled with.
    pub tile: Option<TileId>,
    /// What is known of it, as the text of a JSON object. It becomes its node's `extras`.
    pub attributes: Option<String>,
}

impl Object {
    /// An object of these fields.
    pub fn new(
        name: impl Into<String>,
        position: DVec3,
        mesh: Option<MeshId>,
        instances: Vec<Instance>,
    ) -> Self {
        Self { name: name.into(), position, mesh, instances, tile: None, attributes: None }
    }
}

/// Objects, and all that they are made of.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Scene {
    pub(crate) origin: DVec3,
    pub(crate) crs: Option<String>,
    pub(crate) units_per_metre: Option<[f64; 2]>,
    /// Their names and positions.
    pub(crate) tiles: Vec<(String, DVec3)>,
    pub(crate) geometries: Vec<Geometry>,
    pub(crate) materials: Vec<Material>,
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) objects: Vec<Object>,
    /// If its objects were batched: the attributes of each.
    pub(crate) features: Vec<String>,
}

/// The lowest and the highest corner of the box around `points`; `None` if there are none.
pub fn bounds(points: impl IntoIterator<Item = DVec3>) -> Option<[DVec3; 2]> {
    points.into_iter().map(|at| [at; 2]).reduce(|[low, high], [at, _]| [low.min(at), high.max(at)])
}

impl Scene {
    /// An empty scene whose (0, 0, 0) lies at `origin` in the world.
    pub fn new(origin: DVec3) -> Self {
        let (crs, units_per_metre, tiles, geometries, materials, meshes, objects, features) =
            Default::default();
        Self {
            origin,
            crs,
            units_per_metre,
            tiles,
            geometries,
            materials,
            meshes,
            objects,
            features,
        }
    }

    /// An origin for things that stand at `feet`: their middle at the height of the lowest, in
    /// whole metres.
    pub fn origin_for(feet: impl IntoIterator<Item = DVec3>) -> DVec3 {
        let [low, high] = bounds(feet).unwrap_or_default();
        // The sum turns -0 into 0.
        low.midpoint(high).with_z(low.z).round() + 0.0
    }

    /// The coordinate system of its origin, if that is known.
    pub fn crs(&self) -> Option<&str> {
        self.crs.as_deref()
    }

    /// Names the coordinate system of the origin.
    pub fn set_crs(&mut self, crs: impl Into<String>) {
        self.crs = Some(crs.into());
    }

    /// Says how many units of the coordinate system make a metre east and a metre north, where
    /// that is not 1.
    pub fn set_units_per_metre(&mut self, units: [f64; 2]) {
        self.units_per_metre = Some(units);
    }

    /// Adds a tile: a node at `position` for objects that an engine shows or hides together.
    pub fn add_tile(&mut self, name: impl Into<String>, position: DVec3) -> TileId {
        self.tiles.push((name.into(), position));
        TileId(self.tiles.len() - 1)
    }

    /// Adds a geometry, which must have a triangle.
    pub fn add_geometry(&mut self, geometry: Geometry) -> GeometryId {
        assert!(!geometry.triangles.is_empty(), "glTF has no empty geometry");
        self.geometries.push(geometry);
        GeometryId(self.geometries.len() - 1)
    }

    /// Adds a material, unless the scene has an equal one.
    pub fn add_material(&mut self, material: Material) -> MaterialId {
        MaterialId(self.materials.iter().position(|known| *known == material).unwrap_or_else(
            || {
                self.materials.push(material);
                self.materials.len() - 1
            },
        ))
    }

    /// Adds a mesh, which must have a part.
    pub fn add_mesh(&mut self, mesh: Mesh) -> MeshId {
        assert!(!mesh.parts.is_empty(), "glTF has no empty mesh");
        self.meshes.push(mesh);
        MeshId(self.meshes.len() - 1)
    }

    /// Adds an object.
    pub fn add_object(&mut self, object: Object) {
        self.objects.push(object);
    }

    /// The objects, in the order of adding.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// All that is drawn for `object`, each with its transform into the scene.
    pub fn draws<'a>(
        &'a self,
        object: &'a Object,
    ) -> impl Iterator<Item = (&'a Geometry, MaterialId, DAffine3)> {
        let own = object.mesh.map(|mesh| (mesh, DAffine3::from_translation(object.position)));
        let shared = object.instances.iter().map(|instance| {
            let (scale, at) =
                (DVec3::splat(instance.scale), object.position + instance.translation);
            (instance.mesh, DAffine3::from_scale_rotation_translation(scale, instance.rotation, at))
        });
        own.into_iter().chain(shared).flat_map(move |(mesh, transform)| {
            let parts = self.meshes[mesh.0].parts.iter();
            parts.map(move |&(shape, material)| (&self.geometries[shape.0], material, transform))
        })
    }

    /// The triangles that are stored, and those that are drawn.
    pub fn triangle_counts(&self) -> [usize; 2] {
        let draws = self.objects.iter().flat_map(|object| self.draws(object));
        [
            self.geometries.iter().map(|geometry| geometry.triangles.len()).sum(),
            draws.map(|(geometry, ..)| geometry.triangles.len()).sum(),
        ]
    }
}
