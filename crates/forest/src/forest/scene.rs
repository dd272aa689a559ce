//! A forest as a scene.

use std::collections::HashMap;
use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;
use terrane_scene::{GeometryId, Instance, MaterialId, Mesh, Object, Scene};

use super::{Basic, Forest, Part, StandIn};
use crate::mesh::{Mesher, Shape};
use crate::{Looks, Plant};

/// Quantising keeps this share of a mesh's tolerance.
const PRECISION: f64 = 0.4;

impl Forest<'_> {
    /// An object for each plant. The origin depends on the plants alone: it is the middle of
    /// their feet at the height of the lowest, in whole metres.
    pub fn scene(&self, looks: &Looks) -> Scene {
        let mut builder = Builder::new(self, looks);
        let shapes: Vec<_> = self.basics.par_iter().map(|basic| self.basic_shape(basic)).collect();
        let basics: Vec<_> = shapes.into_iter().map(|shape| builder.add_shape(shape)).collect();
        let shapes: Vec<_> = (0..self.plants.len())
            .into_par_iter()
            .map(|plant| self.own_shape(plant, &self.parts[plant]))
            .collect();
        let mut meshes = HashMap::new();
        for (plant, shape) in shapes.into_iter().enumerate() {
            let mut instances = Vec::new();
            for part in &self.parts[plant] {
                let Some(StandIn { basic, rotation, scale }) = part.stand_in else { continue };
                let parts = builder.dress(basics[basic], plant);
                let mesh = *meshes.entry(parts.clone()).or_insert_with(|| {
                    let Basic { plant, largest_scale, .. } = self.basics[basic];
                    let precision =
                        PRECISION * self.skeletons[plant].tolerance / largest_scale.sqrt();
                    builder.scene.add_mesh(Mesh::new(format!("branch {basic}"), parts, precision))
                });
                instances.push(Instance { mesh, translation: part.base, rotation, scale });
            }
            builder.add_plant(plant, shape, instances);
        }
        builder.scene
    }

    /// The plants with these indices as they truly are, around the same origin.
    pub fn exact_scene(&self, looks: &Looks, plants: &[usize]) -> Scene {
        let mut builder = Builder::new(self, looks);
        plants
            .iter()
            .for_each(|&plant| builder.add_plant(plant, self.exact_shape(plant), Vec::new()));
        builder.scene
    }

    /// The GPU memory that the geometry of all plants would take without instancing.
    pub fn exact_gpu_bytes(&self) -> usize {
        let shapes = (0..self.plants.len()).into_par_iter().map(|plant| self.exact_shape(plant));
        shapes.map(|shape| shape.bark.gpu_bytes() + shape.leaves.gpu_bytes()).sum()
    }

    fn exact_shape(&self, plant: usize) -> Shape {
        self.own_shape(plant, &[Part::whole(&self.skeletons[plant])])
    }

    fn own_shape(&self, plant: usize, parts: &[Part]) -> Shape {
        let mut shape = Shape::default();
        for part in parts.iter().filter(|part| part.stand_in.is_none()) {
            self.add(&mut shape, plant, &part.sticks, part.base, [1.0; 2]);
        }
        shape
    }

    fn basic_shape(&self, basic: &Basic) -> Shape {
        let mut shape = Shape::default();
        self.add(&mut shape, basic.plant, &basic.sticks, DVec3::ZERO, basic.fullness);
        shape
    }

    fn add(
        &self,
        shape: &mut Shape,
        plant: usize,
        sticks: &Range<usize>,
        base: DVec3,
        fullness: [f64; 2],
    ) {
        let (skeleton, crossed_leaves) =
            (&self.skeletons[plant], self.plants[plant].crossed_leaves);
        let mesher = Mesher { tolerance: skeleton.tolerance, crossed_leaves, fullness };
        let sticks = &skeleton.sticks[sticks.clone()];
        sticks.iter().for_each(|stick| mesher.add(shape, stick, base - sticks[0].base()));
    }
}

/// A scene being filled.
struct Builder<'a> {
    forest: &'a Forest<'a>,
    looks: &'a Looks,
    scene: Scene,
    origin: DVec3,
    /// By type of plant, and whether it is for leaves.
    materials: HashMap<(&'a str, bool), MaterialId>,
}

impl<'a> Builder<'a> {
    fn new(forest: &'a Forest, looks: &'a Looks) -> Self {
        let origin = Scene::origin_for(forest.plants.iter().map(Plant::base));
        Self { forest, looks, scene: Scene::new(origin), origin, materials: HashMap::new() }
    }

    fn add_shape(&mut self, shape: Shape) -> [Option<GeometryId>; 2] {
        [shape.bark, shape.leaves]
            .map(|geometry| (!geometry.is_empty()).then(|| self.scene.add_geometry(geometry)))
    }

    /// A shape's geometries in the materials of a plant.
    fn dress(
        &mut self,
        shape: [Option<GeometryId>; 2],
        plant: usize,
    ) -> Vec<(GeometryId, MaterialId)> {
        let kind = self.forest.plants[plant].kind();
        let part = |(geometry, leaves): (Option<GeometryId>, bool)| {
            let geometry = geometry?;
            let material = self.materials.entry((kind, leaves)).or_insert_with(|| {
                self.scene.add_material(if leaves {
                    self.looks.leaves(kind)
                } else {
                    self.looks.bark(kind)
                })
            });
            Some((geometry, *material))
        };
        shape.into_iter().zip([false, true]).filter_map(part).collect()
    }

    fn add_plant(&mut self, index: usize, shape: Shape, instances: Vec<Instance>) {
        let (plant, shape) = (&self.forest.plants[index], self.add_shape(shape));
        let precision = PRECISION * self.forest.skeletons[index].tolerance;
        let mesh = Mesh::new(plant.name(), self.dress(shape, index), precision);
        let mesh = Some(self.scene.add_mesh(mesh));
        self.scene.add_object(Object::new(
            plant.name(),
            plant.base() - self.origin,
            mesh,
            instances,
        ));
    }
}
