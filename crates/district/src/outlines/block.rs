//! Tells roof from ground in one square block of the raster.

use glam::{DVec2, DVec3, I64Vec2};
use ndarray::{Array2, Zip, s};
use terrane_geo::{Kind, Return, Spool};
use terrane_geometry::Rect;

use super::cover::{CELL_M, Cover, cell_at};
use super::walls;
use crate::error::Error;
use crate::ground::{BareEarth, FILTER_MARGIN_M, filter_square};
use crate::line_detection::LineSegment;
use crate::plane_detection::detect_planes;
use crate::surface_grid::{SurfaceGrid, point_spacing};

/// The number of cells along the side of a block, one of the squares in which the raster of roofs
/// is made.
pub const BLOCK_CELLS: i64 = 384;
/// The scan points are thinned to this spacing before roofs are looked for in them.
const POINT_SPACING_M: f64 = 0.1;
/// Ground points that are closer together than this come from a street scan. Such a scan also sees
/// floors and the feet of walls under a roof, so its ground points do not rule a roof out.
const STREET_SCAN_SPACING_M: f64 = 0.2;

// Among unclassified points, a roof is a large, smooth and high plane. Foliage has chance planes
// too, but they are smaller or rougher.

/// An unclassified point can be on a roof only if it is more than this far above the ground.
const MIN_ROOF_HEIGHT_M: f64 = 1.9;
/// A plane among unclassified points counts as a roof only if it covers at least this area in plan.
const MIN_PLANE_AREA_M2: f64 = 4.0;
/// A plane among unclassified points counts as a roof only if it has at least this many points.
const MIN_PLANE_POINTS: usize = 16;
/// However noisy the scan, an unclassified point joins a roof plane only within this distance of
/// it.
const MAX_PLANE_TOLERANCE_M: f64 = 0.15;
/// A plane among unclassified points counts as a roof only if it rises by less than this many
/// metres in a metre.
const MAX_PLANE_SLOPE: f64 = 2.2;
/// Points within this distance of a point on a roof plane are roof too, since gutters, parapets
/// and steep edges lie on no plane.
const ROOF_EDGE_M: f64 = 0.8;

/// One square of the raster of roofs.
pub struct Block {
    /// The cover of each cell, by rows from the south.
    pub covers: Array2<Cover>,
    /// The walls in or near the block that were scanned from the side, in map coordinates.
    pub walls: Vec<LineSegment>,
}

/// The points of a block that are on roofs, and those on the ground, in metres from the corner of
/// the block's margin.
struct SortedPoints {
    roofs: Vec<DVec3>,
    ground: Vec<DVec3>,
}

impl Block {
    /// Rasterises the block with this `index` along x and y. A scanned wall without a roof gets a
    /// building of `assumed_depth` metres behind it.
    pub fn new(
        index: [i64; 2],
        spool: &Spool,
        assumed_depth: f64,
        seed: u32,
    ) -> Result<Self, Error> {
        // The work is done with a margin all round, so that neighbouring blocks agree.
        let (margin, own) = ((FILTER_MARGIN_M / CELL_M) as usize, BLOCK_CELLS as usize);
        let count = own + 2 * margin;
        let corner = (I64Vec2::from(index) * BLOCK_CELLS).as_dvec2() * CELL_M - FILTER_MARGIN_M;
        let side = count as f64 * CELL_M;
        let points = spool.within([corner, corner + side].map(Into::into), POINT_SPACING_M)?;
        let mut covers = match points.is_empty() {
            true => Array2::from_elem((count, count), Cover::Unknown),
            false => rasterise(&sort_points(&points, corner, side), count),
        };
        let walls = walls::apply(&points, corner, &mut covers, assumed_depth, seed);
        let covers = covers.slice(s![margin..margin + own, margin..margin + own]).to_owned();
        Ok(Self { covers, walls })
    }
}

/// Picks the roof points and the ground points in the square that starts at `corner` and is `side`
/// metres wide. It trusts the classes if any point is classed as building.
fn sort_points(points: &[Return], corner: DVec2, side: f64) -> SortedPoints {
    let of = |kinds: &'static [Kind]| {
        let chosen = points.iter().filter(|point| kinds.contains(&point.kind));
        chosen.map(|point| DVec3::from(point.position) - corner.extend(0.0))
    };
    if of(&[Kind::Building]).next().is_some() {
        let (roofs, ground) = (of(&[Kind::Building]).collect(), of(&[Kind::Ground]).collect());
        return SortedPoints { roofs, ground };
    }
    let square = Rect::new([0.0, side], [0.0, side]);
    let earth = BareEarth::new(of(&[Kind::Ground, Kind::Unknown]), square);
    let high = of(&[Kind::Unknown]).filter(|&at| earth.height_above_ground(at) > MIN_ROOF_HEIGHT_M);
    let low = of(&[Kind::Unknown]).filter(|&at| earth.is_ground(at));
    SortedPoints {
        roofs: points_on_roofs(&high.collect::<Vec<_>>(), square),
        ground: low.chain(of(&[Kind::Ground])).collect(),
    }
}

/// Returns those of the `high` unclassified points that lie on or beside a roof plane.
fn points_on_roofs(high: &[DVec3], square: Rect<f64>) -> Vec<DVec3> {
    let grid = SurfaceGrid::new(high, square.min_max().into_iter(), DVec2::X);
    let mut segments = detect_planes(&grid, MIN_PLANE_AREA_M2, MAX_PLANE_TOLERANCE_M);
    segments.retain(|segment| {
        segment.cells.len() >= MIN_PLANE_POINTS && segment.plane.slope.length() < MAX_PLANE_SLOPE
    });
    let mut is_roof = vec![false; grid.points.len()];
    for cell in segments.into_iter().flat_map(|segment| segment.cells) {
        let is_near = |&(_, at): &(_, DVec3)| {
            grid.points[cell].is_some_and(|own| own.distance(at) < ROOF_EDGE_M)
        };
        grid.points_near(cell).filter(is_near).for_each(|(cell, _)| is_roof[cell] = true);
    }
    grid.filled_cells().filter(|&(cell, _)| is_roof[cell]).map(|(_, at)| at).collect()
}

/// Returns the cover of each cell in a raster with `count` cells along each side.
fn rasterise(SortedPoints { roofs, ground }: &SortedPoints, count: usize) -> Array2<Cover> {
    let [roof_counts, ground_counts] = [roofs, ground].map(|points| {
        let mut counts = Array2::<u32>::zeros((count, count));
        for at in points {
            counts.get_mut(cell_at(at.truncate())).into_iter().for_each(|count| *count += 1);
        }
        counts
    });
    let is_street_scan = point_spacing(ground) < STREET_SCAN_SPACING_M;
    let is_roof = |&roof: &u32, &ground: &u32| roof > 0 && (roof >= ground || is_street_scan);
    let seen = Zip::from(&roof_counts).and(&ground_counts).map_collect(is_roof);

    // A closing fills the gaps between the roofs' points, except where ground was seen.
    let (mut built, gap) = (seen.clone(), (point_spacing(roofs) / CELL_M + 1.0).round() as usize);
    filter_square(&mut built, gap, |a, b| a | b);
    filter_square(&mut built, gap, |a, b| a & b);
    Zip::from(&mut built).and(&seen).and(&ground_counts).for_each(|built, &seen, &ground| {
        *built = seen || *built && (ground == 0 || is_street_scan);
    });
    // An opening removes what is narrower than three cells, such as a fence or a garden wall.
    filter_square(&mut built, 1, |a, b| a & b);
    filter_square(&mut built, 1, |a, b| a | b);
    Zip::from(&built).and(&ground_counts).map_collect(|&built, &ground| match ground {
        _ if built => Cover::Roof,
        0 => Cover::Unknown,
        _ => Cover::Ground,
    })
}
