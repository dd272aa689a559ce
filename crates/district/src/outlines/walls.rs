//! Corrects the raster of roofs by the walls that a street scan shows.

use glam::DVec2;
use ndarray::Array2;
use rustc_hash::FxHashMap;
use terrane_facade::Facade;
use terrane_facade_scan::internal::blank_walls;
use terrane_geo::{Cloud, Kind, Return};

use super::cover::{CELL_M, Cover, cell_at};
use crate::line_detection::LineSegment;

/// In the quick test for scanned walls, a voxel of side `CELL_M` counts as filled if it has at
/// least this many points.
const MIN_VOXEL_POINTS: u32 = 4;
/// A column of voxels may be on a scanned wall if at least this many of them are filled with
/// points.
const MIN_COLUMN_VOXELS: usize = 4;
/// Walls are looked for only in a block that has this many well-filled columns of voxels.
const MIN_WALL_COLUMNS: usize = 6;
/// Eaves, balconies and canopies stand out from a wall by up to this distance.
const MAX_OVERHANG_M: f64 = 2.2;
/// Eaves and canopies reach past the ends of a wall by up to this distance.
const MAX_SIDE_OVERHANG_M: f64 = 1.0;
/// The strip of this depth behind a wall shows whether the wall is a building's, and has a roof.
const STRIP_DEPTH_M: f64 = 4.0;
/// A wall is a fence, a hoarding or a hedge if more than this share of the strip behind it,
/// `STRIP_DEPTH_M` deep, is open ground.
const MAX_GROUND_SHARE: f64 = 0.7;
/// A scanned wall's roof counts as seen only if more than this share of the strip behind the wall,
/// `STRIP_DEPTH_M` deep, is roof.
const MIN_ROOF_SHARE: f64 = 0.5;
/// A scanned wall's roof counts as seen only if less than this share of the cells behind the wall,
/// up to a building's assumed depth, are unknown. A street scan may show half a roof with nothing
/// at all behind it.
const MAX_UNKNOWN_SHARE: f64 = 0.3;
/// Behind a scanned wall whose roof was seen, the cells up to this depth are marked as roof, to
/// join the wall to that roof.
const JOIN_DEPTH_M: f64 = 1.0;
/// Two scanned walls can be the front and the back of one building if the cosine between their
/// directions is below this.
const BACK_WALL_COSINE: f64 = -0.9;
/// An opposite wall is taken for a building's back only if it is less than this many times the
/// assumed depth, `depth_m`, behind the front wall.
const MAX_BACK_WALL_DEPTHS: f64 = 3.0;

/// A scanned wall in a raster.
struct RasterWall<'a> {
    /// The wall's base. Its span starts at 0, and it has the inside on its left.
    base: &'a LineSegment,
    /// The map position of the raster's south-western corner.
    corner: DVec2,
}

/// Finds the walls that `points` show from the side, and returns their bases, with the inside on
/// their left. `covers` starts at the map position `corner`.
///
/// Where there is a wall, the outline in `covers` moves from the roof's edge to that wall. Behind a
/// wall without a roof, a building of `assumed_depth` metres is added.
pub fn apply(
    points: &[Return],
    corner: DVec2,
    covers: &mut Array2<Cover>,
    assumed_depth: f64,
    seed: u32,
) -> Vec<LineSegment> {
    if !may_have_walls(points) {
        return Vec::new();
    }
    let cloud = Cloud::new(points.iter().map(|point| point.position).collect());
    let base = |facade: Facade| {
        LineSegment::between([0.0, facade.size()[0]].map(|x| facade.point([x, 0.0]).truncate()))
    };
    let bases: Vec<_> =
        blank_walls(&cloud, &Default::default(), seed).into_iter().map(base).collect();
    let seen = covers.clone();
    let walls = || bases.iter().map(|base| RasterWall { base, corner });
    walls().for_each(|wall| wall.remove_overhang(&seen, covers));
    walls().for_each(|wall| wall.fill_behind(&bases, assumed_depth, &seen, covers));
    bases
}

/// Returns whether `points` have enough dense vertical columns to be worth a search for walls.
fn may_have_walls(points: &[Return]) -> bool {
    let mut counts = FxHashMap::<_, u32>::default();
    for point in points.iter().filter(|point| matches!(point.kind, Kind::Building | Kind::Unknown))
    {
        *counts.entry(point.position.map(|at| (at / CELL_M).floor() as i32)).or_default() += 1;
    }
    let filled = counts.into_iter().filter(|&(_, count)| count >= MIN_VOXEL_POINTS);
    let mut voxels: Vec<_> = filled.map(|(voxel, _)| voxel).collect();
    voxels.sort_unstable();
    let columns = voxels.chunk_by(|a, b| a[..2] == b[..2]);
    columns.filter(|column| column.len() >= MIN_COLUMN_VOXELS).count() >= MIN_WALL_COLUMNS
}

/// Returns distances from `from` to `to` at steps of half a cell, so that they meet every cell.
fn steps(from: f64, to: f64) -> impl Iterator<Item = f64> + Clone {
    (0..((to - from) / CELL_M * 2.0) as u32)
        .map(move |step| from + (f64::from(step) + 0.5) * CELL_M / 2.0)
}

impl RasterWall<'_> {
    fn length(&self) -> f64 {
        self.base.span.end
    }

    /// Returns the cell that lies `x` metres along the wall and `depth` metres behind it.
    fn cell(&self, x: f64, depth: f64) -> [usize; 2] {
        cell_at(self.base.through - self.corner + self.base.along.rotate(DVec2::new(x, depth)))
    }

    /// Returns the cells up to `depth` metres behind the wall. Most come several times.
    fn cells_behind(&self, depth: f64) -> impl Iterator<Item = [usize; 2]> {
        let column = move |x| steps(CELL_M / 4.0, depth).map(move |depth| self.cell(x, depth));
        steps(0.0, self.length()).flat_map(column)
    }

    /// Clears the cells in front of the wall that are roof in `seen`.
    fn remove_overhang(&self, seen: &Array2<Cover>, covers: &mut Array2<Cover>) {
        let is_roof = |cell: [usize; 2]| seen.get(cell) == Some(&Cover::Roof);
        for x in steps(-MAX_SIDE_OVERHANG_M, self.length() + MAX_SIDE_OVERHANG_M) {
            let in_front =
                steps(CELL_M / 2.0, MAX_OVERHANG_M + CELL_M).map(|out| self.cell(x, -out));
            // A roof that goes on beyond any overhang is that of a lower wing, and stays.
            if in_front.clone().last().is_some_and(|cell| !is_roof(cell)) {
                in_front
                    .filter(|&cell| is_roof(cell))
                    .for_each(|cell| covers[cell] = Cover::Unknown);
            }
        }
    }

    /// Returns the distance to the nearest of `others` that can be the back of the same building.
    fn back_wall_depth(&self, others: &[LineSegment]) -> Option<f64> {
        let opposite =
            others.iter().filter(|other| other.along.dot(self.base.along) < BACK_WALL_COSINE);
        let depths = opposite.filter_map(|other| {
            let span = self.base.project(other);
            let depth = self.base.along.perp_dot(other.through - self.base.through);
            let overlaps =
                span.start < self.length() - MAX_SIDE_OVERHANG_M && span.end > MAX_SIDE_OVERHANG_M;
            (overlaps && depth > MAX_OVERHANG_M).then_some(depth)
        });
        depths.reduce(f64::min)
    }

    /// Marks the cells behind the wall as built: up to its roof if that was `seen`, or else up to a
    /// back wall among `others`, or else to `assumed_depth`. It marks none if mostly open ground
    /// lies behind the wall, as behind a fence.
    fn fill_behind(
        &self,
        others: &[LineSegment],
        assumed_depth: f64,
        seen: &Array2<Cover>,
        covers: &mut Array2<Cover>,
    ) {
        let share = |depth: f64, cover: Cover| {
            self.cells_behind(depth).filter(|&cell| seen.get(cell) == Some(&cover)).count() as f64
                / self.cells_behind(depth).count() as f64
        };
        if share(STRIP_DEPTH_M, Cover::Ground) > MAX_GROUND_SHARE {
            return;
        }
        let has_roof = share(STRIP_DEPTH_M, Cover::Roof) > MIN_ROOF_SHARE
            && share(assumed_depth, Cover::Unknown) < MAX_UNKNOWN_SHARE;
        let (depth, filling) = match self.back_wall_depth(others) {
            _ if has_roof => (JOIN_DEPTH_M, Cover::Roof),
            Some(back) if back < MAX_BACK_WALL_DEPTHS * assumed_depth => {
                (back - CELL_M / 2.0, Cover::Roof)
            }
            _ => (assumed_depth, Cover::Assumed),
        };
        for cell in self.cells_behind(depth) {
            if let Some(cover) = covers.get_mut(cell).filter(|cover| **cover != Cover::Roof) {
                *cover = filling;
            }
        }
    }
}
