//! The kinds of features, the words that tell them, and their pens.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_geo::Feature;

/// What a feature is.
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
    /// A path.
    Trail,
    /// A ski run, in the colour of its difficulty.
    Piste,
    /// A cable, straight from pylon to pylon.
    Lift,
    /// A lake or a glacier, which is only named.
    Lake,
    /// A summit.
    Peak,
    /// A town, a hut or any other point.
    Place,
}

pub(super) struct Pen {
    pub width: f32,
    pub dashes: Option<[f32; 2]>,
    pub casing: [u8; 3],
    pub casing_opacity: f32,
}

/// Attributes whose value may say what a feature is.
const TELLING: [&str; 11] = [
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

impl FeatureKind {
    /// In the order of drawing.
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

    fn words(self) -> &'static str {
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

    /// From OpenStreetMap's keys, a telling attribute, or the name of the layer or the `file`.
    pub(super) fn of(feature: &Feature, file: &str) -> Self {
        let is_point = feature.parts.iter().all(|part| part.len() == 1);
        let fits = |kind: &Self| feature.is_area || kind.is_point() == is_point;
        let said = |text: &str| {
            let text = text.to_lowercase();
            let mut words = text.split(|letter: char| !letter.is_alphabetic());
            words.find_map(|word| {
                let means = |kind: &Self| {
                    kind.words()
                        .split(' ')
                        .any(|own| own == word || Some(own) == word.strip_suffix('s'))
                };
                Self::ALL.into_iter().filter(fits).find(means)
            })
        };
        let keys = [
            ("aerialway", Self::Lift),
            ("piste:type", Self::Piste),
            ("waterway", Self::River),
            ("railway", Self::Road),
            ("boundary", Self::Boundary),
        ];
        let keyed =
            keys.into_iter().find(|(key, kind)| fits(kind) && feature.attribute(key).is_some());
        let stem = std::path::Path::new(file).file_stem().and_then(|stem| stem.to_str());
        let values = TELLING.into_iter().filter_map(|key| feature.attribute(key));
        let told = values.chain([feature.layer.as_str()]).chain(stem).find_map(said);
        keyed.map(|(_, kind)| kind).or(told).unwrap_or(match () {
            () if is_point => Self::Place,
            () if feature.is_area => Self::Boundary,
            () => Self::Trail,
        })
    }

    /// Whether it is named at a point, and has no outline.
    pub(super) fn is_point(self) -> bool {
        matches!(self, Self::Lake | Self::Peak | Self::Place)
    }

    pub(super) fn layer(self) -> &'static str {
        ["Rivers", "Boundaries", "Roads", "Trails", "Pistes", "Lifts", "Lakes", "Ridges", "Places"]
            [self as usize]
    }

    pub(super) fn colour(self, feature: &Feature) -> [u8; 3] {
        let difficulty = feature.attribute("piste:difficulty").or(feature.attribute("difficulty"));
        match (self, difficulty.map(str::to_lowercase).as_deref()) {
            (Self::Piste, Some("novice" | "green")) => [20, 140, 70],
            (Self::Piste, Some("easy" | "blue")) => [20, 90, 210],
            (Self::Piste, Some("advanced" | "expert" | "extreme" | "black")) => [20, 20, 24],
            (Self::Trail | Self::Piste, _) => [208, 30, 36],
            (Self::River, _) => [70, 156, 226],
            (Self::Lake, _) => [14, 66, 134],
            (Self::Boundary, _) => [126, 44, 140],
            (Self::Road, _) => [255, 240, 190],
            (Self::Lift | Self::Peak | Self::Place, _) => [28, 28, 38],
        }
    }

    pub(super) fn pen(self) -> Pen {
        let pen =
            |width, dashes, casing, casing_opacity| Pen { width, dashes, casing, casing_opacity };
        match self {
            Self::River | Self::Lake => pen(2.6, None, [214, 236, 250], 0.55),
            Self::Boundary => pen(2.2, Some([12.0, 6.0]), [255; 3], 0.5),
            Self::Road => pen(3.4, None, [70, 56, 48], 0.85),
            Self::Trail => pen(2.6, Some([7.0, 5.5]), [255, 250, 236], 0.85),
            Self::Piste => pen(3.4, None, [255; 3], 0.7),
            Self::Lift | Self::Peak | Self::Place => pen(2.4, None, [255; 3], 0.75),
        }
    }
}
