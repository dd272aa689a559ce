//! A bristle brush.

use glam::{Vec2, Vec3};
use ndarray::Array2;
use terrane_compute::random::Stream;
use terrane_paint::filter::{lerp, smoothstep};

/// One mark, in pixels.
pub(super) struct Stroke {
    pub centre: Vec2,
    /// A unit vector.
    pub direction: Vec2,
    pub length: f32,
    pub width: f32,
    pub colour: Vec3,
    pub opacity: f32,
}

impl Stroke {
    /// Lays the stroke down, slightly curved, loaded at its start and dry at its end. `hold` says
    /// how much of the paint each pixel `[row, column]` takes.
    pub fn paint(
        &self,
        canvas: &mut Array2<Vec3>,
        random: &mut Stream,
        hold: impl Fn([usize; 2]) -> f32,
    ) {
        const BRISTLES: usize = 9;
        // Each bristle's shade, and how far it carries its paint.
        let bristles: [Vec2; BRISTLES] =
            std::array::from_fn(|_| Vec2::new(random.between(-1.0, 1.0), random.between(0.6, 1.1)));
        let curve = random.between(-0.25, 0.25) * self.length;
        let reach =
            self.direction.abs() * self.length / 2.0 + self.width / 2.0 + curve.abs() / 4.0 + 1.0;
        let size = Vec2::new(canvas.ncols() as f32, canvas.nrows() as f32);
        let [from, to] = [self.centre - reach, self.centre + reach + 1.0]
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
            let half_width =
                self.width / 2.0 * (along * 7.0).min(1.0).sqrt() * lerp(1.0, 0.55, along * along);
            let edge = (half_width - across.abs() + 0.5).min(1.0);
            if edge <= 0.0 {
                continue;
            }
            let place = (across / self.width.max(BRISTLES as f32) + 0.5).clamp(0.0, 0.999)
                * (BRISTLES - 1) as f32;
            let bristle =
                bristles[place as usize].lerp(bristles[place as usize + 1], place.fract());
            let load = smoothstep(bristle.y, bristle.y - 0.25, along);
            canvas[[y, x]] = canvas[[y, x]].lerp(
                self.colour * (1.0 + 0.025 * bristle.x),
                self.opacity * edge * load * hold([y, x]),
            );
        }
    }
}
