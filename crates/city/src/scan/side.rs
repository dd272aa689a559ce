//! Which side of a wall is outside.

use super::strip::Strip;
use super::surfels::Surfel;

/// How far from a wall its surroundings count.
pub const REACH: f64 = 14.0;
/// How far from it a roof does.
const ROOF_REACH: f32 = 4.0;

/// Whether the outside is where depths are positive. Unless a viewpoint says so, three things
/// vote: glass lies behind the wall, a roof is over the inside, and the scanner saw the ground
/// outside.
pub fn faces_out(strip: &Strip, near: &[&Surfel], viewpoint: Option<[f64; 2]>) -> bool {
    if let Some([x, y]) = viewpoint {
        return strip.local([x, y, 0.0].into()).1 > 0.0;
    }
    let wall: Vec<_> =
        strip.even.iter().filter(|sample| sample.depth.abs() < strip.tolerance).collect();
    let [bottom, top] =
        [f32::min, f32::max].map(|pick| wall.iter().map(|sample| sample.at.y).fold(f32::NAN, pick));
    // Plinths, eaves and cornices stand out, and are left out.
    let set_in = strip.even.iter().filter(|sample| {
        (1.5 * strip.tolerance..0.45).contains(&sample.depth.abs())
            && (bottom + 0.5..top - 1.0).contains(&sample.at.y)
    });
    let glass = -set_in.map(|sample| sample.depth.signum()).sum::<f32>() / wall.len() as f32;

    let (mut roof, mut street) = (0.0, 0.0);
    for surfel in near {
        let (at, depth) = strip.local(surfel.position);
        if (0.0..strip.size.x).contains(&at.x)
            && (1.0..REACH as f32).contains(&depth.abs())
            && !surfel.is_upright()
        {
            let vote = depth.signum() * surfel.area as f32 / strip.size.x;
            match surfel.normal {
                Some(_) if at.y < bottom + 1.5 => street += vote / 6.0,
                Some(_) if at.y > bottom.midpoint(top) && depth.abs() < ROOF_REACH => {
                    roof -= vote / 3.0
                }
                _ => {}
            }
        }
    }
    (4.0 * glass).clamp(-0.6, 0.6) + roof.clamp(-1.0, 1.0) + street.clamp(-1.5, 1.5) >= 0.0
}
