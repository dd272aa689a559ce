//! The kinds of map features, how each is recognised, and how its line looks.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_geo::Feature;

use crate::view::Support;

/// The kind of a map feature, which decides how the feature is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FeatureKind {
    /// A river or stream.
    River,
    /// The edge of a park or a country.
    Boundary,
    /// A road or a railway.
    Road,
    /// A path for walking or cycling.
    Trail,
    /// A ski run, in the colour of its difficulty.
    Piste,
    /// A cable, which runs straight from pylon to pylon.
    Lift,
    /// A lake or a glacier, which is named but not outlined.
    Lake,
    /// A summit.
    Peak,
    /// A town, a hut or any other point.
    Place,
}

/// The look of a line, apart from its colour. Lengths are in map units, which are pixels at the
/// default picture size.
pub(super) struct LineStyle {
    pub width: f32,
    /// The lengths of a dash and of the gap after it, or `None` for a solid line.
    pub dashes: Option<[f32; 2]>,
    /// The sRGB colour of the wider line underneath, which sets the line off from the painting.
    pub casing_colour: [u8; 3],
    pub casing_opacity: f32,
}

/// The sRGB colour of the names of rivers and lakes.
pub(super) const WATER_NAME_COLOUR: [u8; 3] = [14, 66, 134];
const WHITE: [u8; 3] = [255; 3];

/// OpenStreetMap's keys that tell a feature's kind, whatever their values are.
const KIND_KEYS: [(&str, FeatureKind); 5] = [
    ("aerialway", FeatureKind::Lift),
    ("piste:type", FeatureKind::Piste),
    ("waterway", FeatureKind::River),
    ("railway", FeatureKind::Road),
    ("boundary", FeatureKind::Boundary),
];
/// The attributes whose values are searched for the [keywords](FeatureKind::keywords) of a kind.
const KIND_ATTRIBUTES: [&str; 11] = [
    "kind",
    "class",
    "fclass",
    "type",
    "category",
    "sym",
    "natural",
    "highway",
    "place",
    "feature_class",
    "route",
];

/// Tells whether `feature` consists of nothing but points.
pub(super) fn is_points(feature: &Feature) -> bool {
    feature.parts.iter().all(|part| part.len() == 1)
}

impl FeatureKind {
    /// All the kinds, in the order in which they are drawn.
    pub(super) const ALL: [Self; 9] = [
        Self::River,
        Self::Boundary,
        Self::Road,
        Self::Trail,
        Self::Piste,
        Self::Lift,
        Self::Lake,
        Self::Peak,
        Self::Place,
    ];

    /// Returns the words that stand for this kind, in lower case and separated by spaces.
    fn keywords(self) -> &'static str {
        match self {
            Self::River => "river stream creek brook canal waterway flowline",
            Self::Boundary => "boundary boundaries border",
            Self::Road => {
                "road street motorway trunk primary secondary tertiary residential unclassified service railway"
            }
            Self::Trail => "trail path footway track hiking hike steps bridleway cycleway",
            Self::Piste => "piste run downhill slope",
            Self::Lift => "lift chairlift skilift gondola cable cableway aerialway funicular",
            Self::Lake => "lake water reservoir glacier bay",
            Self::Peak => "peak summit mountain volcano",
            Self::Place => "place city town village hamlet hut",
        }
    }

    /// Tells whether a lower-case `word` is one of this kind's keywords, or the plural of one.
    fn has_keyword(self, word: &str) -> bool {
        self.keywords().split(' ').any(|own| own == word || Some(own) == word.strip_suffix('s'))
    }

    /// Guesses the kind of a `feature` from the first of these that suits its geometry:
    /// OpenStreetMap's keys, a keyword in an attribute, in the layer's name or in the `file`'s name.
    /// Failing those, a point is a place, an area is a boundary, and a line is a trail.
    pub(super) fn guess(feature: &Feature, file: &str) -> Self {
        let is_point = is_points(feature);
        let suits = |kind: &Self| feature.is_area || kind.is_point() == is_point;
        let named_in = |text: &str| {
            let text = text.to_lowercase();
            let mut words = text.split(|letter: char| !letter.is_alphabetic());
            words.find_map(|word| {
                Self::ALL.into_iter().filter(suits).find(|it| it.has_keyword(word))
            })
        };
        let by_key = KIND_KEYS
            .into_iter()
            .find(|(key, kind)| suits(kind) && feature.attribute(key).is_some())
            .map(|(_, kind)| kind);
        let file_stem = Path::new(file).file_stem().and_then(|stem| stem.to_str());
        let values = KIND_ATTRIBUTES.into_iter().filter_map(|key| feature.attribute(key));
        let by_keyword = values.chain([feature.layer.as_str()]).chain(file_stem).find_map(named_in);
        let by_geometry = match (is_point, feature.is_area) {
            (true, _) => Self::Place,
            (false, true) => Self::Boundary,
            (false, false) => Self::Trail,
        };
        by_key.or(by_keyword).unwrap_or(by_geometry)
    }

    /// Tells whether features of this kind are named at a point, and get no outline.
    pub(super) fn is_point(self) -> bool {
        matches!(self, Self::Lake | Self::Peak | Self::Place)
    }

    /// Returns how features of this kind rest on the terrain.
    pub(super) fn support(self) -> Support {
        match self {
            Self::Peak => Support::Summit,
            Self::Lift => Support::Cable,
            _ => Support::Ground,
        }
    }

    /// Returns the name of the drawing's layer that holds the lines of this kind.
    pub(super) fn layer_name(self) -> &'static str {
        match self {
            Self::River => "Rivers",
            Self::Boundary => "Boundaries",
            Self::Road => "Roads",
            Self::Trail => "Trails",
            Self::Piste => "Pistes",
            Self::Lift => "Lifts",
            Self::Lake => "Lakes",
            Self::Peak => "Ridges",
            Self::Place => "Places",
        }
    }

    /// Returns the default sRGB colour of a `feature` of this kind. A piste's colour follows its
    /// difficulty.
    pub(super) fn colour(self, feature: &Feature) -> [u8; 3] {
        let difficulty = feature.attribute("piste:difficulty").or(feature.attribute("difficulty"));
        match (self, difficulty.map(str::to_lowercase).as_deref()) {
            (Self::Piste, Some("novice" | "green")) => [20, 140, 70],
            (Self::Piste, Some("easy" | "blue")) => [20, 90, 210],
            (Self::Piste, Some("advanced" | "expert" | "extreme" | "black")) => [20, 20, 24],
            (Self::Trail | Self::Piste, _) => [208, 30, 36],
            (Self::River, _) => [70, 156, 226],
            (Self::Lake, _) => WATER_NAME_COLOUR,
            (Self::Boundary, _) => [126, 44, 140],
            (Self::Road, _) => [255, 240, 190],
            (Self::Lift | Self::Peak | Self::Place, _) => [28, 28, 38],
        }
    }

    /// Returns the width, the dashes and the casing of this kind's lines.
    pub(super) fn line_style(self) -> LineStyle {
        match self {
            Self::River | Self::Lake => LineStyle {
                width: 2.6,
                dashes: None,
                casing_colour: [214, 236, 250],
                casing_opacity: 0.55,
            },
            Self::Boundary => LineStyle {
                width: 2.2,
                dashes: Some([12.0, 6.0]),
                casing_colour: WHITE,
                casing_opacity: 0.5,
            },
            Self::Road => LineStyle {
                width: 3.4,
                dashes: None,
                casing_colour: [70, 56, 48],
                casing_opacity: 0.85,
            },
            Self::Trail => LineStyle {
                width: 2.6,
                dashes: Some([7.0, 5.5]),
                casing_colour: [255, 250, 236],
                casing_opacity: 0.85,
            },
            Self::Piste => {
                LineStyle { width: 3.4, dashes: None, casing_colour: WHITE, casing_opacity: 0.7 }
            }
            Self::Lift | Self::Peak | Self::Place => {
                LineStyle { width: 2.4, dashes: None, casing_colour: WHITE, casing_opacity: 0.75 }
            }
        }
    }
}
