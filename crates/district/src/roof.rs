//! Fits a roof to points: planes are found, the lot is cut along their ridges and steps, and each
//! piece takes the plane that suits it and its neighbours best.

mod extrude;
mod kind;
mod lines;
mod unseen;

use glam::{DVec2, DVec3};
use ndarray::Array2;

use crate::lot::{Lot, extent};
use crate::partition::{Partition, Seam, expand};
use crate::planes::{self, Facet, Plane};
use crate::quantile;
use crate::solid::Solid;
use crate::tops::Tops;
pub use kind::{Form, RoofKind};
pub use unseen::completed;

const MOST_FACETS: usize = 250;
const LEAST_FACET: f64 = 0.8;
/// How far the points of a noisy scan may lie from their plane.
const LOOSEST: f64 = 0.3;
/// No roof comes nearer to the ground, or rises more above the highest point.
pub const LOWEST: f64 = 0.5;
const OVERSHOOT: f64 = 0.7;
/// How far past its points a plane may be used.
const REACH: f64 = 4.0;
/// Costs are in cubic metres between the points and the roof. A point counts up to this distance.
const FARTHEST: f64 = 3.0;
/// For a metre of any border, for each of the first square metre of step along it, and for a metre
/// that lies on no line.
const BORDER: [f64; 3] = [0.05, 0.07, 0.3];
/// The weight of a cell that has no point on any plane, and stands for the nearest.
const GUESS: f64 = 0.3;

/// The planes of the points over a lot.
pub struct Roofscape<'a> {
    lot: &'a Lot,
    tops: Tops,
    facets: Vec<Facet>,
    /// The points are known to be the building's, so that all of them count.
    is_certain: bool,
    /// For each cell in the lot, the facet that it is on or nearest to.
    owners: Vec<Option<usize>>,
}

pub struct Roof {
    pub solid: Solid,
    pub form: Form,
}

/// A lot under one level roof.
pub fn block(lot: &Lot, ground: f64, top: f64) -> Option<Roof> {
    let partition = Partition::new(lot, &[], &[])?;
    let labels = vec![0; partition.triangles.len()];
    raise(lot, &partition, &labels, &[Plane::level(top.max(ground + LOWEST))], ground)
}

fn raise(
    lot: &Lot,
    partition: &Partition,
    labels: &[usize],
    planes: &[Plane],
    ground: f64,
) -> Option<Roof> {
    let mut mosaic = partition.mosaic(lot, labels);
    let solid = extrude::extrude(&mut mosaic, planes, ground).filter(Solid::is_sound)?;
    Some(Roof { solid, form: Form::of(&mosaic, planes)? })
}

impl<'a> Roofscape<'a> {
    pub fn new(lot: &'a Lot, points: &[DVec3], is_certain: bool) -> Self {
        let directions = lot.directions();
        let tops = Tops::new(points, lot.corners(), directions[0]);
        let mut facets = planes::find(&tops, LEAST_FACET, LOOSEST);
        facets.iter_mut().for_each(|facet| facet.tidy(&directions));
        if is_certain {
            facets.extend(lumps(&tops, &facets));
        }
        facets.truncate(MOST_FACETS);

        let (mut owners, mut open) = (vec![None; tops.points.len()], Vec::new());
        for (index, facet) in facets.iter().enumerate() {
            facet.cells.iter().for_each(|&cell| owners[cell] = Some(index));
            open.extend(&facet.cells);
        }
        let mut done = 0;
        while let Some(&cell) = open.get(done) {
            for other in tops.beside(cell) {
                if owners[other].is_none() && lot.contains(tops.middle(other)) {
                    owners[other] = owners[cell];
                    open.push(other);
                }
            }
            done += 1;
        }
        Self { lot, tops, facets, is_certain, owners }
    }

    /// The points that lie on planes.
    pub fn on_planes(&self) -> impl Iterator<Item = DVec3> {
        self.facets.iter().flat_map(|facet| &facet.cells).filter_map(|&cell| self.tops.points[cell])
    }

    /// The share of the lot that lies within a cell of one of those.
    pub fn coverage(&self) -> f64 {
        let mut is_near = vec![false; self.owners.len()];
        for &cell in self.facets.iter().flat_map(|facet| &facet.cells) {
            self.tops.beside(cell).into_iter().chain([cell]).for_each(|cell| is_near[cell] = true);
        }
        let owned = || is_near.iter().zip(&self.owners).filter(|(_, owner)| owner.is_some());
        owned().filter(|(is_near, _)| **is_near).count() as f64 / owned().count().max(1) as f64
    }

    /// The highest point of each cell.
    pub fn highest(&self) -> Vec<DVec3> {
        self.tops.filled().map(|(_, at)| at).collect()
    }

    /// The points that the roof answers for.
    pub fn points(&self) -> Vec<DVec3> {
        match self.is_certain || self.facets.is_empty() {
            true => self.highest(),
            false => self.on_planes().collect(),
        }
    }

    /// Each cell as a point with its weight. An empty one stands for its owner, at `heights` or
    /// between them.
    fn samples(&self, heights: [f64; 2]) -> impl Iterator<Item = (DVec3, f64)> {
        self.owners.iter().enumerate().filter_map(move |(cell, owner)| {
            let plane = self.facets[(*owner)?].plane;
            let counts = |at: &DVec3| self.is_certain || plane.distance(*at) < 0.3;
            let guess = || {
                let at = self.tops.middle(cell);
                (at.extend(plane.at(at).clamp(heights[0], heights[1])), GUESS)
            };
            let point = self.tops.points[cell].filter(counts);
            let (at, weight) = point.map_or_else(guess, |at| (at, 1.0));
            Some((at, weight * self.tops.cell * self.tops.cell))
        })
    }

    /// Indexed by plane and triangle. The last plane may be used everywhere.
    fn costs(&self, partition: &Partition, planes: &[Plane], heights: [f64; 2]) -> Array2<f32> {
        let mut samples = vec![Vec::new(); partition.triangles.len()];
        for sample in self.samples(heights) {
            partition
                .locate(sample.0.truncate())
                .inspect(|&triangle| samples[triangle].push(sample));
        }
        let mut reaches = vec![[DVec2::MAX, DVec2::MIN]; self.facets.len()];
        for (cell, owner) in self.owners.iter().enumerate() {
            if let Some([low, high]) = owner.map(|owner| &mut reaches[owner]) {
                let at = self.tops.middle(cell);
                (*low, *high) = (low.min(at - REACH), high.max(at + REACH));
            }
        }
        Array2::from_shape_fn((planes.len(), samples.len()), |(label, triangle)| {
            let corners = partition.triangles[triangle].map(|point| partition.points[point]);
            let ([low, high], plane) = (extent(corners), planes[label]);
            let is_allowed = reaches.get(label).is_none_or(|[from, to]| {
                (low.cmple(*to) & high.cmpge(*from)).all()
                    && corners.iter().all(|&at| (heights[0]..=heights[1]).contains(&plane.at(at)))
            });
            let cost = |&(at, weight): &(DVec3, f64)| plane.distance(at).min(FARTHEST) * weight;
            let sum = || samples[triangle].iter().map(cost).sum::<f64>() as f32;
            if is_allowed { sum() } else { f32::INFINITY }
        })
    }

    /// `None` if there is no plane, or no try gives a sound solid. A higher `smoothing` gives fewer
    /// faces.
    pub fn fit(&self, ground: f64, smoothing: f64) -> Option<Roof> {
        self.facets.first()?;
        let tops: Vec<_> = self.points().iter().map(|at| at.z).collect();
        let top = quantile(tops.iter().copied(), 1.0)?.max(ground + LOWEST);
        let heights = [ground + LOWEST, top + OVERSHOOT + self.tops.cell];
        let anywhere = Plane::level(quantile(tops, 0.5)?.max(heights[0]));
        let planes: Vec<_> = self.facets.iter().map(|it| it.plane).chain([anywhere]).collect();
        let lines = lines::lines(self);
        // A failure is a freak of rounding, which another cut of the lot does not repeat.
        (0..4).find_map(|attempt| {
            let shift = DVec2::new(0.0013, 0.0021) * f64::from(attempt);
            let lines: Vec<_> = lines.iter().map(|ends| ends.map(|at| at + shift)).collect();
            let partition = Partition::new(self.lot, &lines, &[])?;
            let parting = |seam: &Seam, [a, b]: [usize; 2]| {
                let step = |end: usize| {
                    let at = partition.points[end];
                    (planes[a].at(at) - planes[b].at(at)).abs().min(1.0) / 2.0
                };
                let cost = BORDER[0]
                    + BORDER[1] * (step(seam.ends[0]) + step(seam.ends[1]))
                    + BORDER[2] * f64::from(!seam.is_drawn);
                cost * partition.length(seam) * smoothing * 1.5_f64.powi(attempt)
            };
            let labels =
                expand(&self.costs(&partition, &planes, heights), &partition.seams, parting);
            raise(self.lot, &partition, &labels, &planes, ground)
        })
    }
}

/// Level facets for what lies on no plane but at about one height, such as a small dormer.
fn lumps(tops: &Tops, facets: &[Facet]) -> Vec<Facet> {
    let mut is_taken = vec![false; tops.points.len()];
    facets.iter().flat_map(|facet| &facet.cells).for_each(|&cell| is_taken[cell] = true);
    let mut lumps = Vec::new();
    for (seed, first) in tops.filled() {
        let (mut cells, mut done) = (Vec::from_iter((!is_taken[seed]).then_some(seed)), 0);
        is_taken[seed] = true;
        while let Some(&cell) = cells.get(done) {
            for other in tops.beside(cell) {
                if tops.points[other].is_some_and(|at| (at.z - first.z).abs() < 0.6) {
                    cells.extend((!std::mem::replace(&mut is_taken[other], true)).then_some(other));
                }
            }
            done += 1;
        }
        lumps.extend(Facet::level(cells, tops));
    }
    lumps
}
