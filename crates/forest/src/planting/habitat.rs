//! Decides which type of tree grows where.

use glam::DVec2;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Warn;
use terrane_base::random::Stream;

use crate::error::Error;
use crate::ground::Ground;
use crate::library::plant_type::PlantType;
use crate::looks::species::Species;
use crate::warning::Warning;

/// The slopes on which a type grows, unless its habitat gives others.
const DEFAULT_SLOPES_DEG: [f64; 2] = [0.0, 50.0];
/// The odds that a tree is a conifer are this many times greater on the highest ground than on the
/// lowest, or less if the rise is under `MIN_RELIEF_M`.
const UPHILL_CONIFER_ODDS: f64 = 9.0;
/// The odds that a tree is a conifer grow uphill over at least this rise, so that a low hill hardly
/// changes the forest.
const MIN_RELIEF_M: f64 = 500.0;

/// The places where a type of tree grows.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Habitat {
    /// The type of tree, or one word of its name.
    #[serde(rename = "type")]
    pub kind: String,
    /// The classes of land cover in which the type grows. Default: all that have trees, with
    /// conifers more in `forest` and uphill, and the others more in `broadleaf`.
    pub classes: Option<Vec<String>>,
    /// The lowest and the highest ground on which the type grows, in metres.
    pub altitude: Option<[f64; 2]>,
    /// The least and the greatest slope on which the type grows, in degrees. Default: 0 and 50.
    #[schemars(inner(range(min = 0, max = 90)))]
    pub slope: Option<[f64; 2]>,
    /// The type's weight against the other types that suit a place. Default: its number of original
    /// plants.
    #[schemars(range(min = 0, max = 1_000_000))]
    pub share: Option<f64>,
}

impl Habitat {
    /// Makes a habitat for a type of tree, with all other fields at their defaults.
    pub fn new(kind: impl Into<String>) -> Self {
        Self { kind: kind.into(), classes: None, altitude: None, slope: None, share: None }
    }
}

/// Returns the index of the type that `name` stands for. That is the type of the same name, or else
/// one with that word in its name, or else one of the same built-in species.
pub fn find_type(kinds: &[PlantType], name: &str) -> Option<usize> {
    let name = name.trim().to_lowercase();
    let find = |matches: &dyn Fn(&str) -> bool| {
        kinds.iter().position(|kind| matches(&kind.name.to_lowercase()))
    };
    let is_built_in = !std::ptr::eq(Species::of(&name), Species::of(""));
    find(&|own| own == name)
        .or_else(|| find(&|own| own.split(|c: char| !c.is_alphanumeric()).any(|word| word == name)))
        .or_else(|| find(&|own| is_built_in && std::ptr::eq(Species::of(own), Species::of(&name))))
}

/// The habitats of all types of tree on one ground.
pub struct Habitats {
    /// One entry for each type.
    types: Vec<TypeHabitat>,
    /// The ground's lowest and highest height.
    height_range: [f64; 2],
}

struct TypeHabitat {
    /// The habitat that was given, or else one with an empty type and no limits.
    habitat: Habitat,
    is_conifer: bool,
    /// The type's weight against the others when a tree's type is drawn, wherever its habitat
    /// suits.
    weight: f64,
}

impl TypeHabitat {
    /// Tells whether the land cover's share of conifers applies to the type, which it does unless
    /// the habitat has classes or a share.
    fn follows_cover(&self) -> bool {
        self.habitat.classes.is_none() && self.habitat.share.is_none()
    }
}

impl Habitats {
    /// Assigns the `given` habitats to their types. It fails on an unknown type or class, on two
    /// habitats for one type, and on a range that runs backwards.
    pub fn new(
        kinds: &[PlantType],
        given: &[Habitat],
        ground: &Ground,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        let anywhere = |kind: &PlantType| TypeHabitat {
            habitat: Habitat::new(""),
            is_conifer: kind.is_conifer,
            weight: kind.originals as f64,
        };
        let mut types: Vec<_> = kinds.iter().map(anywhere).collect();
        for habitat in given {
            let kind = find_type(kinds, &habitat.kind)
                .ok_or_else(|| unknown_type(&habitat.kind, kinds))?;
            let entry = &mut types[kind];
            if !entry.habitat.kind.is_empty() {
                return Err(Error::input(
                    format!("`{}` has two habitats", kinds[kind].name),
                    "keep one, with ranges that span both",
                ));
            }
            check(habitat, ground, warnings)?;
            entry.habitat = habitat.clone();
            entry.weight = habitat.share.unwrap_or(entry.weight);
        }
        Ok(Self { types, height_range: ground.height_range() })
    }

    /// Lists each type's weight at a position, which is 0 outside its habitat. The land cover's
    /// share of conifers is not yet applied.
    fn weights(&self, ground: &Ground, position: DVec2) -> impl Iterator<Item = f64> + Clone {
        let (class, height) = (&ground.cover(position).name, ground.height(position));
        let slope = ground.gradient(position).length().atan().to_degrees();
        self.types.iter().map(move |TypeHabitat { habitat, weight, .. }| {
            let within = |value: f64, [low, high]: [f64; 2]| (low..=high).contains(&value);
            let suits = habitat
                .classes
                .as_ref()
                .is_none_or(|names| names.iter().any(|name| name.eq_ignore_ascii_case(class)))
                && habitat.altitude.is_none_or(|range| within(height, range))
                && within(slope, habitat.slope.unwrap_or(DEFAULT_SLOPES_DEG));
            weight * f64::from(suits)
        })
    }

    /// Tells whether the type with the index `kind` grows at a position.
    pub fn suits(&self, kind: usize, ground: &Ground, position: DVec2) -> bool {
        self.weights(ground, position).nth(kind).is_some_and(|weight| weight > 0.0)
    }

    /// Draws the index of a type for a position, by the types' weights there. Returns `None` if no
    /// type grows there.
    pub fn choose(&self, ground: &Ground, position: DVec2, random: &mut Stream) -> Option<usize> {
        let mut weights: Vec<_> = self.weights(ground, position).collect();
        // The types that follow the land cover keep their total weight, but divide it between
        // broadleaves and conifers as the cover says.
        let following = || (0..self.types.len()).filter(|&kind| self.types[kind].follows_cover());
        let sums = [false, true].map(|is_conifer| {
            following()
                .filter(|&kind| self.types[kind].is_conifer == is_conifer)
                .map(|kind| weights[kind])
                .sum::<f64>()
        });
        if let Some(share) = ground.cover(position).conifers.filter(|_| sums[0] * sums[1] > 0.0) {
            let [low, high] = self.height_range;
            let altitude =
                (ground.height(position) - low.midpoint(high)) / (high - low).max(MIN_RELIEF_M);
            let conifers = share * UPHILL_CONIFER_ODDS.powf(altitude);
            let shares = [1.0 - share, conifers].map(|odds| odds / (1.0 - share + conifers));
            for kind in following() {
                let group = usize::from(self.types[kind].is_conifer);
                weights[kind] *= shares[group] * (sums[0] + sums[1]) / sums[group];
            }
        }
        let mut left = weights.iter().sum::<f64>() * f64::from(random.between(0.0, 1.0));
        weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        })
    }
}

/// Returns the error for a habitat whose type, `name`, is none of `kinds`.
fn unknown_type(name: &str, kinds: &[PlantType]) -> Error {
    let names = kinds.iter().map(|kind| match &*kind.name {
        "" => "none, for plants that `--type` would name".into(),
        name => format!("`{name}`"),
    });
    Error::input(
        format!("no plant is of the habitat's type `{name}`"),
        format!("the types are {}", names.collect::<Vec<_>>().join(", ")),
    )
}

/// Refuses a habitat with a range that runs backwards or a class that the ground lacks, and warns
/// of classes in which no trees are planted.
fn check(
    habitat: &Habitat,
    ground: &Ground,
    warnings: &mut dyn Warn<Warning>,
) -> Result<(), Error> {
    let name = &habitat.kind;
    if [habitat.altitude, habitat.slope].iter().flatten().any(|[low, high]| low > high) {
        return Err(Error::input(
            format!("a range in the habitat of `{name}` runs backwards"),
            "give the lower end first",
        ));
    }
    for class in habitat.classes.iter().flatten() {
        let Some(cover) = ground.covers.iter().find(|cover| cover.name.eq_ignore_ascii_case(class))
        else {
            let names: Vec<_> = ground.covers.iter().map(|cover| &*cover.name).collect();
            return Err(Error::input(
                format!("the habitat of `{name}` has the unknown class `{class}`"),
                format!("the classes are {}", names.join(", ")),
            ));
        };
        if cover.stocking == 0.0 {
            warnings.warn(Warning::UnstockedClass { class: class.clone(), kind: name.clone() });
        }
    }
    Ok(())
}
