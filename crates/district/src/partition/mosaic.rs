//! Labelled regions of a lot, as the borders between them.

use std::collections::BTreeMap;

use glam::DVec2;
use terrane_shape::geometry::{area, contains, distance_to_edge};

use crate::lot::on_grid;

/// The label of what is not in the lot.
pub const OUTSIDE: usize = usize::MAX;
/// A point that bends a border by less is dropped.
const STRAIGHT: f64 = 0.009;
/// How far a border is slid from a point where regions meet badly.
const SLIDE: f64 = 0.04;

#[derive(Clone, Copy)]
pub struct Border {
    pub ends: [usize; 2],
    /// On its left and on its right.
    pub labels: [usize; 2],
    /// The side of the lot that it lies on. It then runs the same way.
    pub side: Option<usize>,
}

impl Border {
    /// As it runs from one of its ends.
    pub fn leaving(self, point: usize) -> Self {
        let Self { ends: [from, to], labels: [left, right], .. } = self;
        if from == point { self } else { Self { ends: [to, from], labels: [right, left], ..self } }
    }

    fn move_end(&mut self, from: usize, to: usize) {
        self.ends = self.ends.map(|end| if end == from { to } else { end });
    }
}

pub struct Mosaic {
    /// The lot's corners come first. Not all the others are in use.
    pub points: Vec<DVec2>,
    pub borders: Vec<Border>,
    corners: usize,
}

/// A label, and the indices of its points: an anticlockwise ring, and then its holes.
pub type Region = (usize, Vec<Vec<usize>>);

/// How many labels and summits too many there are on a walk around a point.
fn tangles(around: &[(usize, i32)]) -> usize {
    let repeats =
        (0..around.len()).filter(|&at| around[..at].iter().any(|it| it.0 == around[at].0));
    let steps = around.iter().zip(around.iter().cycle().skip(1));
    let rises: Vec<_> = steps.filter(|(a, b)| a.1 != b.1).map(|(a, b)| a.1 < b.1).collect();
    let summits = rises.iter().zip(rises.iter().cycle().skip(1)).filter(|&(&up, &on)| up && !on);
    repeats.count() + summits.count().saturating_sub(1)
}

impl Mosaic {
    pub fn new(points: Vec<DVec2>, corners: usize, borders: Vec<Border>) -> Self {
        let mut mosaic = Self { points, borders, corners };
        mosaic.straighten();
        mosaic
    }

    /// For each point, the borders that end in it.
    pub fn stars(&self) -> Vec<Vec<usize>> {
        let mut stars = vec![Vec::new(); self.points.len()];
        for (index, border) in self.borders.iter().enumerate() {
            border.ends.iter().for_each(|&end| stars[end].push(index));
        }
        stars
    }

    fn straighten(&mut self) {
        let (mut stars, mut is_gone) = (self.stars(), vec![false; self.borders.len()]);
        for point in self.corners..self.points.len() {
            let [kept, gone] = stars[point][..] else { continue };
            let [a, b] = [kept, gone].map(|border| self.borders[border].leaving(point).ends[1]);
            let bend = distance_to_edge(self.points[point], [self.points[a], self.points[b]]);
            if bend < STRAIGHT && !stars[a].iter().any(|it| self.borders[*it].ends.contains(&b)) {
                self.borders[kept].move_end(point, b);
                stars[b].iter_mut().filter(|it| **it == gone).for_each(|it| *it = kept);
                is_gone[gone] = true;
            }
        }
        let mut is_gone = is_gone.into_iter();
        self.borders.retain(|_| is_gone.next() == Some(false));
    }

    /// Cuts a border in two at a new point, and returns the index of the part that is new: the
    /// one at its end `from`.
    pub fn split(&mut self, border: usize, from: usize, at: DVec2) -> usize {
        let (mut near, new) = (self.borders[border], self.points.len());
        self.points.push(on_grid(at));
        self.borders[border].move_end(from, new);
        near.move_end(near.leaving(from).ends[1], new);
        self.borders.push(near);
        self.borders.len() - 1
    }

    /// Slides borders apart wherever a region touches itself, or high and low ones take turns
    /// around a point, since four walls would share an edge there. `levels` gives the heights of
    /// some labels at a place.
    pub fn untangle(&mut self, levels: impl Fn(DVec2, &[usize]) -> Vec<i32>) {
        let mut stars = self.stars();
        for point in 0..self.points.len() {
            while stars[point].len() > 3 && self.slide_from(point, &stars[point], &levels).is_some()
            {
                stars = self.stars();
            }
        }
        self.straighten();
    }

    /// Takes one region away from a point; `None` if there is no need, or no way.
    fn slide_from(
        &mut self,
        point: usize,
        star: &[usize],
        levels: impl Fn(DVec2, &[usize]) -> Vec<i32>,
    ) -> Option<()> {
        let (at, count) = (self.points[point], star.len());
        let leaving = |border: usize| self.borders[border].leaving(point);
        let way = |border: usize| self.points[leaving(border).ends[1]] - at;
        let mut star = star.to_vec();
        star.sort_by(|&a, &b| way(a).to_angle().total_cmp(&way(b).to_angle()));
        // Each lies anticlockwise of the border of its index.
        let labels: Vec<_> = star.iter().map(|&border| leaving(border).labels[0]).collect();
        let around: Vec<_> = labels.iter().copied().zip(levels(at, &labels)).collect();
        (tangles(&around) > 0).then_some(())?;

        // A region, the border that slides, the one it slides along, and the region that gains.
        let moves = (0..count).flat_map(|own| {
            let [last, next] = [own + count - 1, own + 1].map(|index| index % count);
            [(own, star[own], star[next], last), (own, star[next], star[own], next)]
        });
        let is_possible = |&(own, sliding, ..): &(usize, usize, usize, usize)| {
            let sine =
                way(star[own]).normalize().perp_dot(way(star[(own + 1) % count]).normalize());
            labels[own] != OUTSIDE && self.borders[sliding].side.is_none() && sine > 0.02
        };
        let (own, sliding, rail, gaining) = moves.filter(is_possible).min_by_key(|it| {
            let rest = [&around[..it.0], &around[it.0 + 1..]].concat();
            // A step may move, but a ridge would tear.
            (tangles(&rest), around[it.0].1 == around[it.3].1, way(it.2).length() < 3.0 * SLIDE)
        })?;
        let shift = way(rail).clamp_length_max(SLIDE.min(way(rail).length() / 3.0));
        let near = self.split(rail, point, at + shift);
        self.borders[sliding].move_end(point, self.points.len() - 1);
        let sides = &mut self.borders[near].labels;
        *sides = sides.map(|label| if label == labels[own] { labels[gaining] } else { label });
        if sides[0] == sides[1] {
            self.borders.pop();
        }
        Some(())
    }

    /// `None` if it is tangled.
    pub fn regions(&self) -> Option<Vec<Region>> {
        let mut next = BTreeMap::new();
        for border in self.borders.iter().flat_map(|it| it.ends.map(|end| it.leaving(end))) {
            if border.labels[0] != OUTSIDE {
                next.insert((border.labels[0], border.ends[0]), border.ends[1])
                    .is_none()
                    .then_some(())?;
            }
        }
        let mut rings = Vec::new();
        while let Some(((label, start), mut point)) = next.pop_first() {
            let mut ring = vec![start];
            while point != start {
                ring.push(point);
                point = next.remove(&(label, point))?;
            }
            let places: Vec<_> = ring.iter().map(|&point| self.points[point]).collect();
            rings.push((label, area(&places), ring, places));
        }
        let (mut outer, holes): (Vec<_>, Vec<_>) = rings.into_iter().partition(|ring| ring.1 > 0.0);
        outer.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut regions: Vec<_> = outer.iter().map(|it| (it.0, vec![it.2.clone()])).collect();
        for (label, _, ring, places) in holes {
            let around = outer.iter().position(|it| it.0 == label && contains(&it.3, places[0]))?;
            regions[around].1.push(ring);
        }
        regions.reverse();
        Some(regions)
    }
}
