//! Cuts openings into a solid, as recesses that leave it closed.

use glam::{DVec2, IVec3};
use terrane_shape::geometry::{distance_to_edge, edges};

use super::Cut;
use super::runs::Run;
use crate::lot::Lot;
use crate::solid::{Face, Solid, Surface, metres, millimetres};

/// The least wall beside an opening at a corner, over it, and under it or between two.
const JAMB: f64 = 0.08;
const LINTEL: f64 = 0.1;
const THRESHOLD: f64 = 0.02;
/// An opening is left out if less of its width or height fits.
const LEAST_SHARE: f64 = 0.5;
/// The depth of a recess where a deeper one would cut the solid, and the greatest.
const DEPTHS: [f64; 2] = [0.03, 0.6];

/// The lowest that the top of a run's walls gets between two places along it.
pub fn top_over(solid: &Solid, run: &Run, [left, right]: [f64; 2]) -> f64 {
    let tops =
        run.sides.iter().flat_map(|(side, _)| solid.faces[*side].rings[0][2..].array_windows());
    let lowest = tops.filter_map(|ends| {
        let [to, from] =
            ends.map(|at| DVec2::new(run.local(metres(at).truncate()).x, metres(at).z));
        let height = |x: f64| from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x);
        let (left, right) = (left.max(from.x), right.min(to.x));
        (left < right).then(|| height(left).min(height(right)))
    });
    lowest.reduce(f64::min).unwrap_or(f64::MIN)
}

/// The foot of a run's walls, and their eaves: the lowest of their top, but for a low end.
pub fn heights(solid: &Solid, run: &Run) -> [f64; 2] {
    let tenth =
        |at: u32| top_over(solid, run, [at, at + 1].map(|it| f64::from(it) * run.length() / 10.0));
    let ground = metres(solid.faces[0].rings[0][0]).z;
    [ground, crate::quantile((0..10).map(tenth), 0.15).unwrap_or(ground)]
}

/// An opening that fits in one side.
struct Recess {
    side: usize,
    ends: [DVec2; 2],
    cut: Cut,
}

impl Recess {
    /// In the side that has most of it, trimmed to that.
    fn new(solid: &Solid, lot: &Lot, run: &Run, cut: &Cut) -> Option<Self> {
        let within = |&(side, ends): &(usize, [DVec2; 2])| {
            let [from, to] = ends.map(|at| run.local(at).x);
            let span = [cut.span[0].max(from + JAMB), cut.span[1].min(to - JAMB)];
            (side, span, span.map(|x| ends[0].lerp(ends[1], (x - from) / (to - from))))
        };
        let size = |[low, high]: [f64; 2]| high - low;
        let (side, span, ends) =
            run.sides.iter().map(within).max_by(|a, b| size(a.1).total_cmp(&size(b.1)))?;
        let heights = [
            cut.heights[0].max(heights(solid, run)[0] + THRESHOLD),
            cut.heights[1]
                .min(top_over(solid, run, [span[0] - JAMB / 2.0, span[1] + JAMB / 2.0]) - LINTEL),
        ];
        let fits = |own, whole| size(own) > (LEAST_SHARE * size(whole)).max(0.1);
        (fits(span, cut.span) && fits(heights, cut.heights)).then_some(())?;
        // Two recesses cannot meet if each takes under half of the way to any other side.
        let others = lot.sides().enumerate().filter(|other| other.0 != side);
        let gaps = others.flat_map(|(_, other)| {
            let to_other = ends.map(|at| distance_to_edge(at, other));
            to_other.into_iter().chain([distance_to_edge(other[0], ends)])
        });
        let depth = cut.depth.clamp(DEPTHS[0], DEPTHS[1]).min(0.45 * gaps.fold(f64::MAX, f64::min));
        Some(Self { side, ends, cut: Cut { span, heights, depth, ..*cut } })
    }

    fn touches(&self, other: &Self) -> bool {
        let meet = |a: [f64; 2], b: [f64; 2]| {
            a[0] < b[1] + THRESHOLD / 2.0 && b[0] < a[1] + THRESHOLD / 2.0
        };
        meet(self.cut.span, other.cut.span) && meet(self.cut.heights, other.cut.heights)
    }

    fn cut_into(&self, solid: &mut Solid, deepest: f64) {
        let Self { side: wall, ends, cut: Cut { heights, class, depth, inferred, .. } } = *self;
        let corner = |at: DVec2, z: f64| IVec3::from(at.extend(z).to_array().map(millimetres));
        let front = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, z)| corner(ends[x], heights[z]));
        let inwards = corner((ends[1] - ends[0]).normalize().perp() * depth.min(deepest), 0.0);
        solid.faces[wall].rings.push(front.into_iter().rev().collect());
        solid.faces.extend(edges(&front).map(|[a, b]| Face {
            surface: Surface::Reveal { wall },
            rings: vec![vec![a, b, b + inwards, a + inwards]],
        }));
        let rings = vec![front.map(|at| at + inwards).to_vec()];
        solid.faces.push(Face { surface: Surface::Opening { wall, class, inferred }, rings });
    }
}

/// A sound solid with those of the openings that fit.
pub fn carve(solid: &Solid, lot: &Lot, walls: &[(&Run, Vec<Cut>)]) -> Solid {
    let recesses = |(run, cuts): &(&Run, Vec<Cut>)| {
        let mut kept: Vec<Recess> = Vec::new();
        for cut in cuts {
            // Openings that only touch are parted.
            let shrunk = |[low, high]: [f64; 2]| [low + THRESHOLD, high - THRESHOLD];
            let tries =
                [*cut, Cut { span: shrunk(cut.span), heights: shrunk(cut.heights), ..*cut }];
            let mut tries = tries.iter().filter_map(|cut| Recess::new(solid, lot, run, cut));
            kept.extend(tries.find(|new| !kept.iter().any(|old| old.touches(new))));
        }
        kept
    };
    let walls: Vec<_> = walls.iter().map(recesses).filter(|all| !all.is_empty()).collect();
    let with = |solid: &Solid, walls: &[Vec<Recess>], deepest: f64| {
        let mut solid = solid.clone();
        walls.iter().flatten().for_each(|recess| recess.cut_into(&mut solid, deepest));
        Some(solid).filter(|solid| walls.is_empty() || solid.is_sound())
    };
    // A recess can still meet a roof that falls away behind its wall.
    with(solid, &walls, DEPTHS[1]).unwrap_or_else(|| {
        walls.chunks(1).fold(solid.clone(), |solid, wall| {
            DEPTHS
                .into_iter()
                .rev()
                .find_map(|deepest| with(&solid, wall, deepest))
                .unwrap_or(solid)
        })
    })
}
