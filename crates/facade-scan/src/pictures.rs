//! Pictures of a wall raster.

use ndarray::Array2;
use terrane_facade::picture::{PAPER, WALL};

use crate::labels::Label;
use crate::wall_raster::Survey;

const DEPTH_STEP: f32 = 0.025;

/// A depth image in the colours of its labels, the lowest row first.
pub fn of_depths(survey: &Survey) -> Array2<[u8; 3]> {
    ndarray::Zip::from(&survey.labels).and(&survey.depths).map_collect(|label, &depth| {
        // In steps, noise does not swell the file.
        let depth = (depth / DEPTH_STEP).round() * DEPTH_STEP;
        let shade = |colour: [f32; 3], slope: f32| {
            colour.map(|value| (value * (1.0 + slope * depth).clamp(0.4, 1.2)) as u8)
        };
        match label {
            Label::Wall | Label::Trim => shade(WALL.map(f32::from), 1.5),
            Label::Recess => shade([135.0, 180.0, 235.0], 1.3),
            Label::SeeThrough => [30, 45, 80],
            Label::Screened => [215, 175, 120],
            Label::Unobserved => [150, 175, 145],
            Label::Outside => PAPER,
        }
    })
}

/// The colours or intensities of its points, if they have any. Where none fell, it is dark.
pub fn of_tones(survey: &Survey) -> Option<Array2<[u8; 3]>> {
    Some(ndarray::Zip::from(survey.tones.as_ref()?).and(&survey.labels).map_collect(
        |tone, label| {
            if *label == Label::Outside { PAPER } else { tone.map(|value| (value * 255.0) as u8) }
        },
    ))
}
