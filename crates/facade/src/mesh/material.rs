//! The materials of buildings, and geometry that is grouped by them.

use ndarray::Array2;
use terrane_scene::{Geometry, Material, Texture};

use crate::grammar::Class;

/// The side of the square texture of one panel of railing, whose bars are `BAR_PITCH_PX` apart.
const RAILING_SIDE_PX: usize = 64;
const BAR_PITCH_PX: usize = 8;
/// The side of a texture of one colour.
const PLAIN_SIDE_PX: usize = 8;

/// What a surface of a building is made of. Colours are sRGB.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum MaterialKind {
    /// A wall or a reveal of this colour.
    Wall([u8; 3]),
    /// A roof of this colour.
    Roof([u8; 3]),
    /// Any other solid of this colour, such as a chimney or a balcony.
    Mass([u8; 3]),
    /// Bars of this colour, with gaps between them.
    Railing([u8; 3]),
    /// The picture that a grammar projects.
    Photo,
    /// The frame of a window or a door.
    Frame,
    /// The glass of a window or a shop.
    Glass,
    /// The paler glass of a window that no scan or photograph showed.
    InferredGlass,
    /// The leaf of a door.
    Wood,
    /// The dark back of a doorway.
    Shade,
}

impl MaterialKind {
    /// Returns what fills an opening of this class.
    pub fn filling(class: Class) -> Self {
        match class {
            Class::Window | Class::Shop => Self::Glass,
            Class::Door => Self::Wood,
            Class::Doorway => Self::Shade,
        }
    }

    /// Returns the scene's material for this kind. Panics if the kind is `Photo` and `photo` is
    /// `None`.
    pub fn material(self, photo: Option<&Texture>) -> Material {
        let (name, [r, g, b]) = match self {
            Self::Wall(colour) => ("wall", colour),
            Self::Roof(colour) => ("roof", colour),
            Self::Mass(colour) => ("solid", colour),
            Self::Railing(colour) => return Material::cut_out("railing", railing_texture(colour)),
            Self::Photo => {
                return Material::picture(
                    "picture",
                    photo.expect("a projected picture is given").clone(),
                );
            }
            Self::Frame => ("frame", [238, 236, 230]),
            Self::Glass => ("glass", [66, 92, 116]),
            Self::InferredGlass => ("inferred glass", [92, 112, 130]),
            Self::Wood => ("door", [108, 70, 44]),
            Self::Shade => ("doorway", [48, 44, 42]),
        };
        Material::opaque(
            name,
            Texture::from_pixels(&Array2::from_elem(
                (PLAIN_SIDE_PX, PLAIN_SIDE_PX),
                [r, g, b, u8::MAX],
            )),
        )
    }
}

/// Returns a cut-out texture of upright bars between a double handrail and a foot rail.
fn railing_texture([r, g, b]: [u8; 3]) -> Texture {
    Texture::from_pixels(&Array2::from_shape_fn(
        (RAILING_SIDE_PX, RAILING_SIDE_PX),
        |(row, column)| {
            let is_iron =
                matches!(row, 0..4 | 11..13 | 57..60) || matches!(column % BAR_PITCH_PX, 3 | 4);
            [r, g, b, if is_iron { u8::MAX } else { 0 }]
        },
    ))
}

/// One piece of geometry for each kind of material, in order of first use.
#[derive(Default)]
pub struct GeometryByMaterial(pub Vec<(MaterialKind, Geometry)>);

impl GeometryByMaterial {
    /// Returns the geometry of a kind of material, which starts empty.
    pub fn of(&mut self, kind: MaterialKind) -> &mut Geometry {
        let index = self.0.iter().position(|(other, _)| *other == kind).unwrap_or_else(|| {
            self.0.push((kind, Geometry::default()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }
}
