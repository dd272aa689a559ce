//! The axis-aligned rectangle.

use std::ops::{Index, IndexMut};

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::span::{Coordinate, Span};

/// An axis-aligned rectangle, as a span on each axis. Whether y runs up or down is the user's
/// choice.
///
/// Index 0 is the span on x and index 1 is the span on y, so `rect[axis][end]` is one side.
/// Rectangles sort by `x.start`, `x.end`, `y.start` and then `y.end`.
#[derive(
    Clone, Copy, Debug, Default, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize,
)]
pub struct Rect<T> {
    /// The extent along x.
    pub x: Span<T>,
    /// The extent along y.
    pub y: Span<T>,
}

impl<T: Coordinate> Rect<T> {
    /// Makes a rectangle from `[start, end]` on each axis. It keeps the ends as they are.
    #[inline]
    pub const fn new(x: [T; 2], y: [T; 2]) -> Self {
        Self { x: Span { start: x[0], end: x[1] }, y: Span { start: y[0], end: y[1] } }
    }

    /// Returns the spans on x and on y.
    #[inline]
    pub fn spans(self) -> [Span<T>; 2] {
        [self.x, self.y]
    }

    /// Returns `[[x.start, x.end], [y.start, y.end]]`.
    #[inline]
    pub fn to_array(self) -> [[T; 2]; 2] {
        [self.x.to_array(), self.y.to_array()]
    }

    /// Returns the width and the height.
    #[inline]
    pub fn size(self) -> [T; 2] {
        [self.x.len(), self.y.len()]
    }

    /// Returns the centre. Integers round towards zero.
    #[inline]
    pub fn middle(self) -> [T; 2] {
        [self.x.middle(), self.y.middle()]
    }

    /// Returns the width times the height.
    #[inline]
    pub fn area(self) -> T {
        self.x.len() * self.y.len()
    }

    /// Returns the rectangle with `change` applied to all four sides, as for a change of unit.
    #[inline]
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Rect<U> {
        Rect { x: self.x.map(&mut change), y: self.y.map(change) }
    }

    /// Returns the part of the rectangle that lies in `other`, which may be empty.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self { x: self.x.intersection(other.x), y: self.y.intersection(other.y) }
    }

    /// Returns the smallest rectangle that covers both rectangles.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { x: self.x.union(other.x), y: self.y.union(other.y) }
    }

    /// Returns the rectangle with every side moved outwards by `margin`.
    #[inline]
    pub fn grown(self, margin: T) -> Self {
        Self { x: self.x.grown(margin), y: self.y.grown(margin) }
    }

    /// Returns whether the rectangles overlap, or are less than `margin` apart, on both axes.
    #[inline]
    pub fn overlaps(self, other: Self, margin: T) -> bool {
        self.x.overlaps(other.x, margin) && self.y.overlaps(other.y, margin)
    }

    /// Returns whether all of `inner` lies in the rectangle. They may share sides.
    #[inline]
    pub fn contains(self, inner: Self) -> bool {
        self.x.contains(inner.x) && self.y.contains(inner.y)
    }
}

impl Rect<f64> {
    /// The bounding rectangle of no points. Its sides are reversed, so that its union with any
    /// other rectangle is that rectangle.
    pub const EMPTY: Self = Self::new([f64::MAX, f64::MIN], [f64::MAX, f64::MIN]);

    /// Makes a rectangle from its corners with the least and the greatest coordinates.
    #[inline]
    pub const fn from_corners(min: DVec2, max: DVec2) -> Self {
        Self::new([min.x, max.x], [min.y, max.y])
    }

    /// Returns the bounding rectangle of `points`, or [`EMPTY`](Self::EMPTY) if there are none.
    pub fn bounding(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, |rect, at| rect.union(Self::from_corners(at, at)))
    }

    /// Returns the corners with the least and the greatest coordinates.
    #[inline]
    pub fn min_max(self) -> [DVec2; 2] {
        [DVec2::new(self.x.start, self.y.start), DVec2::new(self.x.end, self.y.end)]
    }

    /// Returns whether `point` lies in the rectangle or on its boundary.
    #[inline]
    pub fn contains_point(self, point: DVec2) -> bool {
        self.contains(Self::from_corners(point, point))
    }
}

impl<T, S: Into<Span<T>>> From<[S; 2]> for Rect<T> {
    #[inline]
    fn from([x, y]: [S; 2]) -> Self {
        Self { x: x.into(), y: y.into() }
    }
}

impl<T> Index<usize> for Rect<T> {
    type Output = Span<T>;

    #[inline]
    fn index(&self, axis: usize) -> &Span<T> {
        match axis {
            0 => &self.x,
            1 => &self.y,
            _ => panic!("a rectangle has only the axes 0 and 1"),
        }
    }
}

impl<T> IndexMut<usize> for Rect<T> {
    #[inline]
    fn index_mut(&mut self, axis: usize) -> &mut Span<T> {
        match axis {
            0 => &mut self.x,
            1 => &mut self.y,
            _ => panic!("a rectangle has only the axes 0 and 1"),
        }
    }
}
