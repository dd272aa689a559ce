//! Joins several scenes into one, and several objects into one.

use std::collections::BTreeMap;

use glam::{DQuat, DVec2, DVec3};
use terrane_base::Warn;

use crate::{Geometry, GeometryId, MaterialId, Mesh, MeshId, Object, Scene, TileId, Warning};

impl Scene {
    /// Returns how many units of the coordinate system make a metre along each axis.
    fn units(&self) -> DVec3 {
        self.units_per_metre.map_or(DVec2::ONE, DVec2::from).extend(1.0)
    }

    /// Returns a copy of this scene with the objects of all `others` appended. `convert` takes
    /// points from the first coordinate system that it is given to the second; either may be
    /// unknown.
    pub fn combined<E>(
        &self,
        others: &[&Self],
        mut convert: impl FnMut(&mut [[f64; 3]], Option<&str>, Option<&str>) -> Result<(), E>,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, E> {
        let mut whole = self.clone();
        for (number, &other) in (2..).zip(others) {
            if other.crs.is_some() != self.crs.is_some() {
                warnings.warn(Warning::CrsAssumed { number });
            }
            whole.append(other.clone(), |points| convert(points, other.crs(), self.crs()))?;
        }
        Ok(whole)
    }

    /// Adds the objects of another scene, each at its own place in the world and turned to this
    /// one's north. `convert` takes points from that scene's coordinate system to this one's.
    pub fn append<E>(
        &mut self,
        mut other: Self,
        convert: impl FnOnce(&mut [[f64; 3]]) -> Result<(), E>,
    ) -> Result<(), E> {
        let tiles = other.tiles.iter().map(|&(_, position)| position);
        let positions = tiles.chain(other.objects.iter().map(|object| object.position));
        let world = |at: DVec3| (other.origin + at * other.units()).to_array();
        // The first two points tell where the other scene's origin lands, and which way its east
        // points.
        let mut points: Vec<_> =
            [DVec3::ZERO, DVec3::X].into_iter().chain(positions).map(world).collect();
        convert(&mut points)?;
        let (origin, units) = (self.origin, self.units());
        let mut converted = points.into_iter().map(|at| (DVec3::from(at) - origin) / units);
        let mut next_position = || converted.next().expect("every position was converted");
        let (other_origin, east) = (next_position(), next_position());
        let rotation = DQuat::from_rotation_z((east - other_origin).truncate().to_angle());

        for geometry in &mut other.geometries {
            geometry.positions.iter_mut().for_each(|at| *at = rotation * *at);
            geometry.normals.iter_mut().for_each(|normal| *normal = rotation.as_quat() * *normal);
        }
        let materials: Vec<_> =
            other.materials.into_iter().map(|material| self.add_material(material)).collect();
        for (geometry, material) in other.meshes.iter_mut().flat_map(|mesh| &mut mesh.parts) {
            (*geometry, *material) =
                (GeometryId(geometry.0 + self.geometries.len()), materials[material.0]);
        }
        other.tiles.iter_mut().for_each(|(_, position)| *position = next_position());
        let mesh = |MeshId(index)| MeshId(index + self.meshes.len());
        for object in &mut other.objects {
            (object.position, object.mesh) = (next_position(), object.mesh.map(mesh));
            object.tile = object.tile.map(|TileId(index)| TileId(index + self.tiles.len()));
            for instance in &mut object.instances {
                (instance.mesh, instance.translation) =
                    (mesh(instance.mesh), rotation * instance.translation);
                instance.rotation = rotation * instance.rotation * rotation.inverse();
            }
        }
        self.tiles.append(&mut other.tiles);
        self.geometries.append(&mut other.geometries);
        self.meshes.append(&mut other.meshes);
        self.objects.append(&mut other.objects);
        Ok(())
    }

    /// Returns a scene in which all objects are merged into one object at `position`, with one draw
    /// call for each material. In glTF each original object stays a feature that can be picked, and
    /// its attributes become a row of a property table.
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
        let part = |(material, batch): (MaterialId, _)| {
            (scene.add_geometry(batch), scene.add_material(self.materials[material.0].clone()))
        };
        let parts: Vec<_> = batches.into_iter().map(part).collect();
        let precision = self.meshes.iter().map(|mesh| mesh.precision).fold(f64::MAX, f64::min);
        let mesh = (!parts.is_empty()).then(|| scene.add_mesh(Mesh::new(name, parts, precision)));
        scene.add_object(Object::new(name, position, mesh, Vec::new()));
        scene.features = self
            .objects
            .iter()
            .map(|object| object.attributes.clone().unwrap_or_default())
            .collect();
        scene
    }
}
