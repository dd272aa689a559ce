//! The cues of the ground floor. Shops and doors have no typical look, but they differ from the
//! wall of the floor above.

use std::ops::Range;

use glam::Vec3;
use terrane_raster::filter::{generate, smoothstep};

use crate::canvas::{Canvas, FLOOR_PX, floors_to_px};
use crate::filters::{Channel, box_blur, value_at_offset};

/// How high above the street, in floor heights, shops and doors are looked for.
const MAX_HEIGHT_FLOORS: f32 = 2.0;
/// The heights above the street, in floors, between which the colour of the upper wall is sampled.
/// Shops and doors are found by how they differ from that colour.
const UPPER_WALL_FLOORS: [f32; 2] = [1.2, 2.6];
/// The least height, in floors, of the band in which the upper wall's colour is sampled. On a low
/// building the band extends downwards to reach it.
const MIN_UPPER_WALL_FLOORS: f32 = 0.5;
/// A pixel counts towards the wall's colour if the window detector's response there, from -1 for
/// wall to 1 for a window, is under this.
const MAX_WALL_RESPONSE: f32 = -0.3;
/// A row near the street whose wall colour is within this `colour_distance` of the upper wall's is
/// that wall in shade, or its plinth. Its pixels are compared with the row's own wall colour.
const SAME_WALL_DISTANCE: f32 = 0.5;
/// If the wall colour of a row near the street is farther than this `colour_distance` from the
/// upper wall's, the row's pixels are compared with the upper wall's colour alone.
const OTHER_WALL_DISTANCE: f32 = 0.8;
/// In the distance between two colours, a difference in hue counts this many times as much as one
/// in brightness.
const HUE_WEIGHT: f32 = 2.0;
/// In the distance between two colours, a difference in greenness counts this many times as much as
/// one in blueness.
const GREEN_WEIGHT: f32 = 2.0;
/// A pixel whose colour is this far from the wall's, as a weighted distance in log colour, is as
/// likely to be shop as wall.
const SHOP_DISTANCE: f32 = 0.75;
/// How much a pixel's score as a shop, from -1 to 1, rises for each unit of `colour_distance` from
/// the wall.
const SHOP_SLOPE: f32 = 2.0;
/// The weight with which clutter (edges on no straight line) and thin vertical lines count for a
/// shop, and with which clutter counts against a door.
const ROUGHNESS_WEIGHT: f32 = 0.2;
/// The radius of the box over which clutter, the edges on no straight line, is averaged when a
/// pixel is scored as a door.
const ROUGHNESS_RADIUS_PX: usize = 4;
/// The height, in floors, up to which cars and people hide the wall. From there down to the street,
/// the evidence for shops and doors fades to 0.
const TRAFFIC_FLOORS: f32 = 0.5;
/// How far to each side of a door's pixel, in floor heights, a pier of wall is looked for.
const PIER_DISTANCE_FLOORS: f32 = 0.55;
/// Half the width of the box that is tested for being a pier, the strip of wall beside a door.
const PIER_HALF_WIDTH_PX: usize = 2;
/// Half the height, in floors, of the box that is tested for being a pier, the strip of wall beside
/// a door.
const PIER_HALF_HEIGHT_FLOORS: f32 = 0.3;
/// The factor on the negative door score of a pixel that looks like wall. It keeps a window and the
/// wall under it from passing for a door.
const WALL_IN_DOOR_WEIGHT: f32 = 3.0;
/// This is subtracted from each pixel's evidence for a door, so that a shop wins where the piers of
/// wall on both sides do not decide between the two.
const DOOR_PENALTY: f32 = 0.05;

/// The channels that the ground floor is judged by, besides its colour.
pub struct StreetCues<'a> {
    /// The window detector's response at each pixel, from -1 for wall to 1 for a window.
    pub windows: &'a Channel,
    /// The strength of thin vertical lines.
    pub bars: &'a Channel,
    /// The strength of edges that belong to no straight line.
    pub clutter: &'a Channel,
}

/// Returns the size of a difference between two [`Canvas::colour`]s.
fn colour_distance(by: Vec3) -> f32 {
    by.x.abs() + HUE_WEIGHT * by.y.hypot(GREEN_WEIGHT * by.z)
}

/// Scores how much each pixel differs from the upper wall, from -1 for wall to 1. Rows above
/// `first` score -1. `eaves` is the wall's top row.
fn unlike_wall(canvas: &Canvas, cues: &StreetCues, eaves: usize, first: usize) -> Channel {
    let rows = canvas.rows();
    let wall_in =
        |rows: Range<usize>| canvas.median(rows, |at| cues.windows[at] < MAX_WALL_RESPONSE);
    let [lowest, highest] = UPPER_WALL_FLOORS.map(floors_to_px);
    let top = rows.saturating_sub(highest).max(eaves);
    let bottom = rows.saturating_sub(lowest).max(top + floors_to_px(MIN_UPPER_WALL_FLOORS));
    let upper = wall_in(top..bottom).unwrap_or_default();
    let wall = |y: usize| {
        let shift = wall_in(y.saturating_sub(1)..y + 2).map_or(Vec3::ZERO, |own| own - upper);
        upper + shift * smoothstep(OTHER_WALL_DISTANCE, SAME_WALL_DISTANCE, colour_distance(shift))
    };
    let walls: Vec<_> = (first..rows).map(wall).collect();
    generate(canvas.dim(), |x, y| {
        let (at, Some(row)) = ((y, x), y.checked_sub(first)) else { return -1.0 };
        let rough = ROUGHNESS_WEIGHT * (cues.clutter[at] + cues.bars[at]);
        (SHOP_SLOPE * (colour_distance(canvas.colour(at) - walls[row]) + rough - SHOP_DISTANCE))
            .clamp(-1.0, 1.0)
    })
}

/// Returns the evidence for shops and for doors, where wall scores 0. A door is plainer than a
/// shop, and has a pier of wall close by on both sides. `eaves` is the wall's top row.
pub fn shops_and_doors(canvas: &Canvas, cues: &StreetCues, eaves: usize) -> [Channel; 2] {
    let (rows, first) =
        (canvas.rows(), canvas.rows().saturating_sub(floors_to_px(MAX_HEIGHT_FLOORS)));
    let unlike = unlike_wall(canvas, cues, eaves, first);
    let above_traffic = |y: usize| ((rows - y) as f32 / (TRAFFIC_FLOORS * FLOOR_PX)).min(1.0);
    let (tall, rough) = (
        box_blur(&unlike, [PIER_HALF_WIDTH_PX, floors_to_px(PIER_HALF_HEIGHT_FLOORS)]),
        box_blur(cues.clutter, [ROUGHNESS_RADIUS_PX; 2]),
    );
    let door = |x: usize, y: usize| {
        let pier = |side: isize| {
            let offsets = (1..floors_to_px(PIER_DISTANCE_FLOORS) as isize).step_by(2);
            offsets.map(|by| -value_at_offset(&tall, x, y, [side * by, 0])).fold(-1.0, f32::max)
        };
        let score = match unlike[(y, x)] {
            wall @ ..=0.0 => WALL_IN_DOOR_WEIGHT * wall,
            other => other * (1.0 + pier(-1).min(pier(1)) - ROUGHNESS_WEIGHT * rough[(y, x)]),
        } - DOOR_PENALTY;
        score.min(score * above_traffic(y))
    };
    [generate(canvas.dim(), |x, y| unlike[(y, x)] * above_traffic(y)), generate(canvas.dim(), door)]
}
