//! The search for the piece of ground that a view shows: a trapezium inside the known terrain.

use glam::Vec2;
use ndarray::Array2;

use super::axes::view_axes;
use crate::Terrain;
use crate::terrain::Surface;

/// The grid on which the view's ground is chosen has this many cells along its longer side, unless
/// the terrain is narrow.
const GRID_CELLS: f32 = 200.0;
/// The search grid of a narrow terrain is refined until its shorter side has this many cells, as
/// far as `MAX_LONG_SIDE_CELLS` allows.
const MIN_SHORT_SIDE_CELLS: f32 = 24.0;
/// The search grid has at most this many cells along its longer side, however narrow the terrain
/// is.
const MAX_LONG_SIDE_CELLS: f32 = 2000.0;
/// The centre of the view is tried at the inner points of a lattice that divides each side of the
/// search grid into this many parts.
const CENTRE_DIVISIONS: i32 = 32;
/// The number of bisections in the search for the widest view that fits inside the known terrain.
const WIDTH_BISECTIONS: usize = 9;
/// The search for the ground in view starts from this width, in cells of the search grid.
const MIN_WIDTH_CELLS: f32 = 2.0;
/// The ground in view around a target near the DEM's edge has at least this share of the width that
/// the best view without a target has.
const MIN_TARGETED_WIDTH_SHARE: f32 = 0.35;

/// The ground in view is at least this many times as wide, and as deep, as the island that it
/// shows.
const ISLAND_MARGINS: Vec2 = Vec2::new(1.2, 1.3);
/// An island lies in front of the centre of the ground in view by this share of that ground's
/// depth. The far end is foreshortened to nothing, so more of the sea belongs there.
const ISLAND_SHIFT_SHARE: f32 = 0.05;

/// What a level cell adds to a view's interest, where a cell of average slope adds about 1. Flat
/// ground and sea thus count for a little, and too much of them counts against a view.
const FLAT_INTEREST: f32 = 0.02;
/// A candidate view's score grows with this power of the area of ground that it shows.
const AREA_EXPONENT: f32 = 0.75;
/// A candidate view's score grows with this power of its ground's mean interest, which is mostly
/// the slope relative to the terrain's mean slope.
const INTEREST_EXPONENT: f32 = 1.5;
/// Ground that rises towards the back raises a candidate view's score by up to this share, and
/// ground that falls lowers it as much.
const UPHILL_BONUS_SHARE: f32 = 0.7;
/// The factor on the score of a view to the north, which readers expect. The other cardinal
/// directions have the factor 1.
const NORTH_PREFERENCE: f32 = 1.1;
/// The factor on the score of a view in no cardinal direction.
const OBLIQUE_PREFERENCE: f32 = 0.8;

/// The trapezium of ground that a view shows.
pub(super) struct GroundExtent {
    /// The direction of view, in degrees clockwise from north.
    pub azimuth: f32,
    /// The middle of the trapezium, in terrain coordinates (metres east and south).
    pub centre: Vec2,
    /// The width at the centre, in metres.
    pub width: f32,
    /// The distance from the near edge to the far edge, divided by the width.
    pub depth_ratio: f32,
    /// How good a picture the extent promises. Higher is better.
    pub score: f32,
}

/// Returns the first of the extents with the highest score. There must be at least one extent.
pub(super) fn highest_scoring(extents: impl Iterator<Item = GroundExtent>) -> GroundExtent {
    extents.reduce(|a, b| if b.score > a.score { b } else { a }).expect("one was tried")
}

/// The terrain at one cell of the search grid.
struct Sample {
    surface: Surface,
    /// The steepest rise over one cell, in metres.
    rise: f32,
    height: f32,
}

/// The sums over the cells of a grid row that lie left of some column.
#[derive(Clone, Copy, Default)]
struct RowSums {
    /// The number of cells whose height is unknown.
    unknown: f32,
    /// The cells' interest, which is mostly their slope relative to the terrain's mean slope.
    interest: f32,
    /// The cells' metres above the lowest ground.
    height: f32,
}

/// The terrain on a coarse grid that is aligned with one direction of view, ready for extents to be
/// scored. Columns count to the right, and rows count away from the camera.
pub(super) struct ExtentSearch {
    azimuth: f32,
    /// The centre of cell `[0, 0]`, in terrain coordinates (metres east and south).
    origin: Vec2,
    /// The side of a cell, in metres.
    cell_size: f32,
    /// The running sums along each row. There is one more column than the grid has.
    sums: Array2<RowSums>,
    /// The metres from the lowest ground to the highest.
    height_range: f32,
    /// If the terrain is an island, the lower and upper corners of its land, in cells.
    island: Option<[Vec2; 2]>,
}

impl ExtentSearch {
    /// Samples `terrain` on a coarse grid, on which to search for the best ground to show in a view
    /// towards `azimuth` degrees clockwise from north.
    pub fn new(terrain: &Terrain, azimuth: f32) -> Self {
        let ([right, forward], terrain_size) = (view_axes(azimuth), terrain.size());
        let size = Vec2::new(right.abs().dot(terrain_size), forward.abs().dot(terrain_size));
        let cell_size = (size.max_element() / GRID_CELLS)
            .min(size.min_element() / MIN_SHORT_SIDE_CELLS)
            .max(size.max_element() / MAX_LONG_SIDE_CELLS);
        let count = (size / cell_size).floor().max(Vec2::ONE);
        let origin = terrain_size / 2.0
            - (right * (count.x - 1.0) + forward * (count.y - 1.0)) * cell_size / 2.0;
        let samples = Array2::from_shape_fn((count.y as usize, count.x as usize), |(j, i)| {
            let point = origin + (right * i as f32 + forward * j as f32) * cell_size;
            let height = terrain.height_at(point);
            let rise =
                [right, forward].map(|axis| terrain.height_at(point + axis * cell_size) - height);
            Sample { surface: terrain.surface_at(point), rise: Vec2::from(rise).length(), height }
        });

        let mean_rise =
            samples.iter().map(|sample| sample.rise).sum::<f32>() / samples.len() as f32;
        let heights = || samples.iter().map(|sample| sample.height);
        let (low, high) = (heights().fold(f32::MAX, f32::min), heights().fold(f32::MIN, f32::max));
        let mut sums = Array2::<RowSums>::default((samples.nrows(), samples.ncols() + 1));
        for ((j, i), sample) in samples.indexed_iter() {
            let before = sums[[j, i]];
            sums[[j, i + 1]] = RowSums {
                unknown: before.unknown + f32::from(sample.surface == Surface::Unknown),
                interest: before.interest + (sample.rise / mean_rise.max(1e-6) + FLAT_INTEREST),
                height: before.height + (sample.height - low),
            };
        }
        let island = terrain.island.then(|| land_bounds(&samples)).flatten();
        Self { azimuth, origin, cell_size, sums, height_range: (high - low).max(1.0), island }
    }

    /// Returns the trapezium of ground that makes the best view, with one of the `depth_ratios` of
    /// depth to width. It is centred on any `target`, in terrain coordinates (metres east and
    /// south).
    pub fn best(
        &self,
        depth_ratios: &[f32],
        tan_half_fov: f32,
        target: Option<Vec2>,
    ) -> GroundExtent {
        let best_among = |centres: &[Vec2], min_width: f32| {
            highest_scoring(depth_ratios.iter().flat_map(|&ratio| {
                centres.iter().map(move |&at| self.widest(at, ratio, tan_half_fov, min_width))
            }))
        };
        let untargeted = match self.island {
            Some(bounds) => self.around_island(bounds, depth_ratios),
            None => best_among(&self.candidate_centres(), MIN_WIDTH_CELLS),
        };
        let Some(target) = target else { return untargeted };
        let ([right, forward], offset) = (view_axes(self.azimuth), target - self.origin);
        let centre = Vec2::new(offset.dot(right), offset.dot(forward)) / self.cell_size + 0.5;
        best_among(&[centre], MIN_TARGETED_WIDTH_SHARE * untargeted.width / self.cell_size)
    }

    /// Returns the points at which the view's centre is tried: a lattice over the grid, in cells.
    fn candidate_centres(&self) -> Vec<Vec2> {
        let steps = |cells: usize| {
            (1..CENTRE_DIVISIONS).map(move |k| k as f32 / CENTRE_DIVISIONS as f32 * cells as f32)
        };
        let (rows, columns) = (self.sums.nrows(), self.sums.ncols() - 1);
        steps(rows).flat_map(|y| steps(columns).map(move |x| Vec2::new(x, y))).collect()
    }

    /// Returns the widest trapezium around `centre` that holds no unknown ground, or else one of
    /// `min_width` with the score 0. `centre` and `min_width` are in cells of the search grid.
    fn widest(
        &self,
        centre: Vec2,
        depth_ratio: f32,
        tan_half_fov: f32,
        min_width: f32,
    ) -> GroundExtent {
        let (mut fitting, mut too_wide) = (min_width, self.sums.ncols() as f32);
        let mut score = 0.0;
        for _ in 0..WIDTH_BISECTIONS {
            let width = (fitting + too_wide) / 2.0;
            match self.score(centre, width, depth_ratio, tan_half_fov) {
                Some(found) => (fitting, score) = (width, found),
                None => too_wide = width,
            }
        }
        self.extent(centre, fitting, depth_ratio, score)
    }

    /// Returns the narrowest extent that holds a whole island with sea all round it, given the
    /// corners of the island's land in cells.
    fn around_island(&self, [low, high]: [Vec2; 2], depth_ratios: &[f32]) -> GroundExtent {
        let needed = ISLAND_MARGINS * (high - low);
        let width_at = |depth_ratio: f32| needed.x.max(needed.y / depth_ratio);
        let depth_ratio = depth_ratios
            .iter()
            .copied()
            .min_by(|a, b| width_at(*a).total_cmp(&width_at(*b)))
            .expect("there is a depth");
        let width = width_at(depth_ratio);
        let centre = low.midpoint(high) + Vec2::Y * ISLAND_SHIFT_SHARE * depth_ratio * width;
        let score = self.direction_preference() / (width * self.cell_size);
        self.extent(centre, width, depth_ratio, score)
    }

    /// Makes an extent from a `centre` and a `width` that are given in cells.
    fn extent(&self, centre: Vec2, width: f32, depth_ratio: f32, score: f32) -> GroundExtent {
        let [right, forward] = view_axes(self.azimuth);
        let offset = (right * (centre.x - 0.5) + forward * (centre.y - 0.5)) * self.cell_size;
        GroundExtent {
            azimuth: self.azimuth,
            centre: self.origin + offset,
            width: width * self.cell_size,
            depth_ratio,
            score,
        }
    }

    /// Returns the factor on scores that favours north, and after it the other cardinal directions.
    fn direction_preference(&self) -> f32 {
        match self.azimuth {
            0.0 => NORTH_PREFERENCE,
            azimuth if azimuth % 90.0 == 0.0 => 1.0,
            _ => OBLIQUE_PREFERENCE,
        }
    }

    /// Scores the extent with this `centre` and `width` in cells. Large, rugged extents that rise
    /// towards the back score highest. Returns `None` if the extent leaves the known terrain.
    fn score(&self, centre: Vec2, width: f32, depth_ratio: f32, tan_half_fov: f32) -> Option<f32> {
        let half_depth = depth_ratio * width / 2.0;
        let (near, far) = (centre.y - half_depth, centre.y + half_depth);
        if near < 0.0 || far > self.sums.nrows() as f32 {
            return None;
        }
        let (mut interest, mut cells, mut height_moment) = (0.0, 0.0, 0.0);
        for row in (near as usize..far.ceil() as usize).rev() {
            let ahead = row as f32 + 0.5 - centre.y;
            let half_width = (width / 2.0 + tan_half_fov * ahead).max(0.5);
            let left = Some(centre.x - half_width).filter(|left| *left >= 0.0)? as usize;
            let right = (centre.x + half_width).ceil() as usize;
            let (start, end) = (self.sums.get([row, left])?, self.sums.get([row, right])?);
            if end.unknown > start.unknown {
                return None;
            }
            interest += end.interest - start.interest;
            cells += (right - left) as f32;
            height_moment +=
                (end.height - start.height) / (right - left) as f32 * ahead / (far - near);
        }
        // This is the least-squares rise from the near edge to the far edge, relative to the
        // terrain's range. The 12 is the inverse variance of a uniform distribution of width 1.
        let rise = 12.0 * height_moment / (far - near) / self.height_range;

        let size = (cells * self.cell_size * self.cell_size).powf(AREA_EXPONENT);
        Some(
            size * (interest / cells).powf(INTEREST_EXPONENT)
                * (1.0 + UPHILL_BONUS_SHARE * rise.clamp(-1.0, 1.0))
                * self.direction_preference(),
        )
    }
}

/// Returns the lower and upper corners of the box around all land, in cells.
fn land_bounds(samples: &Array2<Sample>) -> Option<[Vec2; 2]> {
    samples
        .indexed_iter()
        .filter(|(_, sample)| sample.surface == Surface::Land)
        .map(|((j, i), _)| Vec2::new(i as f32, j as f32))
        .map(|at| [at, at + 1.0])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
