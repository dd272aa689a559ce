//! The built-in species of `data/species.toml`, from which textures are generated.

use std::sync::LazyLock;

use serde::Deserialize;

use super::bark::Bark;
use super::sprig::Sprig;

#[derive(Deserialize)]
struct SpeciesTable {
    species: Vec<Species>,
}

/// A group of species that share their generated bark and leaves.
#[derive(Deserialize)]
pub struct Species {
    /// The common names and genera that choose this entry. The first names its materials.
    pub names: Vec<String>,
    pub bark: Bark,
    pub leaves: Sprig,
}

static BUILT_IN: LazyLock<SpeciesTable> = LazyLock::new(|| {
    toml_edit::de::from_str(include_str!("../../data/species.toml")).expect("a test reads it")
});

impl Species {
    /// Returns the first entry with a name that is a word of `kind`, or else the plain broadleaf.
    /// `kind` must be in lower case.
    pub fn of(kind: &str) -> &'static Self {
        let words: Vec<_> = kind.split(|c: char| !c.is_alphabetic()).collect();
        let (fallback, named) = BUILT_IN.species.split_last().expect("the table is not empty");
        let matches = |species: &&Self| species.names.iter().any(|name| words.contains(&&**name));
        named.iter().find(matches).unwrap_or(fallback)
    }

    pub fn is_conifer(&self) -> bool {
        self.leaves.has_needles()
    }
}
