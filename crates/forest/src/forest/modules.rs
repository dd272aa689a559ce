//! A forest as modules, and as a stand of them.

use glam::{DQuat, DVec3};
use rayon::prelude::*;
use terrane_scene::Scene;

use super::{Basic, Forest, Part, StandIn};
use crate::mesh::Mesher;
use crate::stand::{Model, Module, Placed, Stand, Tree};
use crate::sticks::Stick;

/// Quantising keeps this share of a mesh's tolerance.
const PRECISION: f64 = 0.4;

impl Forest<'_> {
    /// The plants where they stand. The origin depends on them alone: it is the middle of their
    /// feet at the height of the lowest, in whole metres.
    pub fn stand(&self) -> Stand {
        let mut stand = Stand::new(self.origin());
        stand.modules = self.basic_modules();
        for (index, (plant, parts)) in self.plants.iter().zip(&self.parts).enumerate() {
            let own = parts.iter().filter(|part| part.stand_in.is_none());
            stand.modules.push(
                self.module(
                    index,
                    own.flat_map(|part| self.sticks(index, part, part.base)).collect(),
                ),
            );
            let placed = |part: &Part| {
                let StandIn { basic, rotation, scale } = part.stand_in?;
                Some(Placed { module: basic, at: part.base, rotation, scale })
            };
            let model = Model {
                kind: stand.kind(plant.kind()),
                name: Some(plant.name().into()),
                own: Some(stand.modules.len() - 1),
                parts: parts.iter().filter_map(placed).collect(),
                is_merged: false,
                measure: crate::Measure::of(&self.skeletons[index]),
            };
            stand.models.push(model);
            stand.trees.push(Tree::new(index, plant.base()));
        }
        stand
    }

    /// The plants with these indices as they truly are, around the same origin.
    pub fn exact_stand(&self, plants: &[usize]) -> Stand {
        Stand {
            origin: self.origin(),
            ..Forest::exact(plants.iter().map(|&plant| self.plants[plant])).stand()
        }
    }

    fn origin(&self) -> DVec3 {
        Scene::origin_for(self.plants.iter().map(|plant| plant.base()))
    }

    /// The GPU memory that the geometry of all plants would take without instancing.
    pub fn exact_gpu_bytes(&self) -> usize {
        let shape = |plant: usize| self.mesher(plant).shape(&self.skeletons[plant].sticks);
        let shapes = (0..self.plants.len()).into_par_iter().map(shape);
        shapes.map(|shape| shape.bark.gpu_bytes() + shape.leaves.gpu_bytes()).sum()
    }

    pub(crate) fn basic_modules(&self) -> Vec<Module> {
        let module = |&Basic { plant, ref sticks, fullness: [bark, leaves], largest_scale }| {
            let part = Part { sticks: sticks.clone(), base: DVec3::ZERO, stand_in: None };
            let mut module = self.module(plant, self.sticks(plant, &part, DVec3::ZERO));
            for stick in &mut module.sticks {
                stick.rings.iter_mut().for_each(|ring| ring.radius *= bark);
                stick.leaves.iter_mut().for_each(|card| card.size *= f64::sqrt(leaves));
            }
            Module { precision: module.precision / f64::sqrt(largest_scale), ..module }
        };
        self.basics.iter().map(module).collect()
    }

    /// A part's own sticks, moved so that they start at `base`.
    pub(crate) fn sticks(&self, plant: usize, part: &Part, base: DVec3) -> Vec<Stick> {
        let sticks = &self.skeletons[plant].sticks[part.sticks.clone()];
        sticks
            .iter()
            .map(|stick| stick.moved(1.0, DQuat::IDENTITY, base - sticks[0].base()))
            .collect()
    }

    pub(crate) fn module(&self, plant: usize, sticks: Vec<Stick>) -> Module {
        let mesher = self.mesher(plant);
        Module { sticks, mesher, precision: PRECISION * mesher.tolerance }
    }

    fn mesher(&self, plant: usize) -> Mesher {
        let (tolerance, crossed_leaves) =
            (self.skeletons[plant].tolerance, self.plants[plant].crossed_leaves);
        Mesher { tolerance, crossed_leaves, coarseness: 1.0 }
    }
}
