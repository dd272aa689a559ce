//! From a cloud to a labelled image of each wall.

use glam::DVec2;
use rayon::prelude::*;
use terrane_geo::Cloud;

use crate::labels::Label;
use crate::wall_raster::Survey;
use crate::{Options, index, side, strip, surfels, walls};

/// How far behind a facade the walls of its rooms may be.
const ROOM: std::ops::Range<f64> = 0.5..12.0;

/// Whether a wall was seen only in patches, through the windows of others.
fn is_indoors(wall: &Survey, all: &[Survey]) -> bool {
    let count = |test: fn(&Label) -> bool| wall.labels.iter().filter(|label| test(label)).count();
    let is_behind = |tenth: &u32| {
        let x = wall.outline.width() * (f64::from(*tenth) + 0.5) / 10.0;
        let middle = wall.origin + (wall.along * x).extend(wall.outline.top_at(x) / 2.0);
        // The far side of a building is behind its front too, but faces away.
        all.iter().filter(|front| front.along.dot(wall.along) > -0.5).any(|front| {
            let offset = middle - front.origin;
            let (along, depth) =
                (front.along.dot(offset.truncate()), front.along.perp_dot(offset.truncate()));
            ROOM.contains(&depth)
                && (0.0..front.outline.width()).contains(&along)
                && offset.z < front.outline.top_at(along)
        })
    };
    count(|label| matches!(label, Label::Wall | Label::Trim | Label::Recess)) * 10
        < count(|label| *label != Label::Outside) * 7
        && (0..10).filter(is_behind).count() >= 6
}

/// Those on or near walls whose ends and heights are known. Each runs to the right, seen from
/// outside.
pub(crate) fn surveys_along(
    cloud: &Cloud,
    lines: &[([DVec2; 2], [f64; 2])],
    options: &Options,
    seed: u32,
) -> Vec<Vec<Survey>> {
    let surfels = surfels::estimate(&cloud.points);
    let points = index::Index::new(cloud.points.iter().copied());
    let near: Vec<_> = surfels.iter().collect();
    let survey = |&(ends, heights): &_| {
        let strip = strip::Strip::new(&walls::Wall::known(ends, heights), cloud, &points)?;
        let mut surveys = Survey::new(&strip, &near, cloud, seed)?.split(options);
        surveys.retain(|survey| survey.is_large(options) && survey.can_show_windows());
        Some(surveys)
    };
    lines.par_iter().map(|line| survey(line).unwrap_or_default()).collect()
}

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
    surveys.retain(|survey| survey.is_large(options));
    let mut indoors =
        surveys.iter().map(|survey| is_indoors(survey, &surveys)).collect::<Vec<_>>().into_iter();
    surveys.retain(|_| indoors.next() == Some(false));
    surveys.sort_by(|a, b| b.outline.area().total_cmp(&a.outline.area()));
    surveys
}
