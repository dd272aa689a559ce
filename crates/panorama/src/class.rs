//! The kinds of things that a panorama shows.

use std::borrow::Cow;
use std::collections::BTreeMap;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// What a pixel shows. Legends map land-cover codes onto these.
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

/// Each class with its name and its colour in the exported land-cover guide.
const TABLE: [(Class, &str, [u8; 3]); Class::COUNT] = [
    (Class::Sky, "sky", [176, 216, 255]),
    (Class::Cloud, "cloud", [224, 224, 255]),
    (Class::Water, "water", [0, 80, 224]),
    (Class::Snow, "snow", [255, 255, 255]),
    (Class::Rock, "rock", [128, 128, 128]),
    (Class::Sand, "sand", [240, 200, 144]),
    (Class::Forest, "forest", [0, 80, 32]),
    (Class::Broadleaf, "broadleaf", [32, 160, 32]),
    (Class::Shrub, "shrub", [160, 128, 48]),
    (Class::Meadow, "meadow", [160, 224, 80]),
    (Class::Field, "field", [255, 224, 0]),
    (Class::Wetland, "wetland", [64, 176, 176]),
    (Class::Town, "town", [224, 32, 32]),
];

impl Class {
    pub(crate) const COUNT: usize = 13;

    /// Every class.
    pub fn iter() -> impl Iterator<Item = Self> {
        Self::all().into_iter()
    }

    pub(crate) fn all() -> [Self; Self::COUNT] {
        TABLE.map(|row| row.0)
    }

    /// Its name in legends and styles.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// Its colour in the exported land-cover guide, and by default in a style's class mask.
    pub fn colour(self) -> [u8; 3] {
        TABLE[self as usize].2
    }

    /// Itself, and the class that a painting may show it as.
    pub(crate) fn with_substitute(self) -> impl Iterator<Item = Self> {
        let twin = match self {
            Self::Cloud => Some(Self::Sky),
            Self::Forest => Some(Self::Broadleaf),
            Self::Broadleaf => Some(Self::Forest),
            _ => None,
        };
        [self].into_iter().chain(twin)
    }

    /// Whether it is a kind of ground.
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
        let properties: BTreeMap<_, _> = TABLE.iter().map(|row| (row.1, &value)).collect();
        json_schema!({ "type": "object", "properties": properties })
    }
}
