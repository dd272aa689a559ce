//! Scatters trees over the ground by dart throwing. Each tree has a core, a disc that no other
//! tree's core may overlap.

use std::f64::consts::PI;

use glam::DVec2;

use super::planter::Planter;
use super::site_index::Neighbour;
use crate::error::Error;
use crate::ground::Ground;
use crate::library::plant_type::TreeSize;

/// The share of a closed forest's ground that lies under the cores of its crowns, which are discs
/// that may not overlap. Discs that are thrown at random jam at 0.55.
const PACKING_SHARE: f64 = 0.42;
/// The number of trees that the ground holds is estimated from this many random places that suit a
/// tree.
const CAPACITY_HITS: usize = 10_000;
/// The most random places, suitable or not, that are drawn to estimate how many trees the ground
/// holds.
const MAX_CAPACITY_DARTS: usize = 10_000_000;
/// A bound on a new tree's scale relative to its exemplar. It holds even for a copy of a shared
/// tree, whose size gets noise twice.
const MAX_SIZE_SCALE: f64 = 1.56;
/// The most places that a tree tries around one random point of the ground.
const TRIES_PER_DART: usize = 24;
/// Other crowns are looked for within this many radii of a tree's core, plus the radius of the
/// widest core. A core is the disc around a trunk that no other core may overlap.
const SEARCH_CORE_RADII: f64 = 1.3;
/// A tree's foot stays clear of obstacles by this share of the radius of its crown's dense core,
/// whatever the planting's spacing.
const OBSTACLE_CLEARANCE_SHARE: f64 = 0.3;
/// After this many random places in a row have had no room for a tree, the ground grows, if it is a
/// level square made for the trees. Otherwise the tree's size is given up for the next one.
const FAILURES_PER_SIZE: usize = 200;
/// After this many random places in a row have had no room for a tree, the ground counts as full.
const MAX_FAILURES: usize = 2000;
/// When trees without a terrain find no more room, the side of their level square grows by this
/// factor, plus the radius of one crown's core.
const GROUND_GROWTH: f64 = 1.03;

/// A random place that suits a type of tree.
#[derive(Clone, Copy)]
struct Dart {
    position: DVec2,
    /// The index of the type.
    kind: usize,
}

/// Returns the radius in metres of a tree's core, the disc that no other tree's core may overlap.
/// It is scaled by the planting's spacing.
fn core_radius(planter: &Planter, kind: usize, size: TreeSize) -> f64 {
    let plant_type = &planter.kinds[kind];
    planter.spacing * plant_type.crown.core_radius * plant_type.measure(size).width / 2.0
}

/// Draws a place on the ground and a type of tree for it. Returns `None` in an obstacle, where no
/// type grows, and as often as the land cover's stocking falls short of 1.
fn throw_dart(planter: &mut Planter) -> Option<Dart> {
    let [low, high] = planter.ground.extent().min_max();
    let share = DVec2::from([(); 2].map(|()| planter.random.between(0.0, 1.0).into()));
    let position = low + (high - low) * share;
    if !planter.random.chance(planter.ground.cover(position).stocking as f32) {
        return None;
    }
    let kind = planter.habitats.choose(&planter.ground, position, &mut planter.random)?;
    planter.obstacles.is_free(position, 0.0).then_some(Dart { position, kind })
}

/// Estimates the number of trees that the ground has room for. It fails if no part of the ground
/// suits any type.
pub fn estimate_capacity(planter: &mut Planter) -> Result<f64, Error> {
    let (mut hits, mut core_areas, mut thrown) = (0, 0.0, 0);
    while thrown < MAX_CAPACITY_DARTS && hits < CAPACITY_HITS {
        thrown += 1;
        if let Some(Dart { kind, .. }) = throw_dart(planter) {
            let size = planter.kinds[kind].nth_size(hits, planter.seed);
            core_areas += PI * core_radius(planter, kind, size).powi(2);
            hits += 1;
        }
    }
    if hits == 0 {
        let remedy =
            "check the land cover and the `habitats`, or give other classes some `stocking`";
        return Err(Error::input("no part of the ground suits any of the trees", remedy));
    }
    Ok(PACKING_SHARE * planter.ground.extent().area() * hits as f64
        / thrown as f64
        / (core_areas / hits as f64))
}

/// Adds sites until there are as many as are wanted, or `limit`, or until the ground is full.
/// Without a limit, the ground is a level square that grows until all trees fit.
pub fn scatter(planter: &mut Planter, limit: Option<usize>) {
    let kinds = planter.kinds;
    let exemplars = (0..kinds.len())
        .flat_map(|kind| (0..kinds[kind].exemplars.len()).map(move |exemplar| (kind, exemplar)));
    let largest_core = exemplars
        .map(|(kind, exemplar)| {
            core_radius(planter, kind, TreeSize { exemplar, scale: MAX_SIZE_SCALE })
        })
        .fold(0.0, f64::max);
    planter.rebuild_index(2.0 * largest_core);
    let (mut failures, mut widest_core) = (0, 0.0_f64);
    while planter.sites.len() < planter.count.min(limit.unwrap_or(usize::MAX)) {
        let Some(dart) = throw_dart(planter) else { continue };
        // A size is kept until it has a place, or small trees would be favoured.
        let tree = planter.next_tree(dart.kind);
        let core = core_radius(planter, dart.kind, tree.size);
        if let Some(position) = find_room(planter, dart, core, widest_core) {
            planter.index.add(position, planter.sites.len());
            planter.add_site(position, dart.kind, tree);
            (failures, widest_core) = (0, widest_core.max(core));
            continue;
        }
        failures += 1;
        if failures == FAILURES_PER_SIZE && limit.is_none() {
            planter.ground =
                Ground::level_square(GROUND_GROWTH * planter.ground.extent().x.end + core);
            planter.rebuild_index(2.0 * largest_core);
            failures = 0;
        } else if failures % FAILURES_PER_SIZE == 0 {
            planter.sizes_drawn[dart.kind] += 1;
            if failures >= MAX_FAILURES {
                return;
            }
        }
    }
}

/// Looks near a dart for a place on the same land cover that has room for a core of the radius
/// `core`. Of the first two such places, it returns the one where other crowns are thinner.
/// `widest_core` is the greatest radius of any core so far.
fn find_room(planter: &mut Planter, dart: Dart, core: f64, widest_core: f64) -> Option<DVec2> {
    let (mut first, cover) = (None::<(f32, DVec2)>, planter.ground.cover(dart.position));
    for attempt in 0..TRIES_PER_DART {
        let step = DVec2::from([(); 2].map(|()| planter.random.between(-1.0, 1.0).into()));
        let position = dart.position + step * core * (attempt as f64).sqrt();
        if !planter.ground.extent().contains_point(position)
            || !std::ptr::eq(planter.ground.cover(position), cover)
        {
            continue;
        }
        let suits = || {
            planter.habitats.suits(dart.kind, &planter.ground, position)
                && planter
                    .obstacles
                    .is_free(position, OBSTACLE_CLEARANCE_SHARE * core / planter.spacing)
        };
        let Some(shade) = shade_at(planter, position, core, widest_core).filter(|_| suits()) else {
            continue;
        };
        match first {
            Some((first_shade, first)) => {
                return Some(if shade < first_shade { position } else { first });
            }
            None if shade == 0.0 => return Some(position),
            None => first = Some((shade, position)),
        }
    }
    first.map(|(_, position)| position)
}

/// Returns the sum of the other crowns' densities over the edge of a core at `position`, or `None`
/// if that core would overlap another.
fn shade_at(planter: &Planter, position: DVec2, core: f64, widest_core: f64) -> Option<f32> {
    let mut neighbours = planter.index.within(position, SEARCH_CORE_RADII * core + widest_core);
    neighbours.try_fold(0.0, |shade, Neighbour { site, distance }| {
        let other = &planter.sites[site];
        let density = planter.kinds[other.kind]
            .crown
            .footprint((distance - core) / (planter.crown_width(other) / 2.0));
        (distance >= core + core_radius(planter, other.kind, other.size)).then_some(shade + density)
    })
}
