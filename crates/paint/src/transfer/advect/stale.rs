//! Replaces whole patches that no longer suit what they depict, as after a fade. A sweep cannot do
//! that, because a single pixel inside a patch never gains enough by leaving the patch.

use rustc_hash::FxHashMap;
use terrane_base::random::hash;

use super::fragments::{Fragment, Placement, Run};
use crate::transfer::cost::Cost;
use crate::transfer::level::PyramidLevel;
use crate::transfer::position::{Xy, pack, unpack};

/// A patch is stale once its mean mismatch reaches this many times its baseline, plus the margin.
const STALE_FACTOR: f32 = 3.0;
/// That margin, in squared 8-bit levels.
const STALE_MARGIN: f32 = 400.0;
/// A replacement is accepted if its mismatch is less than this share of the stale patch's.
const MAX_REPLACEMENT_SHARE: f32 = 0.65;
/// The mismatch of a source that is unusable or outside the exemplar, in squared 8-bit levels.
const UNUSABLE_MISMATCH: u32 = 4000;
/// One row in this many is sampled.
const ROW_STEP: u16 = 3;
/// A fragment is judged only if it has at least this many pixels in the sampled rows.
const MIN_SAMPLED_PX: f32 = 24.0;

/// For the offset of each patch, the mean mismatch that the patch had when it was first judged.
pub(super) type Baselines = FxHashMap<u32, f32>;

/// One run in a sampled row. These are ordered by length first.
#[derive(Clone, Copy, Default, Eq, Ord, PartialEq, PartialOrd)]
struct SampledRun {
    length: usize,
    /// The middle pixel, whose mismatch stands for the whole run.
    middle: Xy,
}

/// The evidence about one fragment.
#[derive(Clone, Copy, Default)]
struct Assessment {
    /// The number of sampled pixels.
    pixels: f32,
    /// The sum of their mismatches with the fragment's own offset.
    own_mismatch: f32,
    /// The sum of their mismatches with the offset `replacement`.
    replacement_mismatch: f32,
    longest: SampledRun,
    baseline: Option<f32>,
    /// The offset that is tried in place of a stale fragment's.
    replacement: Option<u32>,
}

/// Draws one new offset from the lookup table for each stale fragment, and puts it into the
/// fragment's placement if it fits clearly better. `bands` holds all runs of the frame, and
/// `mismatch(pixel, source)` is in squared 8-bit levels. `baselines` is updated to the new offsets.
pub(super) fn replace(
    level: &PyramidLevel<impl Cost>,
    bands: &[Vec<Run>],
    fragments: &[Fragment],
    placements: &mut [Placement],
    baselines: &mut Baselines,
    seed: u32,
    mismatch: impl Fn(Xy, Xy) -> Option<u32>,
) {
    let samples = || {
        let runs = bands.iter().flatten().filter(|run| run.y % ROW_STEP == 0);
        runs.map(|run| {
            let middle = (run.columns.start.midpoint(run.columns.end).into(), run.y.into());
            (run.patch as usize, SampledRun { length: run.columns.len(), middle })
        })
    };
    let run_mismatch = |SampledRun { length, middle: middle @ (x, y) }, offset: u32| {
        let source =
            Some(pack(x, y).wrapping_add(offset)).filter(|&source| level.in_exemplar(source));
        let at_middle = source.and_then(|source| mismatch(middle, unpack(source)));
        length as f32 * at_middle.unwrap_or(UNUSABLE_MISMATCH) as f32
    };
    let mut assessments = vec![Assessment::default(); placements.len()];
    for (fragment, run) in samples() {
        let assessment = &mut assessments[fragment];
        assessment.pixels += run.length as f32;
        assessment.own_mismatch += run_mismatch(run, placements[fragment].offset);
        assessment.longest = assessment.longest.max(run);
    }
    let (width, _) = level.size();
    for (assessment, fragment) in assessments.iter_mut().zip(fragments) {
        let mean = (assessment.pixels >= MIN_SAMPLED_PX)
            .then(|| assessment.own_mismatch / assessment.pixels);
        assessment.baseline = baselines.get(&fragment.offset).copied().or(mean);
        let is_fresh = |(mean, baseline): (f32, f32)| mean < STALE_FACTOR * baseline + STALE_MARGIN;
        if mean.zip(assessment.baseline).is_none_or(is_fresh) {
            continue;
        }
        let (x, y) = assessment.longest.middle;
        let source = level.look_up(level.links[y * width + x], hash(seed, pack(x, y)));
        assessment.replacement = Some(source.wrapping_sub(pack(x, y)));
    }
    for (fragment, run) in samples() {
        if let Some(offset) = assessments[fragment].replacement {
            assessments[fragment].replacement_mismatch += run_mismatch(run, offset);
        }
    }
    baselines.clear();
    for (placement, assessment) in placements.iter_mut().zip(assessments) {
        let is_better =
            assessment.replacement_mismatch < MAX_REPLACEMENT_SHARE * assessment.own_mismatch;
        if let Some(offset) = assessment.replacement.filter(|_| is_better) {
            *placement = Placement { offset, trust: 0.0 };
        }
        // A replacement inherits the baseline, so the search goes on until a patch meets it.
        baselines.extend(assessment.baseline.map(|baseline| (placement.offset, baseline)));
    }
}
