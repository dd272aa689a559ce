//! Reads the type and the height of a position or an obstacle from its attributes.

use std::ops::Range;

use terrane_geo::Feature;

/// The attributes that may name a position's type of tree, in the order in which they are tried.
const TYPE_KEYS: [&str; 6] = ["type", "species", "genus", "taxon", "kind", "leaf_type"];
/// The attributes that may give the height of a tree or an obstacle. The first that a feature has
/// counts.
const HEIGHT_KEYS: [&str; 3] = ["height", "height_m", "tree_height"];
/// The stated height of a tree or an obstacle is ignored if it is outside this range.
const PLAUSIBLE_HEIGHTS_M: Range<f64> = 0.05..1000.0;

/// The height attributes of some features that are not plausible numbers of metres.
pub struct UnreadHeights {
    pub count: usize,
    /// The text of the first height attribute that could not be used.
    pub example: String,
}

/// Lists the values of the feature's attributes that may name a type of tree.
pub fn type_names(feature: &Feature) -> impl Iterator<Item = &str> {
    TYPE_KEYS.iter().filter_map(|key| feature.attribute(key))
}

fn height_text(feature: &Feature) -> Option<&str> {
    HEIGHT_KEYS.iter().find_map(|key| feature.attribute(key))
}

/// Returns the feature's height in metres, if it has a plausible one. The number may have a decimal
/// comma, and the unit `m`.
pub fn height(feature: &Feature) -> Option<f64> {
    let text = height_text(feature)?.trim_end_matches([' ', 'm']);
    text.replace(',', ".").parse().ok().filter(|height| PLAUSIBLE_HEIGHTS_M.contains(height))
}

/// Counts the features that state a height which [`height`] ignores. Returns `None` if there are
/// none.
pub fn unread_heights(features: &[Feature]) -> Option<UnreadHeights> {
    let mut texts =
        features.iter().filter(|feature| height(feature).is_none()).filter_map(height_text);
    let example = texts.next()?.into();
    Some(UnreadHeights { count: 1 + texts.count(), example })
}
