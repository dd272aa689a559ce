//! Chooses each tree's place, type and size.

mod habitat;
mod obstacles;
mod spacing;
mod surroundings;

use std::collections::BTreeSet;
use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use ndarray::Array2;
use terrane_compute::random::{Stream, hash};
use terrane_geo::{Dem, Feature, Grid};

use crate::amplify::examples::{Kind, Size};
use crate::{AmplifyOptions, Error, Ground};
pub use habitat::Habitat;
use habitat::Habitats;
use obstacles::Obstacles;
use spacing::Index;
pub(crate) use surroundings::Surroundings;

/// The share of a closed forest's ground under the cores of its crowns. Discs that are thrown at
/// random jam at 0.55.
const PACKING: f64 = 0.42;
const MOST: usize = 3_000_000;
/// The places at which the ground is sampled, and those that one tree tries.
const SAMPLES: usize = 200_000;
const TRIES: usize = 24;
/// The attributes that give a position's type, and its height or an obstacle's.
const TYPES: [&str; 6] = ["type", "species", "genus", "taxon", "kind", "leaf_type"];
const HEIGHTS: [&str; 3] = ["height", "height_m", "tree_height"];

/// Where trees are planted.
#[derive(Default)]
#[non_exhaustive]
pub struct Land<'a> {
    /// Default: a level square, as large as the trees need.
    pub ground: Option<Ground>,
    /// Points on the ground's DEM, for a tree each. A `species` and a `height` are kept to.
    pub positions: Option<&'a [Feature]>,
    /// Areas on the ground's DEM that no tree enters, up to their `height` if they have one.
    pub obstacles: &'a [Feature],
}

pub(crate) struct Site {
    pub position: DVec3,
    pub kind: usize,
    pub size: Size,
    /// The whole tree that it is a copy of.
    pub variant: Option<usize>,
}

pub(crate) struct Planting<'a> {
    kinds: &'a [Kind],
    options: &'a AmplifyOptions,
    positions: Option<&'a [Feature]>,
    ground: Ground,
    /// Whether the ground is made to fit the trees.
    is_boundless: bool,
    habitats: Habitats,
    obstacles: Obstacles,
    /// How many trees are wanted, and how many the ground holds.
    pub count: usize,
    room: usize,
    pub sites: Vec<Site>,
    index: Index,
    /// How many sizes each type has given out.
    drawn: Vec<usize>,
    seed: u32,
    random: Stream,
}

/// Metres, from an attribute.
fn height(feature: &Feature) -> Option<f64> {
    let text = HEIGHTS.iter().find_map(|key| feature.attribute(key))?.trim_end_matches([' ', 'm']);
    text.replace(',', ".").parse().ok().filter(|height| (0.05..1000.0).contains(height))
}

/// Says how many have a height that is not used.
fn check_heights(features: &[Feature], what: &str, warnings: &mut Vec<String>) {
    let unread = features.iter().filter(|feature| height(feature).is_none());
    let texts: Vec<_> =
        unread.filter_map(|it| HEIGHTS.iter().find_map(|key| it.attribute(key))).collect();
    warnings.extend(texts.first().map(|text| {
        format!(
            "{what} whose height is not in metres are taken to have none ({}), such as `{text}`",
            texts.len()
        )
    }));
}

fn level(side: f64) -> Ground {
    let grid = Grid::new([-side / 2.0, side / 2.0], [side / 2.0; 2], None);
    Ground::unseen(&Dem::new(Array2::zeros((2, 2)), grid))
}

impl<'a> Planting<'a> {
    pub fn new(
        kinds: &'a [Kind],
        options: &'a AmplifyOptions,
        land: Land<'a>,
        seed: u32,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let is_boundless = land.ground.is_none();
        if is_boundless
            && (options.count.is_none() || land.positions.is_some() || !land.obstacles.is_empty())
        {
            return Err(Error::input(
                "there is no ground to plant on",
                "give a terrain, or only a count of trees",
            ));
        }
        check_heights(land.positions.unwrap_or_default(), "positions", warnings);
        check_heights(land.obstacles, "obstacles", warnings);
        let ground = land.ground.unwrap_or_else(|| level(1.0));
        let mut planting = Self {
            habitats: Habitats::new(kinds, &options.habitats, &ground, warnings)?,
            obstacles: Obstacles::new(land.obstacles, &ground, warnings),
            index: Index::new(ground.extent(), 1.0),
            random: Stream::new(seed, 5),
            drawn: vec![0; kinds.len()],
            positions: land.positions,
            sites: Vec::new(),
            count: land.positions.map_or(0, <[_]>::len),
            room: 0,
            kinds,
            options,
            ground,
            is_boundless,
            seed,
        };
        if land.positions.is_none() {
            let room = planting.room()?;
            planting.count = options.count.map_or((room as usize).max(1), |count| count as usize);
            planting.room = if is_boundless { usize::MAX } else { (1.1 * room).ceil() as usize };
            if is_boundless {
                planting.ground = level((planting.count as f64 / room).sqrt());
            }
        }
        if planting.count > MOST {
            let cause = format!("that makes {} trees, and the limit is {MOST}", planting.count);
            return Err(Error::input(
                cause,
                "give a count with `--amplify`, or a part of the terrain with `--bounds`",
            ));
        }
        Ok(planting)
    }

    /// The radius within which no other tree's lies.
    fn core(&self, kind: usize, size: Size) -> f64 {
        self.options.spacing * self.kinds[kind].crown.core * self.kinds[kind].measure(size).width
            / 2.0
    }

    /// A random place and a type for it, as often as the ground is stocked there.
    fn throw(&mut self) -> Option<(DVec2, usize)> {
        let [low, high] = self.ground.extent();
        let at = low
            + (high - low) * DVec2::from([(); 2].map(|()| self.random.between(0.0, 1.0).into()));
        self.random.chance(self.ground.cover(at).stocking as f32).then_some(())?;
        let kind = self.habitats.choose(&self.ground, at, &mut self.random)?;
        self.obstacles.is_free(at, 0.0).then_some((at, kind))
    }

    /// About how many trees the ground holds.
    fn room(&mut self) -> Result<f64, Error> {
        let (mut hits, mut cores, mut thrown) = (0, 0.0, 0);
        while thrown < SAMPLES * 50 && hits < SAMPLES / 20 {
            thrown += 1;
            if let Some((_, kind)) = self.throw() {
                cores += PI * self.core(kind, self.kinds[kind].size(hits, self.seed)).powi(2);
                hits += 1;
            }
        }
        if hits == 0 {
            let remedy =
                "check the land cover and the `habitats`, or give other classes some `stocking`";
            return Err(Error::input("no part of the ground suits any of the trees", remedy));
        }
        let [low, high] = self.ground.extent();
        Ok(PACKING * (high - low).element_product() * hits as f64
            / thrown as f64
            / (cores / hits as f64))
    }

    /// Fills `sites`, with near ones together. With `variants`, each is a copy of one of so many.
    pub fn plant(
        &mut self,
        variants: Option<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        match self.positions {
            Some(positions) => self.place(positions, variants, warnings),
            None => self.scatter(variants),
        }
        if self.sites.is_empty() {
            let remedy = "give points outside the obstacles, or a larger ground";
            return Err(Error::input("not one tree finds a place", remedy));
        }
        let ([low, high], mut planted) = (self.ground.extent(), vec![false; self.kinds.len()]);
        let band = 4.0 * ((high - low).element_product() / self.sites.len() as f64).sqrt();
        self.sites
            .sort_by_key(|site| ((-site.position.y / band) as u32, site.position.x.to_bits()));
        self.sites.iter().for_each(|site| planted[site.kind] = true);
        for (kind, _) in self
            .kinds
            .iter()
            .zip(planted)
            .filter(|it| !it.1 && self.sites.len() >= 50 * self.kinds.len())
        {
            warnings
                .push(format!("no tree of the type `{}` finds a place that suits it", kind.name));
        }
        if variants.is_none() || !self.obstacles.is_empty() {
            self.reindex(self.sites.iter().map(|site| self.width(site)).fold(0.0, f64::max));
        }
        Ok(())
    }

    /// For searches within `reach`.
    fn reindex(&mut self, reach: f64) {
        let [low, high] = self.ground.extent();
        let roomy = (64.0 * (high - low).element_product() / self.count as f64).sqrt();
        self.index = Index::new([low, high], roomy.max(4.0 * reach));
        let mut order: Vec<_> = (0..self.sites.len()).collect();
        // In order, they would make the trees of the index chains.
        order.sort_by_key(|&site| hash(0, site as u32));
        order
            .into_iter()
            .for_each(|site| self.index.add(self.sites[site].position.truncate(), site));
    }

    fn width(&self, site: &Site) -> f64 {
        self.kinds[site.kind].measure(site.size).width
    }

    /// A type's next size, and the variant that it is of.
    fn size(&mut self, kind: usize, variants: Option<usize>) -> (Size, Option<usize>) {
        let (own, number) = (&self.kinds[kind], self.drawn[kind]);
        let variant = variants.map(|count| number % count);
        let mut size = own.size(variant.unwrap_or(number), self.seed);
        if variant.is_some() {
            size.scale *= own.vary(&mut Stream::new(hash(self.seed, 6), number as u32));
        }
        (size, variant)
    }

    fn add(&mut self, at: DVec2, kind: usize, (size, variant): (Size, Option<usize>)) {
        self.drawn[kind] += 1;
        self.sites.push(Site { position: at.extend(self.ground.height(at)), kind, size, variant });
    }

    fn scatter(&mut self, variants: Option<usize>) {
        let sizes = (0..self.kinds.len())
            .flat_map(|kind| (0..self.kinds[kind].donors.len()).map(move |donor| (kind, donor)));
        // The noise on a size, drawn twice, stays below this scale.
        let largest = sizes
            .map(|(kind, donor)| self.core(kind, Size { donor, scale: 1.56 }))
            .fold(0.0, f64::max);
        self.reindex(2.0 * largest);
        let (mut failures, mut widest) = (0, 0.0_f64);
        while self.sites.len() < self.count.min(self.room) {
            let Some((near, kind)) = self.throw() else { continue };
            // A size is kept until it has a place, or small trees would be favoured.
            let size = self.size(kind, variants);
            let core = self.core(kind, size.0);
            if let Some(at) = self.clearing(near, kind, core, widest) {
                self.index.add(at, self.sites.len());
                self.add(at, kind, size);
                (failures, widest) = (0, widest.max(core));
                continue;
            }
            failures += 1;
            if failures == 200 && self.is_boundless {
                self.ground = level(1.03 * self.ground.extent()[1].x + core);
                self.reindex(2.0 * largest);
                failures = 0;
            } else if failures % 200 == 0 {
                self.drawn[kind] += 1;
                if failures >= 2000 {
                    return;
                }
            }
        }
    }

    /// A place near `near`, and like it, that has room for a core. Of the first two, it is the one
    /// where the other crowns are thinner.
    fn clearing(&mut self, near: DVec2, kind: usize, core: f64, widest: f64) -> Option<DVec2> {
        let (mut best, cover) = (None::<(f32, DVec2)>, self.ground.cover(near));
        for attempt in 0..TRIES {
            let step = DVec2::from([(); 2].map(|()| self.random.between(-1.0, 1.0).into()));
            let at = near + step * core * (attempt as f64).sqrt();
            if !self.ground.contains(at) || !std::ptr::eq(self.ground.cover(at), cover) {
                continue;
            }
            let shade = self.index.within(at, 1.3 * core + widest).try_fold(
                0.0,
                |shade, (distance, other)| {
                    let other = &self.sites[other];
                    let crown = self.kinds[other.kind]
                        .crown
                        .footprint((distance - core) / (self.width(other) / 2.0));
                    (distance >= core + self.core(other.kind, other.size)).then_some(shade + crown)
                },
            );
            let suits = || {
                self.habitats.suits(kind, &self.ground, at)
                    && self.obstacles.is_free(at, 0.3 * core / self.options.spacing)
            };
            let Some(shade) = shade.filter(|_| suits()) else { continue };
            match best {
                Some(best) => return Some(if shade < best.0 { at } else { best.1 }),
                None if shade == 0.0 => return Some(at),
                None => best = Some((shade, at)),
            }
        }
        best.map(|best| best.1)
    }

    fn place(
        &mut self,
        positions: &[Feature],
        variants: Option<usize>,
        warnings: &mut Vec<String>,
    ) {
        let (mut shapes, mut covered, mut unknown) = (0, 0, BTreeSet::new());
        for feature in positions {
            shapes += usize::from(feature.parts.iter().any(|part| part.len() > 1));
            for point in feature.parts.iter().filter(|part| part.len() == 1) {
                let at = self.ground.place(point[0]);
                if !self.obstacles.is_free(at, 0.0) {
                    covered += 1;
                    continue;
                }
                let names = || TYPES.iter().filter_map(|key| feature.attribute(key));
                let named = names().find_map(|name| habitat::kind_named(self.kinds, name));
                unknown.extend(names().next().filter(|_| named.is_none()));
                let kind = named
                    .or_else(|| self.habitats.choose(&self.ground, at, &mut self.random))
                    .unwrap_or_else(|| self.random.bits() as usize % self.kinds.len());
                let (mut size, variant) = self.size(kind, variants);
                match (height(feature), variant) {
                    (Some(height), None) => {
                        size = self.kinds[kind].size_of_height(height, &mut self.random)
                    }
                    (Some(height), _) => {
                        size.scale *= height / self.kinds[kind].measure(size).height
                    }
                    (None, _) => {}
                }
                self.add(at, kind, (size, variant));
            }
        }
        for (count, what) in [(shapes, "are lines or areas"), (covered, "lie in an obstacle")] {
            warnings.extend(
                (count > 0).then(|| format!("positions that {what} get no tree ({count})")),
            );
        }
        if !unknown.is_empty() {
            let some = unknown.into_iter().take(8).collect::<Vec<_>>().join(", ");
            warnings
                .push(format!("no plant is of these types, so others stand in for them: {some}"));
        }
    }

    pub fn into_ground(self) -> Ground {
        self.ground
    }
}
