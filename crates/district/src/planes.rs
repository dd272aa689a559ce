//! Finds the planes among the highest points, by growing regions from the smoothest places.

use glam::{DVec2, DVec3};

use crate::quantile;
use crate::tops::Tops;

/// The points that give a place its normal.
const NEIGHBOURS: usize = 9;
/// The cosine of how far a normal may turn from its region's.
const ALIGNED: f64 = 0.92;
/// How far a point may lie from its plane in the cleanest scan.
const TOLERANCE: f64 = 0.11;
/// The rise in a metre: about 80°.
const STEEPEST: f64 = 5.5;
const LEAST_POINTS: usize = 7;
const NARROWEST: f64 = 0.5;
/// What making a plane level or square to a wall may add to its RMS.
const TIDYING: f64 = 0.015;

/// Its height is `height + slope · (x, y)`.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub slope: DVec2,
    pub height: f64,
}

impl Plane {
    pub fn level(height: f64) -> Self {
        Self { slope: DVec2::ZERO, height }
    }

    pub fn at(&self, place: DVec2) -> f64 {
        self.height + self.slope.dot(place)
    }

    pub fn normal(&self) -> DVec3 {
        (-self.slope).extend(1.0).normalize()
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        (point.z - self.at(point.truncate())).abs() / (1.0 + self.slope.length_squared()).sqrt()
    }
}

/// Sums over points, from which their best plane follows.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    count: f64,
    sum: DVec3,
    squares: DVec3,
    /// Of yz, zx and xy.
    products: DVec3,
}

fn products(at: DVec3) -> DVec3 {
    DVec3::new(at.y * at.z, at.z * at.x, at.x * at.y)
}

impl Moments {
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::default(), Self::with)
    }

    fn with(self, at: DVec3) -> Self {
        self.and(&Self { count: 1.0, sum: at, squares: at * at, products: products(at) })
    }

    fn and(&self, other: &Self) -> Self {
        Self {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
            products: self.products + other.products,
        }
    }

    pub fn mean(&self) -> DVec3 {
        self.sum / self.count
    }

    /// The variances, and the covariances in the order of `products`.
    fn spread(&self) -> [DVec3; 2] {
        let mean = self.mean();
        [self.squares / self.count - mean * mean, self.products / self.count - products(mean)]
    }

    /// Along a vector, times its length squared.
    fn variance(&self, way: DVec3) -> f64 {
        let [own, shared] = self.spread();
        (own.dot(way * way) + 2.0 * shared.dot(products(way))).max(0.0)
    }

    /// The way in plan along which the points spread most.
    pub fn lengthwise(&self) -> DVec2 {
        let [own, shared] = self.spread();
        DVec2::from_angle((2.0 * shared.z).atan2(own.x - own.y) / 2.0)
    }

    fn sloping(&self, slope: DVec2) -> Plane {
        Plane { slope, height: self.mean().z - slope.dot(self.mean().truncate()) }
    }

    /// `None` if the points are in a line, or on a wall.
    fn plane(&self) -> Option<Plane> {
        let [own, DVec3 { x: yz, y: zx, z: xy }] = self.spread();
        let determinant = own.x * own.y - xy * xy;
        let slope = DVec2::new(zx * own.y - yz * xy, yz * own.x - zx * xy) / determinant;
        let is_wide = determinant > 1e-4 * (own.x + own.y).powi(2);
        (is_wide && slope.length() < STEEPEST).then(|| self.sloping(slope))
    }

    /// The best of those that slope only along a unit vector.
    fn sloping_along(&self, way: DVec2) -> Plane {
        let [_, shared] = self.spread();
        let rise = way.dot(DVec2::new(shared.y, shared.x));
        self.sloping(way * rise / self.variance(way.extend(0.0)))
    }

    /// From a plane through their mean.
    fn rms(&self, plane: &Plane) -> f64 {
        self.variance(plane.normal()).sqrt()
    }
}

/// A plane, and the cells that lie on it.
pub struct Facet {
    pub plane: Plane,
    pub cells: Vec<usize>,
    moments: Moments,
}

impl Facet {
    /// A level one for cells that lie on no plane.
    pub fn level(cells: Vec<usize>, tops: &Tops) -> Option<Self> {
        let points = || cells.iter().filter_map(|&cell| tops.points[cell]);
        let (plane, moments) =
            (Plane::level(quantile(points().map(|at| at.z), 0.5)?), Moments::of(points()));
        Some(Self { plane, cells, moments }).filter(|facet| facet.is_large(tops, 0.0))
    }

    fn is_large(&self, tops: &Tops, least_area: f64) -> bool {
        let across = self.moments.lengthwise().perp();
        let stretch = 1.0 + self.plane.slope.dot(across).powi(2);
        let width = (12.0 * self.moments.variance(across.extend(0.0)) * stretch).sqrt();
        self.cells.len() >= LEAST_POINTS
            && self.cells.len() as f64 * tops.cell * tops.cell >= least_area
            && width >= NARROWEST
    }

    /// Makes it level, or else slope along one of `directions`, if it then fits about as well.
    pub fn tidy(&mut self, directions: &[DVec2]) {
        let (moments, own) = (&self.moments, self.plane);
        let along = directions.iter().map(|&way| moments.sloping_along(way));
        let mut tries = [moments.sloping(DVec2::ZERO)].into_iter().chain(along);
        let fits = |plane: &Plane| {
            moments.rms(plane) < moments.rms(&own) + TIDYING
                && plane.normal().dot(own.normal()) > 0.99
        };
        self.plane = tries.find(fits).unwrap_or(own);
    }
}

/// The plane around a cell's point, and the RMS of its neighbours from that.
fn local_plane(tops: &Tops, cell: usize, point: DVec3) -> Option<(Plane, f64)> {
    let (mut near, mut count) = ([(0.0, DVec3::ZERO); 25], 0);
    for (_, other) in tops.around(cell) {
        (near[count], count) = ((other.distance_squared(point), other), count + 1);
    }
    if count > NEIGHBOURS {
        near[..count].select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0));
    }
    let moments = Moments::of(near[..count.min(NEIGHBOURS)].iter().map(|near| near.1));
    moments.plane().filter(|_| count >= 6).map(|plane| (plane, moments.rms(&plane)))
}

/// The facets of at least this area in plan, from the largest. The tolerance follows the noise, up
/// to `loosest`.
pub fn find(tops: &Tops, least_area: f64, loosest: f64) -> Vec<Facet> {
    let (mut normals, mut seeds) = (vec![DVec3::ZERO; tops.points.len()], Vec::new());
    for (cell, point) in tops.filled() {
        if let Some((plane, rms)) = local_plane(tops, cell, point) {
            normals[cell] = plane.normal();
            seeds.push((rms, cell, plane));
        }
    }
    seeds.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let noise = seeds.get(seeds.len() / 4).map_or(0.0, |seed| seed.0);
    let tolerance = (5.0 * noise).clamp(TOLERANCE, loosest);

    let mut owners = vec![None; tops.points.len()];
    let (mut tried, mut facets) = (vec![false; owners.len()], Vec::<Facet>::new());
    for &(_, seed, plane) in seeds.iter().take_while(|seed| seed.0 < tolerance / 2.0) {
        if owners[seed].is_some() || tried[seed] {
            continue;
        }
        let mut facet = Facet { plane, cells: Vec::new(), moments: Moments::default() };
        let (mut open, mut done, mut fitted) = (vec![seed], 0, NEIGHBOURS);
        while let Some(&cell) = open.get(done) {
            let normal = facet.plane.normal();
            for (other, point) in tops.around(cell) {
                if owners[other].is_none() && facet.plane.distance(point) < tolerance {
                    owners[other] = Some(facets.len());
                    facet.cells.push(other);
                    facet.moments = facet.moments.with(point);
                    // A point at an edge has a false normal. It joins, but leads no further.
                    open.extend((normals[other].dot(normal) > ALIGNED).then_some(other));
                }
            }
            if 4 * facet.cells.len() > 5 * fitted {
                facet.plane = facet.moments.plane().unwrap_or(facet.plane);
                fitted = facet.cells.len();
            }
            done += 1;
        }
        // In foliage many points lie near any plane, but few share its normal.
        let is_surface = 5 * open.len() > 2 * facet.cells.len();
        match facet.moments.plane().map(|plane| facet.plane = plane) {
            Some(()) if is_surface && facet.is_large(tops, least_area) => facets.push(facet),
            _ => {
                facet.cells.iter().for_each(|&cell| owners[cell] = None);
                open.iter().for_each(|&cell| tried[cell] = true);
            }
        }
    }
    join(facets, tolerance)
}

/// Makes one of those that lie in one plane and near each other, as on both sides of a dormer.
fn join(mut facets: Vec<Facet>, tolerance: f64) -> Vec<Facet> {
    facets.sort_by_key(|facet| std::cmp::Reverse(facet.cells.len()));
    let mut joined: Vec<Facet> = Vec::new();
    for facet in facets {
        let reach = |it: &Facet| 2.0 * it.moments.spread()[0].element_sum().max(0.0).sqrt() + 1.0;
        let shared = |other: &Facet| {
            let apart = other.moments.mean().distance(facet.moments.mean());
            let is_like = other.plane.normal().dot(facet.plane.normal()) > 0.985;
            let both = (is_like && apart < reach(other) + reach(&facet))
                .then(|| other.moments.and(&facet.moments))?;
            let fits = |it: &Moments, plane: &Plane| {
                it.rms(plane).hypot(plane.distance(it.mean())) < 0.65 * tolerance
            };
            let plane = both.plane()?;
            (fits(&facet.moments, &plane) && fits(&other.moments, &plane)).then_some((plane, both))
        };
        match joined.iter_mut().find_map(|other| Some((shared(other)?, other))) {
            Some((both, other)) => {
                (other.plane, other.moments) = both;
                other.cells.extend(facet.cells);
            }
            None => joined.push(facet),
        }
    }
    joined
}
