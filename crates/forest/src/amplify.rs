//! Builds a stand of synthetic trees from a library, as in section 4 of the paper.

mod assemble;

use std::collections::BTreeMap;
use std::f32::consts::TAU;

use glam::DVec3;
use rayon::prelude::*;
use terrane_base::Warn;
use terrane_base::parallel;
use terrane_base::random::{Stream, hash};

use crate::error::Error;
use crate::library::Library;
use crate::library::plant_type::PlantType;
use crate::planting::planter::{Planter, Site};
use crate::planting::surroundings::{self, Surroundings};
use crate::planting::{self, AmplifyOptions, Land};
use crate::stand::{Module, Stand, Tree, TreeModel};
use crate::sticks::Ring;
use crate::streams;
use crate::warning::Warning;

/// A trunk is extended below its foot by this many of its radii there, so that it meets sloping
/// ground all around.
const TRUNK_EXTENSION_RADII: f64 = 1.5;

/// A tree model that is to be assembled.
#[derive(Clone, Copy)]
struct ModelRequest {
    /// The index of the first site that has the model.
    site: usize,
    /// The variant's number within its type of tree, if the model is a variant: a whole tree of
    /// which several sites get copies.
    variant: Option<usize>,
}

impl Library {
    /// Plants new trees on `land`. There are fewer than were asked for if the land has no room for
    /// all; [`AmplifyOptions::shortfall`] tells. The result is the same with any number of threads.
    pub fn amplify(
        &self,
        options: &AmplifyOptions,
        land: Land,
        seed: u32,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Stand, Error> {
        amplify(self, options, land, seed, warnings)
    }
}

fn amplify(
    library: &Library,
    options: &AmplifyOptions,
    land: Land,
    seed: u32,
    warnings: &mut dyn Warn<Warning>,
) -> Result<Stand, Error> {
    let planter = planting::plant(&library.kinds, options, land, seed, warnings)?;
    let (trees, requests) = assign_models(&planter, seed);
    let build = |&ModelRequest { site: index, variant }: &ModelRequest| {
        let site = &planter.sites[index];
        let (size, surroundings) = match variant {
            Some(variant) => {
                (library.kinds[site.kind].nth_size(variant, seed), Surroundings::default())
            }
            None => (site.size, Surroundings::of(site, &planter)),
        };
        let random = Stream::new(hash(seed, streams::ASSEMBLY), index as u32);
        let model = assemble::assemble(library, site.kind, size, &surroundings, random);
        TreeModel { is_merged: variant.is_some(), ..model }
    };
    let models = parallel::map(requests.iter(), build);

    let (ground, mut modules) = (planter.ground, library.modules.clone());
    if ground.is_shown {
        for trunk in library.kinds.iter().flat_map(PlantType::trunk_modules) {
            extend_into_ground(&mut modules[trunk]);
        }
    }
    Ok(Stand {
        origin: ground.origin(),
        crs: ground.crs.clone(),
        kinds: library.kinds.iter().map(|kind| kind.name.clone()).collect(),
        modules,
        models,
        trees,
        ground: Some(ground),
        tile_side: None,
    })
}

/// Returns a tree for each site, and a request for each model that those trees refer to. Copies of
/// one variant, or shared tree, have one model, each with a heading and a scale of its own.
fn assign_models(planter: &Planter, seed: u32) -> (Vec<Tree>, Vec<ModelRequest>) {
    // A tree near an obstacle is never a copy, since it must grow around the obstacle.
    let shared_variant =
        |site: &Site| site.variant.filter(|_| !surroundings::is_near_obstacle(site, planter));
    let variants: Vec<_> = planter.sites.par_iter().map(shared_variant).collect();
    let (mut model_of_variant, mut requests, mut trees) = (BTreeMap::new(), Vec::new(), Vec::new());
    for (index, (site, variant)) in planter.sites.iter().zip(variants).enumerate() {
        let mut request_model = || {
            requests.push(ModelRequest { site: index, variant });
            requests.len() - 1
        };
        trees.push(match variant {
            None => Tree::new(request_model(), site.position),
            Some(variant) => Tree {
                model: *model_of_variant.entry((site.kind, variant)).or_insert_with(request_model),
                position: site.position,
                heading: f64::from(
                    Stream::new(hash(seed, streams::HEADING), index as u32).between(0.0, TAU),
                ),
                scale: site.size.scale / planter.kinds[site.kind].nth_size(variant, seed).scale,
            },
        });
    }
    (trees, requests)
}

/// Adds a ring below the foot of a trunk.
fn extend_into_ground(trunk: &mut Module) {
    let rings = &mut trunk.sticks[0].rings;
    let position = rings[0].position - DVec3::Z * TRUNK_EXTENSION_RADII * rings[0].radius;
    rings.insert(0, Ring { position, ..rings[0] });
}
