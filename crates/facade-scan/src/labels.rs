//! What each pixel of a wall shows. A hole alone does not make a window, since it may be a shadow
//! in the scan. Holes are therefore told apart by their shape and by what stands in front of them.

use ndarray::{Array2, Axis, Zip, s};
use terrane_raster::regions;

use crate::distance::dilate;

/// The longest run of pixels without points that may be a window: first across, and then up.
const MAX_EMPTY_RUNS_M: [f32; 2] = [3.4, 3.8];
/// A point just in front of the wall screens the wall within one point spacing of it, and at least
/// within this radius.
const SCREEN_RADIUS_M: f32 = 0.12;
/// A surfel far in front of the wall, as on a tree, counts as hiding the wall within this radius.
const OCCLUDER_RADIUS_M: f32 = 0.4;
/// Within this radius of a point far behind the wall, pixels count as showing the room inside.
const INTERIOR_RADIUS_M: f32 = 0.3;
/// A hole in a wall's points counts as a window, and never as a shadow in the scan, if more than
/// this share of its rim is recessed.
const GLAZED_RIM_SHARE: f32 = 0.3;
/// A hole in a wall's points counts as a window if more than this share of it shows the room
/// behind, and no pixel of its rim is `Unobserved`.
const GLAZED_INTERIOR_SHARE: f32 = 0.3;
/// A hole in a wall's points is a shadow in the scan if more than this share of it has something
/// far in front, unless a recessed rim or the room behind shows it to be a window.
const SHADOW_HIDDEN_SHARE: f32 = 0.45;
/// A hole in a wall's points that is not known to be a window is a shadow in the scan if more than
/// this share of its rim is `Screened` or `Unobserved`. Rim that is `Outside` counts half.
const SHADOW_RIM_SHARE: f32 = 0.2;
/// A hole that is smaller than a square of this many point spacings a side is taken for a chance
/// gap between scattered points, unless it is known to be a window.
const CHANCE_HOLE_SPACINGS: f32 = 3.0;

/// What the scan shows in one pixel of a wall raster.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Label {
    /// Points on the wall's surface.
    Wall,
    /// Points just off the surface: a sill or a plinth, but also a frame or a flush grille.
    Trim,
    /// Points a little behind the surface: glass, blinds or a door.
    Recess,
    /// No point, although the scanner had a clear view.
    SeeThrough,
    /// Points a little in front of the surface and none on it: a grille, a sign or a balcony.
    Screened,
    /// No point, because the wall was hidden or missed.
    Unobserved,
    /// Above the wall's top, or below the ground.
    Outside,
}

impl Label {
    /// Returns whether the scanner's beam reached the wall's plane in this pixel.
    pub fn is_observed(self) -> bool {
        matches!(self, Self::Wall | Self::Trim | Self::Recess | Self::SeeThrough)
    }
}

/// The pixels of a wall raster that hold points other than those on or just behind the wall.
pub struct OffWallPoints {
    pub close_in_front: Array2<bool>,
    pub far_in_front: Array2<bool>,
    pub far_behind: Array2<bool>,
}

impl OffWallPoints {
    /// Returns the masks cropped to the rectangle that has this first pixel and shape.
    pub fn cropped(&self, [row, column]: [usize; 2], (rows, columns): (usize, usize)) -> Self {
        let crop = |mask: &Array2<bool>| {
            mask.slice(s![row..row + rows, column..column + columns]).to_owned()
        };
        Self {
            close_in_front: crop(&self.close_in_front),
            far_in_front: crop(&self.far_in_front),
            far_behind: crop(&self.far_behind),
        }
    }
}

/// Closes the recesses morphologically, so that frames and grilles up to twice `radius_px` wide
/// join the glass between them. Holes stay holes.
pub fn close_recesses(labels: &mut Array2<Label>, radius_px: f32) {
    let wide = dilate(&labels.mapv(|label| label == Label::Recess), radius_px);
    Zip::from(labels).and(&dilate(&wide.mapv(|on| !on), radius_px)).for_each(|label, &outside| {
        if !outside && *label != Label::SeeThrough {
            *label = Label::Recess;
        }
    });
}

/// Decides for each pixel that is labelled `SeeThrough` whether it stays so, or is `Screened` or
/// `Unobserved`. `spacing_px` is the distance between the wall's points.
pub fn classify_holes(
    labels: &mut Array2<Label>,
    off_wall: &OffWallPoints,
    pixel_m: f32,
    spacing_px: f32,
) {
    mark_long_runs(labels, pixel_m);
    let screened = dilate(&off_wall.close_in_front, spacing_px.max(SCREEN_RADIUS_M / pixel_m));
    Zip::from(&mut *labels).and(&screened).for_each(|label, &screened| {
        *label = match *label {
            Label::SeeThrough | Label::Unobserved if screened => Label::Screened,
            Label::Wall if screened => Label::Trim,
            other => other,
        };
    });
    let hidden = dilate(&off_wall.far_in_front, OCCLUDER_RADIUS_M / pixel_m);
    let interior = dilate(&off_wall.far_behind, INTERIOR_RADIUS_M / pixel_m);
    let before = labels.clone();
    regions::for_each(&before.mapv(|label| label == Label::SeeThrough), |hole| {
        let share = |mask: &Array2<bool>| {
            hole.iter().filter(|&&at| mask[at]).count() as f32 / hole.len() as f32
        };
        // A window has wall or glass all round it, whereas a shadow runs on into the unobserved.
        let [wall, trim, recess, _, screened, unobserved, outside] = rim_counts(hole, &before);
        let rim = wall + trim + recess + screened + unobserved + outside;
        let is_glazed = recess > GLAZED_RIM_SHARE * rim
            || unobserved == 0.0 && share(&interior) > GLAZED_INTERIOR_SHARE;
        let is_shadow = share(&hidden) > SHADOW_HIDDEN_SHARE
            || screened + unobserved + outside / 2.0 > SHADOW_RIM_SHARE * rim;
        let is_chance = (hole.len() as f32) < (CHANCE_HOLE_SPACINGS * spacing_px).powi(2);
        if (is_shadow || is_chance) && !is_glazed {
            hole.iter().for_each(|&at| labels[at] = Label::Unobserved);
        }
    });
}

/// Labels as `Unobserved` each run of `SeeThrough` pixels that is too long for a window.
fn mark_long_runs(labels: &mut Array2<Label>, pixel_m: f32) {
    let empty = labels.mapv(|label| label == Label::SeeThrough);
    for (axis, longest) in [Axis(1), Axis(0)].into_iter().zip(MAX_EMPTY_RUNS_M) {
        for (mut labels, empty) in labels.lanes_mut(axis).into_iter().zip(empty.lanes(axis)) {
            let mut start = 0;
            for run in empty.to_vec().chunk_by(|a, b| a == b) {
                if run[0] && run.len() as f32 * pixel_m > longest {
                    labels.slice_mut(s![start..start + run.len()]).fill(Label::Unobserved);
                }
                start += run.len();
            }
        }
    }
}

/// Counts the labels of the four neighbours of each pixel of `hole`, in the order of [`Label`]'s
/// variants. A neighbour beyond the raster counts as `Outside`.
fn rim_counts(hole: &[[usize; 2]], labels: &Array2<Label>) -> [f32; 7] {
    let mut counts = [0.0; 7];
    for &[y, x] in hole {
        for at in [[y.wrapping_sub(1), x], [y + 1, x], [y, x.wrapping_sub(1)], [y, x + 1]] {
            counts[*labels.get(at).unwrap_or(&Label::Outside) as usize] += 1.0;
        }
    }
    counts
}
