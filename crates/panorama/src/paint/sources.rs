//! Which part of a style each class is painted from.

use crate::style::Region;
use crate::{Class, Style};

/// Where a class is painted from.
pub(super) struct Source {
    /// Lit, and in shadow.
    pub labels: [u8; 2],
    /// From 0 to 1: how far that part of the painting only lends its brushwork, and not its colour.
    pub foreign: f32,
}

pub(super) fn sources(style: &Style) -> [Source; Class::COUNT] {
    let present = style.labels();
    let has = |region: &Region| {
        present[region.label(false) as usize] || present[region.label(true) as usize]
    };
    Class::all().map(|class| {
        let mut others = Class::all();
        let unlike =
            |other: &Class| style.tones.at(*other, 0.6).distance(style.tones.at(class, 0.6));
        others.sort_by(|a, b| {
            (a.is_land() != class.is_land())
                .cmp(&(b.is_land() != class.is_land()))
                .then(unlike(a).total_cmp(&unlike(b)))
        });
        let own = Region::Of(if class == Class::Cloud && !has(&Region::Of(class)) {
            Class::Sky
        } else {
            class
        });
        let region =
            [own, Region::Land].into_iter().chain(others.map(Region::Of)).find(has).unwrap_or(own);
        // Blue is found in a painting's shade.
        let blue = region != own && matches!(class, Class::Water | Class::Sky);
        let labels = [blue, true].map(|shadow| {
            region.label(if present[region.label(shadow) as usize] { shadow } else { !shadow })
        });
        let foreign = match class {
            // Even areas show the slightest mismatch of tone.
            Class::Sky | Class::Water if style.exact => 1.0,
            _ if region == own => 0.0,
            Class::Cloud | Class::Water => 0.9,
            Class::Sky | Class::Snow => 0.7,
            Class::Forest | Class::Broadleaf => 0.5,
            _ if region == Region::Land => 0.0,
            _ => 0.7,
        };
        Source { labels, foreign }
    })
}
