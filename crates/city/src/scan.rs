//! From a cloud to a labelled image of each wall.

pub(crate) mod clusters;
pub(crate) mod detectors;
mod index;
mod labels;
mod nearest;
mod outline;
mod side;
mod strip;
mod surfels;
mod survey;
mod walls;

use rayon::prelude::*;
use terrane_geo::Cloud;

use crate::Options;
pub(crate) use labels::Label;
pub(crate) use outline::Outline;
pub(crate) use survey::Survey;

/// One for each facade, the largest first.
pub(crate) fn surveys(cloud: &Cloud, options: &Options, seed: u32) -> Vec<Survey> {
    let surfels = surfels::estimate(&cloud.points);
    let (walls, (points, around)) = rayon::join(
        || walls::find(&surfels, options, seed),
        || {
            (
                index::Index::new(cloud.points.iter().copied()),
                index::Index::new(surfels.iter().map(|s| s.position.into())),
            )
        },
    );
    let survey = |wall: &walls::Wall| {
        let mut strip = strip::Strip::new(wall, cloud, &points)?;
        let near: Vec<_> = around.near(wall, side::REACH).map(|at| &surfels[at]).collect();
        if !side::faces_out(&strip, &near, options.viewpoint) {
            strip.flip();
        }
        Some(Survey::new(&strip, &near, cloud, seed)?.split(options))
    };
    let mut surveys: Vec<_> = walls.par_iter().filter_map(survey).flatten().collect();
    surveys.sort_by(|a, b| b.outline.area().total_cmp(&a.outline.area()));
    surveys
}
