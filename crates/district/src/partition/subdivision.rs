//! A planar subdivision: the labelled regions of a polygon, stored as the borders between them.

use std::collections::BTreeMap;

use glam::DVec2;
use terrane_geometry::{Ring, distance_to_segment, edges, ring_contains, signed_area};

use crate::millimetres::snap;

/// The label of everything outside the polygon.
pub const OUTSIDE: usize = usize::MAX;
/// A point between just two borders is dropped if it lies less than this far from the straight line
/// that would replace them.
const STRAIGHT_TOLERANCE_M: f64 = 0.009;
/// The end of a border is slid this far away from a non-manifold point.
const SLIDE_M: f64 = 0.04;
/// To mend a non-manifold point, the end of one border slides along another by at most that other's
/// length divided by this.
const SLIDE_LENGTH_DIVISOR: f64 = 3.0;
/// A region's corner is moved away from a non-manifold point only if the sine of its angle there is
/// above this.
const MIN_SLIDE_SINE: f64 = 0.02;
/// A point where no more than this many borders meet is always manifold.
const MAX_SAFE_DEGREE: usize = 3;

/// A straight border between two regions.
#[derive(Clone, Copy)]
pub struct Border {
    /// The indices of the border's two points.
    pub ends: [usize; 2],
    /// The labels of the regions on the border's left and on its right.
    pub labels: [usize; 2],
    /// The side of the polygon on which the border lies, if any. The border then runs the same way
    /// as that side.
    pub side: Option<usize>,
}

impl Border {
    /// Returns the border as it runs from `point`, which is one of its ends.
    pub fn leaving(self, point: usize) -> Self {
        let Self { ends: [from, to], labels: [left, right], .. } = self;
        if from == point { self } else { Self { ends: [to, from], labels: [right, left], ..self } }
    }

    fn move_end(&mut self, from: usize, to: usize) {
        self.ends = self.ends.map(|end| if end == from { to } else { end });
    }
}

/// A polygon that is divided into labelled regions.
pub struct Subdivision {
    /// The ends of the borders. The polygon's corners come first, and some others are unused.
    pub points: Vec<DVec2>,
    pub borders: Vec<Border>,
    /// The number of the polygon's own corners, which are never dropped.
    corner_count: usize,
}

/// A connected area that has one label.
pub struct Region {
    pub label: usize,
    /// The indices of the region's points: an anticlockwise ring, and then its holes.
    pub rings: Vec<Vec<usize>>,
}

/// One of the regions around a point, with its height there: millimetres for a roof, and 0 or 1 for
/// the outside or the inside of an outline.
#[derive(Clone, Copy)]
struct Sector {
    label: usize,
    height: i32,
}

/// A way to withdraw one sector, a region's corner, from a non-manifold point. One of its two
/// borders slides along the other, so that the neighbouring sector gains the corner.
struct Slide {
    /// The index, among the regions around the point, of the one that withdraws from it.
    losing: usize,
    /// The index, among the regions around the point, of the one that gains the freed corner.
    gaining: usize,
    /// The index of the border whose end slides away from the point.
    sliding: usize,
    /// The index of the border along which the end of the `sliding` border moves.
    rail: usize,
}

/// Counts what would make a solid non-manifold at a point, from the sectors around it in order:
/// each label that comes again, and each local maximum of height after the first.
fn count_defects(sectors: &[Sector]) -> usize {
    let is_repeat =
        |&at: &usize| sectors[..at].iter().any(|other| other.label == sectors[at].label);
    let steps = edges(sectors).filter(|[a, b]| a.height != b.height);
    let rises: Vec<_> = steps.map(|[a, b]| a.height < b.height).collect();
    let peaks = edges(&rises).filter(|&[before, after]| before && !after).count();
    (0..sectors.len()).filter(is_repeat).count() + peaks.saturating_sub(1)
}

impl Subdivision {
    /// Makes a subdivision, and joins the borders that continue each other in a straight line. The
    /// first `corner_count` points are the polygon's corners.
    pub fn new(points: Vec<DVec2>, corner_count: usize, borders: Vec<Border>) -> Self {
        let mut subdivision = Self { points, borders, corner_count };
        subdivision.straighten();
        subdivision
    }

    /// Returns the positions of the points with these indices.
    pub fn positions(&self, points: &[usize]) -> Ring {
        points.iter().map(|&point| self.points[point]).collect()
    }

    /// Returns for each point the indices of the borders that end in it.
    pub fn incident_borders(&self) -> Vec<Vec<usize>> {
        let mut incident = vec![Vec::new(); self.points.len()];
        for (index, border) in self.borders.iter().enumerate() {
            border.ends.iter().for_each(|&end| incident[end].push(index));
        }
        incident
    }

    /// Drops each point at which just two borders meet in a nearly straight line.
    fn straighten(&mut self) {
        let (mut incident, mut is_gone) =
            (self.incident_borders(), vec![false; self.borders.len()]);
        for point in self.corner_count..self.points.len() {
            let [kept, gone] = incident[point][..] else { continue };
            let [a, b] = [kept, gone].map(|border| self.borders[border].leaving(point).ends[1]);
            let bend = distance_to_segment(self.points[point], [self.points[a], self.points[b]]);
            let are_joined =
                incident[a].iter().any(|&border| self.borders[border].ends.contains(&b));
            if bend < STRAIGHT_TOLERANCE_M && !are_joined {
                self.borders[kept].move_end(point, b);
                incident[b].iter_mut().filter(|at_b| **at_b == gone).for_each(|at_b| *at_b = kept);
                is_gone[gone] = true;
            }
        }
        let mut is_gone = is_gone.into_iter();
        self.borders.retain(|_| is_gone.next() == Some(false));
    }

    /// Cuts a border in two at a new point near `at`. The part at the border's end `from` becomes
    /// a new border, whose index is returned.
    pub fn split(&mut self, border: usize, from: usize, at: DVec2) -> usize {
        let (mut near, new) = (self.borders[border], self.points.len());
        self.points.push(snap(at));
        self.borders[border].move_end(from, new);
        near.move_end(near.leaving(from).ends[1], new);
        self.borders.push(near);
        self.borders.len() - 1
    }

    /// Slides borders apart wherever a region touches itself, or high and low regions alternate
    /// around a point, since four walls would share an edge there. `heights` returns the height of
    /// each of some labels at a position.
    pub fn make_manifold(&mut self, heights: impl Fn(DVec2, &[usize]) -> Vec<i32>) {
        let mut incident = self.incident_borders();
        for point in 0..self.points.len() {
            while incident[point].len() > MAX_SAFE_DEGREE
                && self.withdraw_sector(point, &incident[point], &heights).is_some()
            {
                incident = self.incident_borders();
            }
        }
        self.straighten();
    }

    /// Withdraws one region from `point`, in which the `incident` borders end. Returns `None` if
    /// the point is manifold already, or if no region can be withdrawn.
    fn withdraw_sector(
        &mut self,
        point: usize,
        incident: &[usize],
        heights: impl Fn(DVec2, &[usize]) -> Vec<i32>,
    ) -> Option<()> {
        let (at, count) = (self.points[point], incident.len());
        let leaving = |border: usize| self.borders[border].leaving(point);
        let vector = |border: usize| self.points[leaving(border).ends[1]] - at;
        let mut borders = incident.to_vec();
        borders.sort_by(|&a, &b| vector(a).to_angle().total_cmp(&vector(b).to_angle()));
        // Each sector lies anticlockwise of the border with the same index.
        let labels: Vec<_> = borders.iter().map(|&border| leaving(border).labels[0]).collect();
        let sector = |(&label, height)| Sector { label, height };
        let sectors: Vec<_> = labels.iter().zip(heights(at, &labels)).map(sector).collect();
        (count_defects(&sectors) > 0).then_some(())?;

        let slides = (0..count).flat_map(|losing| {
            let [last, next] = [losing + count - 1, losing + 1].map(|index| index % count);
            [
                Slide { losing, gaining: last, sliding: borders[losing], rail: borders[next] },
                Slide { losing, gaining: next, sliding: borders[next], rail: borders[losing] },
            ]
        });
        let is_possible = |&Slide { losing, sliding, .. }: &Slide| {
            let [from, to] =
                [losing, (losing + 1) % count].map(|at| vector(borders[at]).normalize());
            labels[losing] != OUTSIDE
                && self.borders[sliding].side.is_none()
                && from.perp_dot(to) > MIN_SLIDE_SINE
        };
        let rank = |&Slide { losing, gaining, rail, .. }: &Slide| {
            let defects_left =
                count_defects(&[&sectors[..losing], &sectors[losing + 1..]].concat());
            // A step in height can move freely, but a ridge would tear open.
            let moves_ridge = sectors[losing].height == sectors[gaining].height;
            (defects_left, moves_ridge, vector(rail).length() < SLIDE_LENGTH_DIVISOR * SLIDE_M)
        };
        let Slide { losing, gaining, sliding, rail } =
            slides.filter(is_possible).min_by_key(rank)?;
        let distance = SLIDE_M.min(vector(rail).length() / SLIDE_LENGTH_DIVISOR);
        let shift = vector(rail).clamp_length_max(distance);
        let near = self.split(rail, point, at + shift);
        self.borders[sliding].move_end(point, self.points.len() - 1);
        let sides = &mut self.borders[near].labels;
        *sides = sides.map(|label| if label == labels[losing] { labels[gaining] } else { label });
        if sides[0] == sides[1] {
            self.borders.pop();
        }
        Some(())
    }

    /// Traces the regions, from the largest to the smallest. Returns `None` if a region touches
    /// itself, or if the borders do not close.
    pub fn regions(&self) -> Option<Vec<Region>> {
        struct Traced {
            label: usize,
            points: Vec<usize>,
            positions: Ring,
            area: f64,
        }
        let mut next = BTreeMap::new();
        for border in self.borders.iter().flat_map(|both| both.ends.map(|end| both.leaving(end))) {
            let Border { ends: [from, to], labels: [label, _], .. } = border;
            if label != OUTSIDE && next.insert((label, from), to).is_some() {
                return None;
            }
        }
        let mut rings = Vec::new();
        while let Some(((label, start), mut point)) = next.pop_first() {
            let mut points = vec![start];
            while point != start {
                points.push(point);
                point = next.remove(&(label, point))?;
            }
            let positions = self.positions(&points);
            rings.push(Traced { label, points, area: signed_area(&positions), positions });
        }
        let (mut outer, holes): (Vec<_>, Vec<_>) =
            rings.into_iter().partition(|ring| ring.area > 0.0);
        // Each hole belongs to the smallest ring around it.
        outer.sort_by(|a, b| a.area.total_cmp(&b.area));
        let region = |ring: &Traced| Region { label: ring.label, rings: vec![ring.points.clone()] };
        let mut regions: Vec<_> = outer.iter().map(region).collect();
        for hole in holes {
            let around = outer.iter().position(|ring| {
                ring.label == hole.label && ring_contains(&ring.positions, hole.positions[0])
            })?;
            regions[around].rings.push(hole.points);
        }
        regions.reverse();
        Some(regions)
    }
}
