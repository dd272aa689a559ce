//! Replaces whole patches that no longer suit what they depict, as after a fade. A sweep cannot do
//! that, because a single pixel inside a patch never gains enough by leaving the patch.

use rustc_hash::FxHashMap;
use terrane_base::random::hash;

use super::fragments::{Fragment, Placement, Run};
use crate::transfer::cost::Cost;
use crate::transfer::level::PyramidLevel;
use crate::transfer::position::{Xy, pack, unpack};

/// A patch is stale, and may be replaced, once its mean mismatch with the frame reaches this many
/// times the mismatch that it first had, plus `STALE_MARGIN`.
const STALE_FACTOR: f32 = 3.0;
/// A patch is stale once its mean mismatch exceeds `STALE_FACTOR` times its first mismatch by this
/// much, in squared 8-bit levels.
const STALE_MARGIN: f32 = 400.0;
/// A stale patch is replaced only if the new source's mismatch with the frame is less than this
/// share of the old one's.
const MAX_REPLACEMENT_SHARE: f32 = 0.65;
/// The mismatch of a source that is unusable or outside the exemplar, in squared 8-bit levels.
const UNUSABLE_MISMATCH: u32 = 4000;
/// One row in this many is sampled to judge whether patches still suit the frame.
const ROW_STEP: u16 = 3;
/// A fragment of a patch is tested for staleness only if it has at least this many pixels in the
/// sampled rows.
const MIN_SAMPLED_PX: f32 = 24.0;

/// For the offset of each patch, the mean mismatch that the patch had when it was first judged, in
/// squared 8-bit levels. A replacement inherits the value of the patch that it replaces.
pub(super) type Baselines = FxHashMap<u32, f32>;

/// Adjacent pixels of one patch in a sampled row. Such runs are ordered by length first.
#[derive(Clone, Copy, Default, Eq, Ord, PartialEq, PartialOrd)]
struct SampledRun {
    length: usize,
    /// The middle pixel, whose mismatch stands for the whole run.
    middle: Xy,
}

/// The measurements that decide whether one fragment of a patch is stale, and is replaced.
#[derive(Clone, Copy, Default)]
struct Assessment {
    /// The number of the fragment's pixels in the sampled rows.
    pixels: f32,
    /// The sum of the sampled pixels' mismatches with the fragment's own offset, in squared 8-bit
    /// levels.
    own_mismatch: f32,
    /// The sum of the sampled pixels' mismatches with the offset `replacement`, in squared 8-bit
    /// levels.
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
