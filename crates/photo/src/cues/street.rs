//! The cues of the ground floor. Shops and doors have no look of their own, but they differ from
//! the wall of the floor above.

use std::ops::Range;

use glam::Vec3;
use terrane_paint::filter::{generate, smoothstep};

use super::Cues;
use crate::canvas::{Canvas, FLOOR, Plane, beside, floors, smear};

/// The difference from the wall at which a shop is as likely as not, and what roughness adds.
const THRESHOLD: f32 = 0.75;
const ROUGHNESS: f32 = 0.2;
/// A row that differs less than the first is the same wall in shade, or its plinth.
const SHADE: [f32; 2] = [0.5, 0.8];
/// In floors: how high shops are looked for, how high cars and people hide the wall, and how near
/// a door's piers are.
const HIGHEST: f32 = 2.0;
const TRAFFIC: f32 = 0.5;
const PIERS: f32 = 0.55;
/// How much wall within a door speaks against it, as that under a window does.
const WALL_IN_DOOR: f32 = 3.0;
/// Without piers, a shop is the likelier by this.
const DOOR_THRESHOLD: f32 = 0.05;

/// Between colours of light, blue and green.
fn distance(by: Vec3) -> f32 {
    by.x.abs() + 2.0 * by.y.hypot(2.0 * by.z)
}

/// From -1 for wall to 1, in the rows from `first` down.
fn unlike_wall(canvas: &Canvas, cues: &Cues, windows: &Plane, eaves: usize, first: usize) -> Plane {
    let rows = canvas.dim().0;
    let wall_in = |rows: Range<usize>| canvas.median(rows, |at| windows[at] < -0.3);
    let top = rows.saturating_sub(floors(2.6)).max(eaves);
    let bottom = rows.saturating_sub(floors(1.2)).max(top + floors(0.5));
    let upper = wall_in(top..bottom).unwrap_or_default();
    let wall = |y: usize| {
        let shift = wall_in(y.saturating_sub(1)..y + 2).map_or(Vec3::ZERO, |own| own - upper);
        upper + shift * smoothstep(SHADE[1], SHADE[0], distance(shift))
    };
    let walls: Vec<_> = (first..rows).map(wall).collect();
    generate(canvas.dim(), |x, y| {
        let (at, Some(row)) = ((y, x), y.checked_sub(first)) else { return -1.0 };
        let rough = ROUGHNESS * (cues.lace[at] + cues.bars[at]);
        (2.0 * (distance(canvas.colour(at) - walls[row]) + rough - THRESHOLD)).clamp(-1.0, 1.0)
    })
}

/// Their scores against the wall's 0. A door is plainer than a shop, and has a pier close by on
/// both sides.
pub fn shops_and_doors(canvas: &Canvas, cues: &Cues, windows: &Plane, eaves: usize) -> [Plane; 2] {
    let (rows, first) = (canvas.dim().0, canvas.dim().0.saturating_sub(floors(HIGHEST)));
    let unlike = unlike_wall(canvas, cues, windows, eaves, first);
    let above_traffic = |y: usize| ((rows - y) as f32 / (TRAFFIC * FLOOR)).min(1.0);
    let (tall, rough) = (smear(&unlike, [2, floors(0.3)]), smear(&cues.lace, [4, 4]));
    let door = |x: usize, y: usize| {
        let pier = |side: isize| {
            let offsets = (1..floors(PIERS) as isize).step_by(2);
            offsets.map(|by| -beside(&tall, x, y, [side * by, 0])).fold(-1.0, f32::max)
        };
        let score = match unlike[(y, x)] {
            wall @ ..=0.0 => WALL_IN_DOOR * wall,
            other => other * (1.0 + pier(-1).min(pier(1)) - ROUGHNESS * rough[(y, x)]),
        } - DOOR_THRESHOLD;
        score.min(score * above_traffic(y))
    };
    [generate(canvas.dim(), |x, y| unlike[(y, x)] * above_traffic(y)), generate(canvas.dim(), door)]
}
