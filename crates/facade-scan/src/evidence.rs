//! Prices each pixel of a wall raster as wall and as opening.
//!
//! The paper charges a fixed price for each pixel outside its area's main cluster. Here the main
//! clusters are known: wall for the wall, and recess for an opening. A pixel that says less, such
//! as a hole, costs a share of that price.

use terrane_facade::internal::{
    DepthCue, Evidence, MAX_POINTS_PER_M2, MIN_POINTS_PER_M2, POINT_BITS, add_tone_votes,
};
use terrane_raster::regions;

use crate::labels::Label;
use crate::raster::WallRaster;

/// A hole is a sure opening if it fills at least this many tenths of its bounding box, and the box
/// is at most [`MAX_WINDOW_ASPECT`] times as long as it is wide.
const MIN_WINDOW_FILL_TENTHS: usize = 9;
const MAX_WINDOW_ASPECT: usize = 3;

/// Returns how strongly a label speaks for an opening, from −1 for sure wall to 1 for a sure opening.
fn vote(label: Label) -> f32 {
    match label {
        Label::Wall => -1.0,
        Label::Trim => -0.1,
        Label::Recess => 1.0,
        Label::SeeThrough => 0.5,
        Label::Screened => 0.0,
        // This lets a grid fill a gap, but keeps it from running on into the unknown.
        Label::Unobserved => -0.015,
        Label::Outside => -0.25,
    }
}

fn depth_cue(label: Label) -> DepthCue {
    match label {
        Label::Wall => DepthCue::Wall,
        Label::Recess | Label::SeeThrough => DepthCue::Opening,
        Label::Trim | Label::Screened | Label::Unobserved => DepthCue::Unclear,
        Label::Outside => DepthCue::Outside,
    }
}

/// Returns whether a hole has the shape of a window, which a shadow seldom has.
fn is_window_shaped(hole: &[[usize; 2]]) -> bool {
    let [height, width] = [0, 1].map(|axis| {
        let places = || hole.iter().map(|at| at[axis]);
        places().max().zip(places().min()).map_or(1, |(max, min)| max + 1 - min)
    });
    hole.len() * 10 >= MIN_WINDOW_FILL_TENTHS * height * width
        && height.max(width) <= MAX_WINDOW_ASPECT * height.min(width)
}

/// Returns the bits that each pixel of a wall raster saves as an opening rather than wall. They
/// follow from its labels, and from its colours or intensities if it has any.
pub fn of_wall(wall: &WallRaster, seed: u32) -> Evidence {
    let mut votes = wall.labels.mapv(vote);
    regions::for_each(&wall.labels.mapv(|label| label == Label::SeeThrough), |hole| {
        if is_window_shaped(hole) {
            hole.iter().for_each(|&at| votes[at] = vote(Label::Recess));
        }
    });
    if let Some(tones) = &wall.tones {
        add_tone_votes(&mut votes, tones, &wall.labels.mapv(depth_cue), seed);
    }
    let density = wall.spacing_m.powi(-2).clamp(MIN_POINTS_PER_M2, MAX_POINTS_PER_M2);
    let bits = votes * (density * POINT_BITS * (wall.pixel_m() as f32).powi(2));
    Evidence { bits, pixel_cm: wall.pixel_cm }
}
