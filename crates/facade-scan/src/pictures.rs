//! Pictures of a wall raster, which go into the facade file. Their first row is the lowest.

use ndarray::{Array2, Zip};
use terrane_facade::internal::{PAPER_COLOUR, WALL_COLOUR};

use crate::labels::Label;
use crate::raster::WallRaster;

/// Depths are rounded to this step, so that noise does not swell the PNG file.
const DEPTH_STEP_M: f32 = 0.025;
/// The share by which a wall pixel is drawn brighter for each metre that it stands out from the
/// surface. `RECESS_GAIN_PER_M` is that share for recesses.
const WALL_GAIN_PER_M: f32 = 1.5;
const RECESS_GAIN_PER_M: f32 = 1.3;
/// The least factor by which a pixel's depth may scale its colour. `MAX_BRIGHTNESS` is the
/// greatest.
const MIN_BRIGHTNESS: f32 = 0.4;
const MAX_BRIGHTNESS: f32 = 1.2;
const RECESS_COLOUR: [u8; 3] = [135, 180, 235];
const SEE_THROUGH_COLOUR: [u8; 3] = [30, 45, 80];
const SCREENED_COLOUR: [u8; 3] = [215, 175, 120];
const UNOBSERVED_COLOUR: [u8; 3] = [150, 175, 145];

/// Returns a picture with a colour for each label, in which deeper pixels are darker.
pub fn of_depths(wall: &WallRaster) -> Array2<[u8; 3]> {
    Zip::from(&wall.labels).and(&wall.depths).map_collect(|label, &depth| {
        let depth = (depth / DEPTH_STEP_M).round() * DEPTH_STEP_M;
        let shade = |colour: [u8; 3], gain: f32| {
            let brightness = (1.0 + gain * depth).clamp(MIN_BRIGHTNESS, MAX_BRIGHTNESS);
            colour.map(|value| (f32::from(value) * brightness) as u8)
        };
        match label {
            Label::Wall | Label::Trim => shade(WALL_COLOUR, WALL_GAIN_PER_M),
            Label::Recess => shade(RECESS_COLOUR, RECESS_GAIN_PER_M),
            Label::SeeThrough => SEE_THROUGH_COLOUR,
            Label::Screened => SCREENED_COLOUR,
            Label::Unobserved => UNOBSERVED_COLOUR,
            Label::Outside => PAPER_COLOUR,
        }
    })
}

/// Returns a picture of the points' colours or intensities, or `None` if they have neither. Holes
/// are black, and pixels outside the wall have the background's colour.
pub fn of_tones(wall: &WallRaster) -> Option<Array2<[u8; 3]>> {
    let colour = |tone: &[f32; 3], label: &Label| match label {
        Label::Outside => PAPER_COLOUR,
        _ => tone.map(|value| (value * 255.0) as u8),
    };
    Some(Zip::from(wall.tones.as_ref()?).and(&wall.labels).map_collect(colour))
}
