//! Chooses each tree's place, type and size.

mod habitat;
mod obstacles;
mod positions;
mod scatter;
mod spacing;
mod surroundings;

use glam::{DVec2, DVec3};
use ndarray::Array2;
use terrane_compute::random::{Stream, hash};
use terrane_geo::{Dem, Feature, Grid};

use crate::amplify::examples::{Kind, Size};
use crate::{AmplifyOptions, Error, Ground};
pub use habitat::Habitat;
use habitat::Habitats;
use obstacles::Obstacles;
use positions::check_heights;
use spacing::Index;
pub(crate) use surroundings::Surroundings;

const MOST: usize = 3_000_000;
/// With room for this many times as many trees, they do not look like a forest.
const SPARSE: f64 = 20.0;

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
            if !is_boundless && room > SPARSE * planting.count as f64 {
                warnings.push(format!(
                    "the ground holds about {room:.0} trees, so these stand far apart; for a closed forest, take a part of it with `--bounds`"
                ));
            }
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
            let remedy = "give positions that are points outside any obstacle, or a larger ground";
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

    pub fn into_ground(self) -> Ground {
        self.ground
    }
}
