//! Random numbers from named ranges.

use std::ops::Range;

use terrane_base::random::Stream;

/// Draws uniformly distributed numbers.
pub(crate) trait Draw {
    /// Returns a number in `range`.
    fn draw(&mut self, range: Range<f32>) -> f32;

    /// Returns a uniformly distributed number in `range`, drawn as an `f32` and widened.
    #[inline]
    fn draw_f64(&mut self, range: Range<f32>) -> f64 {
        self.draw(range).into()
    }

    /// Returns one of `choices`.
    #[inline]
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.draw(0.0..choices.len() as f32) as usize]
    }
}

impl Draw for Stream {
    #[inline]
    fn draw(&mut self, range: Range<f32>) -> f32 {
        self.between(range.start, range.end)
    }
}
