//! Several scenes as one, and several objects as one.

use std::collections::BTreeMap;

use glam::{DQuat, DVec2, DVec3};

use crate::{Geometry, GeometryId, Mesh, MeshId, Object, Scene, TileId};

impl Scene {
    fn units(&self) -> DVec3 {
        self.units_per_metre.map_or(DVec2::ONE, DVec2::from).extend(1.0)
    }

    /// Adds the objects of another scene, each at its own place in the world and turned to this
    /// one's north. `convert` takes points from that scene's coordinate system to this one's.
    pub fn append<E>(
        &mut self,
        mut other: Self,
        convert: impl FnOnce(&mut [[f64; 3]]) -> Result<(), E>,
    ) -> Result<(), E> {
        let tiles = other.tiles.iter().map(|tile| tile.1);
        let positions = tiles.chain(other.objects.iter().map(|object| object.position));
        let world = |at: DVec3| (other.origin + at * other.units()).to_array();
        let mut points: Vec<_> =
            [DVec3::ZERO, DVec3::X].into_iter().chain(positions).map(world).collect();
        convert(&mut points)?;
        let (origin, units) = (self.origin, self.units());
        let mut places = points.into_iter().map(|at| (DVec3::from(at) - origin) / units);
        let mut place = || places.next().expect("there is one for each");
        let (middle, east) = (place(), place());
        let turn = DQuat::from_rotation_z((east - middle).truncate().to_angle());

        for geometry in &mut other.geometries {
            geometry.positions.iter_mut().for_each(|at| *at = turn * *at);
            geometry.normals.iter_mut().for_each(|normal| *normal = turn.as_quat() * *normal);
        }
        let materials: Vec<_> =
            other.materials.into_iter().map(|material| self.add_material(material)).collect();
        for (geometry, material) in other.meshes.iter_mut().flat_map(|mesh| &mut mesh.parts) {
            (*geometry, *material) =
                (GeometryId(geometry.0 + self.geometries.len()), materials[material.0]);
        }
        other.tiles.iter_mut().for_each(|tile| tile.1 = place());
        let mesh = |MeshId(index)| MeshId(index + self.meshes.len());
        for object in &mut other.objects {
            (object.position, object.mesh) = (place(), object.mesh.map(mesh));
            object.tile = object.tile.map(|TileId(index)| TileId(index + self.tiles.len()));
            for instance in &mut object.instances {
                (instance.mesh, instance.translation) =
                    (mesh(instance.mesh), turn * instance.translation);
                instance.rotation = turn * instance.rotation * turn.inverse();
            }
        }
        self.tiles.append(&mut other.tiles);
        self.geometries.append(&mut other.geometries);
        self.meshes.append(&mut other.meshes);
        self.objects.append(&mut other.objects);
        Ok(())
    }

    /// All its objects as one at `position`, with a draw call for each material. In glTF each
    /// stays a feature, whose attributes are a row of a property table.
    pub fn batched(&self, name: &str, position: DVec3) -> Self {
        let mut batches = BTreeMap::<_, Geometry>::new();
        for (feature, object) in (0..).zip(&self.objects) {
            for (geometry, material, transform) in self.draws(object) {
                let batch = batches.entry(material).or_default();
                let first = batch.positions.len() as u32;
                let vertices = geometry.positions.iter().zip(&geometry.normals).zip(&geometry.uvs);
                for ((&at, normal), &uv) in vertices {
                    let normal = transform.transform_vector3(normal.as_dvec3()).normalize();
                    batch.vertex(transform.transform_point3(at) - position, normal.as_vec3(), uv);
                    batch.features.push(feature);
                }
                let shifted = |corners: &[u32; 3]| corners.map(|corner| first + corner);
                batch.triangles.extend(geometry.triangles.iter().map(shifted));
            }
        }
        let mut scene = Self { crs: self.crs.clone(), ..Self::new(self.origin) };
        let part = |(material, batch): (crate::MaterialId, _)| {
            (scene.add_geometry(batch), scene.add_material(self.materials[material.0].clone()))
        };
        let parts: Vec<_> = batches.into_iter().map(part).collect();
        let precision = self.meshes.iter().map(|mesh| mesh.precision).fold(f64::MAX, f64::min);
        let mesh = (!parts.is_empty()).then(|| scene.add_mesh(Mesh::new(name, parts, precision)));
        scene.add_object(Object::new(name, position, mesh, Vec::new()));
        scene.features =
            self.objects.iter().map(|it| it.attributes.clone().unwrap_or_default()).collect();
        scene
    }
}
