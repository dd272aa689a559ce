//! The geometry of a shape.

use glam::{DAffine3, DVec3};

use crate::Error;
use crate::face::{Face, TINY};
use crate::plan::edges;

#[derive(Clone, Debug)]
pub enum Form {
    Flat(Face),
    /// A base, and how far it is swept to the side that it faces.
    Prism(Face, DVec3),
    /// Its faces, each with whether it belongs to a mansard's upper pitch.
    Roof(Vec<(Face, bool)>),
}

impl Form {
    /// As in [`Self::Roof`], facing out.
    pub fn faces(&self) -> Vec<(Face, bool)> {
        match self {
            Self::Flat(face) => vec![(face.clone(), false)],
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
                sides.chain(ends).map(|face| (face, false)).collect()
            }
        }
    }

    pub fn corners(&self) -> Vec<DVec3> {
        match self {
            Self::Flat(face) => face.corners().collect(),
            Self::Prism(base, sweep) => base.corners().flat_map(|at| [at, at + sweep]).collect(),
            Self::Roof(faces) => faces.iter().flat_map(|(face, _)| face.corners()).collect(),
        }
    }

    /// `map` must not mirror.
    pub fn mapped(&self, map: DAffine3) -> Self {
        match self {
            Self::Flat(face) => Self::Flat(face.mapped(map)),
            Self::Prism(base, sweep) => {
                Self::Prism(base.mapped(map), map.transform_vector3(*sweep))
            }
            Self::Roof(faces) => {
                Self::Roof(faces.iter().map(|(face, upper)| (face.mapped(map), *upper)).collect())
            }
        }
    }

    /// The part whose distance along the unit vector `axis` lies within `span`, if there is one.
    pub fn between(&self, axis: DVec3, span: [f64; 2]) -> Result<Option<Self>, Error> {
        match self {
            Self::Flat(face) => Ok(face.between(axis, span).map(Self::Flat)),
            Self::Prism(base, sweep) if sweep.dot(axis).abs() < TINY => {
                Ok(base.between(axis, span).map(|base| Self::Prism(base, *sweep)))
            }
            Self::Prism(base, sweep) if base.normal.cross(axis).length() < TINY => {
                let start = base.rings[0][0].dot(axis);
                let [a, b] = span.map(|end| ((end - start) / sweep.dot(axis)).clamp(0.0, 1.0));
                let (base, sweep) = (
                    base.mapped(DAffine3::from_translation(sweep * a.min(b))),
                    sweep * (a - b).abs(),
                );
                Ok((sweep.length() > TINY).then_some(Self::Prism(base, sweep)))
            }
            _ => Err(Error::new(
                "a roof or a slanting volume cannot be cut",
                "take its `faces`, and cut those",
            )),
        }
    }
}
