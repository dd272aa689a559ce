//! The weighted straight skeleton, as a roof. Each edge moves inwards at its own speed while it
//! rises, and sweeps one face.
//!
//! Events are not told apart by kind. The wavefront goes to the next moment at which anything
//! meets, and is then rebuilt from all that touches, so simultaneous events need no order. The
//! result is checked, and made again with another tolerance if it fails.

mod events;
mod junctions;
mod surface;
mod wavefront;

use glam::DVec2;

use crate::face::Face;
use crate::plan::{Ring, edges};
use wavefront::{Plane, Wavefront};

/// In the order of trying: how near things are when they touch, and below which length an arc
/// of the skeleton becomes a point.
const TOLERANCES: [[f64; 2]; 7] = [
    [1e-6, 1e-3],
    [2e-4, 1e-3],
    [1e-9, 1e-3],
    [1e-6, 1e-4],
    [1e-5, 1e-5],
    [1e-8, 1e-7],
    [1e-11, 0.0],
];

/// The run of gables, where upright ones would touch each other.
const LEAN: f64 = 0.005;

/// A band of a roof with one slope for each edge.
#[derive(Clone, Debug)]
pub struct Pitch {
    /// For each edge of each ring: how far it moves in while it rises a metre. 0 makes a gable.
    pub runs: Vec<f64>,
    /// The height at which it ends, which may be infinite.
    pub until: f64,
}

/// The faces of a closed solid.
#[derive(Clone, Debug)]
pub struct Roof {
    /// Those of each pitch.
    pub slopes: Vec<Vec<Face>>,
    /// The bottom, and the top if the last pitch ends below the ridge.
    pub flats: Vec<Face>,
}

/// The roof from height 0 over polygons that [`crate::plan::repair`] gave. Where edges of
/// different speeds come to lie in one line, the faster takes over.
///
/// A roof that is returned is closed, and its faces do not overlap when seen from above, so it
/// does not cut itself.
pub fn roof(rings: &[Ring], pitches: &[Pitch]) -> Option<Roof> {
    [0.0, LEAN].into_iter().find_map(|least_run| leaning(rings, pitches, least_run))
}

fn leaning(rings: &[Ring], pitches: &[Pitch], least_run: f64) -> Option<Roof> {
    let sides: Vec<[DVec2; 2]> = rings.iter().flat_map(|ring| edges(ring)).collect();
    let planes = |pitch: &Pitch| {
        let plane = |([a, b], &run): (&[DVec2; 2], &f64)| Plane {
            inwards: (b - a).perp().normalize(),
            run: run.max(least_run),
        };
        sides.iter().zip(&pitch.runs).map(plane).collect::<Vec<_>>()
    };
    let planes: Vec<_> = pitches.iter().flat_map(planes).collect();
    TOLERANCES.iter().find_map(|&[touch, weld]| {
        let mut front = Wavefront::new(rings, &planes, touch);
        for (index, pitch) in pitches.iter().enumerate() {
            if index > 0 {
                front.hand_over(|face| face + sides.len());
            }
            front.rise(pitch.until)?;
        }
        let top = planes.len() + 1;
        front.hand_over(|_| top);
        let mut faces = front.surface.faces(&planes, weld)?.into_iter();
        let mut band = || faces.by_ref().take(sides.len()).flatten().collect();
        let slopes = pitches.iter().map(|_| band()).collect();
        Some(Roof { slopes, flats: faces.flatten().collect() })
    })
}
