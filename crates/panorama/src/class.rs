//! The kinds of things that a panorama shows.

use std::borrow::Cow;
use std::collections::BTreeMap;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// The kind of thing that a pixel shows. A legend maps land-cover codes to these classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Class {
    /// Clear sky.
    #[default]
    Sky,
    /// Clouds.
    Cloud,
    /// Sea, lakes and rivers.
    Water,
    /// Snow and glaciers.
    Snow,
    /// Bare rock and scree.
    Rock,
    /// Sand and bare soil.
    Sand,
    /// Coniferous and mixed forest.
    Forest,
    /// Broadleaf forest and orchards.
    Broadleaf,
    /// Scrub and heath.
    Shrub,
    /// Grass and pasture.
    Meadow,
    /// Crops.
    Field,
    /// Marsh and bog.
    Wetland,
    /// Buildings.
    Town,
}

/// A class with its name, and its colour in the exported land-cover guide.
struct Entry {
    class: Class,
    name: &'static str,
    colour: [u8; 3],
}

/// The entries of all classes, in the order of the variants.
const TABLE: [Entry; Class::COUNT] = [
    Entry { class: Class::Sky, name: "sky", colour: [176, 216, 255] },
    Entry { class: Class::Cloud, name: "cloud", colour: [224, 224, 255] },
    Entry { class: Class::Water, name: "water", colour: [0, 80, 224] },
    Entry { class: Class::Snow, name: "snow", colour: [255, 255, 255] },
    Entry { class: Class::Rock, name: "rock", colour: [128, 128, 128] },
    Entry { class: Class::Sand, name: "sand", colour: [240, 200, 144] },
    Entry { class: Class::Forest, name: "forest", colour: [0, 80, 32] },
    Entry { class: Class::Broadleaf, name: "broadleaf", colour: [32, 160, 32] },
    Entry { class: Class::Shrub, name: "shrub", colour: [160, 128, 48] },
    Entry { class: Class::Meadow, name: "meadow", colour: [160, 224, 80] },
    Entry { class: Class::Field, name: "field", colour: [255, 224, 0] },
    Entry { class: Class::Wetland, name: "wetland", colour: [64, 176, 176] },
    Entry { class: Class::Town, name: "town", colour: [224, 32, 32] },
];

impl Class {
    pub(crate) const COUNT: usize = 13;

    /// Lists all the classes.
    pub fn iter() -> impl Iterator<Item = Self> {
        Self::all().into_iter()
    }

    /// Returns all the classes, each at the index `class as usize`.
    pub(crate) fn all() -> [Self; Self::COUNT] {
        TABLE.map(|entry| entry.class)
    }

    /// Returns the class's name in legends and styles.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].name
    }

    /// Returns the class's sRGB colour in the exported land-cover guide, which is also its default
    /// colour in a style's class mask.
    pub fn colour(self) -> [u8; 3] {
        TABLE[self as usize].colour
    }

    /// Lists this class, and then the class that a painting may show in its place, if there is one.
    pub(crate) fn with_substitute(self) -> impl Iterator<Item = Self> {
        let substitute = match self {
            Self::Cloud => Some(Self::Sky),
            Self::Forest => Some(Self::Broadleaf),
            Self::Broadleaf => Some(Self::Forest),
            _ => None,
        };
        [self].into_iter().chain(substitute)
    }

    /// Tells whether the class belongs to the ground, which all but sky and cloud do, water included.
    pub fn is_land(self) -> bool {
        !matches!(self, Self::Sky | Self::Cloud)
    }
}

/// A table whose keys are class names.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(transparent)]
pub struct ByClass<T>(pub BTreeMap<Class, T>);

impl<T: JsonSchema> JsonSchema for ByClass<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("ByClass_{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let value = generator.subschema_for::<T>();
        let properties: BTreeMap<_, _> = TABLE.iter().map(|entry| (entry.name, &value)).collect();
        json_schema!({ "type": "object", "properties": properties })
    }
}
