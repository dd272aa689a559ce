//! What things are made of.

use ndarray::Array2;
use terrane_scene::{Geometry, Material, Texture};

use crate::Class;

/// The rows and columns of a panel of railing, and the columns from bar to bar.
const PANEL: usize = 64;
const BARS: usize = 8;

#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum MaterialKind {
    Wall([u8; 3]),
    Roof([u8; 3]),
    Mass([u8; 3]),
    Railing([u8; 3]),
    Photo,
    Frame,
    Glass,
    /// That of a window which nothing showed.
    InferredGlass,
    Wood,
    Shade,
}

impl MaterialKind {
    pub fn filling(class: Class) -> Self {
        match class {
            Class::Window | Class::Shop => Self::Glass,
            Class::Door => Self::Wood,
            Class::Doorway => Self::Shade,
        }
    }

    pub fn material(self, photo: Option<&Texture>) -> Material {
        let (name, [r, g, b]) = match self {
            Self::Wall(colour) => ("wall", colour),
            Self::Roof(colour) => ("roof", colour),
            Self::Mass(colour) => ("solid", colour),
            Self::Railing(colour) => return Material::cut_out("railing", bars(colour)),
            Self::Photo => {
                return Material::picture("picture", photo.expect("it was projected").clone());
            }
            Self::Frame => ("frame", [238, 236, 230]),
            Self::Glass => ("glass", [66, 92, 116]),
            Self::InferredGlass => ("inferred glass", [92, 112, 130]),
            Self::Wood => ("door", [108, 70, 44]),
            Self::Shade => ("doorway", [48, 44, 42]),
        };
        Material::opaque(name, Texture::from_pixels(&Array2::from_elem((8, 8), [r, g, b, u8::MAX])))
    }
}

/// Bars between a double handrail and a foot rail.
fn bars([r, g, b]: [u8; 3]) -> Texture {
    Texture::from_pixels(&Array2::from_shape_fn((PANEL, PANEL), |(row, column)| {
        let is_iron = matches!(row, 0..4 | 11..13 | 57..60) || matches!(column % BARS, 3 | 4);
        [r, g, b, if is_iron { u8::MAX } else { 0 }]
    }))
}

/// Geometry by what it is made of.
#[derive(Default)]
pub struct GeometryByMaterial(pub Vec<(MaterialKind, Geometry)>);

impl GeometryByMaterial {
    pub fn of(&mut self, stuff: MaterialKind) -> &mut Geometry {
        let index = self.0.iter().position(|part| part.0 == stuff).unwrap_or_else(|| {
            self.0.push((stuff, Geometry::default()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }
}
