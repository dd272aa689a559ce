//! Plants trees at fixed places on the ground, for a view that moves.
//!
//! The ground is tiled with squares, once for each of several powers of two, and each square has
//! one place for a tree. The trees of the larger squares always stand. Those of the smaller squares
//! grow as their ground takes up more of the picture.

use glam::Vec2;
use ndarray::Array2;
use ndarray::parallel::prelude::*;
use terrane_base::random::{Stream, hash};
use terrane_raster::filter::bilinear;

use super::pixel::SketchPixel;
use super::trees::{Planter, SIZE_FACTOR, TINT, Tree, is_wooded, metres_per_pixel};
use crate::View;
use crate::interval::Interval;
use crate::view::Pixel;

/// The ground is tiled with squares of this many sizes, each twice the last, and each square has a
/// place for one tree. One more size would add one tree to every few thousand.
const LEVELS: i32 = 7;
/// The smallest squares of ground that each hold one tree have a side of at most this share of a
/// tree's height in the picture, or [`MIN_SQUARE_PX`] if that is more.
const SQUARE_SHARE: f32 = 0.25;
const MIN_SQUARE_PX: f32 = 1.5;
/// Trees are planted over this multiple of the view's width, as those outside may reach into it.
const VIEW_WIDTH_FACTOR: f32 = 1.02;
/// The ground's foreshortening is measured over this many cells of the relief to either side.
const SLOPE_REACH_CELLS: f32 = 4.0;
/// Ground that is seen edge-on still gets the trees of ground that is foreshortened to this share.
const MIN_FORESHORTENING: f32 = 0.1;
/// The places for trees in all larger squares of ground together, as a share of those in the
/// squares of one size: 1/4 + 1/16 + ... Smaller squares add trees only beyond that demand.
const LARGER_SQUARES_SHARE: f32 = 1.0 / 3.0;
/// A tree grows from nothing to full size as the number of trees wanted on its square of ground
/// passes through these multiples of the square's random threshold.
const GROWTH: Interval = Interval::new(0.8, 1.2);
/// A tree with no more than this share of the usual size is not drawn.
const MIN_SIZE_FACTOR: f32 = 0.1;

/// Draws trees on the sketch of a whole frame, as densely as in a still picture.
pub(super) fn plant(planter: &Planter, sketch: &mut Array2<SketchPixel>) {
    let (camera, to_camera) = (&planter.view.camera, planter.view.camera.terrain_to_camera());
    let corners = [camera.near, camera.far].map(|ahead| {
        [-VIEW_WIDTH_FACTOR, VIEW_WIDTH_FACTOR]
            .map(|side| camera.camera_to_terrain(side * camera.tan_half_fov * ahead, ahead))
    });
    let [low, high] = [Vec2::min, Vec2::max]
        .map(|pick| corners.into_iter().flatten().reduce(pick).unwrap_or_default());
    let smallest_px = (SQUARE_SHARE * planter.style.height_px).max(MIN_SQUARE_PX);
    let smallest = (smallest_px * metres_per_pixel(planter.view)).log2().floor() as i32;
    let mut trees = Vec::new();
    for power in smallest..smallest + LEVELS {
        let side_m = 2f32.powi(power);
        let [low, high] = [low, high].map(|corner| (corner / side_m).floor().as_ivec2());
        let row = |south: i32| {
            let seed = hash(hash(planter.seed, power as u32), south as u32);
            let to_camera = &to_camera;
            (low.x..=high.x).filter_map(move |east| {
                let mut random = Stream::new(seed, east as u32);
                let ground = Vec2::new(
                    east as f32 + random.between(0.0, 1.0),
                    south as f32 + random.between(0.0, 1.0),
                ) * side_m;
                tree_of_square(planter, to_camera(ground), side_m, &mut random)
            })
        };
        trees.extend((low.y..=high.y).into_par_iter().flat_map_iter(row).collect::<Vec<_>>());
    }
    trees.sort_by(|a, b| b.foot.depth.total_cmp(&a.foot.depth));
    trees.iter().for_each(|tree| planter.draw(sketch, tree));
}

/// Returns the one tree of a square of ground with sides of `side_m`, if that tree shows in this
/// frame. `at` is the tree's place, in metres to the right of the camera and ahead of it.
fn tree_of_square(planter: &Planter, at: Vec2, side_m: f32, random: &mut Stream) -> Option<Tree> {
    let (shape @ (rows, columns), View { camera, relief, .. }) = (planter.view.shape, planter.view);
    let cell = (at - relief.origin) / relief.cell;
    if !(camera.near..camera.far).contains(&at.y)
        || at.x.abs() > VIEW_WIDTH_FACTOR * camera.tan_half_fov * at.y
    {
        return None;
    }
    let class = Some(relief.class(cell)).filter(|&class| is_wooded(class))?;
    let project = |cells_ahead: f32| {
        camera.project(
            at + Vec2::Y * cells_ahead * relief.cell,
            bilinear(&relief.heights, cell.x, cell.y + cells_ahead),
            shape,
        )
    };
    let shown_height = bilinear(&relief.heights, cell.x, cell.y);
    let altitude =
        camera.peak_warps.true_height(camera.camera_to_terrain(at.x, at.y), shown_height);
    let mut foot = Pixel::new([class; 4], altitude, at.y, relief.appearance(cell));
    let (position, usual_size_px) = (project(0.0), planter.size_at(&foot));

    let columns_per_m = columns as f32 / (2.0 * camera.tan_half_fov * at.y);
    let rise_px = project(-SLOPE_REACH_CELLS).y - project(SLOPE_REACH_CELLS).y;
    let rows_per_m =
        (rise_px / (2.0 * SLOPE_REACH_CELLS * relief.cell)).max(MIN_FORESHORTENING * columns_per_m);
    let demand =
        planter.density(&foot, usual_size_px) * columns_per_m * rows_per_m * side_m * side_m;
    let growth = GROWTH.smoothstep(demand / (LARGER_SQUARES_SHARE + random.between(0.0, 1.0)));
    if growth == 0.0 || position.y > rows as f32 + usual_size_px {
        return None;
    }
    let size_factor = growth * SIZE_FACTOR.draw(random);
    // Off the picture, the fall line is taken to run straight down.
    let shown = planter.strip.pixels.get([position.y as usize, position.x as usize]);
    foot.fall_line = shown.map_or(128, |pixel| pixel.fall_line);
    (size_factor > MIN_SIZE_FACTOR).then(|| Tree {
        foot,
        position: position - Vec2::Y / 2.0,
        usual_size_px,
        size_factor,
        tint: TINT.draw(random),
    })
}
