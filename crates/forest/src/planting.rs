//! Chooses each tree's position, type and size.

mod attributes;
mod habitat;
mod land;
mod obstacles;
mod options;
pub(crate) mod planter;
mod positions;
mod scatter;
mod site_index;
pub(crate) mod surroundings;

use terrane_base::Warn;

use crate::error::Error;
use crate::ground::Ground;
use crate::library::plant_type::PlantType;
use crate::warning::Warning;
use attributes::{UnreadHeights, unread_heights};
pub use habitat::Habitat;
pub use land::{Land, LandFeatures, VectorFile};
pub use options::AmplifyOptions;
use planter::Planter;

/// The most trees that are planted.
const MAX_TREES: usize = 3_000_000;
/// By default, up to this many trees all differ. More are copies of a few whole trees of each type,
/// its variants.
const MAX_UNIQUE_TREES: usize = 50_000;
/// The default number of whole trees of each type that are built and then copied, where there are
/// too many trees for all to differ.
const DEFAULT_VARIANTS: usize = 12;
/// Scattering stops at this multiple of the number of trees that the ground is estimated to hold.
const CAPACITY_MARGIN: f64 = 1.1;
/// A warning is given if the ground has room for over this many times the trees that were asked
/// for, since those then do not look like a forest.
const SPARSE_CAPACITY_RATIO: f64 = 20.0;
/// A type without trees gets a warning only if this many trees were planted for each type.
const MIN_TREES_PER_TYPE: usize = 50;
/// Trees are sorted by position in bands from west to east, which are this many times as wide as
/// the mean distance between trees.
const BAND_WIDTH_SPACINGS: f64 = 4.0;

/// Plans a tree for each of the land's positions, or else scatters trees over its ground. The sites
/// of the result are sorted so that near ones follow each other.
pub(crate) fn plant<'a>(
    kinds: &'a [PlantType],
    options: &AmplifyOptions,
    land: Land,
    seed: u32,
    warnings: &mut dyn Warn<Warning>,
) -> Result<Planter<'a>, Error> {
    let Land { ground, positions, obstacles } = land;
    let has_ground = ground.is_some();
    if !has_ground && (options.count.is_none() || positions.is_some() || !obstacles.is_empty()) {
        return Err(Error::input(
            "there is no ground to plant on",
            "give a terrain, or only a count of trees",
        ));
    }
    if let Some(UnreadHeights { count, example }) = unread_heights(positions.unwrap_or_default()) {
        warnings.warn(Warning::UnreadPositionHeights { count, example });
    }
    if let Some(UnreadHeights { count, example }) = unread_heights(obstacles) {
        warnings.warn(Warning::UnreadObstacleHeights { count, example });
    }
    let ground = ground.unwrap_or_else(|| Ground::level_square(1.0));
    let mut planter = Planter::new(kinds, options, ground, obstacles, seed, warnings)?;
    if let Some(positions) = positions {
        set_count(&mut planter, options, positions.len())?;
        positions::plant_at(&mut planter, positions, warnings);
    } else {
        let capacity = scatter::estimate_capacity(&mut planter)?;
        let count = options.count.map_or((capacity as usize).max(1), |count| count as usize);
        if !has_ground {
            // The capacity is that of one square metre.
            planter.ground = Ground::level_square((count as f64 / capacity).sqrt());
        } else if capacity > SPARSE_CAPACITY_RATIO * count as f64 {
            warnings.warn(Warning::SparseForest { capacity });
        }
        set_count(&mut planter, options, count)?;
        let limit = has_ground.then_some((CAPACITY_MARGIN * capacity).ceil() as usize);
        scatter::scatter(&mut planter, limit);
    }
    if planter.sites.is_empty() {
        let remedy = "give positions that are points outside any obstacle, or a larger ground";
        return Err(Error::input("not one tree finds a place", remedy));
    }
    sort_sites(&mut planter);
    warn_of_missing_types(&planter, warnings);
    // Only a tree with a model of its own looks for its neighbours.
    if planter.variants.is_none() || !planter.obstacles.is_empty() {
        let widest = planter.sites.iter().map(|site| planter.crown_width(site)).fold(0.0, f64::max);
        planter.rebuild_index(widest);
    }
    Ok(planter)
}

/// Sets the number of trees that are wanted, and from that, the number of variants: the whole trees
/// of each type that are copied. It fails if `count` is over `MAX_TREES`.
fn set_count(planter: &mut Planter, options: &AmplifyOptions, count: usize) -> Result<(), Error> {
    if count > MAX_TREES {
        return Err(Error::input(
            format!("that makes {count} trees, and the limit is {MAX_TREES}"),
            "give a count with `--amplify`, or a part of the terrain with `--bounds`",
        ));
    }
    let default = (count > MAX_UNIQUE_TREES).then_some(DEFAULT_VARIANTS);
    planter.count = count;
    planter.variants = options.variants.map(|variants| variants as usize).or(default);
    Ok(())
}

/// Sorts the sites in bands from north to south, and from west to east within each band.
fn sort_sites(planter: &mut Planter) {
    let area = planter.ground.extent().area();
    let band = BAND_WIDTH_SPACINGS * (area / planter.sites.len() as f64).sqrt();
    planter.sites.sort_by_key(|site| ((-site.position.y / band) as u32, site.position.x.to_bits()));
}

/// Warns of each type that has no tree, unless there are so few trees that this may be chance.
fn warn_of_missing_types(planter: &Planter, warnings: &mut dyn Warn<Warning>) {
    if planter.sites.len() < MIN_TREES_PER_TYPE * planter.kinds.len() {
        return;
    }
    let mut is_planted = vec![false; planter.kinds.len()];
    planter.sites.iter().for_each(|site| is_planted[site.kind] = true);
    for (kind, _) in planter.kinds.iter().zip(is_planted).filter(|&(_, is_planted)| !is_planted) {
        warnings.warn(Warning::TypeNotPlanted { kind: kind.name.clone() });
    }
}
