//! What amplifying learns from the original plants.

pub(crate) mod branch;
pub(crate) mod crown;
pub(crate) mod plant_type;

use std::collections::BTreeMap;

use glam::DVec3;
use terrane_base::parallel;
use terrane_compute::Device;

use crate::compress::options::Options;
use crate::error::Error;
use crate::forest::Forest;
use crate::plant::Plant;
use crate::stand::Module;
use crate::sticks::hull;
use plant_type::PlantType;

/// The most plants of one type that are learnt from.
const MAX_EXEMPLARS: usize = 100;

/// What new trees are built from. For each type of plant, it holds the basic branches, how the
/// originals put them together, and the density of the crowns.
pub struct Library {
    /// The types of plant, in alphabetical order.
    pub(crate) kinds: Vec<PlantType>,
    /// The trunks and branches of all types.
    pub(crate) modules: Vec<Module>,
    /// The outermost points of each of `modules`.
    pub(crate) hulls: Vec<ModuleHull>,
}

/// The outermost points of a module, by which trees are measured without meshing them.
pub(crate) struct ModuleHull {
    pub points: Vec<DVec3>,
    /// The greatest distance of any of `points` from the module's origin, in metres.
    pub reach: f64,
}

impl ModuleHull {
    fn new(module: &Module) -> Self {
        let points = hull(&module.sticks);
        Self { reach: points.iter().map(|point| point.length()).fold(0.0, f64::max), points }
    }
}

impl Library {
    /// Learns from up to 100 `plants` of each type. It cuts each into at most `pieces` branches,
    /// unless its trunk bears more, and clusters the branches of each type as [`Forest::compress`]
    /// does. It fails if there is no plant.
    pub fn new(
        plants: &[Plant],
        pieces: usize,
        options: &Options,
        device: &Device,
        seed: u32,
    ) -> Result<Self, Error> {
        if plants.is_empty() {
            return Err(Error::input("there is no plant to amplify", "give at least one"));
        }
        let mut by_type = BTreeMap::<_, Vec<_>>::new();
        plants.iter().for_each(|plant| by_type.entry(plant.kind()).or_default().push(plant));
        let (mut kinds, mut modules) = (Vec::new(), Vec::new());
        for (name, plants) in by_type {
            let originals = plants.len();
            let forest = choose_exemplars(plants).into_compressed(pieces, options, device, seed)?;
            kinds.push(PlantType::learn(name, originals, &forest, &mut modules));
        }
        Ok(Self { kinds, hulls: parallel::map(modules.iter(), ModuleHull::new), modules })
    }
}

/// Chooses the plants to learn from, evenly by height, and returns them from the smallest to the
/// tallest.
fn choose_exemplars(mut plants: Vec<&Plant>) -> Forest<'_> {
    plants.sort_by_cached_key(|plant| plant.height().to_bits());
    let count = plants.len().min(MAX_EXEMPLARS);
    Forest::exact((0..count).map(|rank| plants[(2 * rank + 1) * plants.len() / (2 * count)]))
}
