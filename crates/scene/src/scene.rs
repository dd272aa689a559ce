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
    /// Identifies a [`Geometry`] within the scene that it was added to.
    GeometryId;
    /// Identifies a [`Material`] within the scene that it was added to.
    MaterialId;
    /// Identifies a [`Mesh`] within the scene that it was added to.
    MeshId;
    /// Identifies a tile within the scene that it was added to.
    TileId;
}

/// A list of geometries, each with its material. Meshes may share a geometry, which is then stored
/// once.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Mesh {
    pub(crate) name: String,
    pub(crate) parts: Vec<(GeometryId, MaterialId)>,
    pub(crate) precision: f64,
}

impl Mesh {
    /// Makes a mesh. If it is written quantised, its positions are rounded to `precision` metres,
    /// or more coarsely if 16 bits cannot span the mesh at that precision.
    pub fn new(
        name: impl Into<String>,
        parts: Vec<(GeometryId, MaterialId)>,
        precision: f64,
    ) -> Self {
        Self { name: name.into(), parts, precision }
    }
}

/// One placement of a shared mesh, which is scaled, rotated and translated, in that order.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Instance {
    /// The mesh that is drawn.
    pub mesh: MeshId,
    /// The offset from the position of the instance's object, in metres.
    pub translation: DVec3,
    /// The rotation, as a unit quaternion.
    pub rotation: DQuat,
    /// The uniform scale, above zero. Engines disagree on how to draw mirrored and stretched
    /// instances, so neither is possible.
    pub scale: f64,
}

/// A thing that a person would select and move as one, such as a tree.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Object {
    /// The name of the object's node in glTF.
    pub name: String,
    /// The offset from the scene's origin, in metres.
    pub position: DVec3,
    /// The mesh that is drawn at the object's position, if there is one.
    pub mesh: Option<MeshId>,
    /// The parts of the object that are placements of shared meshes.
    pub instances: Vec<Instance>,
    /// The tile that the object is culled with.
    pub tile: Option<TileId>,
    /// The object's attributes, as the text of a JSON object. They become its node's `extras`.
    pub attributes: Option<String>,
}

impl Object {
    /// Makes an object that is in no tile and has no attributes.
    pub fn new(
        name: impl Into<String>,
        position: DVec3,
        mesh: Option<MeshId>,
        instances: Vec<Instance>,
    ) -> Self {
        Self { name: name.into(), position, mesh, instances, tile: None, attributes: None }
    }
}

/// A set of objects, with the meshes, geometries and materials that they are made of.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Scene {
    /// Where the scene's (0, 0, 0) lies in the world, in the units of `crs`.
    pub(crate) origin: DVec3,
    pub(crate) crs: Option<String>,
    pub(crate) units_per_metre: Option<[f64; 2]>,
    /// The name and position of each tile.
    pub(crate) tiles: Vec<(String, DVec3)>,
    pub(crate) geometries: Vec<Geometry>,
    pub(crate) materials: Vec<Material>,
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) objects: Vec<Object>,
    /// The attributes of each original object, as JSON text. This is empty unless the scene was
    /// made by [`Self::batched`].
    pub(crate) features: Vec<String>,
}

/// Returns the lowest and the highest corner of the box around `points`, or `None` if there are no
/// points.
pub fn bounds(points: impl IntoIterator<Item = DVec3>) -> Option<[DVec3; 2]> {
    points.into_iter().map(|at| [at; 2]).reduce(|[low, high], [at, _]| [low.min(at), high.max(at)])
}

impl Scene {
    /// Makes an empty scene whose (0, 0, 0) lies at `origin` in the world.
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

    /// Chooses an origin for objects that stand at the points `feet`. It is the middle of their
    /// bounding box at the height of the lowest point, rounded to whole metres.
    pub fn origin_for(feet: impl IntoIterator<Item = DVec3>) -> DVec3 {
        let [low, high] = bounds(feet).unwrap_or_default();
        // The sum turns -0 into 0.
        low.midpoint(high).with_z(low.z).round() + 0.0
    }

    /// Returns the coordinate system of the scene's origin, if it is known.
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

    pub(crate) fn tile_position(&self, TileId(index): TileId) -> DVec3 {
        let (_, position) = self.tiles[index];
        position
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

    /// Returns the objects in the order in which they were added.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// Returns every geometry that is drawn for `object`, with its material and its transform into
    /// the scene's coordinates.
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

    /// Returns the number of triangles that are stored, and then the number that are drawn. The
    /// second counts a shared geometry once for each use.
    pub fn triangle_counts(&self) -> [usize; 2] {
        let draws = self.objects.iter().flat_map(|object| self.draws(object));
        [
            self.geometries.iter().map(|geometry| geometry.triangles.len()).sum(),
            draws.map(|(geometry, ..)| geometry.triangles.len()).sum(),
        ]
    }
}
