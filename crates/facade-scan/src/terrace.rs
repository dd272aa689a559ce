//! Splits the one plane of a terrace into its houses.

use ndarray::s;
use terrane_facade::internal::Outline;

use crate::labels::Label;
use crate::raster::WallRaster;

/// Neighbouring houses are told apart if their heights differ by at least this much.
const MIN_STEP_M: f64 = 1.5;
/// A change in the height of a wall's top is a step between houses, and no gable, only if it is
/// narrower than this.
const MAX_STEP_WIDTH_M: f64 = 0.8;
/// A wall is not cut at a step in its top if that would leave a house narrower than this.
const MIN_HOUSE_WIDTH_M: f64 = 4.0;
/// The number of places on each side of a step in a wall's top at which the top must keep that
/// side's height.
const HEIGHT_PROBES: i32 = 4;
/// A wall is cut at a step in its top only if the cut crosses less than this height of recesses and
/// holes.
const MAX_CUT_OPENING_M: f64 = 0.8;
/// Walls longer than this are cut, because the search takes time by the square of a facade's
/// openings.
const MAX_LENGTH_M: f64 = 80.0;
/// A very long wall is cut where this many columns of pixels on each side hold the most plain wall.
const CUT_CLEARANCE_PX: usize = 5;

/// Splits a wall where its top steps to a lasting new height, unless an opening is in the way, and
/// splits a very long wall where it is blankest. Returns the pieces from left to right.
pub fn split(wall: WallRaster, min_width_m: f64) -> Vec<WallRaster> {
    let mut cuts = cuts_at_steps(&wall, min_width_m.max(MIN_HOUSE_WIDTH_M));
    let not_wall_around = |x: usize| {
        let band = wall.labels.slice(s![.., x - CUT_CLEARANCE_PX..x + CUT_CLEARANCE_PX]);
        band.iter().filter(|&&label| label != Label::Wall).count()
    };
    let longest = (MAX_LENGTH_M / wall.pixel_m()) as usize;
    while let Some(index) = cuts.array_windows().position(|[start, end]| end - start > longest) {
        let columns = cuts[index] + longest / 2..cuts[index] + longest * 3 / 4;
        let blankest = columns.min_by_key(|&x| not_wall_around(x)).expect("the piece is long");
        cuts.insert(index + 1, blankest);
    }
    if cuts.len() == 2 {
        return vec![wall];
    }
    cuts.array_windows().filter_map(|&[start, end]| Some(wall.crop(start..end)?.raster)).collect()
}

/// Returns the columns at which houses of at least `min_width_m` meet, with the wall's two ends.
fn cuts_at_steps(wall: &WallRaster, min_width_m: f64) -> Vec<usize> {
    let (outline, pixel, mut cuts) = (&wall.outline, wall.pixel_m(), vec![0]);
    for &[[x0, y0], [x1, y1]] in outline.top.array_windows() {
        let x = if y1 > y0 { x0 } else { x1 };
        let column = (x / pixel).round() as usize;
        let misses_openings = || {
            let labels = wall.labels.column(column).into_iter();
            let open = labels.filter(|&&label| matches!(label, Label::Recess | Label::SeeThrough));
            open.count() as f64 * pixel < MAX_CUT_OPENING_M
        };
        let leaves_room = x - cuts[cuts.len() - 1] as f64 * pixel >= min_width_m
            && x + min_width_m <= outline.width();
        if (y1 - y0).abs() >= MIN_STEP_M
            && x1 - x0 < MAX_STEP_WIDTH_M
            && leaves_room
            && step_lasts(outline, x, [y0, y1], min_width_m)
            && misses_openings()
        {
            cuts.push(column);
        }
    }
    cuts.push(wall.labels.ncols());
    cuts
}

/// Returns whether the top, which steps from the height `left` to `right` at `x`, does not turn back
/// within `reach_m` on either side. At a chimney or a dormer it does.
fn step_lasts(outline: &Outline, x: f64, [left, right]: [f64; 2], reach_m: f64) -> bool {
    let lasts = |side: f64, level: f64| {
        (1..=HEIGHT_PROBES).all(|probe| {
            let at = x + side * reach_m * f64::from(probe) / f64::from(HEIGHT_PROBES);
            (outline.top_at(at) - level) * (right - left).signum() * side > -MIN_STEP_M / 2.0
        })
    };
    lasts(-1.0, left) && lasts(1.0, right)
}
