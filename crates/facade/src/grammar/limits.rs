//! The limits of the grammar's language.

/// The limits that a derivation must keep to. The default ones are those of the search.
#[derive(Clone, Debug)]
pub struct Limits {
    /// The least and the greatest width of an opening, and then its least and greatest height.
    pub side_ranges_cm: [[i32; 2]; 2],
    /// The greatest ratio of an opening's sides. Thinner strips are joints, bands and edges.
    pub max_aspect_ratio: i32,
    /// The least wall that each opening keeps to itself on its left, on its right and above it. Two
    /// openings thus lie at least twice this far apart.
    pub margin_cm: i32,
    /// The most rules between the root and a leaf.
    pub max_depth: usize,
    /// The most columns and the most rows of a grid.
    pub max_lines: [usize; 2],
    /// The most copies of one part, over all repeats and mirrors above it.
    pub max_copies: usize,
}

impl Limits {
    /// The limits of a derivation that a person makes, which are far wider than the search's.
    pub const EDITING: Self = Self {
        side_ranges_cm: [[5, 20_000]; 2],
        max_aspect_ratio: 4000,
        margin_cm: 0,
        max_depth: 40,
        max_lines: [400, 200],
        max_copies: 256,
    };

    /// Returns whether an opening may have this width and height in centimetres.
    #[inline]
    pub fn allows(&self, size: [i32; 2]) -> bool {
        size.iter().zip(self.side_ranges_cm).all(|(side, [min, max])| (min..=max).contains(side))
            && size[0].max(size[1]) <= self.max_aspect_ratio * size[0].min(size[1])
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            side_ranges_cm: [[40, 600], [50, 500]],
            max_aspect_ratio: 5,
            margin_cm: 4,
            max_depth: 10,
            max_lines: [64, 40],
            max_copies: 16,
        }
    }
}
