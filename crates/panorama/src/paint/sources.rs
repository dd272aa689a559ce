//! Chooses the part of a style that each class is painted from.

use crate::sketch::SketchPixel;
use crate::style::Region;
use crate::{Class, ClassSubstitute, Style, Warning};

/// To find the most similar class for one that the style lacks, colours are compared at this place
/// on the classes' ramps of tones, from 0 for deep shadow to 1 for full light.
const COMPARED_TONE: f32 = 0.6;
/// A class that the style lacks gets a warning if it takes at least this share of the picture.
const MIN_REPORTED_SHARE: f32 = 0.001;

/// How far patches of a painting's own water and snow give up their colour for the sketch's, from 0
/// to 1.
const OWN_WATER_AND_SNOW_RECOLOURING: f32 = 0.5;
/// How far patches of another region give up their colour for the sketch's when they stand in for
/// cloud or water, from 0 to 1.
const AS_CLOUD_OR_WATER_RECOLOURING: f32 = 0.9;
/// How far patches of another region give up their colour for the sketch's when they stand in for
/// forest, from 0 to 1.
const AS_FOREST_RECOLOURING: f32 = 0.65;
/// How far patches of another class give up their colour for the sketch's when they stand in for
/// anything but cloud, water or forest, from 0 to 1. Unnamed land does so only as sky or snow.
const AS_OTHER_RECOLOURING: f32 = 0.7;

/// One value for each class, indexed by `class as usize`.
pub(super) type ByClassIndex<T> = [T; Class::COUNT];

/// The part of the exemplar that one class is painted from.
pub(super) struct Source {
    pub region: Region,
    /// The exemplar's label that the class's lit pixels are painted from, and that for its pixels
    /// in shadow. A label encodes a region and whether it is lit.
    labels: [u8; 2],
    /// How far patches lose their own colour and lend only their brushwork, from 0 to 1.
    pub recolouring: f32,
}

/// For every class, the part of the exemplar that it is painted from.
pub(super) struct Sources(ByClassIndex<Source>);

impl Sources {
    /// Chooses a source for each class from the regions that `style` has enough of.
    pub fn choose(style: &Style) -> Self {
        let usable = style.usable_labels();
        let is_usable = |region: Region, shadow: bool| usable[region.label(shadow) as usize];
        let has = |&region: &Region| is_usable(region, false) || is_usable(region, true);
        Self(Class::all().map(|class| {
            let is_cloudless = class == Class::Cloud && !has(&Region::Of(class));
            let own = Region::Of(if is_cloudless { Class::Sky } else { class });
            let region = candidates(style, class).find(has).unwrap_or(own);
            // Without water or sky of its own, a painting has its blue in the shadows.
            let needs_blue = region != own && matches!(class, Class::Water | Class::Sky);
            let labels = [needs_blue, true].map(|shadow| {
                region.label(if is_usable(region, shadow) { shadow } else { !shadow })
            });
            Source { region, labels, recolouring: recolouring(style, class, region, own) }
        }))
    }

    #[inline]
    pub fn of(&self, class: Class) -> &Source {
        &self.0[class as usize]
    }

    /// Returns the label of the exemplar that a pixel of the sketch is to be painted from.
    #[inline]
    pub fn label(&self, sketched: &SketchPixel) -> u8 {
        self.of(sketched.pixel.class()).labels[usize::from(sketched.in_shadow())]
    }

    /// Returns a warning of the classes that are in view but have no region of their own, if there
    /// are any. `shares` holds each class's share of the picture.
    pub fn missing_classes(&self, shares: ByClassIndex<f32>) -> Option<Warning> {
        let missing = Class::iter()
            .filter(|&class| class != Class::Cloud && self.of(class).region != Region::Of(class))
            .filter(|&class| shares[class as usize] >= MIN_REPORTED_SHARE);
        let (mut substitutes, mut from_unnamed_land) = (Vec::new(), Vec::new());
        for class in missing {
            match self.of(class).region {
                Region::Of(source) => substitutes.push(ClassSubstitute { class, source }),
                Region::UnnamedLand => from_unnamed_land.push(class),
            }
        }
        (!substitutes.is_empty() || !from_unnamed_land.is_empty())
            .then_some(Warning::MissingClasses { substitutes, from_unnamed_land })
    }
}

/// Lists the regions that `class` could be painted from, the best first: its own, that of its
/// substitute class if it has one, the land that no mask names, a related kind of ground, and then
/// all classes by the similarity of their colour.
fn candidates(style: &Style, class: Class) -> impl Iterator<Item = Region> {
    let related = match class {
        Class::Shrub | Class::Field | Class::Wetland => Some(Class::Meadow),
        Class::Sand => Some(Class::Rock),
        _ => None,
    };
    let tone = |class: Class| style.tones.at(class, COMPARED_TONE);
    let difference = |other: &Class| tone(*other).distance(tone(class));
    let mut by_colour = Class::all();
    by_colour.sort_by(|a, b| {
        (a.is_land() != class.is_land())
            .cmp(&(b.is_land() != class.is_land()))
            .then(difference(a).total_cmp(&difference(b)))
    });
    let best = class.with_substitute().map(Region::Of).chain([Region::UnnamedLand]);
    best.chain(related.into_iter().chain(by_colour).map(Region::Of))
}

/// Returns how far patches give up their colour for the sketch's, from 0 to 1, when `class` is
/// painted from `region`. `own` is the region that would be the class's own.
fn recolouring(style: &Style, class: Class, region: Region, own: Region) -> f32 {
    match class {
        // Even areas show the slightest mismatch of tone.
        Class::Sky | Class::Water if style.has_exact_guides => 1.0,
        Class::Water | Class::Snow if region == own && !style.has_exact_guides => {
            OWN_WATER_AND_SNOW_RECOLOURING
        }
        _ if region == own => 0.0,
        Class::Cloud | Class::Water => AS_CLOUD_OR_WATER_RECOLOURING,
        Class::Sky | Class::Snow => AS_OTHER_RECOLOURING,
        Class::Forest | Class::Broadleaf => AS_FOREST_RECOLOURING,
        _ if region == Region::UnnamedLand => 0.0,
        _ => AS_OTHER_RECOLOURING,
    }
}
