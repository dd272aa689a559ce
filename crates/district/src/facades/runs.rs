//! The sides of a lot that make one wall, and whether a scan shows that from the side.

use glam::DVec2;
use rustc_hash::FxHashMap;
use terrane_geo::{Kind, Return};
use terrane_shape::geometry::{distance_to_edge, edges};

use crate::lot::Lot;

/// Sides that stray by less from one line are one wall.
const STRAIGHT: f64 = 0.25;
/// How far a wall may stand from its footprint.
const ASIDE: f64 = 1.0;
/// A wall was scanned if so many of its columns have so many squares with so many points each.
const SQUARE: f64 = 0.5;
const COLUMNS: usize = 5;
const SQUARES: usize = 5;
const POINTS: u32 = 3;

pub struct Run {
    /// From left to right, seen from outside.
    pub ends: [DVec2; 2],
    /// Each with its index in the lot.
    pub sides: Vec<(usize, [DVec2; 2])>,
}

pub fn of(lot: &Lot) -> Vec<Run> {
    let (mut runs, mut first) = (Vec::<Run>::new(), 0);
    for ring in &lot.rings {
        let mut sides: Vec<_> = (first..).zip(edges(ring)).collect();
        // The farthest corner from any other is a true one.
        let far = |index: &usize| ring[*index].distance(ring[0]);
        sides.rotate_left((0..ring.len()).max_by(|a, b| far(a).total_cmp(&far(b))).unwrap_or(0));
        let start = runs.len();
        for side @ (_, ends) in sides {
            let goes_on = |run: &&mut Run| {
                let line = [run.ends[0], ends[1]];
                let is_on = |side: &(_, [DVec2; 2])| distance_to_edge(side.1[1], line) < STRAIGHT;
                let is_last_corner = (ends[1] - ends[0]).normalize().dot(run.along()) < 0.8
                    && ends[0].distance(ends[1]) > STRAIGHT;
                run.sides.iter().all(is_on) && !is_last_corner && line[0] != line[1]
            };
            match runs[start..].last_mut().filter(goes_on) {
                Some(run) => {
                    run.ends[1] = ends[1];
                    run.sides.push(side);
                }
                None => runs.push(Run { ends, sides: vec![side] }),
            }
        }
        first += ring.len();
    }
    runs
}

impl Run {
    pub fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    fn along(&self) -> DVec2 {
        (self.ends[1] - self.ends[0]).normalize()
    }

    /// How far a place lies along it, and outside it.
    pub fn local(&self, at: DVec2) -> DVec2 {
        let (offset, along) = (at - self.ends[0], self.along());
        DVec2::new(offset.dot(along), offset.perp_dot(along))
    }

    /// The places along it and the heights of the points that may be built, and lie so far outside.
    pub fn beside(
        &self,
        origin: DVec2,
        points: &[Return],
        outside: std::ops::Range<f64>,
    ) -> impl Iterator<Item = (f64, f64)> {
        let (start, along, span) = (self.ends[0] + origin, self.along(), 0.0..self.length());
        let built = points.iter().filter(|it| matches!(it.kind, Kind::Building | Kind::Unknown));
        built.filter_map(move |&Return { position: [x, y, z], .. }| {
            let offset = DVec2::new(x, y) - start;
            let place = offset.dot(along);
            (outside.contains(&offset.perp_dot(along)) && span.contains(&place))
                .then_some((place, z))
        })
    }

    /// The height up to which points cover it, if they do so closely enough to show windows.
    pub fn scanned_top(&self, origin: DVec2, points: &[Return]) -> Option<f64> {
        (self.length() >= COLUMNS as f64 * SQUARE).then_some(())?;
        let mut counts = FxHashMap::<_, u32>::default();
        for (place, z) in self.beside(origin, points, -ASIDE..ASIDE) {
            *counts.entry([place, z].map(|at| (at / SQUARE).floor() as i32)).or_default() += 1;
        }
        let mut full: Vec<_> =
            counts.into_iter().filter(|it| it.1 >= POINTS).map(|it| it.0).collect();
        full.sort_unstable();
        let columns = full.chunk_by(|a, b| a[0] == b[0]).filter(|column| column.len() >= SQUARES);
        let tops: Vec<_> = columns.map(|column| column[column.len() - 1][1] + 1).collect();
        tops.iter().max().filter(|_| tops.len() >= COLUMNS).map(|&top| f64::from(top) * SQUARE)
    }
}
