//! Straight lines through the points of a ragged border.

use std::f64::consts::PI;

use glam::DVec2;

use crate::planes::Moments;

/// A border with fewer points in a line has none.
const LEAST: usize = 3;
/// The free directions that are tried, and what share of its points a line in one of them counts.
const FREE: (u32, f64) = (24, 0.62);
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

/// The longest unbroken run among the points of the fullest band that runs `along`.
fn fullest(points: &[DVec2], along: DVec2, step: f64) -> Vec<DVec2> {
    let mut across: Vec<_> = points.iter().map(|&at| (along.perp_dot(at), at)).collect();
    across.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut band, mut end) = (0..0, 0);
    for (start, (offset, _)) in across.iter().enumerate() {
        end += across[end..].iter().take_while(|other| other.0 < offset + 1.3 * step).count();
        band = if end - start > band.len() { start..end } else { band };
    }
    let mut band: Vec<_> = across[band].iter().map(|&(_, at)| at).collect();
    band.sort_unstable_by(|a, b| a.dot(along).total_cmp(&b.dot(along)));
    let runs = band.chunk_by(|a, b| (b - a).dot(along) < 4.0 * step);
    runs.max_by_key(|run| run.len()).unwrap_or_default().to_vec()
}

/// For the borders between cells that are `step` wide. Lines in one of `directions` come first.
pub fn through(mut points: Vec<DVec2>, directions: &[DVec2], step: f64) -> Vec<Stroke> {
    let free =
        (0..FREE.0).map(|index| DVec2::from_angle(PI * f64::from(index) / f64::from(FREE.0)));
    let mut strokes = Vec::new();
    while points.len() >= LEAST {
        let best = |ways: &mut dyn Iterator<Item = DVec2>| {
            let runs = ways.map(|along| (fullest(&points, along, step), along));
            runs.min_by_key(|(run, _)| std::cmp::Reverse(run.len())).unwrap_or_default()
        };
        let (mut run, mut along) = best(&mut directions.iter().copied());
        let beats = |count: usize| FREE.1 * count as f64 > run.len() as f64 + 1.0;
        let moments = |run: &[DVec2]| Moments::of(run.iter().map(|at| at.extend(0.0)));
        if beats(points.len()) {
            let (mut free, mut way) = best(&mut free.clone());
            for _ in 0..3 {
                way = moments(&free).lengthwise();
                free = fullest(&points, way, step);
            }
            if beats(free.len()) {
                (run, along) = (free, way);
            }
        }
        if run.is_empty() {
            break;
        }
        let stroke = Stroke::spanning(moments(&run).mean().truncate(), along, &run);
        let count = points.len();
        points.retain(|&at| !stroke.is_near(at, 0.9 * step) && !run.contains(&at));
        strokes.extend((run.len() >= LEAST).then_some(stroke));
        debug_assert!(points.len() < count);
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
