//! The regions of an exemplar, and the labels that encode them.
//!
//! A label is one byte: twice a region's index, plus 1 in shadow. A pixel that must not be used has
//! the label [`EXCLUDED`].

use terrane_paint::transfer::EXCLUDED;

use crate::Class;

/// The part of a painting that a pixel belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Region {
    /// The pixels that show this class.
    Of(Class),
    /// Land that no mask names. It stands in for a class if neither that class nor its substitute
    /// has a region.
    UnnamedLand,
}

impl Region {
    pub const COUNT: usize = Class::COUNT + 1;

    /// Returns the region's number, which is below [`COUNT`](Self::COUNT).
    pub fn index(self) -> usize {
        match self {
            Self::Of(class) => class as usize,
            Self::UnnamedLand => Class::COUNT,
        }
    }

    /// Returns the label of the region's pixels in `shadow`, or else of its lit pixels.
    pub fn label(self, shadow: bool) -> u8 {
        2 * self.index() as u8 + u8::from(shadow)
    }

    /// Returns the region that a label encodes, or `None` for [`EXCLUDED`].
    pub fn from_label(label: u8) -> Option<Self> {
        let class = Class::all().get(region_index(label)).copied();
        (label != EXCLUDED).then(|| class.map_or(Self::UnnamedLand, Self::Of))
    }

    /// Tells whether the region is anything but sky or cloud. Water counts as land.
    pub fn is_land(self) -> bool {
        !matches!(self, Self::Of(class) if !class.is_land())
    }
}

/// Returns the [`Region::index`] that a label encodes. [`EXCLUDED`] gives an index of no region.
#[inline]
pub(crate) fn region_index(label: u8) -> usize {
    usize::from(label / 2)
}
