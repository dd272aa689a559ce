//! The state of a planting: the ground, and the sites that were chosen on it.

use glam::{DVec2, DVec3};
use terrane_base::Warn;
use terrane_base::random::{Stream, hash};
use terrane_geo::Feature;

use super::habitat::Habitats;
use super::obstacles::Obstacles;
use super::options::AmplifyOptions;
use super::site_index::SiteIndex;
use crate::error::Error;
use crate::ground::Ground;
use crate::library::plant_type::{PlantType, TreeSize};
use crate::streams;
use crate::warning::Warning;

/// A square block of the spatial index of trees is large enough to hold about this many.
const TREES_PER_BLOCK: f64 = 64.0;
/// The side of a block of the spatial index of trees is at least this many times the radius of a
/// search.
const MIN_BLOCK_SIDE_REACHES: f64 = 4.0;

/// A tree that is planned but not yet assembled.
pub struct Site {
    /// The position of the foot on the ground.
    pub position: DVec3,
    /// The index of the tree's type.
    pub kind: usize,
    pub size: TreeSize,
    /// The number of the variant, or shared whole tree, that this tree is a copy of, if trees are
    /// copies.
    pub variant: Option<usize>,
}

/// The size of a type's next tree and, if trees are copies, the number of the variant that it
/// copies.
#[derive(Clone, Copy)]
pub struct NextTree {
    pub size: TreeSize,
    pub variant: Option<usize>,
}

/// The ground with its habitats and obstacles, and the sites that were chosen on it so far.
pub struct Planter<'a> {
    pub kinds: &'a [PlantType],
    pub ground: Ground,
    pub sites: Vec<Site>,
    pub(super) habitats: Habitats,
    pub(super) obstacles: Obstacles,
    /// The distance between trees, as a multiple of that in a closed forest.
    pub(super) spacing: f64,
    /// The number of trees that are wanted.
    pub(super) count: usize,
    /// The number of different whole trees of each type, if the planted trees are copies of those.
    pub(super) variants: Option<usize>,
    pub(super) index: SiteIndex,
    /// For each type, the number of tree sizes that were planted, or given up for lack of room. It
    /// picks the next size in the type's sequence.
    pub(super) sizes_drawn: Vec<usize>,
    pub(super) seed: u32,
    pub(super) random: Stream,
}

impl<'a> Planter<'a> {
    /// Starts a planting without sites. It fails if a habitat in `options` is faulty.
    pub(super) fn new(
        kinds: &'a [PlantType],
        options: &AmplifyOptions,
        ground: Ground,
        obstacles: &[Feature],
        seed: u32,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        Ok(Self {
            habitats: Habitats::new(kinds, &options.habitats, &ground, warnings)?,
            obstacles: Obstacles::new(obstacles, &ground, warnings),
            index: SiteIndex::new(ground.extent(), 1.0),
            random: Stream::new(seed, streams::PLACEMENT),
            sizes_drawn: vec![0; kinds.len()],
            sites: Vec::new(),
            spacing: options.spacing,
            count: 0,
            variants: None,
            kinds,
            ground,
            seed,
        })
    }

    /// Indexes all sites anew, in blocks that suit searches within `reach` metres.
    pub(super) fn rebuild_index(&mut self, reach: f64) {
        let extent = self.ground.extent();
        let side = (TREES_PER_BLOCK * extent.area() / self.count as f64).sqrt();
        self.index = SiteIndex::new(extent, side.max(MIN_BLOCK_SIDE_REACHES * reach));
        let mut order: Vec<_> = (0..self.sites.len()).collect();
        // Added in their own order, sorted sites would unbalance the k-d trees.
        order.sort_by_key(|&site| hash(0, site as u32));
        for site in order {
            self.index.add(self.sites[site].position.truncate(), site);
        }
    }

    /// Returns the width that the crown at a site is meant to have, in metres.
    pub(super) fn crown_width(&self, site: &Site) -> f64 {
        self.kinds[site.kind].measure(site.size).width
    }

    /// Returns the size of a type's next tree, and the variant that it copies, if any. Both stay
    /// the same until a site of that type is added, or the size is given up for lack of room.
    pub(super) fn next_tree(&self, kind: usize) -> NextTree {
        let (plant_type, number) = (&self.kinds[kind], self.sizes_drawn[kind]);
        let variant = self.variants.map(|count| number % count);
        let mut size = plant_type.nth_size(variant.unwrap_or(number), self.seed);
        if variant.is_some() {
            let mut random = Stream::new(hash(self.seed, streams::COPY_SIZE), number as u32);
            size.scale *= plant_type.random_scale(&mut random);
        }
        NextTree { size, variant }
    }

    /// Adds a site at the ground's height. It does not add the site to the index.
    pub(super) fn add_site(
        &mut self,
        position: DVec2,
        kind: usize,
        NextTree { size, variant }: NextTree,
    ) {
        self.sizes_drawn[kind] += 1;
        let position = position.extend(self.ground.height(position));
        self.sites.push(Site { position, kind, size, variant });
    }
}
