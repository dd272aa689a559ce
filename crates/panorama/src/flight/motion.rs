//! The exact motion between two views of one terrain.

use glam::Vec2;
use terrane_paint::filter::generate;
use terrane_paint::flow::Motion;

use crate::Camera;
use crate::view::GuideStrip;

/// Ground this share of the view's width in front of a point hid it.
const COVER: f32 = 0.02;

/// From the pixels of `view` to those of `last`. The sky has moved `pan` pixels to the left since.
pub(crate) fn motion(
    (camera, view): (&Camera, &GuideStrip),
    (before, last): (&Camera, &GuideStrip),
    pan: f32,
) -> Motion {
    let shape = view.pixels.dim();
    let (locate, cover) =
        (before.terrain_to_camera(), COVER * 2.0 * before.tan_half_fov * before.distance);
    let origin = camera.camera_to_terrain(0.0, 0.0);
    let [right, forward] = [Vec2::X, Vec2::Y].map(|axis| {
        (camera.camera_to_terrain(axis.x * camera.distance, axis.y * camera.distance) - origin)
            / camera.distance
    });
    Motion::new(generate(shape, |x, y| {
        let (pixel, centre) = (&view.pixels[[y, x]], Vec2::new(x as f32, y as f32) + 0.5);
        let seen = |step: Vec2| {
            let at = centre + step;
            last.pixels.get([at.y as usize, at.x as usize]).filter(|_| at.min_element() >= 0.0)
        };
        if pixel.land_share() == 0.0 {
            let was_sky = seen(Vec2::new(pan, 0.0)).is_some_and(|old| old.land_share() == 0.0);
            return [pan, 0.0, f32::from(was_sky)];
        }
        let here = Vec2::new((2.0 * centre.x / shape.1 as f32 - 1.0) * camera.tan_half_fov, 1.0)
            * pixel.depth;
        let point = origin + right * here.x + forward * here.y;
        let (there, height) = (locate(point), camera.peak_warps.raised(point, pixel.altitude));
        if there.y < before.near {
            return [0.0; 3];
        }
        let step = before.project(there, height, shape) - camera.project(here, height, shape);
        let was_seen =
            seen(step).is_some_and(|old| old.land_share() > 0.0 && old.depth > there.y - cover);
        [step.x, step.y, f32::from(was_seen)]
    }))
}
