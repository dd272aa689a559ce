//! An interval on one axis.

use std::ops::{Add, Index, IndexMut, Mul, Range, Sub};

use serde::{Deserialize, Serialize};

/// A number in which a [`Span`] or a [`Rect`](crate::Rect) is measured: `usize` for pixels, `i32`
/// for whole units such as centimetres, `f32` or `f64`.
pub trait Coordinate:
    Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// Returns the mean of two numbers. Integers round towards zero.
    fn mean(self, other: Self) -> Self;

    /// Returns `self - amount`. Integers stop at their least value, which is 0 for `usize`.
    fn lowered(self, amount: Self) -> Self;
}

macro_rules! coordinate {
    ($($number:ty: $subtract:expr),*) => {$(
        impl Coordinate for $number {
            #[inline]
            fn mean(self, other: Self) -> Self {
                self.midpoint(other)
            }

            #[inline]
            fn lowered(self, amount: Self) -> Self {
                $subtract(self, amount)
            }
        }
    )*};
}

coordinate!(usize: usize::saturating_sub, i32: i32::saturating_sub, f32: Sub::sub, f64: Sub::sub);

/// The interval from `start` up to `end`. A span of pixels does not include `end`.
///
/// Index 0 is the start and index 1 is the end, for code that treats both ends alike.
#[derive(
    Clone, Copy, Debug, Default, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize,
)]
pub struct Span<T> {
    /// The lower end.
    pub start: T,
    /// The upper end.
    pub end: T,
}

impl<T: Coordinate> Span<T> {
    /// Returns the span from `start` to `end`, or an empty span at `start` if `end` is lower.
    /// `Span::from([start, end])` keeps the ends as they are.
    #[inline]
    pub fn new(start: T, end: T) -> Self {
        Self { start, end: if end < start { start } else { end } }
    }

    /// Returns `end - start`.
    #[inline]
    pub fn len(self) -> T {
        self.end - self.start
    }

    /// Returns whether the span has no positive length.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }

    /// Returns `start..end`.
    #[inline]
    pub fn range(self) -> Range<T> {
        self.start..self.end
    }

    /// Returns `[start, end]`.
    #[inline]
    pub fn to_array(self) -> [T; 2] {
        [self.start, self.end]
    }

    /// Returns the point halfway between the ends. Integers round towards zero.
    #[inline]
    pub fn middle(self) -> T {
        self.start.mean(self.end)
    }

    /// Returns the span with `change` applied to both ends.
    #[inline]
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Span<U> {
        Span { start: change(self.start), end: change(self.end) }
    }

    /// Returns the part of the span that lies in `other`. If there is none, returns an empty span
    /// at the nearer end of `other`.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        let clamp = |at: T| match at {
            _ if at < other.start => other.start,
            _ if at > other.end => other.end,
            _ => at,
        };
        Self::new(clamp(self.start), clamp(self.end))
    }

    /// Returns the shortest span that covers both spans.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            start: if self.start < other.start { self.start } else { other.start },
            end: if self.end > other.end { self.end } else { other.end },
        }
    }

    /// Returns the span lengthened by `margin` at both ends. A span of `usize` stops at 0.
    #[inline]
    pub fn grown(self, margin: T) -> Self {
        Self { start: self.start.lowered(margin), end: self.end + margin }
    }

    /// Returns whether the spans overlap or are less than `margin` apart. With a margin of 0,
    /// spans that only touch do not overlap.
    #[inline]
    pub fn overlaps(self, other: Self, margin: T) -> bool {
        self.start < other.end + margin && other.start < self.end + margin
    }

    /// Returns whether all of `inner` lies in the span. They may share an end.
    #[inline]
    pub fn contains(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

impl Span<usize> {
    /// Returns the intersection over union of two spans of pixels, from 0 to 1.
    #[inline]
    pub fn iou(self, other: Self) -> f32 {
        let shared = self.intersection(other).len();
        shared as f32 / (self.len() + other.len() - shared).max(1) as f32
    }
}

impl<T> From<[T; 2]> for Span<T> {
    #[inline]
    fn from([start, end]: [T; 2]) -> Self {
        Self { start, end }
    }
}

impl<T> Index<usize> for Span<T> {
    type Output = T;

    #[inline]
    fn index(&self, end: usize) -> &T {
        match end {
            0 => &self.start,
            1 => &self.end,
            _ => panic!("a span has only the ends 0 and 1"),
        }
    }
}

impl<T> IndexMut<usize> for Span<T> {
    #[inline]
    fn index_mut(&mut self, end: usize) -> &mut T {
        match end {
            0 => &mut self.start,
            1 => &mut self.end,
            _ => panic!("a span has only the ends 0 and 1"),
        }
    }
}
