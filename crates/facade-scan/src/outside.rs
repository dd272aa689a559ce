//! Decides which side of a wall is outside.

use crate::strip::{Sample, Strip};
use crate::surfels::Surfel;

/// Surfels vote on which side of a wall is outside only if they lie at least this far from its
/// plane, and less than [`REACH_M`].
const MIN_DISTANCE_M: f32 = 1.0;
pub const REACH_M: f64 = 35.0;
/// Ground within this distance of a wall is the street, a strong cue that its side is outside.
/// Ground beyond it is a weaker cue.
const STREET_REACH_M: f32 = 14.0;
/// A level surfel is ground if it lies less than this far above the wall's foot.
const GROUND_HEIGHT_M: f32 = 1.5;
/// A roof or a side wall counts as a cue for a wall's inner side only within this distance of the
/// wall's plane.
const BUILDING_REACH_M: f32 = 4.0;
/// An upright surfel may belong to a flank, which is a side wall of the building, only if it lies
/// this near one of the wall's ends, measured along the wall.
const FLANK_MARGIN_M: f32 = 1.2;
/// An upright surfel may belong to a side wall of the building only if the absolute cosine between
/// its normal and the front wall's direction is greater than this.
const FLANK_COSINE: f64 = 0.8;
/// A point counts as window glass if its distance from the wall's surface is at least this many
/// times the surface's noise, `Strip::tolerance_m`, and less than [`MAX_GLASS_DEPTH_M`].
const MIN_GLASS_TOLERANCES: f32 = 1.5;
const MAX_GLASS_DEPTH_M: f32 = 0.45;
/// No glass is sought this near a wall's foot, or within `CORNICE_M` of its top, where plinths,
/// eaves and cornices stand out.
const PLINTH_M: f32 = 0.5;
const CORNICE_M: f32 = 1.0;

/// How one kind of surface, such as roof or street, votes on which side of a wall is outside.
struct Cue {
    /// The amount of the surface at which its vote is full. Glass is measured as a share of the
    /// wall's area, and other surfaces in square metres for each metre of the wall's length or
    /// height.
    saturation: f32,
    weight: f32,
}

/// The vote of glass, which lies on a wall's inner side. Its amount is a share of the wall's area,
/// whereas those of the other cues are metres of depth.
const GLASS: Cue = Cue { saturation: 0.15, weight: 0.6 };
const ROOF: Cue = Cue { saturation: 3.0, weight: 1.0 };
const FLANK: Cue = Cue { saturation: 2.0, weight: 0.7 };
const STREET: Cue = Cue { saturation: 6.0, weight: 1.5 };
const FAR_GROUND: Cue = Cue { saturation: 2.0, weight: 0.4 };

/// Returns whether the outside is the side on which the strip's depths are positive.
///
/// A `viewpoint` decides if there is one. Otherwise the surfels `near` the strip vote: glass, the
/// roof and the flanks lie behind a wall, and the scanner saw the ground in front of it.
pub fn faces_out(strip: &Strip, near: &[&Surfel], viewpoint: Option<[f64; 2]>) -> bool {
    if let Some([x, y]) = viewpoint {
        let (_, depth) = strip.project([x, y, 0.0].into());
        return depth > 0.0;
    }
    let wall: Vec<_> = strip.thinned.iter().filter(|sample| strip.is_on_surface(sample)).collect();
    let [bottom, top] =
        [f32::min, f32::max].map(|pick| wall.iter().map(|sample| sample.at.y).fold(f32::NAN, pick));
    let may_be_glass = |sample: &&Sample| {
        (MIN_GLASS_TOLERANCES * strip.tolerance_m..MAX_GLASS_DEPTH_M).contains(&sample.depth.abs())
            && (bottom + PLINTH_M..top - CORNICE_M).contains(&sample.at.y)
    };
    let sides = strip.thinned.iter().filter(may_be_glass).map(|sample| sample.depth.signum());
    let glass = -sides.sum::<f32>() / wall.len() as f32;

    // Each sum is in metres of depth, as if its area were spread evenly along the wall.
    let [mut roof, mut street, mut far_ground, mut flank] = [0.0_f32; 4];
    for surfel in near {
        let (Some(normal), (at, depth)) = (surfel.normal, strip.project(surfel.position)) else {
            continue;
        };
        if !(0.0..strip.size.x).contains(&at.x)
            || !(MIN_DISTANCE_M..REACH_M as f32).contains(&depth.abs())
        {
            continue;
        }
        let (area, is_close) =
            (depth.signum() * surfel.area_m2 as f32, depth.abs() < BUILDING_REACH_M);
        if surfel.is_upright() {
            let at_end = at.x.min(strip.size.x - at.x) < FLANK_MARGIN_M;
            if is_close && at_end && normal.truncate().dot(strip.along).abs() > FLANK_COSINE {
                flank += area / (top - bottom);
            }
        } else if at.y < bottom + GROUND_HEIGHT_M {
            let ground = if depth.abs() < STREET_REACH_M { &mut street } else { &mut far_ground };
            *ground += area / strip.size.x;
        } else if is_close && at.y > bottom.midpoint(top) {
            roof += area / strip.size.x;
        }
    }
    let amounts = [
        (glass, GLASS),
        (-roof, ROOF),
        (-flank, FLANK),
        (street, STREET),
        (far_ground, FAR_GROUND),
    ];
    let votes =
        amounts.map(|(amount, cue)| (amount / cue.saturation).clamp(-1.0, 1.0) * cue.weight);
    votes.into_iter().sum::<f32>() >= 0.0
}
