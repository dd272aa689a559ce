//! Prepares objects for the rasteriser.

use glam::DAffine3;

use super::mipmaps::Mipmaps;
use super::raster::Draw;
use crate::{Geometry, MaterialId, Object, Scene};

/// One use of a geometry in the scene.
struct PlacedGeometry<'a> {
    geometry: &'a Geometry,
    material: usize,
    transform: DAffine3,
}

/// Everything that is drawn for some objects, with the textures decoded.
pub struct DrawList<'a> {
    placed: Vec<PlacedGeometry<'a>>,
    /// An entry for each material of the scene, which is `None` if the objects do not use it.
    textures: Vec<Option<Mipmaps>>,
}

impl<'a> DrawList<'a> {
    pub fn new(scene: &'a Scene, objects: impl Iterator<Item = &'a Object>) -> Self {
        let mut textures: Vec<_> = scene.materials.iter().map(|_| None).collect();
        let draws = objects.flat_map(|object| scene.draws(object));
        let placed = draws.map(|(geometry, MaterialId(material), transform)| {
            textures[material].get_or_insert_with(|| Mipmaps::new(&scene.materials[material]));
            PlacedGeometry { geometry, material, transform }
        });
        Self { placed: placed.collect(), textures }
    }

    pub fn draws(&self) -> impl Iterator<Item = Draw<'_>> {
        self.placed.iter().map(|&PlacedGeometry { geometry, material, transform }| Draw {
            geometry,
            texture: self.textures[material].as_ref(),
            transform,
        })
    }
}
