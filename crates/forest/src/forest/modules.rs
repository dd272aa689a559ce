//! Turns a forest into modules, and into a stand of trees that are made of them.

use glam::{DQuat, DVec3};
use terrane_base::parallel;
use terrane_scene::Scene;

use super::{BasicBranch, BranchInstance, Forest, Part};
use crate::measure::Measure;
use crate::mesh::Mesher;
use crate::stand::{Module, ModuleInstance, Stand, Tree, TreeModel};
use crate::sticks::Stick;

/// The step to which a mesh's vertices may be quantised, as a share of the distance by which the
/// mesh may stray from its plant.
const PRECISION_SHARE: f64 = 0.4;

impl Forest<'_> {
    /// Returns the plants as a stand, each at its own position. The stand's origin depends on the
    /// plants alone: it is the middle of their feet at the height of the lowest, in whole metres.
    pub fn stand(&self) -> Stand {
        let mut stand = Stand::new(self.origin());
        stand.modules = self.basic_modules();
        for (index, (plant, parts)) in self.plants.iter().zip(&self.parts).enumerate() {
            let own_parts = parts.iter().filter(|part| part.instance.is_none());
            let own_sticks = own_parts.flat_map(|part| self.part_sticks(index, part, part.base));
            stand.modules.push(self.module(index, own_sticks.collect()));
            let instance = |part: &Part| {
                let BranchInstance { basic, rotation, scale } = part.instance?;
                Some(ModuleInstance { module: basic, position: part.base, rotation, scale })
            };
            let model = TreeModel {
                kind: stand.kind_index(plant.kind()),
                name: Some(plant.name().into()),
                own: Some(stand.modules.len() - 1),
                parts: parts.iter().filter_map(instance).collect(),
                is_merged: false,
                measure: Measure::of(&self.skeletons[index]),
            };
            stand.models.push(model);
            stand.trees.push(Tree::new(index, plant.base()));
        }
        stand
    }

    /// Returns the plants with the given indices as a stand without instances. It has the same
    /// origin as [`stand`](Self::stand).
    pub fn exact_stand(&self, plants: &[usize]) -> Stand {
        Stand {
            origin: self.origin(),
            ..Forest::exact(plants.iter().map(|&plant| self.plants[plant])).stand()
        }
    }

    fn origin(&self) -> DVec3 {
        Scene::origin_for(self.plants.iter().map(|plant| plant.base()))
    }

    /// Returns the bytes of GPU memory that the geometry of all plants would take without
    /// instancing.
    pub fn exact_gpu_bytes(&self) -> usize {
        let mesh = |plant: usize| self.mesher(plant).mesh(&self.skeletons[plant].sticks);
        let gpu_bytes = |plant: usize| {
            let geometry = mesh(plant);
            geometry.bark.gpu_bytes() + geometry.leaves.gpu_bytes()
        };
        parallel::map(0..self.plants.len(), gpu_bytes).into_iter().sum()
    }

    /// Returns a module, the sticks of one mesh, for each basic branch. Its base is at the origin,
    /// and its radii and leaves are scaled so that its instances have the areas of the pieces that
    /// they replace.
    pub(crate) fn basic_modules(&self) -> Vec<Module> {
        let module = |basic: &BasicBranch| {
            let part = Part { sticks: basic.sticks.clone(), base: DVec3::ZERO, instance: None };
            let mut module =
                self.module(basic.plant, self.part_sticks(basic.plant, &part, DVec3::ZERO));
            for stick in &mut module.sticks {
                stick.rings.iter_mut().for_each(|ring| ring.radius *= basic.bark_factor);
                stick.leaves.iter_mut().for_each(|card| card.size *= basic.leaf_factor.sqrt());
            }
            Module { precision: module.precision / basic.largest_scale.sqrt(), ..module }
        };
        self.basic_branches.iter().map(module).collect()
    }

    /// Returns a part's own sticks, moved so that the first starts at `base`.
    pub(crate) fn part_sticks(&self, plant: usize, part: &Part, base: DVec3) -> Vec<Stick> {
        let sticks = &self.skeletons[plant].sticks[part.sticks.clone()];
        let moved =
            |stick: &Stick| stick.transformed(1.0, DQuat::IDENTITY, base - sticks[0].base());
        sticks.iter().map(moved).collect()
    }

    /// Makes a module of `sticks` that is meshed with the settings of the plant with this index.
    pub(crate) fn module(&self, plant: usize, sticks: Vec<Stick>) -> Module {
        let mesher = self.mesher(plant);
        Module { sticks, mesher, precision: PRECISION_SHARE * mesher.tolerance }
    }

    fn mesher(&self, plant: usize) -> Mesher {
        Mesher {
            tolerance: self.skeletons[plant].tolerance,
            crossed_leaves: self.plants[plant].crossed_leaves,
            coarseness: 1.0,
        }
    }
}
