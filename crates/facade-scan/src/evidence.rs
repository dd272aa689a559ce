//! The bits that a wall's pixels take to describe, as wall and as opening.
//!
//! The paper charges a fixed price for each pixel outside its area's main cluster. Here the main
//! clusters are known, wall for the wall and recess for an opening, and a pixel that says less,
//! such as a hole, costs a part of that price.

use terrane_facade::evidence::{Label, POINT_BITS, POINTS, add_tones};
use terrane_facade::record::Savings;

use crate::nearest::components;
use crate::wall_raster::Survey;

/// Where it is positive, an opening saves that much, and wall costs that much. Where it is
/// negative, an opening does.
pub fn savings(survey: &Survey, seed: u32) -> Savings {
    let mut shares = survey.labels.mapv(|label| match label {
        Label::Wall => -1.0,
        Label::Trim => -0.1,
        Label::Recess => 1.0,
        Label::SeeThrough => 0.5,
        Label::Screened => 0.0,
        // Just enough that structure fills a gap, but does not run on into the unknown.
        Label::Unobserved => -0.015,
        Label::Outside => -0.25,
    });
    // A hole that fills its box is hardly a shadow.
    for hole in components(survey.labels.mapv(|label| label == Label::SeeThrough)) {
        let side = |axis: usize| {
            hole.iter()
                .map(|at| at[axis])
                .max()
                .zip(hole.iter().map(|at| at[axis]).min())
                .map_or(1, |(max, min)| max + 1 - min)
        };
        if hole.len() * 10 >= 9 * side(0) * side(1)
            && side(0).max(side(1)) <= 3 * side(0).min(side(1))
        {
            hole.iter().for_each(|&at| shares[at] = 1.0);
        }
    }
    if let Some(tones) = &survey.tones {
        add_tones(&mut shares, tones, &survey.labels, seed);
    }
    let points = survey.spacing.powi(-2).clamp(POINTS[0], POINTS[1]);
    let bits = shares * (points * POINT_BITS * (survey.pixel() as f32).powi(2));
    Savings { bits, pixel_cm: survey.pixel_cm }
}
