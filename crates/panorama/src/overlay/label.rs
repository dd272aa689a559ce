//! The label of a feature: its importance, its type, and its SVG elements.
//!
//! An *em* is the size of a label's type.

use glam::Vec2;
use terrane_geo::Feature;

use super::kind::{FeatureKind, WATER_NAME_COLOUR};
use super::quantity::Quantity;
use super::space::OrientedBox;
use super::theme::StyledFeature;
use crate::colour::hex;
use crate::drawing::escape_xml;
use crate::polyline;

/// The attributes that may give a summit's height. The first one that the summit has is used.
const HEIGHT_ATTRIBUTES: [&str; 4] = ["ele", "elevation", "height", "altitude"];
/// The attributes whose values may be one of the [`SETTLEMENTS`].
const SETTLEMENT_ATTRIBUTES: [&str; 4] = ["place", "kind", "fclass", "type"];

/// The type size and the precedence that a group of labels share.
#[derive(Clone, Copy)]
struct LabelClass {
    size_units: f32,
    /// Labels with a higher precedence are placed first.
    precedence: u8,
}

/// OpenStreetMap's values of `place` that get a larger label than other places.
const SETTLEMENTS: [(&str, LabelClass); 3] = [
    ("city", LabelClass { size_units: 30.0, precedence: 6 }),
    ("town", LabelClass { size_units: 27.0, precedence: 5 }),
    ("village", LabelClass { size_units: 24.0, precedence: 4 }),
];
/// The type size and the precedence of a summit's label.
const PEAK: LabelClass = LabelClass { size_units: 22.0, precedence: 3 };
/// The type size and the precedence of the label of a place that is none of the [`SETTLEMENTS`].
const OTHER_PLACE: LabelClass = LabelClass { size_units: 19.0, precedence: 2 };
/// The type size and the precedence of the label of a lake or a glacier.
const LAKE: LabelClass = LabelClass { size_units: 20.0, precedence: 1 };
/// The type size and the precedence of a label that stands beside a line.
const LINE: LabelClass = LabelClass { size_units: 17.0, precedence: 0 };

/// The sRGB colour of a road's name, since the road's own colour is too pale to read.
const ROAD_NAME_COLOUR: [u8; 3] = [60, 46, 40];
/// The baseline of a name lies this far below the middle of its label.
const BASELINE_EM: f32 = 0.34;
/// The offset down from the middle of a summit's label to the baseline of its name, when a height
/// is written under the name. It is negative, so the baseline lies above the middle.
const UPPER_BASELINE_EM: f32 = -0.08;
/// The distance from the baseline of a summit's name to that of the height written under it.
const LINE_SPACING_EM: f32 = 0.9;
/// The type size of the height under a summit's name, as a share of the name's type size.
const HEIGHT_SIZE_EM: f32 = 0.75;
/// The width of the pale halo's stroke around the letters.
const HALO_WIDTH_EM: f32 = 0.2;
/// The width of the leader line from a summit up to its name, in map units (pixels at the default
/// picture size).
const LEADER_WIDTH_UNITS: f32 = 1.4;
/// The width of the white ring around a place's dot, in map units (pixels at the default picture
/// size).
const DOT_RING_UNITS: f32 = 2.0;

/// What a label is attached to, in the picture's pixels.
pub(super) enum Anchor<'a> {
    Point(Vec2),
    /// The visible pieces of a line, beside any one of which the label may stand.
    Lines(&'a [Vec<Vec2>]),
}

/// How important a label is. The fields are compared in their order.
#[derive(PartialEq, PartialOrd)]
pub(super) struct Importance {
    /// The feature's `priority` attribute, or else 0.
    priority: f64,
    /// The precedence of the label's [`LabelClass`].
    precedence: u8,
    /// What ranks labels that otherwise tie: a line's visible length in pixels, a summit's height
    /// in metres, or a place's population.
    magnitude: f64,
}

/// A name that is to be written in the picture.
pub(super) struct Label<'a> {
    pub styled: &'a StyledFeature<'a>,
    pub name: &'a str,
    /// A summit's height, escaped for XML, which is written on a second line.
    pub height: Option<String>,
    pub anchor: Anchor<'a>,
    /// The size of the type.
    pub size_px: f32,
    pub importance: Importance,
}

impl<'a> Label<'a> {
    /// Makes the label of a feature at `anchor`. Returns `None` if the feature has no name.
    pub fn new(styled: &'a StyledFeature<'a>, anchor: Anchor<'a>) -> Option<Self> {
        let (feature, name) = (styled.feature, styled.name.as_deref()?);
        let number = |key: &str| quantity(feature, &[key]).map_or(0.0, |it| it.value);
        let height =
            quantity(feature, &HEIGHT_ATTRIBUTES).filter(|_| styled.kind == FeatureKind::Peak);
        let (class, magnitude) = match (&anchor, styled.kind) {
            (Anchor::Lines(lines), _) => {
                (LINE, lines.iter().map(|line| f64::from(polyline::length(line))).sum())
            }
            (_, FeatureKind::Peak) => (PEAK, height.as_ref().map_or(0.0, |it| it.value)),
            (_, FeatureKind::Lake) => (LAKE, 0.0),
            _ => (place_class(feature), number("population")),
        };
        let LabelClass { size_units, precedence } = class;
        Some(Self {
            styled,
            name,
            height: height.map(|height| escape_xml(&height.text)),
            anchor,
            size_px: size_units * styled.unit_px,
            importance: Importance { priority: number("priority"), precedence, magnitude },
        })
    }

    /// Returns the label's `<text>` element, centred on `centre` and running along the unit vector
    /// `direction`.
    pub fn text_svg(&self, centre: Vec2, direction: Vec2) -> String {
        let (Vec2 { x, y }, size) = (centre, self.size_px);
        let (face, colour) = match self.styled.kind {
            FeatureKind::River => (" font-style=\"italic\"", WATER_NAME_COLOUR),
            FeatureKind::Lake => (" font-style=\"italic\"", self.styled.colour),
            FeatureKind::Road => ("", ROAD_NAME_COLOUR),
            _ => (" font-weight=\"bold\"", self.styled.colour),
        };
        let rotation = (direction != Vec2::X).then(|| {
            format!(" transform=\"rotate({:.1} {x:.1} {y:.1})\"", direction.to_angle().to_degrees())
        });
        let baseline =
            y + size * if self.height.is_some() { UPPER_BASELINE_EM } else { BASELINE_EM };
        let second_line = self.height.as_ref().map(|height| {
            format!(
                "<tspan x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{:.1}\" font-weight=\"normal\">{height}</tspan>",
                baseline + LINE_SPACING_EM * size,
                HEIGHT_SIZE_EM * size
            )
        });
        format!(
            "<text x=\"{x:.1}\" y=\"{baseline:.1}\"{} text-anchor=\"middle\" font-size=\"{size:.1}\"{face} fill=\"{}\" stroke=\"#fffdf6\" stroke-opacity=\"0.88\" stroke-width=\"{:.1}\" paint-order=\"stroke\">{}{}</text>\n",
            rotation.unwrap_or_default(),
            hex(colour),
            HALO_WIDTH_EM * size,
            escape_xml(self.name),
            second_line.unwrap_or_default()
        )
    }

    /// Returns the SVG element of the label's marker in the box `area`. That is a leader line for a
    /// summit, and a dot for any other point.
    pub fn marker_svg(&self, area: OrientedBox) -> String {
        let (Vec2 { x, y }, unit) = (area.centre, self.styled.unit_px);
        if self.styled.kind == FeatureKind::Peak {
            let (top, foot) = (y - area.half_size.y, y + area.half_size.y);
            return format!(
                "<path d=\"M{x:.1} {top:.1}V{foot:.1}\" stroke=\"{}\" stroke-width=\"{:.1}\"/>\n",
                hex(self.styled.colour),
                LEADER_WIDTH_UNITS * unit
            );
        }
        let ring = DOT_RING_UNITS * unit;
        format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" fill=\"#d01e24\" stroke=\"#ffffff\" stroke-width=\"{ring:.1}\"/>\n",
            area.half_size.x - ring / 2.0
        )
    }
}

/// Parses the first of the attributes `keys` that `feature` has, as a number that may have a unit.
fn quantity(feature: &Feature, keys: &[&str]) -> Option<Quantity> {
    keys.iter().find_map(|key| feature.attribute(key)).and_then(Quantity::parse)
}

/// Returns the type size and the precedence of a place's label, by the largest kind of settlement
/// that its attributes name.
fn place_class(feature: &Feature) -> LabelClass {
    let is =
        |word: &str| SETTLEMENT_ATTRIBUTES.iter().any(|key| feature.attribute(key) == Some(word));
    SETTLEMENTS.into_iter().find(|(word, _)| is(word)).map_or(OTHER_PLACE, |(_, class)| class)
}
