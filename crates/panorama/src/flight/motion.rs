//! The exact optical flow between two frames of a flight.

use glam::Vec2;
use terrane_paint::flow::Motion;
use terrane_raster::filter::generate;

use crate::Camera;
use crate::view::GuideStrip;

/// A point was hidden in the previous frame if its pixel there showed ground that was nearer by
/// more than this share of the view's width.
const OCCLUSION_DEPTH_SHARE: f32 = 0.02;

/// A frame of a flight, before it is painted.
#[derive(Clone, Copy)]
pub(crate) struct FrameGuides<'a> {
    pub camera: &'a Camera,
    /// The guides of the whole frame.
    pub guides: &'a GuideStrip,
}

/// Returns, for each pixel of the `current` frame, the offset to where its content was in the
/// `previous` frame, with a confidence of 1 if that content was visible there and 0 if not. The sky
/// has moved `sky_pan` pixels to the left between the two.
pub(crate) fn motion(current: FrameGuides, previous: FrameGuides, sky_pan: f32) -> Motion {
    let (camera, old_camera, shape) =
        (current.camera, previous.camera, current.guides.pixels.dim());
    let to_old_camera = old_camera.terrain_to_camera();
    let occlusion_depth =
        OCCLUSION_DEPTH_SHARE * 2.0 * old_camera.tan_half_fov * old_camera.distance;
    // The camera's frame is worked out once here, to save each pixel a sine and a cosine.
    let origin = camera.camera_to_terrain(0.0, 0.0);
    let [right, forward] = [Vec2::X, Vec2::Y].map(|axis| {
        (camera.camera_to_terrain(axis.x * camera.distance, axis.y * camera.distance) - origin)
            / camera.distance
    });
    Motion::new(generate(shape, |x, y| {
        let (pixel, centre) = (&current.guides.pixels[[y, x]], Vec2::new(x as f32, y as f32) + 0.5);
        let old_pixel = |offset: Vec2| {
            let at = centre + offset;
            let found = previous.guides.pixels.get([at.y as usize, at.x as usize]);
            found.filter(|_| at.min_element() >= 0.0)
        };
        if pixel.land_share() == 0.0 {
            let old = old_pixel(Vec2::new(sky_pan, 0.0));
            return [sky_pan, 0.0, f32::from(old.is_some_and(|old| old.land_share() == 0.0))];
        }
        let bearing = (2.0 * centre.x / shape.1 as f32 - 1.0) * camera.tan_half_fov;
        let at = Vec2::new(bearing, 1.0) * pixel.depth;
        let point = origin + right * at.x + forward * at.y;
        let old_at = to_old_camera(point);
        let height = camera.peak_warps.shown_height(point, pixel.altitude);
        if old_at.y < old_camera.near {
            return [0.0; 3];
        }
        let offset = old_camera.project(old_at, height, shape) - camera.project(at, height, shape);
        let was_visible = old_pixel(offset)
            .is_some_and(|old| old.land_share() > 0.0 && old.depth > old_at.y - occlusion_depth);
        [offset.x, offset.y, f32::from(was_visible)]
    }))
}
