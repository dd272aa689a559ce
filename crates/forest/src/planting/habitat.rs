//! Which type of tree grows where.

use glam::DVec2;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_compute::random::Stream;

use crate::amplify::examples::Kind;
use crate::looks::species;
use crate::{Error, Ground};

/// The odds of a conifer are this many times greater at the ground's top than at its foot.
const UPHILL: f64 = 9.0;

/// Where a type of tree grows.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Habitat {
    /// The type, or a word of it.
    #[serde(rename = "type")]
    pub kind: String,
    /// Classes of land cover. Default: all that have trees, with conifers more in `forest` and
    /// uphill, and the others more in `broadleaf`.
    pub classes: Option<Vec<String>>,
    /// The lowest and the highest ground, in metres.
    pub altitude: Option<[f64; 2]>,
    /// The least and the greatest slope, in degrees. Default: 0 and 50.
    #[schemars(inner(range(min = 0, max = 90)))]
    pub slope: Option<[f64; 2]>,
    /// Its weight against the other types that suit a place. Default: its number of originals.
    #[schemars(range(min = 0, max = 1_000_000))]
    pub share: Option<f64>,
}

impl Habitat {
    /// With all its defaults.
    pub fn new(kind: impl Into<String>) -> Self {
        Self { kind: kind.into(), classes: None, altitude: None, slope: None, share: None }
    }
}

/// The type that a name stands for: the same, or one with that word, or of that species or its kin.
pub fn kind_named(kinds: &[Kind], name: &str) -> Option<usize> {
    let name = name.trim().to_lowercase();
    let find =
        |is: &dyn Fn(&str) -> bool| kinds.iter().position(|kind| is(&kind.name.to_lowercase()));
    let is_known = !std::ptr::eq(species(&name), species(""));
    find(&|own| own == name)
        .or_else(|| {
            find(&|own| own.split(|it: char| !it.is_alphanumeric()).any(|word| word == name))
        })
        .or_else(|| find(&|own| is_known && std::ptr::eq(species(own), species(&name))))
}

pub struct Habitats {
    /// One for each type, with whether that is a conifer, and its weight.
    all: Vec<(Habitat, bool, f64)>,
    /// The ground's lowest and highest.
    relief: [f64; 2],
}

impl Habitats {
    pub fn new(
        kinds: &[Kind],
        given: &[Habitat],
        ground: &Ground,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut all: Vec<_> = kinds
            .iter()
            .map(|kind| (Habitat::new(""), kind.is_conifer, kind.count as f64))
            .collect();
        for habitat in given {
            let name = &habitat.kind;
            let kind = kind_named(kinds, name).ok_or_else(|| {
                let names = kinds.iter().map(|kind| match &*kind.name {
                    "" => "none, for plants that `--type` would name".into(),
                    name => format!("`{name}`"),
                });
                let names: Vec<_> = names.collect();
                Error::input(
                    format!("no plant is of the habitat's type `{name}`"),
                    format!("the types are {}", names.join(", ")),
                )
            })?;
            if !all[kind].0.kind.is_empty() {
                return Err(Error::input(
                    format!("`{}` has two habitats", kinds[kind].name),
                    "keep one, with ranges that span both",
                ));
            }
            if [habitat.altitude, habitat.slope].iter().flatten().any(|[low, high]| low > high) {
                return Err(Error::input(
                    format!("a range in the habitat of `{name}` runs backwards"),
                    "give the lower end first",
                ));
            }
            for class in habitat.classes.iter().flatten() {
                let Some(cover) =
                    ground.covers.iter().find(|cover| cover.name.eq_ignore_ascii_case(class))
                else {
                    let names: Vec<_> = ground.covers.iter().map(|cover| &*cover.name).collect();
                    return Err(Error::input(
                        format!("the habitat of `{name}` has the unknown class `{class}`"),
                        format!("the classes are {}", names.join(", ")),
                    ));
                };
                warnings.extend((cover.stocking == 0.0).then(|| {
                    format!("`{class}` has no `stocking`, so `{name}` does not grow there")
                }));
            }
            all[kind] = (habitat.clone(), all[kind].1, habitat.share.unwrap_or(all[kind].2));
        }
        Ok(Self { all, relief: ground.relief() })
    }

    /// Each type's weight at a place, before conifers are told from others.
    fn weights(&self, ground: &Ground, at: DVec2) -> impl Iterator<Item = f64> + Clone {
        let (class, height) = (&ground.cover(at).name, ground.height(at));
        let slope = ground.gradient(at).length().atan().to_degrees();
        self.all.iter().map(move |(habitat, _, weight)| {
            let within = |value: f64, [low, high]: [f64; 2]| (low..=high).contains(&value);
            let suits = habitat
                .classes
                .as_ref()
                .is_none_or(|all| all.iter().any(|it| it.eq_ignore_ascii_case(class)))
                && habitat.altitude.is_none_or(|range| within(height, range))
                && within(slope, habitat.slope.unwrap_or([0.0, 50.0]));
            weight * f64::from(suits)
        })
    }

    pub fn suits(&self, kind: usize, ground: &Ground, at: DVec2) -> bool {
        self.weights(ground, at).nth(kind).is_some_and(|weight| weight > 0.0)
    }

    pub fn choose(&self, ground: &Ground, at: DVec2, random: &mut Stream) -> Option<usize> {
        let mut weights: Vec<_> = self.weights(ground, at).collect();
        // Types with no classes and no share of their own divide their weight as the cover says.
        let is_free =
            |kind: usize| self.all[kind].0.classes.is_none() && self.all[kind].0.share.is_none();
        let free = || (0..self.all.len()).filter(|&kind| is_free(kind));
        let sums = [false, true].map(|conifer| {
            free()
                .filter(|&kind| self.all[kind].1 == conifer)
                .map(|kind| weights[kind])
                .sum::<f64>()
        });
        if let Some(share) = ground.cover(at).conifers.filter(|_| sums[0] * sums[1] > 0.0) {
            // A low hill does not change the forest.
            let [low, high] = self.relief;
            let conifers = share
                * UPHILL.powf((ground.height(at) - low.midpoint(high)) / (high - low).max(500.0));
            let shares = [1.0 - share, conifers].map(|it| it / (1.0 - share + conifers));
            for kind in free() {
                let side = usize::from(self.all[kind].1);
                weights[kind] *= shares[side] * (sums[0] + sums[1]) / sums[side];
            }
        }
        let mut left = weights.iter().sum::<f64>() * f64::from(random.between(0.0, 1.0));
        weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        })
    }
}
