//! A simulated bristle brush.

use glam::{Vec2, Vec3};
use ndarray::Array2;
use terrane_base::random::Stream;
use terrane_raster::filter::smoothstep;

use crate::interval::Interval;

const BRISTLES: usize = 9;
/// How far a bristle carries its paint, as a share of the stroke's length.
const BRISTLE_REACH: Interval = Interval::new(0.6, 1.1);
/// A bristle runs dry over this share of the stroke's length.
const DRYING_SHARE: f32 = 0.25;
/// The most by which a bristle lightens or darkens the stroke's colour, as a share.
const BRISTLE_CONTRAST: f32 = 0.025;
/// The range of a stroke's random curvature. Its ends lie aside by a quarter of the drawn value
/// times its length.
const CURVATURE: Interval = Interval::new(-0.25, 0.25);
/// A stroke reaches its full width within one part in this many of its length.
const ONSET_PARTS: f32 = 7.0;
/// The factor on a stroke's width, from its start to its end.
const TAPER: Interval = Interval::new(1.0, 0.55);

/// One brush stroke, in pixels of the canvas.
pub(super) struct Stroke {
    pub centre: Vec2,
    /// The unit vector from the stroke's start to its end.
    pub direction: Vec2,
    pub length: f32,
    pub width: f32,
    /// The paint, as sRGB from 0 to 255.
    pub colour: Vec3,
    pub opacity: f32,
}

impl Stroke {
    /// Paints the stroke on `canvas`, slightly curved, loaded at its start and dry at its end.
    /// `mask` gives the share of the paint that each pixel `[row, column]` takes.
    pub fn paint(
        &self,
        canvas: &mut Array2<Vec3>,
        random: &mut Stream,
        mask: impl Fn([usize; 2]) -> f32,
    ) {
        // Each bristle has a shade from -1 to 1 and a reach, which are interpolated together.
        let bristles: [Vec2; BRISTLES] = std::array::from_fn(|_| {
            Vec2::new(random.between(-1.0, 1.0), BRISTLE_REACH.draw(random))
        });
        let curve = CURVATURE.draw(random) * self.length;
        let extent =
            self.direction.abs() * self.length / 2.0 + self.width / 2.0 + curve.abs() / 4.0 + 1.0;
        let size = Vec2::new(canvas.ncols() as f32, canvas.nrows() as f32);
        let [from, to] = [self.centre - extent, self.centre + extent + 1.0]
            .map(|corner| corner.clamp(Vec2::ZERO, size).as_uvec2());
        for (y, x) in
            (from.y..to.y).flat_map(|y| (from.x..to.x).map(move |x| (y as usize, x as usize)))
        {
            let offset = Vec2::new(x as f32, y as f32) - self.centre;
            let along = offset.dot(self.direction) / self.length + 0.5;
            if !(0.0..1.0).contains(&along) {
                continue;
            }
            let across = offset.perp_dot(self.direction) - curve * (along - 0.5).powi(2);
            let onset = (along * ONSET_PARTS).min(1.0).sqrt();
            let half_width = self.width / 2.0 * onset * TAPER.lerp(along * along);
            let coverage = (half_width - across.abs() + 0.5).min(1.0);
            if coverage <= 0.0 {
                continue;
            }
            // The share stays below 1, so that there is always a next bristle.
            let place = (across / self.width.max(BRISTLES as f32) + 0.5).clamp(0.0, 0.999)
                * (BRISTLES - 1) as f32;
            let Vec2 { x: shade, y: reach } =
                bristles[place as usize].lerp(bristles[place as usize + 1], place.fract());
            let load = smoothstep(reach, reach - DRYING_SHARE, along);
            canvas[[y, x]] = canvas[[y, x]].lerp(
                self.colour * (1.0 + BRISTLE_CONTRAST * shade),
                self.opacity * coverage * load * mask([y, x]),
            );
        }
    }
}
