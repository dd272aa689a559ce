//! A pair of tuning numbers that belong together, such as the two ends of a ramp.

use terrane_base::random::Stream;
use terrane_raster::filter::{lerp, smoothstep};

/// The numbers between two ends. `from` may be the greater end, which reverses a ramp.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub from: f32,
    pub to: f32,
}

impl Interval {
    pub const fn new(from: f32, to: f32) -> Self {
        Self { from, to }
    }

    /// Returns the number that lies `share` of the way from `from` to `to`.
    #[inline(always)]
    pub fn lerp(self, share: f32) -> f32 {
        lerp(self.from, self.to, share)
    }

    /// Returns 0 for a value at or before `from`, 1 at or past `to`, and a smooth step between.
    #[inline(always)]
    pub fn smoothstep(self, value: f32) -> f32 {
        smoothstep(self.from, self.to, value)
    }

    /// Limits `value` to the interval, whose `from` must be the lesser end.
    #[inline(always)]
    pub fn clamp(self, value: f32) -> f32 {
        value.clamp(self.from, self.to)
    }

    /// Draws a uniformly distributed number from the interval.
    #[inline(always)]
    pub fn draw(self, random: &mut Stream) -> f32 {
        random.between(self.from, self.to)
    }
}
