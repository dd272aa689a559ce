//! Which side of a wall is outside.

use super::strip::Strip;
use super::surfels::Surfel;

/// How far from a wall its surroundings count.
pub const REACH: f64 = 35.0;
/// Ground within this distance is a sure sign.
const NEAR: f32 = 14.0;
/// A roof or a flank counts within this distance.
const CLOSE: f32 = 4.0;

/// Whether the outside is where depths are positive. Unless a viewpoint says so, its surroundings
/// vote: glass, the roof and the flanks lie behind a wall, and the scanner saw the ground before it.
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

    let [mut roof, mut street, mut far, mut flank] = [0.0_f32; 4];
    for surfel in near {
        let (Some(normal), (at, depth)) = (surfel.normal, strip.local(surfel.position)) else {
            continue;
        };
        if !(0.0..strip.size.x).contains(&at.x) || !(1.0..REACH as f32).contains(&depth.abs()) {
            continue;
        }
        // Each is in metres of depth, as if spread along the wall.
        let (area, close) = (depth.signum() * surfel.area as f32, depth.abs() < CLOSE);
        if surfel.is_upright() {
            let at_end = at.x.min(strip.size.x - at.x) < 1.2;
            if close && at_end && normal.truncate().dot(strip.along).abs() > 0.8 {
                flank += area / (top - bottom);
            }
        } else if at.y < bottom + 1.5 {
            *if depth.abs() < NEAR { &mut street } else { &mut far } += area / strip.size.x;
        } else if close && at.y > bottom.midpoint(top) {
            roof += area / strip.size.x;
        }
    }
    // Each sign, what makes it certain, and its weight.
    let votes = [
        (glass, 0.15, 0.6),
        (-roof, 3.0, 1.0),
        (-flank, 2.0, 0.7),
        (street, 6.0, 1.5),
        (far, 2.0, 0.4),
    ];
    votes
        .iter()
        .map(|(sign, certain, weight)| (sign / certain).clamp(-1.0, 1.0) * weight)
        .sum::<f32>()
        >= 0.0
}
