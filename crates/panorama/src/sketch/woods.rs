//! Trees at fixed places of the ground, for a view that moves.
//!
//! Each square of the ground, for every power of two, has one place for a tree. The larger squares'
//! trees always stand, and the smaller ones' grow as the ground takes up more of the picture.

use glam::Vec2;
use ndarray::Array2;
use ndarray::parallel::prelude::*;
use terrane_compute::random::{Stream, hash};
use terrane_paint::filter::{bilinear, smoothstep};

use super::trees::{Planter, is_wooded};
use super::{SketchPixel, Sketcher};
use crate::View;
use crate::view::{GuideStrip, Pixel};

/// Sizes of squares in use. The next would add a tree to each few thousand.
const SIZES: i32 = 7;

struct Site {
    foot: Pixel,
    place: Vec2,
    size: [f32; 2],
    tint: f32,
}

/// The tree of a square with this `side`, at `at` to the right and ahead, if it shows.
fn site(
    view: &View,
    sheet: &GuideStrip,
    sketcher: &Sketcher,
    at: Vec2,
    side: f32,
    random: &mut Stream,
) -> Option<Site> {
    let (shape @ (rows, columns), View { camera, relief, .. }) = (view.shape, view);
    let cell = (at - relief.origin) / relief.cell;
    if !(camera.near..camera.far).contains(&at.y) || at.x.abs() > 1.02 * camera.tan_half_fov * at.y
    {
        return None;
    }
    let own = Some(relief.class(cell)).filter(|&class| is_wooded(class))?;
    let show = |ahead: f32| {
        camera.project(
            at + Vec2::Y * ahead * relief.cell,
            bilinear(&relief.heights, cell.x, cell.y + ahead),
            shape,
        )
    };
    let altitude = camera.peak_warps.true_height(
        camera.camera_to_terrain(at.x, at.y),
        bilinear(&relief.heights, cell.x, cell.y),
    );
    let mut foot = Pixel::new([own; 4], altitude, at.y, relief.appearance(cell));
    let (place, size) = (show(0.0), sketcher.trees.size_at(view, &foot));

    let across = columns as f32 / (2.0 * camera.tan_half_fov * at.y);
    let up = ((show(-4.0).y - show(4.0).y) / (8.0 * relief.cell)).max(0.1 * across);
    // The larger squares together have a third as many trees as these.
    let wanted = sketcher.density(&foot, size) * across * up * side * side;
    let growth = smoothstep(0.8, 1.2, wanted / (1.0 / 3.0 + random.between(0.0, 1.0)));
    if growth == 0.0 || place.y > rows as f32 + size {
        return None;
    }
    let growth = growth * random.between(0.75, 1.2);
    foot.fall_line =
        sheet.pixels.get([place.y as usize, place.x as usize]).map_or(128, |pixel| pixel.fall_line);
    (growth > 0.1).then(|| Site {
        foot,
        place: place - Vec2::Y / 2.0,
        size: [size, growth],
        tint: random.between(-0.25, 0.25),
    })
}

/// Plants as densely as in a still picture. The sheet is the whole of it.
pub(super) fn plant(
    marks: &mut Array2<SketchPixel>,
    view: &View,
    sheet: &GuideStrip,
    sketcher: &Sketcher,
) {
    let (height, seed) = (sketcher.trees.height, sketcher.seed);
    let (camera, locate) = (&view.camera, view.camera.terrain_to_camera());
    let corners = [camera.near, camera.far].map(|along| {
        [-1.02, 1.02]
            .map(|side| camera.camera_to_terrain(side * camera.tan_half_fov * along, along))
    });
    let [low, high] = [Vec2::min, Vec2::max]
        .map(|pick| corners.into_iter().flatten().reduce(pick).unwrap_or_default());
    let metres_a_pixel = 2.0 * camera.tan_half_fov * camera.distance / marks.ncols() as f32;
    let smallest = ((0.25 * height).max(1.5) * metres_a_pixel).log2().floor() as i32;
    let mut sites = Vec::new();
    for power in smallest..smallest + SIZES {
        let side = 2f32.powi(power);
        let [low, high] = [low, high].map(|corner| (corner / side).floor().as_ivec2());
        let row = |south: i32| {
            let (seed, locate) = (hash(hash(seed, power as u32), south as u32), &locate);
            (low.x..=high.x).filter_map(move |east| {
                let mut random = Stream::new(seed, east as u32);
                let ground = Vec2::new(
                    east as f32 + random.between(0.0, 1.0),
                    south as f32 + random.between(0.0, 1.0),
                ) * side;
                site(view, sheet, sketcher, locate(ground), side, &mut random)
            })
        };
        sites.extend((low.y..=high.y).into_par_iter().flat_map_iter(row).collect::<Vec<_>>());
    }
    sites.sort_by(|a, b| b.foot.depth.total_cmp(&a.foot.depth));
    let mut planter = Planter::new(marks, view, sheet, sketcher);
    sites
        .into_iter()
        .for_each(|site| planter.stand(site.foot, site.place.into(), site.size, site.tint));
}
