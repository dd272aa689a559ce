//! Evenly spaced points with the lie of the surface around them.

use glam::{DMat3, DVec2, DVec3};
use kdtree::KdTree;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

const SPACING: f64 = 0.3;
const NEIGHBOURS: usize = 12;
/// A flat neighbourhood's variance along its normal, over its least variance within the plane.
const FLATNESS: f64 = 0.1;
/// Half the thickness of a sheet of points.
const SHEET: f64 = 0.03;
/// Trees are built for squares of this side, so that time grows only in step with the scan.
const TILE: f64 = 24.0;
/// Neighbours are found up to this far away.
const REACH: f64 = 1.5;

pub struct Surfel {
    pub position: DVec3,
    /// In either sense. `None` in foliage, on poles and on edges.
    pub normal: Option<DVec3>,
    /// The surface that it stands for.
    pub area: f64,
}

impl Surfel {
    pub fn is_upright(&self) -> bool {
        self.normal.is_some_and(|normal| normal.z.abs() < 0.25)
    }
}

pub fn estimate(points: &[[f64; 3]]) -> Vec<Surfel> {
    let mut taken = FxHashSet::default();
    // For each tile, its own points and those just outside.
    let mut tiles = std::collections::BTreeMap::<_, [Vec<[f64; 3]>; 2]>::new();
    for &point in points
        .iter()
        .filter(|point| taken.insert(point.map(|value| (value / SPACING).floor() as i32)))
    {
        let tile = |shift: f64| [0, 1].map(|axis| ((point[axis] + shift) / TILE).floor() as i64);
        let (own, low, high) = (tile(0.0), tile(-REACH), tile(REACH));
        for key in (low[0]..=high[0]).flat_map(|x| (low[1]..=high[1]).map(move |y| [x, y])) {
            tiles.entry(key).or_default()[usize::from(key != own)].push(point);
        }
    }
    let tile = |(_, [own, border]): (_, [Vec<[f64; 3]>; 2])| {
        let all = [&own[..], &border].concat();
        // Scans come in lines, which would make the tree a chain.
        let mut order: Vec<_> = (0..all.len()).collect();
        order.sort_unstable_by_key(|index| index.reverse_bits());
        let mut tree = KdTree::with_capacity(3, 32);
        order.into_iter().for_each(|index| tree.add(all[index], index).expect("points are finite"));
        let squared =
            |a: &[f64], b: &[f64]| DVec3::from_slice(a).distance_squared(DVec3::from_slice(b));
        let surfel = |point: &[f64; 3]| {
            let near = tree
                .nearest_within_radius(point, NEIGHBOURS, Some(REACH * REACH), &squared)
                .expect("points are finite");
            let offsets: Vec<_> =
                near.iter().map(|(_, at)| DVec3::from(all[**at]) - DVec3::from(*point)).collect();
            let reach = near.last().map_or(0.0, |(squared, _)| *squared);
            Surfel {
                position: (*point).into(),
                normal: normal(&offsets).or_else(|| normal(&upright_sheet(&offsets))),
                area: std::f64::consts::PI * reach / near.len() as f64,
            }
        };
        own.par_iter().map(surfel).collect::<Vec<_>>()
    };
    tiles.into_par_iter().flat_map(tile).collect()
}

/// The points in the upright plane through the origin that has most of them, if those are the
/// majority. Beside a window, or where a wall was scanned from both sides, two sheets are near.
fn upright_sheet(points: &[DVec3]) -> Vec<DVec3> {
    let sheet = |along: DVec2| {
        points.iter().copied().filter(move |point| point.truncate().perp_dot(along).abs() < SHEET)
    };
    let directions = points.iter().filter_map(|point| point.truncate().try_normalize());
    let best =
        directions.map(|along| (sheet(along).count(), along)).max_by_key(|&(count, _)| count);
    best.filter(|&(count, _)| 2 * count > NEIGHBOURS)
        .map_or(Vec::new(), |(_, along)| sheet(along).collect())
}

fn normal(points: &[DVec3]) -> Option<DVec3> {
    let mean = points.iter().sum::<DVec3>() / points.len() as f64;
    let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
    let spread: DMat3 = points.iter().map(|&point| outer(point - mean)).sum();
    // The adjugate has the same eigenvectors, and its greatest is the covariance's least.
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = spread;
    let adjugate = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let columns = [adjugate.x_axis, adjugate.y_axis, adjugate.z_axis];
    let start =
        columns.into_iter().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let normal = (adjugate * (adjugate * (adjugate * start))).try_normalize()?;

    let least = normal.dot(spread * normal);
    let (sum, product) = (x.x + y.y + z.z - least, normal.dot(adjugate * normal));
    let middle = (sum - (sum * sum - 4.0 * product).max(0.0).sqrt()) / 2.0;
    (points.len() >= 6 && least < FLATNESS * middle && middle > 0.08 * sum).then_some(normal)
}
