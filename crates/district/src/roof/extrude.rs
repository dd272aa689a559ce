//! Lifts the regions of a subdivision to their planes, and closes the gaps with walls.

use glam::{DVec2, IVec3};
use terrane_geometry::Plane;

use crate::millimetres::millimetres;
use crate::partition::{Border, OUTSIDE, Region, Subdivision};
use crate::shell::{Shell, ShellFace, Surface};

/// Planes that pass within this distance of each other over a point meet in one corner there. A
/// face then strays from its plane by less than a centimetre.
const WELD_MM: i32 = 14;

/// Returns the height of each of `labels` over `at`, in millimetres, with close heights welded
/// into one. A label without a plane stands for the `ground`.
fn welded_heights(at: DVec2, labels: &[usize], planes: &[Plane], ground: f64) -> Vec<i32> {
    let height =
        |&label: &usize| millimetres(planes.get(label).map_or(ground, |plane| plane.height_at(at)));
    let mut heights: Vec<_> = labels.iter().map(height).collect();
    let mut order: Vec<_> = (0..labels.len()).collect();
    order.sort_by_key(|&index| heights[index]);
    let mut rest = &order[..];
    while let Some(&lowest) = rest.first() {
        let count = rest.partition_point(|&index| heights[index] <= heights[lowest] + WELD_MM);
        let middle = heights[lowest].midpoint(heights[rest[count - 1]]);
        rest[..count].iter().for_each(|&index| heights[index] = middle);
        rest = &rest[count..];
    }
    heights
}

/// The corner of the solid, in millimetres, that one labelled region has over a point in plan.
struct Corner {
    label: usize,
    at: IVec3,
}

/// The corners of the solid, grouped by the point of the subdivision that they lie over.
struct Corners {
    over_point: Vec<Vec<Corner>>,
}

impl Corners {
    fn new(subdivision: &Subdivision, planes: &[Plane], ground: f64) -> Self {
        let over = |(borders, &at): (Vec<usize>, &DVec2)| {
            let labels: Vec<_> =
                borders.iter().flat_map(|&border| subdivision.borders[border].labels).collect();
            let heights = welded_heights(at, &labels, planes, ground);
            let [x, y] = at.to_array().map(millimetres);
            let corner = |(label, z)| Corner { label, at: IVec3::new(x, y, z) };
            labels.into_iter().zip(heights).map(corner).collect()
        };
        let points = subdivision.incident_borders().into_iter().zip(&subdivision.points);
        Self { over_point: points.map(over).collect() }
    }

    /// Returns the corner over `point` of the region with `label`, which must touch that point.
    fn of(&self, point: usize, label: usize) -> IVec3 {
        let corner = self.over_point[point].iter().find(|corner| corner.label == label);
        corner.expect("the region touches the point").at
    }

    /// Returns how many millimetres higher the left of a border is than its right, at each of its
    /// ends.
    fn steps(&self, border: &Border) -> [i32; 2] {
        let [left, right] = border.labels;
        border.ends.map(|end| self.of(end, left).z - self.of(end, right).z)
    }

    /// Returns the vertical edge over `point` from one label's corner to another's. It includes
    /// all corners in between, so that neighbouring walls share them.
    fn vertical_edge(&self, point: usize, labels: [usize; 2]) -> Vec<IVec3> {
        let [from, to] = labels.map(|label| self.of(point, label).z);
        let mut corners: Vec<_> = self.over_point[point].iter().map(|corner| corner.at).collect();
        corners.retain(|at| (from.min(to)..=from.max(to)).contains(&at.z));
        corners.sort_by_key(|at| (at.z - from).abs());
        corners.dedup();
        corners
    }

    /// Returns the wall under a straight chain of borders that have the higher region on their
    /// left. Its ring starts with its base.
    fn wall(&self, chain: &[Border]) -> ShellFace {
        let (first, last) = (chain[0], chain[chain.len() - 1]);
        let mut ring = self.vertical_edge(last.ends[1], [last.labels[1], last.labels[0]]);
        for [before, after] in chain.array_windows().rev() {
            ring.extend(self.vertical_edge(after.ends[0], [after.labels[0], before.labels[0]]));
        }
        ring.extend(self.vertical_edge(first.ends[0], first.labels));
        ring.rotate_right(1);
        ShellFace { surface: Surface::Wall, rings: vec![ring] }
    }
}

/// Splits each border at the point where its two planes cross, since the wall between them faces
/// the other way from there on.
fn split_crossings(subdivision: &mut Subdivision, planes: &[Plane], ground: f64) {
    let corners = Corners::new(subdivision, planes, ground);
    for index in 0..subdivision.borders.len() {
        let border = subdivision.borders[index];
        let [from, to] = corners.steps(&border);
        if from.signum() * to.signum() < 0 {
            let [a, b] = border.ends.map(|end| subdivision.points[end]);
            let [left, right] = border.labels.map(|label| planes[label]);
            let [from, to] = [a, b].map(|at| left.height_at(at) - right.height_at(at));
            subdivision.split(index, border.ends[0], a.lerp(b, from / (from - to)));
        }
    }
}

/// Builds the shell whose roof has the plane `planes[label]` over each region, and whose base is at
/// `ground`. It adjusts `subdivision` to match. Returns `None` if the regions cannot be traced. The
/// caller must still check that the shell is valid.
pub fn extrude(subdivision: &mut Subdivision, planes: &[Plane], ground: f64) -> Option<Shell> {
    subdivision.make_manifold(|at, labels| welded_heights(at, labels, planes, ground));
    split_crossings(subdivision, planes, ground);
    let corners = Corners::new(subdivision, planes, ground);

    let (mut outer, inner): (Vec<Border>, Vec<_>) =
        subdivision.borders.iter().partition(|border| border.side.is_some());
    outer.sort_by_key(|border| {
        let side_start = border.side.map(|side| subdivision.points[side]).unwrap_or_default();
        (border.side, millimetres(subdivision.points[border.ends[0]].distance(side_start)))
    });
    let sides: Vec<_> = outer.chunk_by(|a, b| a.side == b.side).collect();
    let mut faces: Vec<_> = sides.iter().map(|chain| corners.wall(chain)).collect();

    // The last side of a ring is the one that ends in an earlier corner.
    let rings = sides.split_inclusive(|chain| chain[chain.len() - 1].ends[1] < chain[0].ends[0]);
    let base = |chain: &&[Border]| corners.of(chain[0].ends[0], OUTSIDE);
    let rings = rings.map(|sides| sides.iter().rev().map(base).collect()).collect();
    faces.push(ShellFace { surface: Surface::Ground, rings });

    for Region { label, rings } in subdivision.regions()? {
        let lift =
            |ring: Vec<usize>| ring.into_iter().map(|point| corners.of(point, label)).collect();
        faces.push(ShellFace {
            surface: Surface::Roof,
            rings: rings.into_iter().map(lift).collect(),
        });
    }
    for border in inner {
        match corners.steps(&border).iter().sum() {
            0 => {}
            1.. => faces.push(corners.wall(&[border])),
            _ => faces.push(corners.wall(&[border.leaving(border.ends[1])])),
        }
    }
    Some(Shell { faces })
}
