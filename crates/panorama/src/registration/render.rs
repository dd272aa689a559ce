//! Renders the bent terrain on a painting's pixels, profile by profile from the front. A *profile*
//! is a line of ground across the view, at one depth.

use glam::{DVec2, Vec2, Vec4};
use ndarray::{Array2, ArrayViewMut1};
use terrane_base::parallel;
use terrane_raster::filter::{bilinear, generate};

use super::model::Normalisation;
use super::projection::{DepthRange, Projection};
use crate::Terrain;
use crate::terrain::Surface;

/// The terrain is drawn as this many profiles, or lines of ground across the view, from near to
/// far.
const PROFILES: usize = 1400;
/// The projection is computed on a grid with this many knots a side, and interpolated between them.
const KNOTS: usize = 129;
/// The ground is drawn before the nearest tie point and behind the farthest one by this share of
/// the distance between the two.
const DEPTH_MARGIN_SHARE: f64 = 0.5;
/// Each line of ground across the view is drawn to this many widths of the painting from its
/// centre, which is a little beyond its sides.
const PROFILE_HALF_WIDTH: f64 = 0.62;
/// Ground that is nearer than the nearest tie point by this share of the points' range of depth
/// hides nothing, because painters leave out what is in the way.
const OBSTRUCTION_SHARE: f64 = 0.12;
/// The projection is linear in height, so it is computed at 0 and at this height.
const PROBE_HEIGHT_M: f64 = 1000.0;
/// A row that lies far below any painting. The nearest ground is extended down to it, so that it
/// fills the foot of each column.
const FAR_BELOW_ROW: f32 = 1e9;
/// The jump in depth that makes a silhouette, as a share of the control points' radius.
const SILHOUETTE_JUMP_SHARE: f32 = 0.06;
/// A silhouette's jump must also exceed this many times the step in depth just below it, because
/// level ground near the horizon recedes fast without hiding anything.
const SLOPE_ALLOWANCE: f32 = 3.0;

/// The ground that a pixel shows. All its numbers are NaN if the pixel shows none of the terrain.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    /// The position in terrain coordinates (metres east and south).
    pub ground: Vec2,
    /// The height in metres.
    pub height: f32,
    /// The metres along the direction of view, from the control points' centroid.
    pub depth: f32,
}

/// A point on a line of ground across the view, packed into one vector so that it can be
/// interpolated as a whole. `x` is its row in the painting, `y` its height, and `z` and `w` are its
/// metres east and south. It is NaN where the terrain is unknown.
type ProfilePoint = Vec4;

/// The piece of ground that is drawn. It is addressed by shares from 0 to 1: `u` from its left
/// edge to its right edge, and `v` from its near edge to its far edge.
struct GroundPatch {
    /// The control points' centroid, and the unit vectors to the right and forward from it.
    centre: DVec2,
    right: DVec2,
    forward: DVec2,
    /// The depths of the near and the far edge, in metres from the centroid.
    near: f64,
    far: f64,
    /// The metres to the right of the centroid at which the patch starts and ends, at each of
    /// [`KNOTS`] depths.
    sides: Vec<DVec2>,
}

impl GroundPatch {
    fn new(terrain: &Terrain, projection: &Projection) -> Self {
        let Normalisation { centre, radius, .. } = projection.normalisation();
        let [right, forward] = projection.axes();
        let DepthRange { nearest, farthest, near_limit } = projection.depth_range();
        let margin = DEPTH_MARGIN_SHARE * (farthest - nearest);
        let (near, far) = ((nearest - margin).max(near_limit), farthest + margin);
        let mut patch = Self { centre, right, forward, near, far, sides: Vec::new() };
        // The columns of two points of a profile are extrapolated to the painting's sides.
        let sides_at =
            |knot: usize| {
                let middle = patch.middle(knot_share(knot));
                let height = terrain.height_at(middle.as_vec2()).into();
                let [left_x, right_x] = [-1.0, 1.0]
                    .map(|side| projection.project(middle + side * radius * right, height).x);
                DVec2::from([-PROFILE_HALF_WIDTH, PROFILE_HALF_WIDTH].map(|edge| {
                    radius * (2.0 * (edge - left_x) / (right_x - left_x).max(1e-3) - 1.0)
                }))
            };
        patch.sides = (0..KNOTS).map(sides_at).collect();
        patch
    }

    /// Returns the metres east and south of the point in line with the control points' centroid, at
    /// the share `v` of the way from the patch's near edge to its far edge.
    fn middle(&self, v: f64) -> DVec2 {
        self.centre + self.forward * (self.near + v * (self.far - self.near))
    }

    /// Returns the metres east and south of the patch's point at the shares `u` from left to right
    /// and `v` from near to far.
    fn point(&self, u: f64, v: f64) -> DVec2 {
        // This stops just short of the last knot, so that there is always a next one.
        let knot = (v * (KNOTS - 1) as f64).min(KNOTS as f64 - 1.001);
        let sides = self.sides[knot as usize].lerp(self.sides[knot as usize + 1], knot.fract());
        self.middle(v) + self.right * (sides.x + u * (sides.y - sides.x))
    }
}

/// Maps the index of a row or column of the grid on which the projection is tabulated to the range
/// from 0 to 1.
fn knot_share(knot: usize) -> f64 {
    knot as f64 / (KNOTS - 1) as f64
}

/// A projection, tabulated over a [`GroundPatch`]. The four grids hold the column and the row at
/// which height 0 appears, and the columns and rows that each metre of height adds.
struct ProjectionTable([Array2<f32>; 4]);

impl ProjectionTable {
    /// Tabulates `projection` for a painting with the given rows and columns.
    fn new(projection: &Projection, patch: &GroundPatch, (rows, columns): (usize, usize)) -> Self {
        let centre = DVec2::new(columns as f64, rows as f64) / 2.0;
        let knots = generate((KNOTS, KNOTS), |x, y| {
            let point = patch.point(knot_share(x), knot_share(y));
            let [zero, probe] = [0.0, PROBE_HEIGHT_M]
                .map(|height| projection.project(point, height) * columns as f64 + centre);
            let per_metre = (probe - zero) / PROBE_HEIGHT_M;
            [zero.x, zero.y, per_metre.x, per_metre.y].map(|value| value as f32)
        });
        Self([0, 1, 2, 3].map(|k| knots.mapv(|knot| knot[k])))
    }

    /// Returns the column and the row in the painting of ground at a `height` in metres. `u` and
    /// `v` run from 0 to 1 over the drawn ground, from left to right and from near to far.
    fn pixel(&self, u: f64, v: f64, height: f32) -> Vec2 {
        let [x, y] = [u, v].map(|share| share as f32 * (KNOTS - 1) as f32);
        let [column, row, columns_per_metre, rows_per_metre] =
            self.0.each_ref().map(|grid| bilinear(grid, x, y));
        Vec2::new(column + columns_per_metre * height, row + rows_per_metre * height)
    }
}

/// Returns the ground that each cell of a grid shows. The grid spans the painting, and its rows and
/// columns are `shape`.
pub(super) fn render(
    terrain: &Terrain,
    projection: &Projection,
    shape: (usize, usize),
) -> Array2<Hit> {
    let patch = GroundPatch::new(terrain, projection);
    let table = ProjectionTable::new(projection, &patch, shape);
    let profiles = parallel::map(0..PROFILES, |index| {
        profile(terrain, &patch, &table, index as f64 / (PROFILES - 1) as f64, shape.1)
    });
    let DepthRange { nearest, farthest, .. } = projection.depth_range();
    let occluding_from = nearest - OBSTRUCTION_SHARE * (farthest - nearest);
    let occluding_share = ((occluding_from - patch.near) / (patch.far - patch.near)).max(0.0);
    let first_occluding = (occluding_share * PROFILES as f64) as usize;

    let mut points = Array2::from_elem(shape, ProfilePoint::NAN);
    for (x, column) in points.columns_mut().into_iter().enumerate() {
        fill_column(column, &profiles, x, first_occluding);
    }
    points.mapv(|point| {
        let ground = Vec2::new(point.z, point.w);
        let depth = patch.forward.dot(ground.as_dvec2() - patch.centre) as f32;
        Hit { ground, height: point.y, depth }
    })
}

/// Returns the point at which a line of ground across the view crosses the middle of each of the
/// painting's `columns`, or NaN. `v` places the line, from 0 at the near edge to 1 at the far edge.
fn profile(
    terrain: &Terrain,
    patch: &GroundPatch,
    table: &ProjectionTable,
    v: f64,
    columns: usize,
) -> Vec<ProfilePoint> {
    let sample = |step: usize| {
        let u = step as f64 / columns as f64;
        let ground = patch.point(u, v).as_vec2();
        let height = terrain.height_at(ground);
        let pixel = table.pixel(u, v, height);
        let is_known = terrain.surface_at(ground) != Surface::Unknown;
        is_known.then(|| (pixel.x, ProfilePoint::new(pixel.y, height, ground.x, ground.y)))
    };
    let mut crossings = vec![ProfilePoint::NAN; columns];
    for pair in (0..=columns).map(sample).collect::<Vec<_>>().array_windows() {
        let [Some((from_x, from)), Some((to_x, to))] = *pair else { continue };
        let [start, end] = [from_x, to_x].map(|x| (x - 0.5).ceil() as usize);
        for (x, crossing) in crossings.iter_mut().enumerate().take(end).skip(start) {
            *crossing = from.lerp(to, (x as f32 + 0.5 - from_x) / (to_x - from_x));
        }
    }
    crossings
}

/// Fills column `x` of the painting from its lower edge up, with the visible points of `profiles`.
/// The profiles before `first_occluding` are kept from rising above that one, so they hide nothing.
fn fill_column(
    mut column: ArrayViewMut1<ProfilePoint>,
    profiles: &[Vec<ProfilePoint>],
    x: usize,
    first_occluding: usize,
) {
    let is_known = |index: &usize| !profiles[*index][x].is_nan();
    let foreground_top =
        (first_occluding..PROFILES).find(is_known).map_or(0.0, |index| profiles[index][x].x);
    let (mut empty_rows, mut previous) = (column.len(), None);
    for index in (0..PROFILES).filter(is_known) {
        let mut here = profiles[index][x];
        if index < first_occluding {
            here = here.with_x(here.x.max(foreground_top));
        }
        let before: ProfilePoint = previous.unwrap_or(here.with_x(FAR_BELOW_ROW));
        while empty_rows > 0 && empty_rows as f32 - 0.5 > here.x {
            empty_rows -= 1;
            let t = (before.x - empty_rows as f32 - 0.5) / (before.x - here.x);
            column[empty_rows] = before.lerp(here, t.clamp(0.0, 1.0));
        }
        previous = Some(here);
    }
}

/// Marks the cells of a `depth` grid that lie on the near side of an edge which hides other ground.
pub(super) fn silhouettes(depth: &Array2<f32>, projection: &Projection) -> Array2<bool> {
    let min_jump = SILHOUETTE_JUMP_SHARE * projection.normalisation().radius as f32;
    generate(depth.dim(), |x, y| {
        let at = |y: usize| depth.get([y, x]).copied().unwrap_or(f32::NAN);
        at(y.wrapping_sub(1)) - at(y) > min_jump + SLOPE_ALLOWANCE * (at(y) - at(y + 1))
    })
}
