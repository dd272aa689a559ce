//! Roofs from the weighted straight skeleton. Each edge of a polygon moves inwards at its own speed
//! while it rises, and sweeps one face of the roof. The moving edges are called the wavefront.
//!
//! Edge events and split events are handled alike. The wavefront advances to the next moment at
//! which anything meets, and is then rebuilt from all that touches, so simultaneous events need no
//! order. The result is checked, and made again with other tolerances if it fails.

mod corner;
mod events;
mod junctions;
mod surface;
mod union_find;
mod wavefront;

use glam::DVec2;
use terrane_geometry::{Face, Ring, edges};

use corner::Slope;
use wavefront::Wavefront;

/// The tolerances for one attempt at a roof.
struct Tolerances {
    /// Corners and edges of the shrinking outline, the wavefront, touch when they are this close.
    touch_m: f64,
    /// An arc of the skeleton up to this long becomes a point.
    weld_m: f64,
}

/// The tolerances with which a roof is attempted, in order, until one gives a valid roof.
const TOLERANCES: [Tolerances; 7] = [
    Tolerances { touch_m: 1e-6, weld_m: 1e-3 },
    Tolerances { touch_m: 2e-4, weld_m: 1e-3 },
    Tolerances { touch_m: 1e-9, weld_m: 1e-3 },
    Tolerances { touch_m: 1e-6, weld_m: 1e-4 },
    Tolerances { touch_m: 1e-5, weld_m: 1e-5 },
    Tolerances { touch_m: 1e-8, weld_m: 1e-7 },
    Tolerances { touch_m: 1e-11, weld_m: 0.0 },
];

/// Where vertical gables would touch each other, they lean in by this much for each metre of rise.
const LEANING_GABLE_RUN: f64 = 0.005;

/// A horizontal band of a roof, with one slope for each edge. A mansard has two.
#[derive(Clone, Debug)]
pub struct Pitch {
    /// For each edge of each ring, how far it moves inwards while it rises a metre. A run of 0
    /// makes a gable.
    pub runs: Vec<f64>,
    /// The height over the eaves at which the pitch ends, which may be infinite.
    pub top: f64,
}

/// The faces of a roof, which together bound a solid.
#[derive(Clone, Debug)]
pub struct Roof {
    /// The slopes and gables of each pitch.
    pub slopes: Vec<Vec<Face>>,
    /// The bottom, and the top if the last pitch ends below the ridge.
    pub flats: Vec<Face>,
}

/// Builds the roof with its eaves at height 0 over `rings`, which must come from
/// [`terrane_geometry::repair`]. Where edges of different speeds come to lie in one line, the
/// faster takes over.
///
/// The roof is closed, and its faces do not overlap when seen from above, so it does not cut
/// itself. Returns `None` if no attempt gives such a roof.
pub fn roof(rings: &[Ring], pitches: &[Pitch]) -> Option<Roof> {
    let eaves: Vec<[DVec2; 2]> = rings.iter().flat_map(|ring| edges(ring)).collect();
    [0.0, LEANING_GABLE_RUN].into_iter().find_map(|min_run| {
        let slope = |([a, b], &run): (&[DVec2; 2], &f64)| Slope {
            inwards: (b - a).perp().normalize(),
            run: run.max(min_run),
        };
        let slopes: Vec<_> =
            pitches.iter().flat_map(|pitch| eaves.iter().zip(&pitch.runs)).map(slope).collect();
        TOLERANCES.iter().find_map(|tolerances| attempt(rings, pitches, &slopes, tolerances))
    })
}

/// Makes one attempt at a roof. `slopes` has an entry for each edge of each pitch.
fn attempt(
    rings: &[Ring],
    pitches: &[Pitch],
    slopes: &[Slope],
    tolerances: &Tolerances,
) -> Option<Roof> {
    let edge_count: usize = rings.iter().map(Vec::len).sum();
    let mut front = Wavefront::new(rings, slopes, tolerances.touch_m);
    for (index, pitch) in pitches.iter().enumerate() {
        if index > 0 {
            front.switch_faces(|face| face + edge_count);
        }
        front.rise_to(pitch.top)?;
    }
    let top_face = slopes.len() + 1;
    front.switch_faces(|_| top_face);
    let mut faces = front.surface.faces(slopes, tolerances.weld_m)?.into_iter();
    let mut next_pitch = || faces.by_ref().take(edge_count).flatten().collect();
    let slopes = pitches.iter().map(|_| next_pitch()).collect();
    Some(Roof { slopes, flats: faces.flatten().collect() })
}
