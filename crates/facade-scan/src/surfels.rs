//! Thins a cloud to surfels: evenly spaced points with the normal of the surface around them.

use glam::{DMat3, DVec2, DVec3};
use kdtree::KdTree;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use terrane_base::parallel;

/// The cloud is thinned to one point in each voxel of this side.
const VOXEL_M: f64 = 0.3;
/// A normal is fitted to at most this many of the nearest points, and to at least
/// [`MIN_NEIGHBOURS`].
const NEIGHBOURS: usize = 12;
const MIN_NEIGHBOURS: usize = 6;
/// The points that a surfel's normal is fitted to are sought up to this far from it.
const REACH_M: f64 = 1.5;
/// A flat neighbourhood's variance along its normal is less than this share of its least variance
/// within the plane.
const MAX_FLAT_VARIANCE_SHARE: f64 = 0.1;
/// A neighbourhood is a line, and has no normal, unless its least variance within the plane is more
/// than this share of the whole variance within the plane.
const MIN_PLANAR_VARIANCE_SHARE: f64 = 0.08;
/// A point belongs to an upright sheet of points if it lies less than this far from the sheet's
/// plane.
const SHEET_REACH_M: f64 = 0.03;
/// A surfel is upright if the absolute z of its unit normal is less than this.
const MAX_UPRIGHT_NORMAL_Z: f64 = 0.25;
/// A k-d tree is built for each square of this side, so that time grows linearly with the scan.
const TILE_M: f64 = 24.0;
/// The points in a leaf of a k-d tree.
const LEAF_POINTS: usize = 32;

/// A point that stands for a small patch of surface.
pub struct Surfel {
    pub position: DVec3,
    /// The unit normal, in either sense. It is `None` in foliage, on poles and on edges.
    pub normal: Option<DVec3>,
    /// The area of the patch.
    pub area_m2: f64,
}

impl Surfel {
    /// Returns whether the patch is flat and nearly vertical.
    pub fn is_upright(&self) -> bool {
        self.normal.is_some_and(|normal| normal.z.abs() < MAX_UPRIGHT_NORMAL_Z)
    }
}

/// Returns a surfel for the first point in each voxel that holds any.
pub fn estimate(points: &[[f64; 3]]) -> Vec<Surfel> {
    let mut taken = FxHashSet::default();
    // Each tile holds its own points, and the points just outside it.
    let mut tiles = std::collections::BTreeMap::<_, [Vec<[f64; 3]>; 2]>::new();
    for &point in points
        .iter()
        .filter(|point| taken.insert(point.map(|value| (value / VOXEL_M).floor() as i32)))
    {
        let tile = |shift: f64| [0, 1].map(|axis| ((point[axis] + shift) / TILE_M).floor() as i64);
        let (own, low, high) = (tile(0.0), tile(-REACH_M), tile(REACH_M));
        for key in (low[0]..=high[0]).flat_map(|x| (low[1]..=high[1]).map(move |y| [x, y])) {
            tiles.entry(key).or_default()[usize::from(key != own)].push(point);
        }
    }
    let tile = |(_, [own, border]): (_, [Vec<[f64; 3]>; 2])| {
        let all = [&own[..], &border].concat();
        // Scans come in lines, which would unbalance the tree, so the points are shuffled.
        let mut order: Vec<_> = (0..all.len()).collect();
        order.sort_unstable_by_key(|index| index.reverse_bits());
        let mut tree = KdTree::with_capacity(3, LEAF_POINTS);
        order.into_iter().for_each(|index| tree.add(all[index], index).expect("points are finite"));
        let squared =
            |a: &[f64], b: &[f64]| DVec3::from_slice(a).distance_squared(DVec3::from_slice(b));
        let surfel = |point: &[f64; 3]| {
            let near = tree
                .nearest_within_radius(point, NEIGHBOURS, Some(REACH_M * REACH_M), &squared)
                .expect("points are finite");
            let offsets: Vec<_> =
                near.iter().map(|(_, at)| DVec3::from(all[**at]) - DVec3::from(*point)).collect();
            let squared_radius = near.last().map_or(0.0, |(squared, _)| *squared);
            Surfel {
                position: (*point).into(),
                normal: fit_normal(&offsets).or_else(|| fit_normal(&upright_sheet(&offsets))),
                area_m2: std::f64::consts::PI * squared_radius / near.len() as f64,
            }
        };
        own.par_iter().map(surfel).collect::<Vec<_>>()
    };
    parallel::flat_map(tiles, tile)
}

/// Returns the points in the upright plane through the origin that holds most of `points`, or
/// nothing if that plane holds no majority of a full neighbourhood.
///
/// This separates two sheets that lie close together, as beside a window or where a wall was
/// scanned from both sides.
fn upright_sheet(points: &[DVec3]) -> Vec<DVec3> {
    let sheet = |along: DVec2| {
        points
            .iter()
            .copied()
            .filter(move |point| point.truncate().perp_dot(along).abs() < SHEET_REACH_M)
    };
    let directions = points.iter().filter_map(|point| point.truncate().try_normalize());
    let best =
        directions.map(|along| (sheet(along).count(), along)).max_by_key(|&(count, _)| count);
    best.filter(|&(count, _)| 2 * count > NEIGHBOURS)
        .map_or(Vec::new(), |(_, along)| sheet(along).collect())
}

/// Returns the normal of the least-squares plane, or `None` if the points are too few, not flat, or
/// in a line.
fn fit_normal(points: &[DVec3]) -> Option<DVec3> {
    let mean = points.iter().sum::<DVec3>() / points.len() as f64;
    let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
    let covariance: DMat3 = points.iter().map(|&point| outer(point - mean)).sum();
    // The adjugate has the same eigenvectors, and power iteration on it finds the one with the
    // covariance's least eigenvalue.
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = covariance;
    let adjugate = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let columns = [adjugate.x_axis, adjugate.y_axis, adjugate.z_axis];
    let start =
        columns.into_iter().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let normal = (adjugate * (adjugate * (adjugate * start))).try_normalize()?;

    let least = normal.dot(covariance * normal);
    let (sum, product) = (x.x + y.y + z.z - least, normal.dot(adjugate * normal));
    let middle = (sum - (sum * sum - 4.0 * product).max(0.0).sqrt()) / 2.0;
    (points.len() >= MIN_NEIGHBOURS
        && least < MAX_FLAT_VARIANCE_SHARE * middle
        && middle > MIN_PLANAR_VARIANCE_SHARE * sum)
        .then_some(normal)
}
