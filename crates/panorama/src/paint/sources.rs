//! Which part of a style each class is painted from.

use crate::style::Region;
use crate::{Class, Style};

/// Where a class is painted from.
pub(super) struct Source {
    pub region: Region,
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
        let kin = match class {
            Class::Shrub | Class::Field | Class::Wetland => Some(Class::Meadow),
            Class::Sand => Some(Class::Rock),
            _ => None,
        };
        let order = class.with_substitute().map(Region::Of).chain([Region::Land]);
        let region =
            order.chain(kin.into_iter().chain(others).map(Region::Of)).find(has).unwrap_or(own);
        // Blue is found in a painting's shade.
        let blue = region != own && matches!(class, Class::Water | Class::Sky);
        let labels = [blue, true].map(|shadow| {
            region.label(if present[region.label(shadow) as usize] { shadow } else { !shadow })
        });
        let foreign = match class {
            // Even areas show the slightest mismatch of tone.
            Class::Sky | Class::Water if style.exact => 1.0,
            Class::Water | Class::Snow if region == own && !style.exact => 0.5,
            _ if region == own => 0.0,
            Class::Cloud | Class::Water => 0.9,
            Class::Sky | Class::Snow => 0.7,
            Class::Forest | Class::Broadleaf => 0.65,
            _ if region == Region::Land => 0.0,
            _ => 0.7,
        };
        Source { region, labels, foreign }
    })
}

/// A warning of the classes that take a share of the picture, and that the style lacks.
pub(super) fn fallbacks(
    sources: &[Source; Class::COUNT],
    shares: [f32; Class::COUNT],
) -> Option<String> {
    let region = |class: Class| sources[class as usize].region;
    let lacking = Class::iter()
        .filter(|&class| class != Class::Cloud && region(class) != Region::Of(class))
        .filter(|&class| shares[class as usize] >= 0.001);
    let (mut unnamed, mut parts) = (Vec::new(), Vec::new());
    for class in lacking {
        match region(class) {
            Region::Of(other) => parts.push(format!("`{}` from `{}`", class.name(), other.name())),
            Region::Land => unnamed.push(format!("`{}`", class.name())),
        }
    }
    parts.extend(
        (!unnamed.is_empty()).then(|| format!("{} from its unnamed land", unnamed.join(", "))),
    );
    (!parts.is_empty()).then(|| {
        format!("the style lacks some classes, and paints {}; `terrane style` names classes and joins paintings", parts.join(", "))
    })
}
