//! The materials of each type of plant.

mod bark;
mod sprig;

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use terrane_scene::{Material, Texture};

#[derive(Deserialize)]
struct Table {
    species: Vec<Species>,
}

#[derive(Deserialize)]
pub(crate) struct Species {
    pub names: Vec<String>,
    bark: bark::Bark,
    pub leaves: sprig::Sprig,
}

impl Species {
    pub fn is_conifer(&self) -> bool {
        self.leaves.has_needles()
    }
}

static BUILT_IN: LazyLock<Table> = LazyLock::new(|| {
    toml_edit::de::from_str(include_str!("../data/species.toml")).expect("a test reads it")
});

/// Bark and leaf textures: those that were set, and otherwise generated ones that suit a plant's
/// type.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Looks {
    bark: Vec<(Option<String>, Texture)>,
    leaves: Vec<(Option<String>, Texture)>,
}

impl Looks {
    /// Sets the bark of one type of plant, or of all that have none of their own. It should
    /// repeat both ways, and be twice as tall as wide.
    pub fn set_bark(&mut self, kind: Option<&str>, texture: Texture) {
        self.bark.push((kind.map(str::to_lowercase), texture));
    }

    /// Sets the leaves likewise: a sprig or a leaf that grows from the middle of the bottom edge,
    /// on a transparent ground.
    pub fn set_leaves(&mut self, kind: Option<&str>, texture: Texture) {
        self.leaves.push((kind.map(str::to_lowercase), texture));
    }

    pub(crate) fn bark(&self, kind: &str) -> Material {
        let (name, texture) = choose(&self.bark, kind, |species| species.bark.draw());
        Material::opaque(format!("{name} bark"), texture)
    }

    pub(crate) fn leaves(&self, kind: &str) -> Material {
        let (name, texture) = choose(&self.leaves, kind, |species| species.leaves.draw());
        Material::cut_out(format!("{name} leaves"), texture)
    }
}

fn choose(
    set: &[(Option<String>, Texture)],
    kind: &str,
    draw: impl Fn(&Species) -> ndarray::Array2<[u8; 4]>,
) -> (String, Texture) {
    let kind = kind.to_lowercase();
    let given = |key: Option<&str>| set.iter().rev().find(|(name, _)| name.as_deref() == key);
    if let Some((name, texture)) = given(Some(&kind)).or(given(None)) {
        return (name.clone().unwrap_or("plant".into()), texture.clone());
    }
    let species = species(&kind);
    (species.names[0].clone(), Texture::from_pixels(&draw(species)))
}

/// `kind` is in lower case.
pub(crate) fn species(kind: &str) -> &'static Species {
    let words: Vec<_> = kind.split(|c: char| !c.is_alphabetic()).collect();
    let (fallback, named) = BUILT_IN.species.split_last().expect("the table is not empty");
    let species = named.iter().find(|s| s.names.iter().any(|name| words.contains(&&**name)));
    species.unwrap_or(fallback)
}

fn shaded(colour: [u8; 3], brightness: f32, alpha: u8) -> [u8; 4] {
    let [r, g, b] = colour.map(|value| (f32::from(value) * brightness) as u8);
    [r, g, b, alpha]
}
