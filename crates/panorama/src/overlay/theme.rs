//! The features of one file, and the kind, name and colour that each of them gets.

use std::collections::BTreeSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_geo::Feature;

use super::kind::{FeatureKind, is_points};
use crate::{Colour, Error};

/// The attributes that name a feature by default. The first one that the feature has is used.
const NAME_ATTRIBUTES: [&str; 6] = ["name", "label", "title", "gnis_name", "nom", "ref"];
/// The attributes that may give a feature's colour. The first one that holds a colour is used.
const COLOUR_ATTRIBUTES: [&str; 3] = ["stroke", "colour", "color"];
/// The most attributes that a message lists.
const MAX_LISTED_ATTRIBUTES: usize = 30;

/// How the features of one file are drawn.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ThemeOptions {
    /// The kind of all the file's features. Default: what each feature's attributes say, or else
    /// the name of its layer or file; failing that, a line is a trail and a point is a place.
    pub kind: Option<FeatureKind>,
    /// The attribute that names the features, or `""` for no names. Default: `name` or the like.
    pub label: Option<String>,
    /// The colour of lines and their names, such as `"#c02020"`. Default: a feature's `stroke`
    /// attribute, or else the colour of its kind.
    pub colour: Option<Colour>,
    /// The factor on the size of this file's lines and names.
    #[schemars(range(min = 0.1, max = 10))]
    pub size: f64,
}

impl Default for ThemeOptions {
    fn default() -> Self {
        Self { kind: None, label: None, colour: None, size: 1.0 }
    }
}

/// The features of one file, with the options for drawing them.
pub struct Theme<'a> {
    /// The file's name. Messages give it, and it may tell the features' kind, as `lifts.gpx` does.
    pub name: &'a str,
    /// The features, with coordinates in cells of the view's DEM.
    pub features: &'a [Feature],
    /// How the features are drawn.
    pub options: &'a ThemeOptions,
}

impl Theme<'_> {
    /// Fails if [`ThemeOptions::label`] names an attribute that no feature has.
    pub(super) fn check_label(&self) -> Result<(), Error> {
        let Some(label) = self.options.label.as_deref().filter(|label| !label.is_empty()) else {
            return Ok(());
        };
        if self.features.iter().any(|feature| feature.attribute(label).is_some()) {
            return Ok(());
        }
        let attributes = self.features.iter().flat_map(|feature| &feature.attributes);
        let keys: BTreeSet<_> = attributes.map(|(key, _)| key.as_str()).collect();
        let listed: Vec<_> = keys.into_iter().take(MAX_LISTED_ATTRIBUTES).collect();
        Err(Error::input(
            format!("{}: no feature has the attribute `{label}`", self.name),
            format!("set `label` to one of: {}", listed.join(", ")),
        ))
    }
}

/// A feature with all that its theme and its attributes say about its look.
pub(super) struct StyledFeature<'a> {
    pub feature: &'a Feature,
    pub kind: FeatureKind,
    /// The name, on one line.
    pub name: Option<String>,
    /// The sRGB colour of the feature's line, and for most kinds of its name.
    pub colour: [u8; 3],
    /// The pixels in one map unit of the feature's line width and type size.
    pub unit_px: f32,
}

impl<'a> StyledFeature<'a> {
    /// Styles a `feature` of `theme`, in an overlay whose map unit has `unit_px` pixels.
    pub fn new(theme: &Theme, feature: &'a Feature, unit_px: f32) -> Self {
        let options = theme.options;
        let kind = options.kind.unwrap_or_else(|| FeatureKind::guess(feature, theme.name));
        let name = match &options.label {
            Some(label) => feature.attribute(label),
            None => NAME_ATTRIBUTES.into_iter().find_map(|key| feature.attribute(key)),
        };
        let name = name.map(|name| name.split_whitespace().collect::<Vec<_>>().join(" "));
        let own_colour =
            COLOUR_ATTRIBUTES.into_iter().find_map(|key| feature.attribute(key)?.parse().ok());
        let colour = options.colour.or(own_colour).map_or(kind.colour(feature), Colour::rgb);
        Self { feature, kind, name, colour, unit_px: unit_px * options.size as f32 }
    }

    /// Tells whether the feature consists of nothing but points.
    pub fn is_points(&self) -> bool {
        is_points(self.feature)
    }
}
