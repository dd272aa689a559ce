//! The geometry of a shape.

use glam::{DAffine3, DVec3};
use terrane_geometry::internal::EPSILON;
use terrane_geometry::{Face, edges};

use crate::error::Error;

/// A face or a volume, in the building's coordinates.
#[derive(Clone, Debug)]
pub enum Form {
    Flat(Face),
    /// A base, and the vector along which it is swept. The vector points to the side that the base
    /// faces.
    Prism(Face, DVec3),
    /// The faces of a closed roof.
    Roof(Vec<FormFace>),
}

/// One face of a [`Form`].
#[derive(Clone, Debug)]
pub struct FormFace {
    pub face: Face,
    /// Whether the face belongs to the upper pitch of a mansard.
    pub is_upper: bool,
}

impl From<Face> for FormFace {
    fn from(face: Face) -> Self {
        Self { face, is_upper: false }
    }
}

impl Form {
    /// Returns all faces, with their normals pointing out.
    pub fn faces(&self) -> Vec<FormFace> {
        match self {
            Self::Flat(face) => vec![face.clone().into()],
            Self::Roof(faces) => faces.clone(),
            Self::Prism(base, sweep) => {
                let side = |[a, b]: [DVec3; 2]| {
                    let normal = (b - a).cross(*sweep).try_normalize()?;
                    Some(Face { rings: vec![vec![a, b, b + sweep, a + sweep]], normal })
                };
                let lift = |ring: &Vec<DVec3>| ring.iter().map(|at| at + sweep).collect();
                let ends = [
                    Face { rings: base.rings.iter().map(lift).collect(), ..*base },
                    base.reversed(),
                ];
                let sides = base.rings.iter().flat_map(|ring| edges(ring)).filter_map(side);
                sides.chain(ends).map(FormFace::from).collect()
            }
        }
    }

    /// Returns the corners. Those of a roof come once for each face that has them.
    pub fn corners(&self) -> Vec<DVec3> {
        match self {
            Self::Flat(face) => face.corners().collect(),
            Self::Prism(base, sweep) => base.corners().flat_map(|at| [at, at + sweep]).collect(),
            Self::Roof(faces) => faces.iter().flat_map(|part| part.face.corners()).collect(),
        }
    }

    /// Returns the form transformed by `map`, which must not mirror.
    pub fn mapped(&self, map: DAffine3) -> Self {
        match self {
            Self::Flat(face) => Self::Flat(face.mapped(map)),
            Self::Prism(base, sweep) => {
                Self::Prism(base.mapped(map), map.transform_vector3(*sweep))
            }
            Self::Roof(faces) => {
                let mapped = |part: &FormFace| FormFace { face: part.face.mapped(map), ..*part };
                Self::Roof(faces.iter().map(mapped).collect())
            }
        }
    }

    /// Returns the part whose coordinate along the unit vector `axis` lies within `span`, or `None`
    /// if there is none. It fails for a roof, and for a prism that is oblique to `axis`.
    pub fn between(&self, axis: DVec3, span: [f64; 2]) -> Result<Option<Self>, Error> {
        match self {
            Self::Flat(face) => Ok(face.between(axis, span).map(Self::Flat)),
            Self::Prism(base, sweep) if sweep.dot(axis).abs() < EPSILON => {
                Ok(base.between(axis, span).map(|base| Self::Prism(base, *sweep)))
            }
            Self::Prism(base, sweep) if base.normal.cross(axis).length() < EPSILON => {
                let start = base.rings[0][0].dot(axis);
                let [a, b] = span.map(|end| ((end - start) / sweep.dot(axis)).clamp(0.0, 1.0));
                let (base, sweep) = (
                    base.mapped(DAffine3::from_translation(sweep * a.min(b))),
                    sweep * (a - b).abs(),
                );
                Ok((sweep.length() > EPSILON).then_some(Self::Prism(base, sweep)))
            }
            _ => Err(Error::new(
                "a roof or a slanting volume cannot be cut",
                "take its `faces`, and cut those",
            )),
        }
    }
}
