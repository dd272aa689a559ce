//! Straight lines through the points of a ragged border.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::PI;

use glam::DVec2;

use crate::planes::Moments;

/// A border with fewer points in a line has none.
const LEAST: usize = 3;
/// The free directions that are tried, and what share of its points a line in one of them counts.
const FREE: (u32, f64) = (16, 0.62);
/// A line of so many points gives its direction to others.
const LONG: usize = 30;
/// The width of a line and the longest break in it, in cells.
const BAND: f64 = 1.3;
const GAP: f64 = 3.0;
/// The sine below which strokes are parallel.
const PARALLEL: f64 = 0.06;

/// A piece of a line.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub through: DVec2,
    pub along: DVec2,
    /// Its ends, as distances from `through`.
    pub span: [f64; 2],
    /// How much speaks for it.
    pub weight: f64,
}

impl Stroke {
    /// The piece that spans `points`.
    pub fn spanning(through: DVec2, along: DVec2, points: &[DVec2]) -> Self {
        let places = || points.iter().map(|at| (at - through).dot(along));
        let span = [places().fold(f64::MAX, f64::min), places().fold(f64::MIN, f64::max)];
        Self { through, along, span, weight: points.len() as f64 }
    }

    pub fn between([a, b]: [DVec2; 2]) -> Self {
        Self::spanning(a, (b - a).normalize(), &[a, b])
    }

    /// Lengthened by `extra` each way.
    pub fn ends(&self, extra: f64) -> [DVec2; 2] {
        [self.span[0] - extra, self.span[1] + extra].map(|at| self.through + self.along * at)
    }

    /// Whether another runs within `aside` of its line, and starts within `gap` of its ends.
    pub fn is_continued_by(&self, other: &Self, aside: f64, gap: f64) -> bool {
        let Self { span, .. } = Self::spanning(self.through, self.along, &other.ends(0.0));
        self.along.perp_dot(other.along).abs() < PARALLEL
            && other.ends(0.0).iter().all(|at| self.along.perp_dot(at - self.through).abs() < aside)
            && span[0] < self.span[1] + gap
            && self.span[0] < span[1] + gap
    }

    /// Whether a point lies within `reach` of it, or of a square end that is as much longer.
    pub fn is_near(&self, at: DVec2, reach: f64) -> bool {
        let offset = at - self.through;
        self.along.perp_dot(offset).abs() < reach
            && (self.span[0] - reach..self.span[1] + reach).contains(&offset.dot(self.along))
    }
}

/// Points in a line, by their indices, and what they count for.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
struct Run {
    merit: u64,
    direction: Reverse<usize>,
    points: Vec<usize>,
}

/// The points that no stroke has taken, and the runs among them.
struct Search<'a> {
    points: &'a [DVec2],
    is_free: Vec<bool>,
    step: f64,
    /// Each with the share that its points count.
    directions: Vec<(DVec2, f64)>,
    runs: BinaryHeap<Run>,
}

impl Search<'_> {
    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.points.len()).filter(|&index| self.is_free[index])
    }

    /// Points that are in their order along a line, parted where it breaks off.
    fn unbroken<'b>(&self, band: &'b [usize], along: DVec2) -> impl Iterator<Item = &'b [usize]> {
        band.chunk_by(move |&a, &b| (self.points[b] - self.points[a]).dot(along) < GAP * self.step)
    }

    fn offer(&mut self, band: &[usize], direction: usize) {
        let (along, share) = self.directions[direction];
        let least = if share < 1.0 { 3 * LEAST } else { LEAST };
        let runs = self.unbroken(band, along).filter(|run| run.len() >= least).map(|run| Run {
            merit: (1e3 * share * run.len() as f64) as u64,
            direction: Reverse(direction),
            points: run.to_vec(),
        });
        self.runs.extend(runs.collect::<Vec<_>>());
    }

    /// Offers the runs in bands that overlap by half.
    fn add(&mut self, along: DVec2, share: f64) {
        self.directions.push((along, share));
        for shift in [0.0, 0.5] {
            let place = |index: usize| {
                let at = self.points[index];
                (
                    (along.perp_dot(at) / (BAND * self.step) + shift).floor() as i64,
                    at.dot(along),
                    index,
                )
            };
            let mut all: Vec<_> = self.free().map(place).collect();
            all.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            for band in all.chunk_by(|a, b| a.0 == b.0).filter(|band| band.len() >= LEAST) {
                self.offer(
                    &band.iter().map(|it| it.2).collect::<Vec<_>>(),
                    self.directions.len() - 1,
                );
            }
        }
    }

    /// The run about the middle of another, in its own best direction unless one is given.
    fn settled(&self, run: &[usize], given: Option<DVec2>) -> (Stroke, Vec<usize>) {
        let moments = Moments::of(run.iter().map(|&index| self.points[index].extend(0.0)));
        let (through, along) = (moments.mean().truncate(), given.unwrap_or(moments.lengthwise()));
        let offset = |index: &usize| along.perp_dot(self.points[*index] - through).abs();
        let mut band: Vec<_> =
            self.free().filter(|it| offset(it) < 0.6 * BAND * self.step).collect();
        band.sort_unstable_by(|&a, &b| {
            self.points[a].dot(along).total_cmp(&self.points[b].dot(along))
        });
        let own =
            self.unbroken(&band, along).find(|it| it.contains(&run[run.len() / 2])).unwrap_or(run);
        let places: Vec<_> = own.iter().map(|&index| self.points[index]).collect();
        let middle = places.iter().sum::<DVec2>() / places.len() as f64;
        (Stroke::spanning(middle, along, &places), own.to_vec())
    }
}

/// For the borders between cells that are `step` wide. Lines in one of `directions`, or along or
/// square to a long one that was found, come first.
pub fn through(points: &[DVec2], directions: &[DVec2], step: f64) -> Vec<Stroke> {
    let (is_free, runs) = (vec![true; points.len()], BinaryHeap::new());
    let mut search = Search { points, is_free, step, directions: Vec::new(), runs };
    directions.iter().for_each(|&along| search.add(along, 1.0));
    if search
        .runs
        .peek()
        .is_none_or(|best| best.points.len() as f64 + 1.0 < FREE.1 * points.len() as f64)
    {
        let angles = (0..FREE.0).map(|index| PI * f64::from(index) / f64::from(FREE.0));
        angles.for_each(|angle| search.add(DVec2::from_angle(angle), FREE.1));
    }
    let mut strokes = Vec::new();
    while let Some(Run { direction: Reverse(direction), points: run, .. }) = search.runs.pop() {
        let left: Vec<_> = run.iter().copied().filter(|&index| search.is_free[index]).collect();
        if left.len() < run.len() {
            search.offer(&left, direction);
            continue;
        }
        let (along, share) = search.directions[direction];
        let mut best = search.settled(&run, Some(along));
        let free = (0..5).fold(best.clone(), |(_, run), _| search.settled(&run, None));
        if share < 1.0 || FREE.1 * free.0.weight > best.0.weight + LEAST as f64 {
            best = free;
            let along = best.0.along;
            if best.1.len() >= LONG {
                [along, along.perp()].into_iter().for_each(|along| search.add(along, 1.0));
            }
        }
        best.1.iter().for_each(|&index| search.is_free[index] = false);
        for (is_free, &at) in search.is_free.iter_mut().zip(points) {
            *is_free &= !best.0.is_near(at, 0.9 * step);
        }
        strokes.push(best.0);
    }
    strokes
}

/// One for all that continue each other, on the line of the weightiest. That is the order too.
pub fn merged(mut strokes: Vec<Stroke>, aside: f64, gap: f64) -> Vec<Stroke> {
    strokes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut kept: Vec<Stroke> = Vec::new();
    for stroke in strokes {
        match kept.iter_mut().find(|it| it.is_continued_by(&stroke, aside, gap)) {
            Some(it) => {
                let ends = [it.ends(0.0), stroke.ends(0.0)];
                it.span = Stroke::spanning(it.through, it.along, ends.as_flattened()).span;
            }
            None => kept.push(stroke),
        }
    }
    kept
}
