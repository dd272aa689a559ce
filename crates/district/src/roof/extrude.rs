//! Lifts the regions of a mosaic to their planes, and closes the gaps with walls.

use glam::{DVec2, IVec3};

use crate::partition::{Border, Mosaic, OUTSIDE};
use crate::planes::Plane;
use crate::solid::{Face, Solid, Surface, millimetres};

/// Planes that pass within so many millimetres of each other at a point meet in it. A face then
/// strays from its plane by less than a centimetre.
const WELD: i32 = 14;

/// The heights of labels at a place, in millimetres.
fn levels(at: DVec2, labels: &[usize], planes: &[Plane], ground: f64) -> Vec<i32> {
    let height = |&label: &usize| millimetres(planes.get(label).map_or(ground, |it| it.at(at)));
    let mut heights: Vec<_> = labels.iter().map(height).collect();
    let mut order: Vec<_> = (0..labels.len()).collect();
    order.sort_by_key(|&index| heights[index]);
    let mut rest = &order[..];
    while let Some(&lowest) = rest.first() {
        let count = rest.partition_point(|&index| heights[index] <= heights[lowest] + WELD);
        let middle = heights[lowest].midpoint(heights[rest[count - 1]]);
        rest[..count].iter().for_each(|&index| heights[index] = middle);
        rest = &rest[count..];
    }
    heights
}

/// Over each point of a mosaic, the labels that meet there and their corners.
struct Stacks(Vec<Vec<(usize, IVec3)>>);

impl Stacks {
    fn new(mosaic: &Mosaic, planes: &[Plane], ground: f64) -> Self {
        let stack = |(star, &at): (Vec<usize>, &DVec2)| {
            let labels: Vec<_> = star.iter().flat_map(|&it| mosaic.borders[it].labels).collect();
            let corners = levels(at, &labels, planes, ground)
                .into_iter()
                .map(|z| IVec3::new(millimetres(at.x), millimetres(at.y), z));
            labels.into_iter().zip(corners).collect()
        };
        Self(mosaic.stars().into_iter().zip(&mosaic.points).map(stack).collect())
    }

    fn corner(&self, point: usize, label: usize) -> IVec3 {
        self.0[point].iter().find(|it| it.0 == label).expect("it borders on the point").1
    }

    /// How much higher its left is than its right, at each end.
    fn steps(&self, border: &Border) -> [i32; 2] {
        let [left, right] = border.labels;
        border.ends.map(|end| self.corner(end, left).z - self.corner(end, right).z)
    }

    /// From one label's corner to another's, through all between.
    fn column(&self, point: usize, labels: [usize; 2]) -> Vec<IVec3> {
        let [from, to] = labels.map(|label| self.corner(point, label).z);
        let mut corners: Vec<_> = self.0[point].iter().map(|it| it.1).collect();
        corners.retain(|at| (from.min(to)..=from.max(to)).contains(&at.z));
        corners.sort_by_key(|at| (at.z - from).abs());
        corners.dedup();
        corners
    }

    /// The wall under a chain of borders that have the higher label on their left.
    fn wall(&self, chain: &[Border]) -> Face {
        let (first, last) = (chain[0], chain[chain.len() - 1]);
        let mut ring = self.column(last.ends[1], [last.labels[1], last.labels[0]]);
        for [before, after] in chain.array_windows().rev() {
            ring.extend(self.column(after.ends[0], [after.labels[0], before.labels[0]]));
        }
        ring.extend(self.column(first.ends[0], first.labels));
        ring.rotate_right(1);
        Face { surface: Surface::Wall, rings: vec![ring] }
    }
}

/// `None` if the mosaic cannot be untangled. The solid is yet to be checked.
pub fn extrude(mosaic: &mut Mosaic, planes: &[Plane], ground: f64) -> Option<Solid> {
    mosaic.untangle(|at, labels| levels(at, labels, planes, ground));
    // Where two planes cross over a border, its wall turns about.
    let stacks = Stacks::new(mosaic, planes, ground);
    for index in 0..mosaic.borders.len() {
        let border = mosaic.borders[index];
        let ([from, to], [a, b]) = (stacks.steps(&border), border.ends.map(|it| mosaic.points[it]));
        if from.signum() * to.signum() < 0 {
            let [left, right] = border.labels.map(|label| planes[label]);
            let [from, to] = [a, b].map(|at| left.at(at) - right.at(at));
            mosaic.split(index, border.ends[0], a.lerp(b, from / (from - to)));
        }
    }
    let stacks = Stacks::new(mosaic, planes, ground);

    let (mut rim, inner): (Vec<Border>, Vec<_>) =
        mosaic.borders.iter().partition(|it| it.side.is_some());
    let place = |border: &Border| {
        let corner = border.side.map(|side| mosaic.points[side]).unwrap_or_default();
        (border.side, millimetres(mosaic.points[border.ends[0]].distance(corner)))
    };
    rim.sort_by_key(place);
    let sides: Vec<_> = rim.chunk_by(|a, b| a.side == b.side).collect();
    let mut faces: Vec<_> = sides.iter().map(|chain| stacks.wall(chain)).collect();

    // The last side of a ring ends in an earlier corner.
    let rings = sides.split_inclusive(|chain| chain[chain.len() - 1].ends[1] < chain[0].ends[0]);
    let foot = |chain: &&[Border]| stacks.corner(chain[0].ends[0], OUTSIDE);
    let rings = rings.map(|sides| sides.iter().rev().map(foot).collect()).collect();
    faces.push(Face { surface: Surface::Ground, rings });

    for (label, rings) in mosaic.regions()? {
        let lift = |ring: Vec<usize>| ring.into_iter().map(|it| stacks.corner(it, label)).collect();
        faces.push(Face { surface: Surface::Roof, rings: rings.into_iter().map(lift).collect() });
    }
    for border in inner {
        match stacks.steps(&border).iter().sum() {
            0 => {}
            1.. => faces.push(stacks.wall(&[border])),
            _ => faces.push(stacks.wall(&[border.leaving(border.ends[1])])),
        }
    }
    Some(Solid { faces })
}
