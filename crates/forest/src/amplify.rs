//! Synthetic trees: section 4 of the paper.

mod assemble;
pub(crate) mod crown;
pub(crate) mod examples;
mod measure;

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_compute::Device;
use terrane_compute::random::{Stream, hash};

use crate::planting::{Planting, Site, Surroundings};
use crate::stand::{Module, Stand, Tree};
use crate::sticks::Ring;
use crate::{Error, Habitat, Land, Options, Plant};
use examples::{Form, Kind};
pub use measure::Measure;

/// Beyond so many trees, whole ones are reused; and so many of each type.
const MOST_UNIQUE: usize = 50_000;
const USUAL_VARIANTS: usize = 12;
/// How far below its foot a trunk reaches into sloping ground, in radii.
const ROOT: f64 = 1.5;

/// How many trees are made, and how they are planted.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct AmplifyOptions {
    /// The number of trees. Default: one at each position, or as many as the terrain holds.
    #[schemars(range(min = 1, max = 3_000_000))]
    pub count: Option<u32>,
    /// Build only so many whole trees of each type, and plant copies of them, turned and scaled.
    /// Default: up to 50,000 trees all differ, and more are copies of 12.
    #[schemars(range(min = 1, max = 1000))]
    pub variants: Option<u32>,
    /// The distance between trees, as a multiple of that in a closed forest.
    #[schemars(range(min = 0.2, max = 20))]
    pub spacing: f64,
    /// Where some of the types grow. The others grow wherever trees do, on slopes of up to 50°.
    pub habitats: Vec<Habitat>,
}

impl Default for AmplifyOptions {
    fn default() -> Self {
        Self { count: None, variants: None, spacing: 1.0, habitats: Vec::new() }
    }
}

/// What is learnt from some plants: for each type its basic branches, how they are put together,
/// and the density of its crowns.
pub struct Library {
    pub(crate) kinds: Vec<Kind>,
    pub(crate) modules: Vec<Module>,
    /// One for each module.
    pub(crate) forms: Vec<Form>,
}

impl Library {
    /// Cuts the plants into about `pieces` branches each, and clusters those of each type.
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
        let mut types = BTreeMap::<_, Vec<_>>::new();
        plants.iter().for_each(|plant| types.entry(plant.kind()).or_default().push(plant));
        let (mut kinds, mut modules) = (Vec::new(), Vec::new());
        for (name, plants) in types {
            let (count, forest) = (plants.len(), examples::chosen(plants));
            kinds.push(Kind::new(
                name,
                count,
                &forest.cut(pieces, options, device, seed)?,
                &mut modules,
            ));
        }
        Ok(Self { kinds, forms: modules.par_iter().map(Form::new).collect(), modules })
    }

    /// New trees on some land. There are fewer than were asked for if it has no room for all.
    /// The result is the same at any thread count.
    pub fn amplify(
        &self,
        options: &AmplifyOptions,
        land: Land,
        seed: u32,
        warnings: &mut Vec<String>,
    ) -> Result<Stand, Error> {
        let mut planting = Planting::new(&self.kinds, options, land, seed, warnings)?;
        let usual = (planting.count > MOST_UNIQUE).then_some(USUAL_VARIANTS);
        let variants = options.variants.map(|count| count as usize).or(usual);
        planting.plant(variants, warnings)?;

        // A tree near an obstacle has a form of its own.
        let shared = |site: &Site| {
            site.variant.filter(|_| !planting.is_cramped(site)).map(|variant| (site.kind, variant))
        };
        let keys: Vec<_> = planting.sites.par_iter().map(shared).collect();
        let (mut known, mut orders, mut trees) = (BTreeMap::new(), Vec::new(), Vec::new());
        for (index, (site, key)) in planting.sites.iter().zip(keys).enumerate() {
            let mut order = || {
                orders.push((index, key.is_some()));
                orders.len() - 1
            };
            let mut tree = Tree::new(
                if let Some(key) = key { *known.entry(key).or_insert_with(order) } else { order() },
                site.position,
            );
            if let Some((kind, variant)) = key {
                tree.heading = f64::from(
                    Stream::new(hash(seed, 1), index as u32).between(0.0, std::f32::consts::TAU),
                );
                tree.scale = site.size.scale / self.kinds[kind].size(variant, seed).scale;
            }
            trees.push(tree);
        }
        let build = |&(index, is_merged): &(usize, bool)| {
            let (site, random) = (&planting.sites[index], Stream::new(hash(seed, 2), index as u32));
            let (size, surroundings) = match site.variant.filter(|_| is_merged) {
                Some(variant) => {
                    (self.kinds[site.kind].size(variant, seed), Surroundings::default())
                }
                None => (site.size, planting.surroundings(site)),
            };
            crate::stand::Model {
                is_merged,
                ..assemble::assemble(self, site.kind, size, &surroundings, random)
            }
        };
        let models = orders.par_iter().map(build).collect();

        let ground = planting.into_ground();
        let mut modules = self.modules.clone();
        for trunk in self.kinds.iter().filter(|_| ground.is_shown).flat_map(Kind::trunks) {
            let rings = &mut modules[trunk].sticks[0].rings;
            rings.insert(
                0,
                Ring {
                    position: rings[0].position - DVec3::Z * ROOT * rings[0].radius,
                    ..rings[0]
                },
            );
        }
        let (kinds, crs) =
            (self.kinds.iter().map(|kind| kind.name.clone()).collect(), ground.crs.clone());
        Ok(Stand {
            origin: ground.origin(),
            crs,
            kinds,
            modules,
            models,
            trees,
            ground: Some(ground),
            tile: None,
        })
    }
}
